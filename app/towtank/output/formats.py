"""Results as JSON, CSV and xlsx. Text never becomes a formula."""

import csv
import io
import json
from collections.abc import Mapping
from typing import Any

from towtank.output.view import Records, inert
from towtank_core import InputError

_FORMULA_STARTS = ("=", "+", "-", "@")
_SHEET_ROWS = 1_048_576


def as_json(document: Mapping[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _keys(records: Records) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _csv_cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = inert(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def as_csv(records: Records) -> str:
    text, keys = io.StringIO(), _keys(records)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, keys))
    writer.writerows([_csv_cell(record.get(key)) for key in keys] for record in records)
    return text.getvalue()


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
                        sheet.write_string(row, column, inert(value))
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
