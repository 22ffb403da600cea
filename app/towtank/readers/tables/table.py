"""Read one table out of a file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs
from pydantic import Field

from towtank.readers.cells.files import read_sheets
from towtank.readers.cells.sheet import Sheet, crop, transposed
from towtank.readers.tables.block import Reading
from towtank.readers.tables.layout import Layout
from towtank.readers.tables.scan import Miss, Scan
from towtank_core.case.particulars import about
from towtank_core.errors import InputError, did_you_mean
from towtank_core.settings import Settings

_Column = str | int


class TableOptions(Settings):
    """How to find a table in a file and read its columns."""

    columns: Annotated[
        dict[str, _Column | Annotated[list[_Column], Field(min_length=1)]],
        about("For each key, its header or column number; a list is summed (n: averaged)"),
    ] = {}
    units: Annotated[dict[str, str], about("For each key, a unit to supply or override")] = {}
    sheet: Annotated[str | int | None, about("A workbook's sheet, by name or from 1")] = None
    range: Annotated[
        str | Annotated[list[str], Field(min_length=1)] | None,
        about('Cells with the header, such as "B10:C21"; a list is merged'),
    ] = None
    decimal: Annotated[Literal[".", ","] | None, about("Where the file leaves it in doubt")] = None
    encoding: Annotated[str | None, about("Where the file leaves it in doubt")] = None


@attrs.frozen
class Excerpt:
    """Some rows of a larger table under its header, with the decimal mark of the whole."""

    sheet: Sheet
    decimal: str | None


def read_tables(path: Path | Excerpt, layout: Layout, options: TableOptions) -> list[Reading]:
    """The table that fits `layout`, or one for each range that the options list."""
    layout.check_keys("columns", options.columns)
    layout.check_keys("units", options.units)
    for quantity in layout.quantities:
        mapped = options.columns.get(quantity.key)
        if isinstance(mapped, list) and len(mapped) > 1 and quantity.shafts is None:
            raise InputError(f"columns.{quantity.key}: takes one column; only shafts are combined")
    ranges = options.range if isinstance(options.range, list) else [options.range]
    return [_read(path, layout, options, cell_range) for cell_range in ranges]


def _read(
    source: Path | Excerpt, layout: Layout, options: TableOptions, cell_range: str | None
) -> Reading:
    def sheets() -> list[Sheet]:
        whole = (
            [source.sheet]
            if isinstance(source, Excerpt)
            else read_sheets(source, options.sheet, options.encoding)
        )
        return [sheet if cell_range is None else crop(sheet, cell_range) for sheet in whole]

    path, mark = (
        (source.sheet.label, source.decimal) if isinstance(source, Excerpt) else (str(source), None)
    )
    scan = Scan(layout, options.columns, options.decimal or mark)
    for sheet in (upright := sheets()):
        scan.run(sheet)
    if not scan.blocks:
        why = _why_none(path, layout, options, scan.misses)
        by_number = any(not isinstance(column, str) for column in options.columns.values())
        scan = Scan(layout, options.columns, scan.decimal)
        for sheet in () if by_number else sheets():
            scan.run(transposed(sheet))
        if not scan.blocks:
            raise InputError(
                why, *dict.fromkeys(remark for sheet in upright for remark in sheet.remarks)
            )
    # A propulsion table also has V and R; the table that has just those is the resistance test.
    blocks = [b for b in scan.blocks if len(b.sources) == sum(bool(h.text) for h in b.headers)]
    wider = [b for b in scan.blocks if b not in blocks and len(b.headers) < len(b.sources) + 3]
    if len(scan.blocks) > 1 and (len(blocks) != 1 or wider):
        places = "; ".join(f'{b.sheet.label}, range "{b.cell_range}"' for b in scan.blocks[:6])
        raise InputError(
            f"{path}: {len(scan.blocks)} tables would fit ({places}); choose with `sheet` and "
            "`range`, or merge them with a list of ranges"
        )
    block = (blocks or scan.blocks)[0]
    block.remarks += [
        f'{other.sheet.label}, range "{other.cell_range}" would also fit and is not read'
        for other in scan.blocks
        if other is not block
    ]
    required = {
        need.split("|")[0]
        for form in layout.forms
        for need in form.split()
        if _either([need], layout) == need.split("|")[0]
    }
    reading = block.read(options.units, required if len(layout.forms) == 1 else set())
    if missing := layout.missing(reading.columns | reading.labels):
        raise InputError(
            f"{reading.label}: the column for {_either(missing, layout)} is empty; fill it in"
        )
    return reading


def _either(needs: list[str], layout: Layout) -> str:
    stand_ins = {quantity.key for quantity in layout.quantities if quantity.instead_of}
    return ", ".join(
        " or ".join(k for k in need.split("|") if k not in stand_ins) for need in needs
    )


def _why_none(path: str, layout: Layout, options: TableOptions, misses: list[Miss]) -> str:
    if not misses:
        return (
            f"{path}: holds no table; it needs a header with "
            f"{_either(layout.forms[0].split(), layout)}"
        )
    miss = min(misses, key=lambda miss: (-miss.found, -sum(bool(h.text) for h in miss.headers)))
    place, texts = f"{miss.label}, row {miss.row}", [h.text for h in miss.headers if h.text]
    if not miss.missing:
        return f"{place}: the numbers do not line up with this header; save the table as CSV"
    key = miss.missing[0].split("|")[0]
    if key in options.columns:
        wanted = str(options.columns[key])
        return (
            f"{place}: columns.{key} names {wanted!r}, which is not there; "
            f"{did_you_mean(wanted, texts)}"
        )
    quantity = next(quantity for quantity in layout.quantities if quantity.key == key)
    for header in miss.headers:
        if advice := quantity.caution(header):
            return f"{place}: no column for {key}; '{header.text}' is there, but {advice}"
    shown = ", ".join(f"'{text[:40]}'" for text in texts[:12])
    return (
        f"{place}: no column for {_either(miss.missing, layout)} among {shown}; add it, or "
        "name it with "
        f'`columns = {{ {key} = "header" }}`'
    )


def read_table(
    path: str | PathLike[str], layout: Layout, options: Mapping[str, Any] | None = None
) -> Reading:
    """One table that stands alone, outside any case."""
    first, *others = read_tables(Path(path), layout, TableOptions(**options or {}))
    if others:
        raise InputError("range: give one range here, not a list")
    return first
