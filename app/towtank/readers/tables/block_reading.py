"""From the chosen block to a `Reading`: its columns are checked and converted to SI."""

from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate, pairwise

import attrs
import numpy as np

from towtank.readers.tables.block import MAX_PROBLEMS, Block
from towtank.readers.tables.column_warnings import column_choice_notes, quoted_headers
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import TEXT, Source
from towtank.readers.tables.reading import Reading
from towtank_core import Array, InputError
from towtank_core.errors import table_option
from towtank_core.notes import Note


@attrs.frozen(eq=False)
class _ColumnInSi:
    """The values under one header, and the unit that the file gave them in."""

    header: Header
    values: Array
    unit: str


def read_block(block: Block, units: Mapping[str, str], required: Collection[str]) -> Reading:
    """The block's table in SI.

    Args:
        units: The units that the user states, by key.
        required: The keys whose column may not be left wholly empty.
    """
    block.parse_added_runs()
    _check_usable(block)
    sources = _sources_to_read(block, units)
    reading = Reading(
        place=block.sheet.place,
        rows=block.row_numbers(),
        columns={},
        shaft_columns={},
        labels={},
        sources=sources,
        units={},
        descriptions={},
        unused_headers=tuple(header.text for header in _headers_outside(block, sources)),
        notes=(*dict.fromkeys(block.notes), *_hidden_cell_notes(block), *block.sheet.notes),
    )
    problems = []
    for key, source in sources.items():
        if source.quantity.dimension == TEXT:
            reading = _with_labels(reading, block, source)
            continue
        if block.number_columns[source.headers[0].index].clock_cells:
            reading = _with_clock_cells(reading, block, source)
            continue
        try:
            reading = _with_numbers(reading, block, source, units, key in required)
        except InputError as error:
            if source.quantity.dispensable:
                reading = reading.with_warning(f"{error}. The column is not used")
                reading = attrs.evolve(reading, unreadable={**reading.unreadable, key: str(error)})
            else:
                problems.append(str(error))
    if problems:
        raise InputError(*problems[:MAX_PROBLEMS])
    unread = [header for header in _headers_outside(block, block.sources) if not header.of_ship]
    return reading.with_notes(*column_choice_notes(reading.place, sources, unread))


def _check_usable(block: Block) -> None:
    header_place = f"{block.sheet.place}, row {block.first_row}"
    for key, source in block.sources.items():
        if source.ambiguous:
            raise InputError(
                f"{header_place}: {quoted_headers(source.headers)} could each be {key}; choose "
                f"with {table_option('columns', '…', key=key)}, by header or by number, or with "
                f"{table_option('range')}"
            )
    if block.problems:
        raise InputError(*block.problems)
    if not block.has_runs:
        raise InputError(f"{header_place}: no runs follow this header; add them")


def _sources_to_read(block: Block, units: Mapping[str, str]) -> dict[str, Source]:
    sources = dict(block.sources)
    if "V" in sources and "VS" in sources:
        # Beside V, the ship's speed is only a cross-check, so a missing unit is no error.
        has_unit = sources["VS"].headers[0].unit or "VS" in units
        if not has_unit:
            del sources["VS"]
    return sources


def _headers_outside(block: Block, sources: Mapping[str, Source]) -> list[Header]:
    """The block's headers that belong to none of these sources."""
    used_indices: set[int] = set()
    for source in sources.values():
        used_indices.update(header.index for header in source.headers)
    return [header for header in block.headers if header.text and header.index not in used_indices]


def _hidden_cell_notes(block: Block) -> Iterator[Note]:
    sheet = block.sheet
    last_row = block.last_row
    for row in sheet.hidden_rows:
        # Hidden rows that adjoin the last run belong to the table too.
        if block.first_row < row <= last_row + 1:
            last_row = max(last_row, row)
            yield Note(
                "data_quality",
                f"{sheet.place}, row {row} is hidden and is not read; unhide it if it should be",
            )
    for index in block.read_headers:
        if sheet.first_column + index in sheet.hidden_columns:
            place = block.cell_place(block.first_row, index)
            yield Note(
                "data_quality", f"{place} is hidden, but is read; check that it is the right one"
            )


def _with_labels(reading: Reading, block: Block, source: Source) -> Reading:
    """The reading with one more column of text, unless that column is empty."""
    key = source.quantity.key
    header = source.headers[0]
    labels = tuple(block.text_columns[header.index])
    if not any(labels):
        return reading
    if "" in labels:
        place = block.cell_place(reading.rows[labels.index("")], header.index)
        # Where a name is repeated on every row, an empty cell is a slip, and may start the next.
        is_repeated = any(name and name == below for name, below in pairwise(labels))
        if is_repeated or not labels[0]:
            raise InputError(f"{place}: is empty; repeat the label on every row")
        labels = tuple(accumulate(labels, lambda above, name: name or above))
        message = f"{reading.place}: '{header.text}' has empty cells, so it is filled down"
        reading = reading.with_notes(Note("data_quality", message, of_fleet=True))
    code_page = block.sheet.code_page
    if code_page and not all(label.isascii() for label in set(labels)):
        reading = reading.with_warning(
            f"{reading.place} is read as {code_page}; set `encoding` if its names look wrong"
        )
    return attrs.evolve(
        reading,
        labels={**reading.labels, key: labels},
        descriptions={**reading.descriptions, key: f"{key} ← '{header.text}'"},
    )


def _with_clock_cells(reading: Reading, block: Block, source: Source) -> Reading:
    """The reading with one more column of dates or clock times."""
    key = source.quantity.key
    header = source.headers[0]
    cells = tuple(block.number_columns[header.index].clock_cells)
    return attrs.evolve(
        reading,
        clock_cells={**reading.clock_cells, key: cells},
        descriptions={**reading.descriptions, key: f"{key} ← '{header.text}'"},
    )


def _with_numbers(
    reading: Reading, block: Block, source: Source, units: Mapping[str, str], is_required: bool
) -> Reading:
    """The reading with one more column of numbers, unless that is optional and empty."""
    shafts = []
    for header in source.headers:
        values = _values_under(header, block)
        if np.isnan(values).all() and not is_required and len(source.headers) == 1:
            return reading
        shafts.append(_in_si(values, header, block, source, units))

    shaft_values = [shaft.values for shaft in shafts]
    shaft_descriptions = [f"'{shaft.header.text}' in [{shaft.unit}]" for shaft in shafts]
    if source.quantity.shafts == "mean" and len(shafts) > 1:
        column = np.mean(shaft_values, axis=0)
        description = "mean of " + ", ".join(shaft_descriptions)
    else:
        column = np.sum(shaft_values, axis=0)
        description = " + ".join(shaft_descriptions)
    key = source.quantity.key
    return attrs.evolve(
        reading,
        columns={**reading.columns, key: column},
        shaft_columns={**reading.shaft_columns, key: shaft_values},
        units={**reading.units, key: shafts[-1].unit},
        descriptions={**reading.descriptions, key: f"{key} ← {description}"},
    )


def _values_under(header: Header, block: Block) -> Array:
    parser = block.number_columns[header.index]
    if bad_cell := parser.first_bad_cell:
        raise InputError(f"{block.cell_place(bad_cell.row, header.index)}: {bad_cell.problem}")
    return parser.values()


def _in_si(
    values: Array, header: Header, block: Block, source: Source, units: Mapping[str, str]
) -> _ColumnInSi:
    parser = block.number_columns[header.index]
    rows = block.row_numbers()
    is_empty = np.isnan(values)
    if is_empty.any() and not source.quantity.may_be_empty:
        place = block.cell_place(rows[is_empty.argmax()], header.index)
        raise InputError(f"{place}: is empty; fill it in, or remove the row")

    try:
        factor, unit = source.factor(header, units)
    except InputError as error:
        raise error.within(block.cell_place(block.first_row, header.index)) from None

    if parser.percent_rows and source.quantity.dimension != "ratio":
        place = block.cell_place(parser.percent_rows[0], header.index)
        raise InputError(f"{place}: is in per cent; give it in [{unit}]")
    # A cell's per-cent sign takes the place of the header's unit.
    factors = np.where(np.isin(rows, parser.percent_rows), 0.01 / header.factor, factor)
    return _ColumnInSi(header, values * factors, unit)
