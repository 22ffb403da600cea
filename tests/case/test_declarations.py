"""A column or a particular is declared once, and everything else follows from that."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import pytest
from pytest import approx

import towtank
import towtank_core
from helpers import copy_example, edit
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core import Column, Dimension, InputError, OpenWater, PluginTable, Resistance, Waves

FOOT = 0.3048
SHOW_NEW_FIELDS = """
import json, towtank
from towtank.api.schema import case_schema
from towtank_plugins.invented_ship import invented_case

(case,) = towtank.load_fleet("fleet")
print(json.dumps({
    "column": case.resistance.side_force.tolist(),
    "particular": case.hull.keel_length,
    "on the invented ship": invented_case().hull.keel_length,
    "in the schema": "keel_length" in case_schema()["$defs"]["Ship"]["properties"],
}))
"""


def test_a_new_column_and_a_new_particular_each_take_one_line(tmp_path):
    core = shutil.copytree(Path(towtank_core.__file__).parent, tmp_path / "source/towtank_core")
    new_column = 'side_force: Annotated[Column | None, Dimension("force", "FY")] = None'
    edit(core / "case/tables.py", "    form_factor:", f"    {new_column}\n    form_factor:")
    new_particular = "keel_length: Annotated[Positive | None, LENGTH, Example(180)] = None"
    edit(core / "case/particulars.py", "    appendages:", f"    {new_particular}\n    appendages:")
    fleet = tmp_path / "fleet"
    fleet.mkdir()
    (fleet / "ships.csv").write_text(
        "case,scale,length_waterline,wetted_surface,keel_length [ft]\nA,31.6,232.5,9539.3,700\n"
    )
    (fleet / "resistance.csv").write_text(
        "case,V [m/s],R [N],FY [kN]\nA,1.922,61.14,0.002\nA,2.196,85.44,0.003\n"
    )

    printed = subprocess.check_output(
        [sys.executable, "-c", SHOW_NEW_FIELDS],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(core.parent)},
    )

    assert json.loads(printed) == {
        "column": approx([2, 3]),
        "particular": approx(700 * FOOT),
        "on the invented ship": 180,
        "in the schema": True,
    }


def read(table_class, text, folder, shafts=1):
    (folder / "table.csv").write_text(text)
    keys = {"file": "table.csv"}
    return table_class(**read_section(table_class, keys, folder, Model(25, shafts)))


@pytest.mark.parametrize(
    ("built_in", "header", "row"),
    [
        (OpenWater, "J,KT,KQ", "0.5,0.2,0.03"),
        (Waves, "V [m/s],period [s],height [m]", "1.5,2,0.1"),
    ],
)
def test_a_table_that_chooses_among_columns_keeps_a_new_one(built_in, header, row, tmp_path):
    class WithDepth(built_in):
        depth: Annotated[Column | None, Dimension("length", "immersion")] = None

    table = read(WithDepth, f"{header},immersion [ft]\n{row},1\n{row},2\n", tmp_path)
    assert table.depth == approx([FOOT, 2 * FOOT])


def test_a_column_that_a_subclass_makes_required_keeps_its_headers(tmp_path):
    class WithSinkage(Resistance):
        sinkage: Column

    table = read(WithSinkage, "V [m/s],R [N],heave [mm]\n1,20,3\n2,90,8\n", tmp_path)
    assert table.sinkage == approx([0.003, 0.008])


def test_a_plugins_column_is_summed_over_the_shafts_and_checked_against_their_count(tmp_path):
    class Bollard(PluginTable):
        n: Annotated[Column, Dimension("revolutions")]
        T: Annotated[Column, Dimension("force", "thrust", shafts="sum")]

    text = "n [rpm],port thrust [N],stbd thrust [N]\n600,40,42\n660,50,53\n"
    assert read(Bollard, text, tmp_path, shafts=2).T.tolist() == [82, 103]
    with pytest.raises(InputError, match=r"has T for 2 shaft\(s\) where 3 are expected"):
        read(Bollard, text, tmp_path, shafts=3)


def test_a_warning_about_a_table_names_its_section(tmp_path):
    folder = copy_example("kcs", tmp_path)
    with (folder / "resistance.csv").open("a") as table:
        table.write("0,0.02\n")
    warnings = towtank.predict(folder).warnings
    (note,) = (note for note in warnings if "at zero speed" in note.message)
    assert note.section == "resistance"


# Regression values: the release 1dd9b5b gave these, and stored results hold them.
@pytest.mark.parametrize(
    ("example", "fingerprint"),
    [
        ("kcs", "fe46f896793700442b8630427e5f3a1507242488a073b85510d931b5613bff8d"),
        ("lauzier", "19978918580e69bd7205b5d9dcb2587db2dd44c770a8efc0036f06a6a598ea3f"),
        ("m2375j", "562fe3a6b65fdb8c1dc872dd9339806213dc840051ecb43310c43430dc8bbaf7"),
        ("invented_waves", "a5c9cc106cd45e5c75b0932200503ad970b4e368b030924102cb17dc2acf4d0a"),
    ],
)
def test_a_fingerprint_never_changes(example, fingerprint):
    case = towtank.load_case(example)
    if example == "lauzier":  # that release had the bulb's area as Hopkins misprints it
        case = case.replace(ship=dict(case.ship) | {"bulb_area": 7.3})
    assert case.fingerprint() == fingerprint
