"""What a workbook shows beside its values, which the library that reads the values cannot see.

Rows and columns count from 0.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from xml.etree import ElementTree

import attrs

from towtank.readers.cells.numbers import Unsaved

Place = tuple[int, int]

_UNSAVED = Unsaved("=…")
_FAR_ROWS, _FAR_COLUMNS = 10_000, 500  # a cell beyond such a gap belongs to no table
_OPEN = rb"<(?:\w+:)?%s(?=[\s/>])"
_CELL = _OPEN % b"c" + rb"(%s[^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)"


@attrs.define
class Marks:
    """`texts` stand in the place of error cells and of formulas without a value."""

    hidden_rows: set[int] = attrs.Factory(set)
    hidden_columns: set[int] = attrs.Factory(set)
    percent: set[Place] = attrs.Factory(set)
    texts: dict[Place, str] = attrs.Factory(dict)
    merged: list[tuple[Place, Place]] = attrs.Factory(list)
    strays: list[str] = attrs.Factory(list)


def column_number(letters: str) -> int:
    """From 1, as "A"."""
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def read_marks(data: bytes) -> tuple[bytes, dict[str, Marks]]:
    """The workbook without distant cells, which would be padded up to; and its sheets' marks."""
    if not data.startswith(b"PK"):
        return data, dict(_xls_marks(data))
    book = zipfile.ZipFile(io.BytesIO(data))
    if "content.xml" in book.namelist():
        content = book.read("content.xml")
        near = re.sub(rb'(number-(?:rows|columns)-repeated=")\d{4,}', rb"\g<1>1000", content)
        return _with_parts(data, book, {"content.xml": near} if near != content else {}), dict(
            _ods_marks(near)
        )
    marks, changed, percent = {}, {}, _percent_styles(book)
    for name, part in _xlsx_sheets(book):
        xml = book.read(part)
        near, strays = _without_strays(xml)
        marks[name] = attrs.evolve(_xlsx_marks(near, percent), strays=strays)
        if len(near) < len(xml):
            changed[part] = near
    return _with_parts(data, book, changed), marks


def _with_parts(data: bytes, book: zipfile.ZipFile, parts: dict[str, bytes]) -> bytes:
    if not parts:
        return data
    with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
        for name in book.namelist():
            copy.writestr(name, parts.get(name) or book.read(name))
    return content.getvalue()


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rb"""\s(?:\w+:)?%s=(["'])(.*?)\1""" % name.encode(), tag)
    return html.unescape(found[2].decode()) if found else ""


def _tags(xml: bytes, name: str, having: bytes = b"") -> list[bytes]:
    return re.findall(_OPEN % name.encode() + rb"[^>]*?%s[^>]*>" % having, xml)


def _shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].', "", number_format)


def _xlsx_sheets(book: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" in book.namelist():
        links = _tags(book.read("xl/_rels/workbook.xml.rels"), "Relationship")
        targets = {_attribute(link, "Id"): _attribute(link, "Target") for link in links}
        for sheet in _tags(book.read("xl/workbook.xml"), "sheet"):
            part = posixpath.normpath(posixpath.join("xl", targets[_attribute(sheet, "id")]))
            yield _attribute(sheet, "name"), part.lstrip("/")


def _percent_styles(book: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in book.namelist():
        return []
    styles = ElementTree.fromstring(book.read("xl/styles.xml"))
    formats = {"9": "0%", "10": "0.00%"}
    formats |= {
        f.attrib["numFmtId"]: f.attrib["formatCode"] for f in styles.iterfind("{*}numFmts/*")
    }
    used = (formats.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*"))
    return [number for number, code in enumerate(used) if _shows_percent(code)]


def _place(tag: bytes) -> Place:
    found = re.fullmatch(r"([A-Z]+)(\d+)", _attribute(tag, "r"))
    if found is None:
        raise ValueError("a cell has no address")
    return int(found[2]) - 1, column_number(found[1]) - 1


def _xlsx_marks(xml: bytes, percent_styles: list[int]) -> Marks:
    marks, hidden = Marks(), rb"""\shidden=["'](?:1|true)"""
    if b"hidden=" in xml:
        marks.hidden_rows = {int(_attribute(row, "r")) - 1 for row in _tags(xml, "row", hidden)}
        for span in _tags(xml, "col", hidden):
            marks.hidden_columns.update(
                range(int(_attribute(span, "min")) - 1, int(_attribute(span, "max")))
            )
    if percent_styles:
        styles = "|".join(map(str, percent_styles)).encode()
        marks.percent = set(map(_place, _tags(xml, "c", rb"""\ss=["'](?:%s)["']""" % styles)))
    if re.search(rb"""t=["']e["']|""" + _OPEN % b"f", xml):
        for tag, body in re.findall(_CELL % b"", xml, re.DOTALL):
            value = re.search(_OPEN % b"v" + rb"[^>]*>([^<]+)", body)
            kind = _attribute(tag, "t")
            if kind == "e":
                marks.texts[_place(tag)] = value[1].decode() if value else "#N/A"
            elif value is None and kind != "str" and re.search(_OPEN % b"f", body):
                marks.texts[_place(tag)] = _UNSAVED
    return marks


def _before_gap(numbers: set[int], gap: int) -> int:
    ordered = sorted(numbers)
    return next((a for a, b in pairwise(ordered) if b - a > gap), ordered[-1])


def _without_strays(xml: bytes) -> tuple[bytes, list[str]]:
    rows = set(map(int, re.findall(_OPEN % b"row" + rb"""[^>]*?\br=["'](\d+)""", xml))) | {1}
    wide = set(re.findall(rb""" r=["']([A-Z]{2,3})\d""", xml))
    columns = {column_number(letters.decode()) for letters in wide} | {1}
    last_row, last_column = _before_gap(rows, _FAR_ROWS), _before_gap(columns, _FAR_COLUMNS)
    strays: list[str] = []
    if (last_row, last_column) == (max(rows), max(columns)):
        return xml, strays

    def kept(cell: re.Match[bytes]) -> bytes:
        row, column = _place(cell[1])
        if row < last_row and column < max(last_column, 26):
            return cell[0]
        strays.extend([_attribute(cell[1], "r")] if cell[2] else [])
        return b""

    return re.sub(_CELL % b"", kept, xml, flags=re.DOTALL), strays


def _ods_marks(content: bytes) -> Iterator[tuple[str, Marks]]:
    def lines(
        table: ElementTree.Element, *kinds: str
    ) -> Iterator[tuple[range, dict[str, str], ElementTree.Element]]:
        start = 0
        for element in table.iter():
            if element.tag.rpartition("}")[2] in kinds:
                own = {key.rpartition("}")[2]: value for key, value in element.items()}
                count = int(
                    own.get("number-rows-repeated") or own.get("number-columns-repeated") or 1
                )
                yield range(start, start := start + count), own, element

    for table in ElementTree.fromstring(content).iterfind(".//{*}spreadsheet/{*}table"):
        marks = Marks()
        for columns, own, _ in lines(table, "table-column"):
            marks.hidden_columns.update(
                columns if own.get("visibility", "visible") != "visible" else ()
            )
        for rows, of_row, row in lines(table, "table-row"):
            marks.hidden_rows.update(
                rows if of_row.get("visibility", "visible") != "visible" else ()
            )
            for columns, own, cell in lines(row, "table-cell", "covered-table-cell"):
                places, kind = ((r, c) for r in rows for c in columns), own.get("value-type")
                if kind == "percentage":
                    marks.percent.update(places)
                elif kind == "error" or ("formula" in own and kind is None):
                    text = "".join(cell.itertext()).strip()
                    marks.texts |= dict.fromkeys(places, text or _UNSAVED)
                if (down := int(own.get("number-rows-spanned", 1))) > 1:
                    marks.merged.append(((rows[0], columns[0]), (rows[0] + down - 1, columns[0])))
        yield next(value for key, value in table.items() if key.endswith("}name")), marks


def _xls_marks(data: bytes) -> Iterator[tuple[str, Marks]]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:  # xlrd raises whatever its parsing trips over
        raise ValueError(str(error)) from error
    formats = (book.format_map[style.format_key].format_str or "" for style in book.xf_list)
    percent = {number for number, code in enumerate(formats) if _shows_percent(code)}
    for sheet in book.sheets():
        marks = Marks(
            {row for row, about in sheet.rowinfo_map.items() if about.hidden},
            {column for column, about in sheet.colinfo_map.items() if about.hidden},
        )
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.texts[row, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.xf_index in percent:
                    marks.percent.add((row, column))
        yield sheet.name, marks
