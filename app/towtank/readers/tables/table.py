"""Read one table out of a file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs
from pydantic import Field

from towtank.readers.cells.addresses import WHOLE_SHEET, parse_range
from towtank.readers.cells.files import read_sheets
from towtank.readers.cells.sheet import Sheet, crop, transposed
from towtank.readers.tables.block import Block
from towtank.readers.tables.block_reading import read_block
from towtank.readers.tables.layout import Layout
from towtank.readers.tables.missing_columns import describe_needs, required_keys, why_no_table
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.scan import scan_sheets
from towtank_core.case.declarations import about
from towtank_core.errors import InputError, table_option
from towtank_core.settings import Settings

_Column = str | int
_MAX_LISTED_TABLES = 6
_MAX_EXTRA_COLUMNS = 2  # With more unread columns than these, a table is of another kind.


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


def read_table(
    path: str | PathLike[str], layout: Layout, options: Mapping[str, Any] | None = None
) -> Reading:
    """One table that stands alone, outside any case. `options` are those of `TableOptions`."""
    first, *others = read_tables(Path(path), layout, TableOptions(**options or {}))
    if others:
        raise InputError("range: give one range here, not a list")
    return first


def read_tables(file: Path | Excerpt, layout: Layout, options: TableOptions) -> list[Reading]:
    """The table that fits `layout`, or one table for each range that the options list."""
    _check_options(layout, options)
    ranges = options.range if isinstance(options.range, list) else [options.range]
    return [_read_range(file, layout, options, cell_range) for cell_range in ranges]


def _check_options(layout: Layout, options: TableOptions) -> None:
    layout.check_keys("columns", options.columns)
    layout.check_keys("units", options.units)
    for quantity in layout.quantities:
        mapped = options.columns.get(quantity.key)
        if isinstance(mapped, list) and len(mapped) > 1 and quantity.shafts is None:
            raise InputError(f"columns.{quantity.key}: takes one column; only shafts are combined")


def _read_range(
    file: Path | Excerpt, layout: Layout, options: TableOptions, cell_range: str | None
) -> Reading:
    blocks = _find_blocks(file, layout, options, cell_range)
    chosen = _choose_block(_place_of(file), blocks)
    for block in blocks:
        if block is not chosen:
            chosen.warn(f"{_range_place(block)} would also fit and is not read")
    reading = read_block(chosen, options.units, required_keys(layout))
    if missing := layout.missing({**reading.columns, **reading.labels}):
        raise InputError(
            f"{reading.place}: the column for {describe_needs(missing, layout)} is empty; "
            "fill it in"
        )
    return reading


def _place_of(file: Path | Excerpt) -> str:
    return file.sheet.place if isinstance(file, Excerpt) else str(file)


def _range_place(block: Block) -> str:
    return f'{block.sheet.place}, range "{block.cell_range}"'


def _open_sheets(
    file: Path | Excerpt, options: TableOptions, cell_range: str | None
) -> list[Sheet]:
    area = WHOLE_SHEET if cell_range is None else parse_range(cell_range)
    if isinstance(file, Excerpt):
        sheets = [file.sheet]
    else:
        sheets = read_sheets(file, options.sheet, options.encoding, area)
    if cell_range is None:
        return sheets
    return [crop(sheet, area) for sheet in sheets]


def _find_blocks(
    file: Path | Excerpt, layout: Layout, options: TableOptions, cell_range: str | None
) -> list[Block]:
    """The upright tables that fit the layout, or else the transposed ones."""
    decimal_mark: str | None = options.decimal
    if decimal_mark is None and isinstance(file, Excerpt):
        decimal_mark = file.decimal
    sheets = _open_sheets(file, options, cell_range)
    upright = scan_sheets(sheets, layout, options.columns, decimal_mark)
    if upright.blocks:
        return upright.blocks

    maps_only_by_header = all(isinstance(column, str) for column in options.columns.values())
    if maps_only_by_header:
        # The scan has used up the rows, so the file is opened again.
        turned_sheets = map(transposed, _open_sheets(file, options, cell_range))
        turned = scan_sheets(turned_sheets, layout, options.columns, decimal_mark)
        if turned.blocks:
            return turned.blocks

    # A warning, such as that of a hidden sheet, may tell where the table is.
    messages = [why_no_table(_place_of(file), layout, options.columns, upright.rejected_headers)]
    for sheet in sheets:
        messages += [note.message for note in sheet.notes]
    raise InputError(*dict.fromkeys(messages))


def _choose_block(place: str, blocks: list[Block]) -> Block:
    """The only table that fits, or the only one that has no other columns.

    A propulsion table also has V and R; the table that has just those is the resistance test.
    """
    if len(blocks) == 1:
        return blocks[0]
    exact_fits = []
    near_fits = []
    for block in blocks:
        named_columns = [header for header in block.headers if header.text]
        if len(named_columns) == len(block.sources):
            exact_fits.append(block)
        elif len(block.headers) <= len(block.sources) + _MAX_EXTRA_COLUMNS:
            near_fits.append(block)
    if len(exact_fits) == 1 and not near_fits:
        return exact_fits[0]
    places = "; ".join(map(_range_place, blocks[:_MAX_LISTED_TABLES]))
    raise InputError(
        f"{place}: {len(blocks)} tables would fit ({places}); choose with "
        f"{table_option('sheet')} and {table_option('range')}, or merge them with a list of ranges"
    )
