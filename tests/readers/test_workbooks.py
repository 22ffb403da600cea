"""Every cell of a workbook keeps its place, however far apart the cells are."""

import re
import zipfile

import pytest
import xlsxwriter
from pytest import approx

from towtank import InputError
from towtank.readers.cells.addresses import column_letter
from towtank.readers.tables.table import read_table
from towtank.readers.tables.vocabulary import LAYOUTS

HEADER = ["V [m/s]", "R [N]"]
RUNS = [[0.95, 18.5], [1.05, 22.25], [1.15, 27.5]]
R = [18.5, 22.25, 27.5]
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


def read(path, layout="resistance", **options):
    return read_table(path, LAYOUTS[layout], options)


def warnings_of(reading):
    return "\n".join(note.message for note in reading.notes)


def ods_cell(value):
    if isinstance(value, str):
        attributes = 'office:value-type="string"'
    else:
        attributes = f'office:value-type="float" office:value="{value}"'
    return f"<table:table-cell {attributes}><text:p>{value}</text:p></table:table-cell>"


def ods_gap(columns):
    return f'<table:table-cell table:number-columns-repeated="{columns}"/>' if columns else ""


def ods_row(values=(), repeated=1, left=0, attributes=""):
    """A row as LibreOffice writes it, with empty cells up to the sheet's last column."""
    cells = "".join(value if str(value).startswith("<") else ods_cell(value) for value in values)
    return (
        f'<table:table-row table:number-rows-repeated="{repeated}" {attributes}>{ods_gap(left)}'
        f"{cells}{ods_gap(LAST_COLUMN + 1 - left - len(values))}</table:table-row>"
    )


def write_ods_rows(path, rows):
    namespaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Runs">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def write_ods(path, lines):
    rows = []
    next_row = 0
    for row, column, values in [*lines, (LAST_ROW + 1, 0, None)]:
        if row > next_row:
            rows.append(ods_row(repeated=row - next_row))
        if values:
            rows.append(ods_row(values, left=column))
        next_row = row + 1
    return write_ods_rows(path, rows)


def write_xlsx(path, lines):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Runs")
        for row, column, values in lines:
            sheet.write_row(row, column, values)
    return path


@pytest.fixture(params=[write_xlsx, write_ods])
def workbook(request, tmp_path):
    """Writes lines of (row, column, values), which count from 0."""
    return lambda lines: request.param(tmp_path / "runs", lines)


def table_at(top, left=0, runs=RUNS):
    return [(row, left, values) for row, values in enumerate([HEADER, *runs], top)]


@pytest.mark.parametrize(("top", "left"), [(1499, 0), (10_100, 0), (1_000_000, 2), (3, 16_000)])
def test_a_sheets_only_table_is_read_wherever_it_is(workbook, top, left):
    path = workbook(table_at(top, left))
    cell_range = f"{column_letter(left)}{top + 1}:{column_letter(left + 1)}{top + 4}"
    for reading in (read(path), read(path, range=cell_range)):
        assert reading.columns["R"] == approx(R)
        assert reading.rows.tolist() == [top + 2, top + 3, top + 4]
        assert reading.notes == ()


def test_a_bad_cell_far_right_is_named_by_its_true_address(workbook):
    with pytest.raises(InputError, match="row 20002, column AAB"):
        read(workbook(table_at(20_000, 702, [[0.95, "x"], *RUNS])))


def test_a_title_far_above_does_not_displace_the_table(workbook):
    reading = read(workbook([(0, 0, ["Model 12"]), *table_at(10_100)]))
    assert (reading.columns["R"], reading.rows[0]) == (approx(R), 10_102)
    assert "1 distant cell(s), from A1," in warnings_of(reading)


def test_a_range_reaches_a_distant_second_table(workbook):
    path = workbook([*table_at(0), *table_at(900_000, 9_000, [[1, 99]])])
    assert read(path).columns["R"] == approx(R)
    assert "4 distant cell(s), from MHE900001" in warnings_of(read(path))
    distant = read(path, range="MHE900001:MHF900002")
    assert (distant.columns["R"], distant.notes) == (approx([99]), ())


def test_a_stray_letter_in_the_last_cell_is_named(workbook):
    reading = read(workbook([*table_at(0), (LAST_ROW, LAST_COLUMN, ["x"])]))
    assert reading.columns["R"] == approx(R)
    assert "XFD1048576" in warnings_of(reading)


def test_cells_strewn_over_the_whole_sheet_are_refused(workbook):
    strewn = [(9_000 * step, 400 * step, ["x"]) for step in range(1, 40)]
    with pytest.raises(InputError, match=r"sheet 'Runs' spans over .* save the one table as CSV"):
        read(workbook([*table_at(0), *strewn]))


def test_an_ods_run_is_read_as_often_as_it_is_repeated(tmp_path):
    rows = [ods_row(HEADER), ods_row(RUNS[0], repeated=3_000), ods_row(RUNS[1])]
    reading = read(write_ods_rows(tmp_path / "runs", rows))
    assert reading.columns["R"].tolist() == [18.5] * 3_000 + [22.25]
    assert reading.rows[-1] == 3_002


def test_an_ods_cell_repeated_over_the_whole_sheet_is_refused(tmp_path):
    cell = ods_cell(1).replace(" ", ' table:number-columns-repeated="1000" ', 1)
    with pytest.raises(InputError, match="spans over"):
        read(write_ods_rows(tmp_path / "runs", [ods_row([cell], repeated=1_000_000)]))


def test_an_ods_sheet_shows_as_it_should_below_a_long_gap(tmp_path):
    percent = ods_cell(0.219).replace("float", "percentage")
    rows = [
        ods_row(repeated=2_000),
        ods_row(["V [m/s]", "t [%]", "w", "eta_R"]),
        ods_row([9, 9, 9, 9], attributes='table:visibility="collapse"'),
        ods_row([1, percent, 0.3, 1], repeated=2),
        ods_row(repeated=1_000_000, attributes='table:visibility="collapse"'),
    ]
    reading = read(write_ods_rows(tmp_path / "runs", rows), "propulsion_factors")
    assert reading.columns["t"] == approx([0.219, 0.219])
    assert "row 2002 is hidden" in warnings_of(reading)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('<table:table-cell table:formula="of:=1/1"/>', "recalculate"),
        (ods_cell("#DIV/0!").replace(" ", ' calcext:value-type="error" ', 1), "'#DIV/0!' is not"),
    ],
)
def test_a_last_ods_row_of_broken_formulas_is_named(tmp_path, cell, message):
    rows = [ods_row(HEADER), ods_row(RUNS[0]), ods_row([cell, cell])]
    with pytest.raises(InputError, match=f"row 3, column A.*{message}"):
        read(write_ods_rows(tmp_path / "runs", rows))


def edit_sheet(path, pattern, replacement):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet], count = re.subn(pattern, replacement, parts[sheet])
    assert count
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb' r="[A-Z]*\d"', b""),
        (rb' r="[A-Z]\d"', b""),
        (rb' r="\d"', b""),
        (rb' r="[BC]\d"', b""),
        (rb"(</?)(?=\w)", rb"\1x:"),
    ],
    ids=["no addresses", "only rows have", "only cells have", "some cells have", "prefixed tags"],
)
def test_xlsx_as_other_programs_write_it(tmp_path, pattern, replacement):
    path = tmp_path / "runs.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["V [m/s]", "t [%]", "w", "eta_R"])
        sheet.write_row(1, 0, [9, 9, 9, 9])
        sheet.set_row(1, options={"hidden": True})
        sheet.write_row(2, 0, [1, 0, 0.3, 1])
        sheet.write(2, 1, 0.219, book.add_format({"num_format": "0.0%"}))
        sheet.write("XFD1048576", "x")
    edit_sheet(path, pattern, replacement)
    reading = read(path, "propulsion_factors")
    assert (reading.columns["t"], reading.rows.tolist()) == (approx([0.219]), [3])
    assert "row 2 is hidden" in warnings_of(reading)


def test_formats_without_content_are_no_cells(tmp_path):
    path = tmp_path / "runs.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, column, values in table_at(0):
            sheet.write_row(row, column, values)
        sheet.write_blank("XFD1048576", None, book.add_format({"num_format": "0%"}))
        sheet.add_sparkline("C2", {"range": "B2:B4"})  # Its XML has a formula, after the cells.
    reading = read(path)
    assert (reading.columns["R"], reading.notes) == (approx(R), ())


def test_a_sheet_that_is_cut_short_is_refused(tmp_path):
    path = write_xlsx(tmp_path / "runs.xlsx", table_at(0))
    edit_sheet(path, rb'<row r="4".*', b"")
    with pytest.raises(InputError, match="save it again"):
        read(path)
