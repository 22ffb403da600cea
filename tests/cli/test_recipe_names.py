"""Every recipe in a study has a name of its own."""

from collections import Counter

import pytest

import towtank
from helpers import run, run_json


def write_recipe(path, base):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'format = 1\nbase = "{base}"\n')
    return path


def test_a_recipe_called_best_is_not_taken_for_the_winner(tmp_path):
    def compared(name):
        recipe = write_recipe(tmp_path / f"{name}.toml", "ittc57")
        return ("compare", "invented_fleet", "--recipe", recipe, "--recipe", "ittc78_revised")

    def table_of_ships(name):
        blocks = run(*compared(name), "--details").stdout.split("\n\n")
        (table,) = [block for block in blocks if "best recipe on each" in block]
        return table

    assert table_of_ships("best") == table_of_ships("mine")
    rows = Counter(row["recipe"] for row in run_json(*compared("best"))["errors"])
    assert rows["best"] == rows["best (named)"] == rows["ittc78_revised"]


def test_recipes_with_one_name_are_all_judged(tmp_path):
    bases = ("ittc57", "marintek", "holtrop78")
    files = [write_recipe(tmp_path / base / "ours.toml", base) for base in bases]
    study = towtank.compare("m2890c", [*files, files[0]])
    assert list(study.asked) == ["ours", "your recipe", "your recipe 2"]
    errors = {standing.name: standing.power_rms for standing in study.standings}
    assert [errors[name] for name in study.asked] == [errors[base] for base in bases]


def test_cases_with_one_name_do_not_hide_their_different_recipes(m2890c):
    cases = [m2890c.replace(recipe="ittc57"), m2890c.replace(recipe="marintek")]
    with pytest.raises(towtank.InputError, match="different default recipes"):
        towtank.compare(cases, vary="roughness")
