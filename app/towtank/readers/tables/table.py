"""Read one table out of a file."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs
from pydantic import BeforeValidator, Field

from towtank.readers.cells.addresses import WHOLE_SHEET, parse_range
from towtank.readers.cells.files import read_sheets
from towtank.readers.cells.sheet import Row, Sheet, crop, transposed
from towtank.readers.labels.selection import (
    Wanted,
    Where,
    describe_selection,
    has_columns,
    headers_called,
    matching_runs,
    no_column_error,
    no_match_error,
)
from towtank.readers.tables.block import Block
from towtank.readers.tables.block_reading import read_block
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import Layout
from towtank.readers.tables.missing_columns import describe_needs, required_keys, why_no_table
from towtank.readers.tables.reading import Reading
from towtank.readers.tables.scan import scan_sheets
from towtank_core.case.declarations import about
from towtank_core.case.label import Label
from towtank_core.errors import InputError, table_option
from towtank_core.reduction.labels.advice import remarks_option
from towtank_core.settings import Settings

_Column = str | int
_READ_CONDITIONS = {"trim", "trim_length"}  # These may be set before a run, so they are labels too.
_MAX_LISTED_TABLES = 6
_MAX_EXTRA_COLUMNS = 2  # With more unread columns than these, a table is of another kind.


def _as_list(headers: object) -> object:
    return [headers] if isinstance(headers, str) else headers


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
    where: Annotated[
        dict[str, Wanted],
        about("For each header, the value that a row must have; of a list, any one"),
    ] = {}
    remarks: Annotated[
        list[str],
        BeforeValidator(_as_list),
        about("Headers of unread columns that say nothing about what was tested"),
    ] = []


@attrs.frozen
class Excerpt:
    """Some rows of a larger table under its header, with the decimal mark of the whole."""

    sheet: Sheet
    decimal: str | None


@attrs.frozen
class _ChosenTable:
    """The block to read from one file or range, and all the blocks that it was chosen from."""

    file: Path | Excerpt
    cell_range: str | None
    block: Block
    is_transposed: bool
    candidates: tuple[Block, ...]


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
    return [reading for _, reading in read_files([file], layout, options)]


def read_files(
    files: Sequence[Path | Excerpt], layout: Layout, options: TableOptions
) -> list[tuple[Path | Excerpt, Reading]]:
    """Each range of each file, with that file. One in which `where` selects no row is left out."""
    _check_options(layout, options)
    tables = [
        _choose_table(file, layout, options, cell_range)
        for file, cell_range in product(files, _ranges(options))
    ]
    blocks = [block for table in tables for block in table.candidates]
    for name in options.remarks:
        if not any(headers_called(name, block.label_headers) for block in blocks):
            raise no_column_error(remarks_option(), name, blocks)
    if options.where:
        tables = [table for table in tables if _has_matching_runs(table.block, options.where)]
        if not tables:
            raise no_match_error(blocks, options.where)
    return [(table.file, _read_chosen(table, layout, options)) for table in tables]


def headers_in(
    files: Sequence[Path | Excerpt], layout: Layout, options: TableOptions
) -> list[Header]:
    """The headers of every table in these files that fits the layout."""
    headers: list[Header] = []
    for file, cell_range in product(files, _ranges(options)):
        blocks, _ = _find_blocks(file, layout, options, cell_range)
        for block in blocks:
            headers += block.label_headers
    return headers


def _ranges(options: TableOptions) -> Sequence[str | None]:
    return options.range if isinstance(options.range, list) else [options.range]


def _check_options(layout: Layout, options: TableOptions) -> None:
    layout.check_keys("columns", options.columns)
    layout.check_keys("units", options.units)
    for quantity in layout.quantities:
        mapped = options.columns.get(quantity.key)
        if isinstance(mapped, list) and len(mapped) > 1 and quantity.shafts is None:
            raise InputError(f"columns.{quantity.key}: takes one column; only shafts are combined")


def _choose_table(
    file: Path | Excerpt, layout: Layout, options: TableOptions, cell_range: str | None
) -> _ChosenTable:
    blocks, is_transposed = _find_blocks(file, layout, options, cell_range)
    for block in blocks:
        block.parse_added_runs()
    if options.where:
        blocks = [block for block in blocks if has_columns(block, options.where)] or blocks
        matching_blocks = [block for block in blocks if _has_matching_runs(block, options.where)]
        if not matching_blocks:
            return _ChosenTable(file, cell_range, blocks[0], is_transposed, tuple(blocks))
        blocks = matching_blocks
    chosen = _choose_block(_place_of(file), blocks)
    for block in blocks:
        if block is not chosen:
            chosen.warn(f"{_range_place(block)} would also fit and is not read")
    return _ChosenTable(file, cell_range, chosen, is_transposed, tuple(blocks))


def _has_matching_runs(block: Block, where: Where) -> bool:
    """A block without runs counts as a match, so that it is refused for what it lacks."""
    return not block.has_runs or bool(matching_runs(block, where).any())


def _read_chosen(table: _ChosenTable, layout: Layout, options: TableOptions) -> Reading:
    block = table.block
    labels = _unread_labels(block, options.remarks)
    selection = ""
    if options.where and block.has_runs:
        keep = matching_runs(block, options.where)
        block = block.with_runs(keep, _rows_again(table, options))
        labels = {header: label.select(keep) for header, label in labels.items()}
        selection = describe_selection(options.where, int(keep.sum()), len(keep))
    reading = read_block(block, options.units, required_keys(layout))
    if missing := layout.missing({**reading.columns, **reading.labels}):
        raise InputError(
            f"{reading.place}: the column for {describe_needs(missing, layout)} is empty; "
            "fill it in"
        )
    return attrs.evolve(
        reading, unread_labels=labels, has_remarks=bool(options.remarks), selection=selection
    )


def _unread_labels(block: Block, remarks: Sequence[str]) -> dict[Header, Label]:
    if not block.has_runs:
        return {}
    skipped_indices = set(block.read_headers)
    for key in _READ_CONDITIONS & block.sources.keys():
        skipped_indices -= {header.index for header in block.sources[key].headers}
    for name in remarks:
        skipped_indices.update(header.index for header in headers_called(name, block.label_headers))
    headers = [header for header in block.label_headers if header.index not in skipped_indices]
    labels = {header: block.label(header) for header in headers}
    return {header: label for header, label in labels.items() if label is not None}


def _rows_again(table: _ChosenTable, options: TableOptions) -> Iterable[Row]:
    """The rows of a table's sheet. The scan has used them up, so the file is opened again."""
    sheets: Iterable[Sheet] = _open_sheets(table.file, options, table.cell_range)
    if table.is_transposed:
        sheets = map(transposed, sheets)
    return next(sheet.rows for sheet in sheets if sheet.place == table.block.sheet.place)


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
) -> tuple[list[Block], bool]:
    """The upright tables that fit the layout, or else the transposed ones; and which it is."""
    decimal_mark: str | None = options.decimal
    if decimal_mark is None and isinstance(file, Excerpt):
        decimal_mark = file.decimal
    sheets = _open_sheets(file, options, cell_range)
    upright = scan_sheets(sheets, layout, options.columns, decimal_mark)
    if upright.blocks:
        return upright.blocks, False

    maps_only_by_header = all(isinstance(column, str) for column in options.columns.values())
    if maps_only_by_header:
        # The scan has used up the rows, so the file is opened again.
        turned_sheets = map(transposed, _open_sheets(file, options, cell_range))
        turned = scan_sheets(turned_sheets, layout, options.columns, decimal_mark)
        if turned.blocks:
            return turned.blocks, True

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
