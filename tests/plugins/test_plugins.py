"""Three ways in, contained faults, and results that can be made again."""

import os
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import (
    PLUGIN,
    ROOT,
    changed,
    column,
    copy_example,
    edit,
    loose,
    messages,
    run,
    run_json,
)
from towtank_core import Allowance, Friction, FrictionLine, Roughness, Wake, WakeScaling


def fake_distribution(folder, name, text):
    loose(folder, name, text)
    info = folder / f"{name}-2.5.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.5\n")
    (info / "entry_points.txt").write_text(f"[towtank]\n{name} = {name}\n")


def install(project, folder):
    """Install a project into a folder of its own, and give the environment that sees it."""
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*pip, "--target", folder, project], check=True)
    return os.environ | {"PYTHONPATH": str(folder)}


class Share(WakeScaling):
    name = "share"
    kept: float = 0.5

    def compute(self, x):
        return Wake(x.model_wake, self.kept * x.model_wake)


def test_an_instance_needs_no_packaging(kcs):
    result = towtank.predict(kcs, wake_scaling=Share(kept=0.9))
    assert column(result, "wake_ship") == approx(0.9 * column(result, "wake_model"))
    study = towtank.compare(kcs, "ittc78", wake_scaling=["all", Share(), Share(kept=0.9)])
    assert [choice.label for choice in study.grid["wake_scaling"]][-2:] == [
        "share",
        "share:kept=0.9",
    ]
    with pytest.raises(towtank.InputError, match="not a method of this stage"):
        towtank.predict(kcs, roughness=Share())


def test_a_loose_file_appears_everywhere_and_its_prints_do_no_harm(tmp_path):
    path = loose(tmp_path, text=PLUGIN + "print('loaded')\n")
    assert "Half the model wake" in run("--plugin", path, "methods").stdout
    document = run_json("predict", "kcs", "--plugin", path, "--use", "wake_scaling=half")
    assert document["points"][0]["wake_ship"] == approx(document["points"][0]["wake_model"] / 2)
    assert document["provenance"]["plugins"]["mine"].startswith("sha256:")
    assert "half" in run_json("compare", "kcs", "--plugin", path)["method_effects"]["wake_scaling"]
    assert "1 of 1 methods" in run("plugin", "check", path).stdout


def test_there_is_no_global_registry(tmp_path):
    assert "half" in towtank.discover([loose(tmp_path)]).methods("wake_scaling")
    assert "half" not in towtank.discover().methods("wake_scaling")


def test_the_example_facility_installs_and_runs(tmp_path):
    env = install(ROOT / "plugins/example_facility", tmp_path / "site")
    case = copy_example("m2890c", tmp_path) / "case.toml"
    edit(case, "[trials]", "[plugin.example_facility]\nyard_offset = 0.0001\n\n[trials]")
    document = run_json("predict", case, "--recipe", "example_facility", "--explain", env=env)
    c_a = next(step["values"][0] for step in document["explain"] if step["symbol"] == "C_A")
    assert c_a == approx(-0.0001 - 0.0002 * (340.797 - 250) / 150 + 0.0001)
    assert document["provenance"]["plugins"]["example_facility"] == "1.0.0"
    assert document["options"]["wake_scaling"] == {"share": 0.4, "exponent": 1.0}
    recipes = run_json("compare", case, env=env)["recipes"]
    assert next(recipe["rank"] for recipe in recipes if recipe["name"] == "example_facility")
    assert "2 of 2 methods" in run("plugin", "check", "example_facility", env=env).stdout
    facility_case, page = ROOT / "plugins/example_facility/case", tmp_path / "report.html"
    document = run_json(
        "predict", facility_case, "--report", page, "--template", "example_facility", env=env
    )
    assert (document["recipe"]["correlation"], len(document["points"])) == ("example_facility", 6)
    assert all(part in page.read_text("utf-8") for part in ("<footer>Example Tank", 'class="logo"'))
    assert "no loaded plugin declares" in messages(towtank.predict(case))
    edit(case, "yard_offset", "yard_ofset")
    assert "did you mean 'yard_offset'" in run("predict", case, env=env, status=2).stderr


def test_a_new_plugin_installs_and_passes_its_own_tests(tmp_path):
    run("plugin", "new", "my-wake", cwd=tmp_path)
    env = install(tmp_path / "my-wake", tmp_path / "site")
    subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path / "my-wake", env=env, check=True
    )
    document = run_json("predict", "kcs", "--use", "wake_scaling=my_wake", env=env)
    assert document["points"][0]["wake_ship"] < document["points"][0]["wake_model"]
    assert "exists" in run("plugin", "new", "my-wake", cwd=tmp_path, status=2).stderr
    assert "taken" in run("plugin", "new", "core", cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (PLUGIN.replace("towtank_methods", "towtank_method"), "did you mean 'towtank_methods'"),
        (PLUGIN.replace("@hookimpl", ""), "lacks the decorator"),
        (PLUGIN + "TOWTANK_API = 2", "targets plugin API 2"),
        (PLUGIN.replace("return [Half]", "return 1 / 0"), "ZeroDivisionError"),
        (PLUGIN.replace("return [Half]", "return [len]"), "subclasses of a stage"),
        (PLUGIN.replace("def compute", "def calculate"), "does not implement compute"),
        (PLUGIN + "@hookimpl\ndef towtank_recipes(): return {'r': {'base': 'r'}}", "leads back"),
    ],
)
def test_a_broken_plugin_is_named_and_all_else_works(tmp_path, kcs, text, cause):
    registry = towtank.discover([loose(tmp_path, "broken", text)])
    (problem,) = registry.problems
    assert problem.startswith("plugin broken: ")
    assert cause in problem
    assert towtank.predict(kcs, registry=registry).points == towtank.predict(kcs).points


def test_a_broken_installed_plugin_is_a_warning(tmp_path, monkeypatch, kcs):
    fake_distribution(tmp_path, "aaa_broken", "import no_such_module")
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "aaa_broken" in run("predict", "kcs", env=env).stderr
    assert "no_such_module" in run("plugin", "check", "aaa_broken", env=env, status=1).stdout
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(towtank.PluginWarning, match="aaa_broken"):
        towtank.predict(kcs)


@pytest.mark.parametrize(
    "files",
    [
        {"entry_points.txt": "[towtank]\ngone = gone\n"},
        {"entry_points.txt": "[towtank]\ngone = gone\n", "METADATA": ""},
        {"entry_points.txt": "[towtank]\ngone\n", "METADATA": "Name: gone\nVersion: 1.0\n"},
    ],
    ids=["no metadata", "empty metadata", "cut short"],
)
def test_a_leftover_installation_is_named_and_all_else_works(tmp_path, monkeypatch, files):
    leftover = tmp_path / "gone-1.0.dist-info"
    leftover.mkdir()
    for name, text in files.items():
        (leftover / name).write_text(text)
    fake_distribution(tmp_path, "beside_the_leftover", PLUGIN)
    monkeypatch.syspath_prepend(tmp_path)
    registry = towtank.discover()
    (problem,) = registry.problems
    assert problem.startswith("plugin gone: not loaded")
    assert f"{tmp_path} is incomplete" in problem
    assert {"half", "ittc78"} <= registry.methods("wake_scaling").keys()
    assert "plugin gone" in run("predict", "kcs").stderr


def test_another_projects_damaged_entry_points_do_no_harm(tmp_path, monkeypatch):
    leftover = tmp_path / "other-1.0.dist-info"
    leftover.mkdir()
    (leftover / "entry_points.txt").write_text("[console_scripts]\nother\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert towtank.discover().problems == ()


def test_a_plugin_that_is_installed_twice_loads_once(tmp_path, monkeypatch):
    for folder in (tmp_path / "first", tmp_path / "second"):
        folder.mkdir()
        fake_distribution(folder, "installed_twice", PLUGIN)
        monkeypatch.syspath_prepend(folder)
    registry = towtank.discover()
    assert registry.problems == ()
    assert registry.plugin_of("wake_scaling", "half") == "installed_twice"


MORE_HOOKS = """
class Third(Half):
    name = "third"

@hookimpl(specname="towtank_methods")
def towtank_more_methods():
    return [Third]

@hookimpl(specname="towtank_recipes")
def first_recipes():
    return {"with_half": {"base": "ittc78", "wake_scaling": "half"}}

@hookimpl(specname="towtank_recipes")
def second_recipes():
    return {"with_third": {"base": "ittc78", "wake_scaling": "third"}}
"""


def test_every_implementation_of_a_hook_is_read(tmp_path):
    registry = towtank.discover([loose(tmp_path, text=PLUGIN + MORE_HOOKS)])
    assert registry.problems == ()
    assert {"half", "third"} <= registry.methods("wake_scaling").keys()
    assert {"with_half", "with_third"} <= registry.recipes().keys()


def test_a_name_in_two_implementations_of_a_hook_is_reported(tmp_path):
    text = PLUGIN + MORE_HOOKS.replace("with_third", "with_half")
    registry = towtank.discover([loose(tmp_path, text=text)])
    (problem,) = registry.problems
    assert "'with_half' in towtank_recipes twice" in problem
    assert registry.recipe("with_half").names()["wake_scaling"] == "half"


@pytest.mark.parametrize("attribute", ["TOWTANK_NEWER_NAMES", "TOWTANK_YIELDS"])
def test_a_newer_name_goes_to_the_other_plugin(tmp_path, attribute):
    newer = loose(tmp_path, "newer", PLUGIN + f"{attribute} = ['wake_scaling=half']")
    registry = towtank.discover([newer, loose(tmp_path, "older")])
    assert registry.plugin_of("wake_scaling", "half") == "older"


def test_a_contested_name_never_shadows(tmp_path, kcs):
    files = [loose(tmp_path, "one"), loose(tmp_path, "two", PLUGIN.replace("/ 2", "/ 4"))]
    for registry in (towtank.discover(files), towtank.discover(files[::-1])):
        assert "both claim" in registry.problems[0]
        with pytest.raises(towtank.InputError, match=r"one\.half"):
            towtank.predict(kcs, wake_scaling="half", registry=registry)
        (point,) = towtank.predict(kcs, wake_scaling="two.half", registry=registry).points
        assert point["wake_ship"] == approx(point["wake_model"] / 4)


def test_a_plugin_cannot_change_what_a_built_in_name_means(tmp_path, kcs):
    registry = towtank.discover([loose(tmp_path, text=PLUGIN.replace('"half"', '"ittc78"'))])
    assert "ittc78 and mine.ittc78" in registry.problems[0]
    assert towtank.predict(kcs, registry=registry).points == towtank.predict(kcs).points


def faulty(base, compute):
    return type("Faulty", (base,), {"__module__": __name__, "name": "faulty", "compute": compute})()


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (faulty(WakeScaling, lambda _, x: 1 / 0), "ZeroDivisionError"),
        (faulty(WakeScaling, lambda _, x: Wake(x.model_wake, np.zeros(17))), "wrong shape"),
        (faulty(WakeScaling, lambda _, x: x.model_wake), "not Wake"),
        (faulty(WakeScaling, lambda _, x: Wake(x.model_wake, 1.5)), "between -1 and 1"),
        (faulty(FrictionLine, lambda _, x: Friction(np.nan)), "not a number"),
        (faulty(Roughness, lambda _, x: Allowance(x.cf_ship.__imul__(2))), "read-only"),
    ],
)
def test_a_faulty_method_spoils_only_its_own_combinations(m2890c, method, cause):
    keys = {"recipe": "ittc78", "vary": ["form_factor", "propulsion_point"]}
    healthy = towtank.compare(m2890c, **keys, **{method.stage: "all"})
    study = towtank.compare(m2890c, **keys, **{method.stage: [method, "all"]})
    assert [(failure.method, cause in failure.reason) for failure in study.failures] == [
        ("faulty", True)
    ]
    assert study.to_xarray().rpm.values == approx(healthy.to_xarray().rpm.values, rel=1e-12)
    with pytest.raises(towtank.PredictionError, match=cause):
        towtank.predict(m2890c, **{method.stage: method})


def test_a_method_that_fails_in_part_keeps_its_other_combinations(m2890c):
    method = faulty(Roughness, lambda _, x: Allowance(np.where(x.k_ship > 0, 1e-4, np.nan)))
    study = towtank.compare(
        m2890c, "ittc78", form_factor="none,prohaska", roughness=[method, "none"]
    )
    assert (study.combinations, study.failures[0].combinations) == (3, 1)
    assert len(study.influence.left_out) == 1


def test_a_saved_recipe_gives_the_same_numbers(m2890c, tmp_path):
    result = towtank.predict(
        m2890c,
        form_factor="prohaska:exponent=fit",
        correlation="given:c_a=1.2345678912e-4:c_np=1.01",
    )
    towtank.save_recipe(result.recipe, tmp_path / "mine.toml")
    again = towtank.predict(m2890c, tmp_path / "mine.toml")
    assert again.points == result.points
    assert again.provenance == result.provenance
    edit(tmp_path / "mine.toml", "format = 1", "format = 3")
    with pytest.raises(towtank.InputError, match="newer"):
        towtank.load_recipe(tmp_path / "mine.toml")


def test_a_recipe_file_cannot_load_code(tmp_path):
    marker = tmp_path / "ran"
    loose(tmp_path, text=f"open({str(marker)!r}, 'w')")
    for line in ('wake_scaling = "mine.py"', 'wake_scaling = "mine:Half"', 'plugin = "mine.py"'):
        (tmp_path / "recipe.toml").write_text(f'format = 1\nbase = "ittc78"\n{line}')
        run("predict", "kcs", "--recipe", "recipe.toml", cwd=tmp_path, status=2)
    assert not marker.exists()


def test_the_input_hash_follows_the_data_and_nothing_else(kcs):
    def digest(case):
        return towtank.predict(case).provenance["input_sha256"]

    assert digest(kcs) == digest(kcs.replace(name="renamed"))
    assert digest(kcs) != digest(changed(kcs, "resistance", R=kcs.resistance.R + 1e-9))
    assert digest(kcs) != digest(changed(kcs, "ship", breadth=32.3))
    provenance = towtank.predict(kcs).provenance
    assert provenance["towtank"] == towtank.__version__
    assert provenance["options"]["form_factor"]["prohaska"]["exponent"] == 4


def test_a_method_whose_options_cannot_be_recorded_spoils_nothing_else(tmp_path, kcs):
    text = PLUGIN.replace('source = "a test"', "table: object = range")
    study = towtank.compare(
        kcs, "ittc78", vary="wake_scaling", registry=towtank.discover([loose(tmp_path, text=text)])
    )
    assert (study.combinations, study.failures[0].method) == (4, "half")
