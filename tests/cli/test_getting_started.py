"""`init`, `check`, the schema, and the care taken with files."""

import json
import tomllib

import jsonschema
import pytest

import towtank
from helpers import ROOT, copy_example, edit, messages, run, run_json
from towtank.api.schema import case_schema
from towtank.output.files import write_whole
from towtank.readers.case_file import EXAMPLES


def test_a_new_case_lists_what_is_to_fill_in_and_then_runs(tmp_path):
    run("init", tmp_path / "new")
    problems = "\n".join(run_json("check", tmp_path / "new", status=2)["problems"])
    assert all(word in problems for word in ("scale", "wetted_surface", "[resistance]"))
    for key, value in {
        "scale": 31.6,
        "length_waterline": 232.5,
        "wetted_surface": 9539.3,
        "diameter": 7.9,
    }.items():
        edit(tmp_path / "new/case.toml", f"# {key} = ", f"{key} = {value}")
    for line in (
        "[propeller]",
        "[open_water]",
        "[self_propulsion]",
        'file = "open',
        'file = "self',
    ):
        edit(tmp_path / "new/case.toml", f"# {line}", line)
    for table in (EXAMPLES / "kcs").glob("*.csv"):
        (tmp_path / "new" / table.name).write_bytes(table.read_bytes())
    recipes = {
        row["recipe"]: row["works"] for row in run_json("check", tmp_path / "new")["recipes"]
    }
    assert recipes["ittc57"]
    assert not recipes["marintek"]


def test_check_shows_units_and_all_problems_at_once(tmp_path):
    run("init", tmp_path / "copy", "--example", "m2890c")
    edit(tmp_path / "copy/resistance.csv", "R [N]", "R [kN]")
    edit(tmp_path / "copy/trials.csv", "63.00", "sixty")
    edit(tmp_path / "copy/load_varying.csv", "n [1/s]", "n [rpm]")
    done = run("check", tmp_path / "copy", status=2)
    assert "R ← 'R [kN]' in [kN]" in done.stdout
    assert all(
        cause in done.stderr for cause in ("thousand times", "row 2, column C", "rps given as rpm")
    )


def test_a_case_saved_by_notepad_opens(tmp_path, m2890c):
    case = copy_example("m2890c", tmp_path) / "case.toml"
    text = case.read_text("utf-8").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        case.write_bytes(text.encode(encoding))
        assert towtank.load_case(case) == m2890c
    assert "read as cp1252" in messages(towtank.predict(case))


def keys_of(schema):
    return {name: set(part["properties"]) for name, part in {"": schema, **schema["$defs"]}.items()}


def test_the_published_schema_is_current_and_fits_the_examples():
    published = json.loads((ROOT / "docs/case.schema.json").read_text("utf-8"))
    assert keys_of(published) == keys_of(case_schema()), (
        "run: towtank schema -o docs/case.schema.json"
    )
    for path in EXAMPLES.glob("*/case.toml"):
        case = tomllib.loads(path.read_text("utf-8"))
        jsonschema.validate(case, published)
    for wrong in ({"bredth": 1}, {"breadth": -1}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(case | {"ship": case["ship"] | wrong}, published)


def test_no_command_overwrites_an_input(tmp_path):
    folder = copy_example("kcs", tmp_path)
    (tmp_path / "link.csv").symlink_to(folder / "resistance.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for command in (
        ("predict", folder, "-o", folder / "case.toml"),
        ("predict", folder, "--save", folder / "case.toml"),
        ("compare", folder, "-o", tmp_path / "link.csv"),
        ("trials", folder / "open_water.csv", "-o", folder / "open_water.csv"),
    ):
        assert "is an input" in run(*command, status=2).stderr
    assert "exists" in run("init", folder, status=2).stderr
    assert before == {path: path.read_bytes() for path in folder.iterdir()}


def test_an_output_appears_whole_or_not_at_all(tmp_path):
    def until_the_disk_is_full():
        yield "half"
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    with pytest.raises(towtank.InputError, match="No space"):
        write_whole(tmp_path / "out", until_the_disk_is_full())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_check_does_not_lay_a_regressions_misfit_to_the_data():
    assert "C_R" not in run("check", "m2890c").stderr
