"""Results as JSON, CSV and xlsx. Text never becomes a formula."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, cast

import attrs

from towtank.output.view import Records, escape_controls
from towtank_core import InputError
from towtank_core.study.ranking import Coded

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_AT_A_TIME = 50
_SHEET_ROWS = 1_048_576


@attrs.frozen(eq=False)
class Columns(Sequence[Mapping[str, Any]]):
    """Records that are kept column by column, so that each distinct value is written only once.

    A column is a list of numbers, `Coded` values, or further `Columns`.
    """

    columns: Mapping[str, "list[Any] | Coded[Any] | Columns"]
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, row: Any) -> Any:
        if row >= self.length:
            raise IndexError(row)
        return {key: column[row] for key, column in self.columns.items()}


def _texts(column: "list[Any] | Coded[Any]", spell: Callable[[Any], str]) -> Iterable[str]:
    if isinstance(column, Coded):
        return map([spell(value) for value in column.values].__getitem__, column.codes.tolist())
    if not all(map(math.isfinite, column)):
        raise ValueError("a column holds what is not a number")
    return map(repr, column)


def _json_rows(table: Columns) -> Iterable[str]:
    known: dict[int, str] = {}

    def spell(value: object) -> str:
        if not isinstance(value, list):
            return json.dumps(value, allow_nan=False)
        # Rows share the items of their lists, in ever new selections.
        items = [known.get(id(one)) or known.setdefault(id(one), json.dumps(one)) for one in value]
        return f"[{', '.join(items)}]"

    keys = (json.dumps(key).replace("%", "%%") for key in table.columns)
    form = "{" + ", ".join(f"{key}: %s" for key in keys) + "}"
    columns = (
        _json_rows(own) if isinstance(own, Columns) else _texts(own, spell)
        for own in table.columns.values()
    )
    return map(form.__mod__, zip(*columns, strict=True))


def json_parts(document: Mapping[str, Any]) -> Iterator[str]:
    """Indented; but `Columns`, at the top of the document, have each record on one line."""
    # All the rest is made first, so that a fault in it leaves nothing half written.
    texts = {
        key: value
        if isinstance(value, Columns)
        else json.dumps({key: value}, indent=2, allow_nan=False)[1:-2]
        for key, value in document.items()
    }
    for number, (key, text) in enumerate(texts.items()):
        yield "," if number else "{"
        if isinstance(text, str):
            yield text
            continue
        rows, before = iter(_json_rows(text)), f"\n  {json.dumps(key)}: ["
        while some := list(islice(rows, _ROWS_AT_A_TIME)):
            yield f"{before}\n    " + ",\n    ".join(some)
            before = ","
        yield "\n  ]"
    yield "\n}\n"


def as_json(document: Mapping[str, Any]) -> str:
    return "".join(json_parts(document))


def _keys(records: Records) -> list[str]:
    if isinstance(records, Columns):
        return list(records.columns)
    return list(dict.fromkeys(key for record in records for key in record))


def _csv_cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = escape_controls(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _csv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def as_csv(records: Records) -> str:
    keys = _keys(records)
    if not isinstance(records, Columns):
        return _csv_lines([keys, *(map(record.get, keys) for record in records)])
    columns = [
        _texts(cast(Any, own), lambda value: _csv_lines([[value, ""]])[:-2])
        for own in records.columns.values()
    ]
    return _csv_lines([keys]) + "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def as_xlsx(sheets: Mapping[str, Records]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, records in sheets.items():
            if len(records) >= _SHEET_ROWS:
                raise InputError(
                    f"{len(records):,} rows do not fit a worksheet; write CSV or NetCDF"
                )
            sheet, keys = book.add_worksheet(name), _keys(records)
            sheet.freeze_panes(1, 0)
            for column, key in enumerate(keys):
                sheet.set_column(column, column, max(len(key) + 2, 14))
                sheet.write_string(0, column, key, bold)
            for row, record in enumerate(records, 1):
                for column, value in enumerate(map(record.get, keys)):
                    if isinstance(value, str):
                        sheet.write_string(row, column, escape_controls(value))
                    elif value is not None:
                        sheet.write(row, column, value)
    return content.getvalue()


def flattened(document: Mapping[str, Any], prefix: str = "") -> list[dict[str, Any]]:
    """Nested keys as rows of key and value."""
    rows = []
    for key, value in document.items():
        if isinstance(value, list):
            value = {str(index): item for index, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            rows += flattened(value, f"{prefix}{key}.")
        else:
            rows.append({"key": f"{prefix}{key}", "value": value})
    return rows
