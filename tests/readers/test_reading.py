"""A Reading has the text that was written, and cannot be changed in place."""

import numpy as np
import pytest

from towtank.readers.cells.text import decode
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.table import read_table

LAYOUT = Layout(
    (Quantity("ship", TEXT), Quantity("V", "speed"), Quantity("temperature", "temperature")), ("V",)
)
NAMES = {
    "cp932": ["第一日本丸", "さくら丸", "試験水槽 抵抗試験", "大和", "サンフラワー"],
    "cp949": ["한바다호", "현대 드림", "저항 시험", "아라온"],
    "gb18030": ["远洋一号", "雪龙", "阻力试验 上海船舶"],
    "cp1251": ["Академик Крылов", "Нева", "ЛЕНА", "Волга"],
    "cp1252": ["Ålesund", "Größe", "Ærø Kjøbenhavn", "Côte d’Opale", "L’Espoir", "µm ±"],
}


def four_runs(ship, temperature_unit=None):
    header, cell = (f",temperature [{temperature_unit}]", ",15") if temperature_unit else ("", "")
    runs = "".join(f"{ship},{14 + run},{9000 + 900 * run}{cell}\n" for run in range(4))
    return f"ship,V [kn],P_B [kW]{header}\n{runs}"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "runs.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "runs.csv", LAYOUT)


@pytest.mark.parametrize("temperature_unit", [None, "°C"])
@pytest.mark.parametrize("code_page", NAMES)
def test_names_in_a_legacy_code_page(tmp_path, code_page, temperature_unit):
    for name in NAMES[code_page]:
        reading = read(tmp_path, four_runs(name, temperature_unit), code_page)
        assert reading.labels["ship"][0] == name
        assert f"is read as {code_page}" in reading.notes[0].message


@pytest.mark.parametrize(
    ("code_page", "unit"),
    [
        ("cp1252", "°C"),
        ("cp932", "°C"),
        ("cp932", "℃"),
        ("cp949", "°C"),
        ("cp949", "℃"),
        ("gb18030", "°C"),
        ("gb18030", "℃"),
    ],
)
def test_degrees_celsius_as_the_only_sign_that_is_not_ascii(tmp_path, code_page, unit):
    reading = read(tmp_path, four_runs("A", unit), code_page)
    assert reading.columns["temperature"].tolist() == [15] * 4


@pytest.mark.parametrize("title", ["", "A"])
def test_a_long_japanese_file_wherever_its_sample_ends(tmp_path, title):
    text = f"{title}\n" + "さくら丸さくら丸,1\n" * 6_000
    assert decode(text.encode("cp932"), tmp_path) == (text, "cp932")


def test_a_reading_cannot_be_changed(tmp_path):
    reading = read(tmp_path, four_runs("A"))
    with pytest.raises(TypeError):
        reading.columns["V"] = np.zeros(4)
    for array in (reading.columns["V"], reading.shaft_columns["V"][0], reading.rows):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_reading_gives_changed_copies(tmp_path):
    reading = read(tmp_path, four_runs("A", "°C"))
    copy = reading.select(reading.rows > 3).without("temperature").with_warning("check it")
    assert (copy.rows.tolist(), copy.labels["ship"]) == ([4, 5], ("A", "A"))
    assert list(copy.columns) == list(copy.units) == ["V"]
    assert list(copy.descriptions) == ["ship", "V"]
    assert copy.unused_headers == ("P_B [kW]", "temperature [°C]")
    assert [note.message for note in copy.notes] == ["check it"]
    assert (len(reading.rows), len(reading.columns), reading.notes) == (4, 2, ())
