"""Results as JSON, CSV and xlsx. Text never becomes a formula."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import attrs

from towtank.output.view import Document, Records, escape_controls
from towtank_core import InputError
from towtank_core.study.ranking.rows import Coded

_FORMULA_STARTS = ("=", "+", "-", "@")
_JSON_ROWS_AT_A_TIME = 50
_MOST_SHEET_ROWS = 1_048_576
_MOST_CELL_LENGTH = 32_767  # in UTF-16 code units

_Column: TypeAlias = "list[Any] | Coded[Any] | Columns"


@attrs.frozen(eq=False)
class Columns(Sequence[Document]):
    """Records that are kept column by column, so that each distinct value is encoded only once.

    A column is a list of numbers, `Coded` values, or further `Columns`. A whole ranking is written
    in half the time that it takes record by record as JSON, and in a third of it as CSV.
    """

    columns: Mapping[str, _Column]
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, row: Any) -> Any:
        if row >= self.length:
            raise IndexError(row)
        return {key: column[row] for key, column in self.columns.items()}


def _encoded(column: Coded[Any], encode: Callable[[Any], Any]) -> list[Any]:
    """The encoded value of each row. Each distinct value is encoded once."""
    values = [encode(value) for value in column.values]
    return [values[code] for code in column.codes.tolist()]


def _finite(numbers: list[float]) -> list[float]:
    if not all(map(math.isfinite, numbers)):
        raise ValueError("a column holds what is not a number")
    return numbers


def as_json(document: Document) -> str:
    return "".join(json_parts(document))


def json_parts(document: Document) -> Iterator[str]:
    """Indented JSON. `Columns` at the top of the document have each record on one line."""
    # Everything is encoded before the first part is given, so that a fault leaves nothing written.
    members = [_json_member(key, value) for key, value in document.items()]
    yield "{"
    for index, parts in enumerate(members):
        if index > 0:
            yield ","
        yield from parts
    yield "\n}\n"


def _json_member(key: str, value: object) -> Iterable[str]:
    if isinstance(value, Columns):
        return _json_array(key, _json_objects(value))
    text = json.dumps({key: value}, indent=2, allow_nan=False)
    return [text.removeprefix("{").removesuffix("\n}")]


def _json_array(key: str, objects: Iterator[str]) -> Iterator[str]:
    yield f"\n  {json.dumps(key)}: ["
    separator = "\n    "
    while batch := list(islice(objects, _JSON_ROWS_AT_A_TIME)):
        yield separator
        yield ",\n    ".join(batch)
        separator = ",\n    "
    yield "\n  ]"


def _json_objects(table: Columns) -> Iterator[str]:
    """Each record as one line of JSON."""
    columns = [_json_pairs(key, column) for key, column in table.columns.items()]
    return (f"{{{', '.join(pairs)}}}" for pairs in zip(*columns, strict=True))


def _json_pairs(key: str, column: _Column) -> Iterable[str]:
    """The text `"key": value` of each row."""
    prefix = f"{json.dumps(key)}: "
    if isinstance(column, Columns):
        return (prefix + text for text in _json_objects(column))
    if isinstance(column, Coded):
        return _encoded(column, lambda value: prefix + json.dumps(value, allow_nan=False))
    return (prefix + repr(number) for number in _finite(column))


def _cells_by_column(records: Records, encode: Callable[[Any], Any]) -> dict[str, list[Any]]:
    """The cells under each key, with None where a record lacks the key."""
    if not isinstance(records, Columns):
        keys = dict.fromkeys(key for record in records for key in record)
        return {key: [encode(record.get(key)) for record in records] for key in keys}
    cells = {}
    for key, column in records.columns.items():
        if isinstance(column, Columns):
            raise TypeError(f"a sheet cannot hold the nested records under '{key}'")
        cells[key] = _encoded(column, encode) if isinstance(column, Coded) else _finite(column)
    return cells


def as_csv(records: Records) -> str:
    columns = _cells_by_column(records, _csv_cell)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, columns))
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = escape_controls(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def as_xlsx(sheets: Mapping[str, Records]) -> bytes:
    """A workbook. A text that is too long for one cell goes on in added columns."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        header_format = book.add_format({"bold": True})
        for name, records in sheets.items():
            if len(records) >= _MOST_SHEET_ROWS:
                raise InputError(
                    f"{len(records):,} rows do not fit a worksheet; write CSV or NetCDF"
                )
            columns = _with_long_texts_split(_cells_by_column(records, _xlsx_cell))
            _fill_worksheet(book.add_worksheet(name), columns, header_format)
    return content.getvalue()


def _xlsx_cell(value: object) -> object:
    return escape_controls(value) if isinstance(value, str) else value


def _with_long_texts_split(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """The rest of a long text under "notes" goes to "notes (part 2)", and so on."""
    split_columns: dict[str, list[Any]] = {}
    for key, cells in columns.items():
        split_columns[key] = list(cells)
        for row, cell in enumerate(cells):
            if not isinstance(cell, str):
                continue
            split_columns[key][row], *rest = _cell_sized_parts(cell)
            for part_number, part in enumerate(rest, 2):
                header = f"{key} (part {part_number})"
                split_columns.setdefault(header, [None] * len(cells))[row] = part
    return split_columns


def _cell_sized_parts(text: str) -> list[str]:
    code_units = len(text.encode("utf-16-le")) // 2
    if code_units <= _MOST_CELL_LENGTH:
        return [text]
    # Rare letters take two code units each.
    size = _MOST_CELL_LENGTH if code_units == len(text) else _MOST_CELL_LENGTH // 2
    return [text[start : start + size] for start in range(0, len(text), size)]


def _fill_worksheet(sheet: Any, columns: Mapping[str, list[Any]], header_format: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, header in enumerate(columns):
        sheet.set_column(column, column, max(len(header) + 2, 14))
        sheet.write_string(0, column, header, header_format)
    for row, cells in enumerate(zip(*columns.values(), strict=True), 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell)
            elif cell is not None:
                sheet.write(row, column, cell)


def flattened(document: Document, prefix: str = "") -> list[Document]:
    """Nested keys as rows of key and value. The entries of a list are numbered from 1."""
    rows = []
    for key, value in document.items():
        if isinstance(value, list):
            value = {str(position): entry for position, entry in enumerate(value, 1)}
        if isinstance(value, Mapping):
            rows += flattened(value, f"{prefix}{key}.")
        else:
            rows.append({"key": f"{prefix}{key}", "value": value})
    return rows
