"""Tables as tanks write them, and workbooks as they show on the screen."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from pytest import approx

import towtank
from towtank import InputError
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core.case.model import TABLES

V, R = np.array([0.95, 1.05, 1.15]), np.array([18.5, 22.25, 27.5])
CT, FR = R / (0.5 * 999.1026 * 12.8 * V**2), V / np.sqrt(9.80665 * 8)


def table(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def towed(**columns):
    return table(**{"V [m/s]": V, "R [N]": R}, **columns)


@pytest.fixture
def read(tmp_path):
    def read(text=None, section="resistance", file="table", shafts=1, **keys):
        if text is not None:
            (tmp_path / file).write_text(text, "utf-8")
        return read_section(
            TABLES[section], {"file": file, **keys}, tmp_path, Model(25, shafts, 200, 8000, 7)
        )

    return read


def remarks(data):
    return "\n".join(note.message for note in data["origin"].warnings)


ORDINARY = {
    "coefficients": table(Fr=FR, C_T=CT),
    "a thousand C_T": table(**{"Fn [-]": FR, "10³ CTm": 1e3 * CT}),
    "C_T times": table(**{"V [m/s]": V, "CT*1e3": 1e3 * CT}),
    "both forms": towed(Fr=["", "x", 0.2], CT=CT),
    "grams": table(**{"V [m/s]": V, "R [g]": R / 9.80665e-3}),
    "pounds": table(**{"V [m/s]": V, "R (lbs)": R / 4.4482216}),
    "transposed": "Model 12\nV [m/s],0.95,1.05,1.15\nR [N],18.5,22.25,27.5\n",
    "transposed with units": "V;m/s;0,95;1,05;1,15\nR;N;18,5;22,25;27,5\n",
    "numbers in remarks": towed(remark=["waited 10 min after run 1 at 15 C"] * 3),
    "hash labels": table(run=["#14", "#15", "#16"], **{"V [m/s]": V, "R [N]": R}),
    "a symbol as the aside": table(**{"Speed (Vm) [m/s]": V, "Resistance (RT) [N]": R}),
}


@pytest.mark.parametrize("text", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_tables(read, text):
    data = read(text)
    assert (data["V"], data["R"], remarks(data)) == (approx(V), approx(R), "")


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        (towed(**{"R corrected [N]": R + 1}), "'R corrected [N]' is not read"),
        (towed().replace("R [N]", "R (with keels) [N]"), "(with keels)"),
        (towed().replace("0.95", "0,0\n0.95"), "row 2: at zero speed"),
        (towed(**{"temp [°F]": [70] * 3}), "'temp [°F]' is not read"),
        (towed(**{"T [°C]": [15, 16, 19]}), "runs from 15 to 19"),
        (
            table(
                run=[1, "#2", 3, 4],
                **{"V [m/s]": [0.95, 1, 1.05, 1.15], "R [N]": [18.5, 9, 22.25, 27.5]},
            ),
            "row 3 is not read",
        ),
    ],
)
def test_nothing_is_dropped_unsaid(read, text, remark):
    data = read(text)
    assert data["R"] == approx(R)
    assert remark in remarks(data)


def test_naming_the_column_ends_the_warning(read):
    assert not remarks(read(towed(**{"R corrected [N]": R + 1}), columns={"R": "R [N]"}))


def test_a_temperature_column_is_the_water(read):
    text = towed(**{"water temperature [°C]": [21] * 3})
    assert read(text)["water"] == {"temperature": 21}
    stated = read(text, water={"temperature": 15})
    assert stated["water"] == {"temperature": 15}
    assert "21.0 °C" in remarks(stated)


def test_other_forms_of_the_propulsion_tests(read):
    factors = read("V [m/s],(1-t),1 - w,eta_R\n1,0.8,65 %,1\n", "propulsion_factors")
    assert (factors["t"], factors["w"]) == (approx([0.2]), approx([0.35]))
    runs = read("V [m/s],n [Hz],KT,10KQ,F [N]\n1,10,0.2,0.3,5\n", "self_propulsion", shafts=2)
    assert runs["T"] == approx([2 * 0.2 * 999.1026 * 100 * 0.28**4])
    assert runs["Q"] == approx([2 * 0.03 * 999.1026 * 100 * 0.28**5])
    assert read("V [kn],P_B [kW]\n13.92,12 309\n15.43,15 429\n", "trials")["P_B"] == approx(
        [12309e3, 15429e3]
    )


@pytest.mark.parametrize("header", ["speed (SOG) [kn]", "V (over ground) [kn]"])
def test_a_speed_over_the_ground_is_no_trial_curve(read, header):
    assert "towtank trials" in remarks(read(f"{header},P_B [kW]\n14,9000\n", "trials"))


def xlsx(path, rows, arrange=lambda book, sheet: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Runs")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        arrange(book, sheet)
    return path


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content.replace(old, new, 1) if name == part else content)


ROWS = [["V [m/s]", "R [N]"], *zip(V, R, strict=True)]
REJECTED = [*ROWS[:2], [1.0, 99.0], *ROWS[2:]]


def hidden_in_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Runs")
    for number, row in enumerate(REJECTED):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    sheet.row(2).hidden = True
    book.save(path)


def hidden_in_ods(path):
    pd.DataFrame(REJECTED[1:], columns=ROWS[0]).to_excel(path, engine="odf", index=False)
    content = zipfile.ZipFile(path).read("content.xml")
    before = b"<table:table-row>".join(content.split(b"<table:table-row>")[:3])
    rewrite(
        path,
        "content.xml",
        before + b"<table:table-row>",
        before + b'<table:table-row table:visibility="collapse">',
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_hidden_row_is_left_out_and_named(read, tmp_path, kind):
    write = {"xls": hidden_in_xls, "ods": hidden_in_ods}.get(
        kind,
        lambda path: xlsx(
            path, REJECTED, lambda _, sheet: sheet.set_row(2, options={"hidden": True})
        ),
    )
    write(tmp_path / f"runs.{kind}")
    data = read(file=f"runs.{kind}")
    assert data["R"] == approx(R)
    assert "row 3 is hidden" in remarks(data)


def test_a_hidden_sheet_is_read_only_when_asked_for(read, tmp_path):
    def superseded(book, _):
        old = book.add_worksheet("Superseded")
        old.write_row(0, 0, ROWS[0])
        old.write_row(1, 0, [1, 99])
        old.hide()

    xlsx(tmp_path / "table", [["V [m/s]", "R corrected [N]"], *ROWS[1:]], superseded)
    with pytest.raises(InputError, match=r"(?s)R corrected.*hidden sheet 'Superseded'"):
        read()
    assert read(sheet="2")["R"] == approx([99])


@pytest.mark.parametrize("row", [1, 2, 3])
@pytest.mark.parametrize(
    ("value", "message"), [("#REF!", "'#REF!' is not a number"), ("", "recalculate")]
)
def test_a_row_of_broken_formulas_is_named(read, tmp_path, row, value, message):
    xlsx(
        tmp_path / "table",
        ROWS,
        lambda _, sheet: [sheet.write_formula(row, c, "=1/1", None, value) for c in (0, 1)],
    )
    with pytest.raises(InputError, match=f"row {row + 1}, column A.*{message}"):
        read()


@pytest.mark.parametrize("headers", [["t [%]", "w [%]"], ["t", "w"]])
def test_per_cent_cells_are_read_as_they_show(read, tmp_path, headers):
    def in_per_cent(book, sheet):
        sheet.write(1, 1, 0.219, book.add_format({"num_format": "0.0%"}))
        sheet.write(1, 2, 0.535, book.add_format({"num_format": 10}))

    xlsx(tmp_path / "table", [["V [m/s]", *headers, "eta_R"], [1, 0, 0, 1]], in_per_cent)
    data = read(section="propulsion_factors")
    assert (data["t"], data["w"]) == (approx([0.219]), approx([0.535]))


@pytest.mark.parametrize("cell", ["Z1048576", "XFD1048576", "XFD2"])
def test_a_distant_cell_is_named_and_not_padded_up_to(read, tmp_path, cell):
    xlsx(tmp_path / "table", ROWS, lambda _, sheet: sheet.write(cell, "x"))
    data = read()
    assert data["R"] == approx(R)
    assert cell in remarks(data)


def test_a_merged_cell_is_in_each_of_its_rows(tmp_path):
    rows = [
        ["setting", "V [kn]", "n [rpm]", "P_S [kW]"],
        ["", 15.3, 75, 15000],
        ["", 14.7, 75, 15000],
    ]
    path = xlsx(tmp_path / "runs.xlsx", rows, lambda _, sheet: sheet.merge_range("A2:A3", "full"))
    (point,) = towtank.trials(path)["points"]
    assert (point["setting"], point["speed_knots"]) == ("full", approx(15))
