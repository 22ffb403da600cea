"""An ordinary file gives the clean file's result; an ambiguous one, a message with its cure."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from towtank import InputError
from towtank.readers.cells import text as text_reader
from towtank.readers.cells.numbers import decimal_mark, parse_column
from towtank.readers.cells.units import to_si
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core.case.model import TABLES

V, R = [0.95, 1.05, 1.15], [18.5, 22.25, 27.5]
ROWS = "0.95,18.5\n1.05,22.25\n1.15,27.5\n"
CLEAN = f"V [m/s],R [N]\n{ROWS}"
OPEN_WATER = "J,KT,KQ\n0.1,0.4,0.05\n0.5,0.2,0.03\n"


@pytest.fixture
def read(tmp_path):
    def read(content, section="resistance", shafts=1, **keys):
        if content is not None:
            (tmp_path / "table").write_bytes(
                content.encode() if isinstance(content, str) else content
            )
        return read_section(TABLES[section], {"file": "table", **keys}, tmp_path, Model(25, shafts))

    return read


ORDINARY = {
    **{
        name: f"Ålesund 15 °C\n{CLEAN}".encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "padded": CLEAN.replace(",", " , "),
    "comma and space": CLEAN.replace(",", ", "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'V [m/s],R [N]\n"0,95","18,5"\n"1,05","22,25"\n"1,15","27,5"\n',
    "aligned": CLEAN.replace(",", "   "),
    "aligned, one space": CLEAN.replace(",", " "),
    "aligned commas": CLEAN.replace(",", "  ").replace(".", ","),
    "aligned names": "Model speed [m/s]  Resistance [N]\n-----  -----\n" + ROWS.replace(",", "   "),
    "aligned units row": " V  R\n[m/s] [N]\n" + ROWS.replace(",", "   "),
    "aligned remarks": "V [m/s] R [N] remark\n0.95 18.5 first run\n1.05 22.25\n1.15 27.5 ok\n",
    "numpy header": "# V[m/s] R[N]\n" + ROWS.replace(",", " "),
    "titles": f"Tank 2\nScale,25,Temp,15\n# comment, here\n\n{CLEAN}",
    "units row": f"V,R\nm/s,N\n{ROWS}",
    "round brackets": f"Vm (m/s),RTm (N)\n{ROWS}",
    "upper case": f"VM [M/S],RTM [N]\n{ROWS}",
    "lower case": f"vm [m/s],r_tm [n]\n{ROWS}",
    "suffix": f"V_m/s,R_N\n{ROWS}",
    "empty rows and columns": ",V [m/s],,R [N],\n"
    ",0.95,,18.5,\n,,,,\n\n,1.05,,22.25,\n,1.15,,27.5,\n",
    "index and remarks": ",R [N],V [m/s],remark\n"
    '0,18.5,0.95,"calm, 15"\n1,22.25,1.05,\n2,27.5,1.15,=1+1\n',
    "stacked above": f"{CLEAN}\nOpen water\n{OPEN_WATER}",
    "stacked below": f"{OPEN_WATER}\nResistance\n{CLEAN}",
    "stacked tight": f"{CLEAN}VS [kn],P_E [kW]\n12,5000\n",
    "footer": f"{CLEAN}\nEnd of the test\n",
    "ship speed": "VS [m/s],R [N]\n4.75,18.5\n5.25,22.25\n5.75,27.5\n",
    "exponents": "V [m/s],R [kN]\n9.5E-1,1.85D-2\n+1.05,.02225\n1.15\u00a0,2.75e−2\n",
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_files(read, content):
    table = read(content)
    assert (table["V"], table["R"]) == (approx(V), approx(R))
    assert table["origin"].warnings == ()


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (CLEAN.replace("1.05,", "recalibrated\n1.05,"), "row 3 is not read"),
        (CLEAN.replace("1.05,", "#1.0,99\n1.05,"), "row 3 is not read"),
        (CLEAN.replace("1.05,", "V [m/s],R [N]\n1.05,"), "repeats the header"),
        (f"{CLEAN}mean,22.75\n", "row 5 is not read"),
        (f"{CLEAN}\nTemperature,15\n", "row 6 is not read"),
        (f"{CLEAN}\nsee log,page two\n1.25,33\n", "another table's header"),
        (
            "run,V [m/s],R [N]\n1,0.95,18.5\n2,1.05,22.25\n3,1.15,27.5\nAverage,1.05,22.75\n",
            "row 5",
        ),
    ],
)
def test_no_row_is_dropped_silently(read, content, remark):
    table = read(content)
    assert table["R"] == approx(R)
    assert remark in table["origin"].warnings[0].message


@pytest.mark.parametrize(
    "cell", ["", "n/a", "NaN", "inf", "#DIV/0!", "about 1", "1_0", "1.2.3", "-"]
)
@pytest.mark.parametrize(("row", "column"), [(2, 0), (2, 1), (3, 0), (3, 1), (4, 0), (4, 1)])
def test_a_bad_cell_is_named_wherever_it_is(read, cell, row, column):
    lines = [line.split(",") for line in CLEAN.splitlines()]
    lines[row - 1][column] = cell
    with pytest.raises(
        InputError, match=f"table, row {row}, column {'AB'[column]} .*remove the row"
    ):
        read("\n".join(map(",".join, lines)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"V,R [N]\n{ROWS}", r"column A 'V': has no unit.*units = \{ V"),
        (f"V [kN],R [N]\n{ROWS}", "'kN' is a unit of force, not of speed"),
        (f"V [m/s],R [kn]\n{ROWS}", "'kn' is a unit of speed, not of force"),
        (f"V [m/s],R [dyn]\n{ROWS}", "'dyn' is not a known unit.*kgf"),
        (f"V [m/s],R [N]\nm/s,kN\n{ROWS}", "'N or kN'"),
        (f"V [m/s],Widerstand [N]\n{ROWS}", r"no column for R among.*columns = \{ R"),
        ("V [m/s],R [N],RT [N]\n1,2,3\n", "could each be R"),
        ("V [m/s],R [N]\n0,95,18,5\n", "row 2: has 4 values under 2 headers"),
        ("V [m/s];R [N]\n1,050;22,250\n", "decimal comma or a thousands comma"),
        ("V [m/s];R [N]\n0,95;18,5\n1.05;22,25\n", "row 3.*decimal mark"),
        ("no V [m/s] R [N] T [N]\n1 0.95 18.5 3\n2 22.25 3\n", "row 3: has 3 values under 4"),
        ("Run no V [m/s] R [N] trim\n1 0.95 18.5 3\n", "do not line up"),
        ('V [m/s],R [N],note\n0.95,18.5,"open\n1.05,22.25,\n', "row 2.*quote"),
        (f"Bare\n{CLEAN}\nAppended\n{CLEAN}", '2 tables would fit.*"A2:B5".*"A8:B11"'),
        ("VS [kn],VM [m/s],R [N]\n12,1.0,20\n", "check `scale`"),
        ("V [m/s],R [N]\n", "no runs follow"),
        ("", "holds no table"),
        (b"\x89PNG\0\0\0\rIHDR", "neither text nor a workbook"),
        (b"PK\x03\x04broken", "not a workbook"),
    ],
)
def test_ambiguous_files(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_cures_work(read):
    assert read(f"V,R\n{ROWS}", units={"V": "m/s", "R": "kgf"})["R"] == approx(
        np.array(R) * 9.80665
    )
    assert read(f"V [m/s],Widerstand [N]\n{ROWS}", columns={"R": "Widerstand"})["R"] == approx(R)
    assert read(ROWS, columns={"V": 1, "R": 2}, units={"V": "m/s", "R": "N"})["R"] == approx(R)
    assert read("V [m/s];R [N]\n1,050;22,250\n", decimal=",")["R"] == approx([22.25])
    twice = f"Bare\n{CLEAN}\nAppended\n{CLEAN.replace('18.5', '20')}"
    assert read(twice, range="A8:B11")["R"] == approx([20, *R[1:]])
    assert len(read(twice, range=["A2:B5", "8:11"])["R"]) == 6
    with pytest.raises(InputError, match="did you mean 'R \\[N\\]'"):
        read(CLEAN, columns={"R": "RR [N]"})


def test_all_bad_cells_are_listed(read):
    with pytest.raises(InputError) as caught:
        read(CLEAN.replace("18.5", "x").replace("1.05", "1.o5").replace("27.5", "y"))
    assert len(caught.value.problems) == 3


def test_t_is_not_thrust(read):
    text = "t [s],V [m/s],n [rpm],t,T [kp],Q [Ncm],FD [lbf]\n7,1,600,0.2,2,50,1\n"
    table = read(text, "load_varying")
    assert [table[key][0] for key in ("time", "n", "T", "Q", "F")] == approx(
        [7, 10, 19.6133, 0.5, 4.4482216]
    )
    assert read("V [m/s],T [N],t,wTm,ηR\n1,30,0.2,0.3,1\n", "propulsion_factors")["t"] == approx(
        [0.2]
    )
    with pytest.raises(InputError, match="no column for T"):
        read("V [m/s],n [Hz],t,Q [Nm],F [N]\n1,10,0.2,1,1\n", "self_propulsion")


def test_shafts_are_summed_and_counted(read):
    text = (
        "V [m/s],n1 [rps],n2 [rps],T1 [N],T2 [N],Q_port [Nm],Q_stbd [Nm],F [N]\n1,9,11,5,6,1,2,3\n"
    )
    table = read(text, "self_propulsion", shafts=2)
    assert [table[key][0] for key in "nTQ"] == [10, 11, 3]
    with pytest.raises(InputError, match=r"T for 2 shaft.* 1 are expected"):
        read(text, "self_propulsion")


@pytest.mark.parametrize("header", ["10KQ", "10 K_Q", "10*Kq", "KQ*10", "10·KQ [-]"])
def test_scaled_coefficients(read, header):
    assert read(f"J,K_T,{header}\n0.1,0.4,0.5\n", "open_water")["KQ"] == approx([0.05])


def test_trial_spellings_and_thousands(read):
    table = read('Speed [kts];BHP [PS];RPM\n13,9;"12.309,4";63\n15,4;15 429;68\n', "trials")
    assert table["P_B"] == approx(np.array([12309.4, 15429]) * 735.49875)
    assert table["n"] == approx([1.05, 68 / 60])
    judged = read('V [kn],P_B [kW]\n13.9,"12,309"\n', "trials")
    assert judged["P_B"] == approx([12_309_000])
    assert "is read as 12309" in judged["origin"].warnings[0].message


@pytest.mark.parametrize(
    ("unit", "dimension", "factor"),
    [
        ("kn", "speed", 0.5144444),
        ("KN", "speed", 0.5144444),
        ("ft/s", "speed", 0.3048),
        ("KN", "force", 1000),
        ("kN·m", "torque", 1000),
        ("N-m", "torque", 1),
        ("s⁻¹", "revolutions", 1),
        ("hp", "power", 745.69987),
        ("MW", "power", 1e6),
        ("%", "ratio", 0.01),
    ],
)
def test_units(unit, dimension, factor):
    assert to_si(unit, dimension) == approx(factor)


@given(st.lists(st.floats(-1e7, 1e7), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_grouped_number_is_read_back(numbers, marks):
    cells = [f"{number:,.2f}".translate(str.maketrans(",.", marks)) for number in numbers]
    assert parse_column(cells, decimal_mark(cells))[0] == approx(numbers, abs=0.00501)


def test_workbooks(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "table") as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Model", 2890, 49])
        for name, factor in (("Bare", 1), ("Appended", 2)):
            sheet = book.add_worksheet(name)
            sheet.write_column(2, 1, ["Vm", "m/s", *V])
            sheet.write_column(2, 3, ["RTm", "N", *(factor * np.array(R))])
    table = read(None, sheet="bare")
    assert (table["R"], table["origin"].rows.tolist()) == (approx(R), [5, 6, 7])
    assert read(None, sheet=3, range="B3:D6")["R"] == approx([37, 44.5])
    with pytest.raises(InputError, match=r"sheet 'Bare'.*sheet 'Appended'"):
        read(None)
    with pytest.raises(InputError, match="did you mean 'Appended'"):
        read(None, sheet="Apended")
    pd.DataFrame({"V [m/s]": V, "R [N]": R}).to_excel(tmp_path / "table.ods", engine="odf")
    assert read(None, file="table.ods")["R"] == approx(R)


def test_a_long_record_keeps_its_row_numbers(read):
    rows = "1,05;22,25\n" * 50_000
    assert read(f"V [m/s];R [N]\n{rows}")["R"].sum() == 22.25 * 50_000
    with pytest.raises(InputError, match="row 50002, column B"):
        read(f"V [m/s];R [N]\n{rows}1,05;x\n")


def test_a_file_over_the_limit_is_refused_unread(read, tmp_path):
    with (tmp_path / "table").open("wb") as file:
        file.truncate(text_reader.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read(None)
