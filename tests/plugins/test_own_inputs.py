"""A plugin's files and tables, its own file format, a default recipe, and a house style."""

import json
import shutil

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import column, copy_example, edit, loose, messages, run, run_json, steps
from invented import PLAIN, SHIP, TWIN, Invented
from towtank_core import Wake, WakeScaling
from towtank_ittc78.pre_swirl import Ittc99, Kim17

SECTIONS = '''
from pathlib import Path
from typing import Annotated
from towtank_core import *
from towtank_plugins import hookimpl

class Cfd(PluginTable):
    VS: Annotated[Column, Dimension("speed", "ship speed")]
    w: Annotated[Column, Dimension("ratio", "wake")]
    drag: Annotated[Column | None, Dimension("force")] = None

class Mine(PluginSection):
    name = "mine"
    cfd: Cfd | None = None
    path: Path | None = None
    text: str = ""

class FromFile(WakeScaling):
    """The ship's wake from a file."""
    name = "from_file"
    source = "a test"
    def compute(self, x):
        own = x.section(Mine)
        if own.cfd:
            return Wake(x.model_wake, interpolate_runs(own.cfd.VS, own.cfd.w, x.ship_flow.speed))
        return Wake(x.model_wake, float(Path(own.path or own.text).read_text()))

@hookimpl
def towtank_methods():
    return [FromFile]

@hookimpl
def towtank_sections():
    return [Mine]
'''


@pytest.fixture
def ship(tmp_path):
    """From the text of a section to the command that predicts kcs with it."""
    folder, plugin = copy_example("kcs", tmp_path), loose(tmp_path, text=SECTIONS)

    def command(section, **files):
        with (folder / "case.toml").open("a", encoding="utf-8") as case:
            case.write(f"\n{section}\n")
        for name, text in files.items():
            (folder / name.replace("_", ".")).write_text(text, encoding="utf-8")
        return "predict", folder, "--plugin", plugin, "--use", "wake_scaling=from_file"

    return command


@pytest.mark.parametrize("key", ["path", "text"])
def test_a_path_starts_at_the_case_and_its_content_is_hashed(ship, tmp_path, key):
    command = ship(f'[plugin.mine]\n{key} = "wake.txt"', wake_txt="0.15")
    (tmp_path / "wake.txt").write_text("0.3")  # another ship's
    first = run_json(*command, cwd=tmp_path)
    assert first["points"][0]["wake_ship"] == 0.15
    moved = shutil.copytree(tmp_path / "kcs", tmp_path / "moved")
    assert run_json("predict", moved, *command[2:])["provenance"] == first["provenance"]
    (tmp_path / "kcs/wake.txt").write_text("0.16")
    assert run_json(*command)["provenance"]["input_sha256"] != first["provenance"]["input_sha256"]
    assert "is an input" in run(*command, "-o", tmp_path / "kcs/wake.txt", status=2).stderr
    (tmp_path / "kcs/wake.txt").unlink()
    assert "FileNotFoundError" in run(*command, cwd=tmp_path, status=2).stderr


def test_a_section_holds_a_table_with_units_and_located_errors(ship, tmp_path):
    table = "Ship speed [kn];wake [%]\n20;10,0\n28;18,0\n"
    command = ship('[plugin.mine.cfd]\nfile = "cfd.csv"', cfd_csv=table)
    first = run_json(*command)
    point = first["points"][0]
    assert point["wake_ship"] == approx(point["speed_knots"] / 100 - 0.1)
    assert "[plugin.mine.cfd] 2 rows" in run("check", *command[1:4]).stdout
    edit(tmp_path / "kcs/cfd.csv", "18,0", "17,0")
    assert run_json(*command)["provenance"] != first["provenance"]
    edit(tmp_path / "kcs/cfd.csv", "17,0", "n/a")
    error = run(*command, status=2).stderr
    assert all(part in error for part in ("[plugin.mine.cfd]", "cfd.csv, row 3", "'n/a'"))


def test_plugin_check_says_that_a_section_is_missing(tmp_path):
    path = loose(tmp_path, text=SECTIONS.replace("Cfd | None = None", "Cfd"))
    shown = " ".join(run("plugin", "check", path, status=1).stdout.split())
    assert "NOT CHECKED: it needs the section [plugin.mine], with cfd" in shown
    assert "FAILED" not in shown


class Given:
    """The inputs of the check in the formula sheet."""

    thrust_deduction, model_wake = 0.19, 0.36


@pytest.mark.parametrize(
    ("method", "wake"),
    [
        (Ittc99(), 0.314586),
        (Kim17(), 0.313678),
        (Kim17(axial_share=0.8), 0.304595),
        (Kim17(axial_share=1), 0.300962),
    ],
)
def test_pre_swirl_check_values(method, wake):
    assert method.ship_wake(Given, 0.18, 0.32, 0.545864) == approx(wake, abs=1e-6)


@pytest.mark.parametrize("test", ["self_propulsion", "propulsion_factors"])
def test_pre_swirl_methods_read_the_test_without_the_device(test):
    bare = {"without_device": {test: dict(getattr(SHIP.case(), test))}}
    case = Invented(t=0.19, w=0.36).case(plugin=bare)
    result = towtank.predict(case, **PLAIN, wake_scaling="ittc99")
    model, ship = SHIP.cf(SHIP.speeds())
    assert steps(result)["t₀"] == approx(0.18, abs=1e-6)
    assert column(result, "wake_ship") == approx(0.22 + 0.10 * ship / model + 0.04, abs=1e-6)
    with pytest.raises(towtank.NotApplicable, match=r"\[plugin.without_device\]"):
        towtank.predict(SHIP.case(), wake_scaling="kim17")
    with pytest.raises(towtank.NotApplicable, match="single screw"):
        towtank.predict(
            TWIN.case(plugin={"without_device": {test: getattr(TWIN.case(), test)}}),
            wake_scaling="kim17",
        )


def test_a_second_test_is_read_and_checked_like_the_first(tmp_path):
    case = copy_example("kcs", tmp_path) / "case.toml"
    with case.open("a", encoding="utf-8") as file:
        file.write('\n[plugin.without_device.self_propulsion]\nfile = "self_propulsion.csv"\n')
    same = towtank.predict(towtank.load_case(case), wake_scaling="kim17")
    assert column(same, "wake_ship") == approx(column(towtank.predict(case), "wake_ship"), abs=1e-3)
    assert "[plugin.without_device.self_propulsion] gives no water" in messages(same)
    with case.open("a", encoding="utf-8") as file:
        file.write('units = { n = "rpm" }\n')
    with pytest.raises(towtank.InputError, match=r"plugin\.without_device\.self_propulsion"):
        towtank.predict(case)


class ScalesAll(WakeScaling):
    def compute(self, x):
        rotative = x.relative_rotative_efficiency + 0.02
        return Wake(
            x.model_wake, 0.28, thrust_deduction=0.15, relative_rotative_efficiency=rotative
        )


def test_a_wake_method_may_give_the_ships_t_and_eta_r():
    result = towtank.predict(SHIP.case(), **PLAIN, wake_scaling=ScalesAll())
    truth = Invented(t=0.15, eta_r=1.03).truths(wake=0.28)
    assert np.array([result.delivered_power, result.revolutions]) == approx(truth, rel=1e-6)
    assert column(result, "thrust_deduction") == approx(0.15)
    assert column(result, "relative_rotative_efficiency") == approx(1.03)
    assert (steps(result)["t"][0], steps(result)["t_S"][0]) == approx((0.18, 0.15))
    study = towtank.compare(SHIP.case(), **PLAIN, wake_scaling=["none", ScalesAll()])
    power = study.to_xarray().delivered_power.squeeze()
    assert power.values == approx(np.array([SHIP.truths()[0], truth[0]]) / 1e3, rel=1e-6)
    behind = towtank.predict(SHIP.case(), "load_varying", wake_scaling=ScalesAll())
    assert "hold the model's η_R already" in messages(behind)


def test_a_case_names_its_default_recipe(tmp_path):
    folder = copy_example("m2890c", tmp_path)
    edit(folder / "case.toml", "scale =", 'recipe = "house.toml"\nscale =')
    assert "house.toml: no such file" in run("check", folder, status=2).stderr
    (folder / "house.toml").write_text('format = 1\nbase = "marintek"\nroughness = "none"')
    house = towtank.load_recipe("marintek", roughness="none").labels()
    assert run_json("predict", folder)["recipe"] == house
    assert towtank.predict(towtank.load_case(folder)).recipe.labels() == house
    assert towtank.predict(folder, "ittc78").recipe.name == "ittc78"
    assert towtank.calibrate(folder, fit="c_p").recipe.name == "house, calibrated"
    assert towtank.compare(folder, vary="wake_scaling").grid["roughness"][0].name == "none"
    assert (
        towtank.predict(folder).provenance["input_sha256"]
        == towtank.predict("m2890c").provenance["input_sha256"]
    )
    other = towtank.load_case("m2375j").replace(recipe="holtrop78")
    with pytest.raises(towtank.InputError, match=r"different default recipes.*--recipe"):
        towtank.calibrate([folder, other], fit="c_p")


def test_one_row_names_a_fleets_default_recipe(tmp_path):
    folder = copy_example("invented_fleet", tmp_path)
    edit(folder / "ships.csv", "case,", "case,recipe,")
    text = (folder / "ships.csv").read_text("utf-8")
    for number in range(1, 25):
        recipe = "ittc57" if number == 1 else ""
        text = text.replace(f"ship {number},", f"ship {number},{recipe},")
    (folder / "ships.csv").write_text(text, "utf-8")
    assert towtank.predict(f"{folder}#ship 2").recipe.name == "ittc57"


READER = """
import json
from towtank_plugins import hookimpl

def read(path):
    return json.loads(path.read_text())

@hookimpl
def towtank_readers():
    return {".TANK": read, ".csv": read}
"""


def test_a_plugin_reads_its_own_format_as_a_table_or_as_a_whole_case(tmp_path):
    plugin, file = loose(tmp_path, text=READER), tmp_path / "hull.tank"
    towed = [
        ["case", "V [m/s]", "R [kN]"],
        *(["a", v, SHIP.resistance(v) / 1e3] for v in SHIP.speeds().tolist()),
    ]
    ships = [["case", "scale", "length_waterline", "wetted_surface"], ["a", 25, 200, 8000]]
    file.write_text(json.dumps({"ships": ships, "resistance": towed}))
    truth = column(towtank.predict(SHIP.case("resistance")), "resistance_kN")
    done = run_json("predict", file, "--plugin", plugin)
    assert [point["resistance_kN"] for point in done["points"]] == approx(truth)
    case = tmp_path / "case.toml"
    case.write_text(
        "format = 1\nscale = 25\nship = { length_waterline = 200, wetted_surface = 8000 }\n"
        'resistance = { file = "hull.tank", sheet = "resistance" }'
    )
    registry = towtank.discover([plugin])
    assert column(towtank.predict(case, registry=registry), "resistance_kN") == approx(truth)
    assert "reads .csv itself" in registry.problems[0]
    file.write_text("{")
    assert "(mine.py, line 6)" in run("predict", case, "--plugin", plugin, status=2).stderr


def test_a_report_takes_a_template_and_a_logo(tmp_path):
    template, logo, page = (tmp_path / name for name in ("house.html", "logo.png", "out.html"))
    start = '{% extends "report.html" %}'
    template.write_text(start + "{% block footer %}Our tank: {{ title }}{% endblock %}")
    logo.write_bytes(b"\x89PNG")
    result = towtank.predict(SHIP.case("resistance", name="<b>"))
    towtank.save_report(result, page, template=template, logo=logo)
    assert all(
        part in page.read_text("utf-8")
        for part in ("Our tank: &lt;b&gt;", "image/png;base64,iVBORw==")
    )
    for text, problem in {
        "<p>Ours</p>": "extends",
        start + "\n{% block %}": "line 2",
        start + "{% block style %}{{ title.__class__.__mro__ }}{% endblock %}": "unsafe",
    }.items():
        template.write_text(text)
        with pytest.raises(towtank.InputError, match=problem):
            towtank.save_report(result, page, template=template)
    assert "add --report" in run("predict", "kcs", "--logo", logo, status=2).stderr
    assert "no PNG" in run("predict", "kcs", "--report", page, "--logo", template, status=2).stderr
