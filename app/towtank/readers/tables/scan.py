"""Find the tables on a sheet: each run of numbers belongs to the header above it."""

import re
from collections.abc import Iterator
from itertools import groupby, islice

import attrs

from towtank.readers.cells.files import Words
from towtank.readers.cells.numbers import is_broken, is_number
from towtank.readers.cells.sheet import Cells, Row, Sheet
from towtank.readers.cells.units import is_unit, plain
from towtank.readers.tables.block import Block, Label, fits_aligned, is_aside, is_blank, is_comment
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import ColumnMap, Layout, Source, match_columns
from towtank.readers.tables.vocabulary import LAYOUTS

_HEADER_REACH = 12  # rows of text above the numbers in which a header is looked for
_BATCH = 500  # rows
_HASH_LABEL = re.compile(r"\s*#\s?[A-Za-z]{0,3}-?\d+[a-z]?\s*")
_RULE = re.compile(r"[-=_:+|* ]*[-=_*]{2,}[-=_:+|* ]*")


@attrs.frozen
class Heading:
    """A header that gives all that is needed. `last_row` is its units row, if it has one."""

    row: int
    last_row: int
    headers: list[Header]
    sources: dict[str, Source]


@attrs.frozen
class Miss:
    """A header that gives only part of what is needed."""

    label: str
    row: int
    headers: list[Header]
    found: int
    missing: list[str]


@attrs.define
class Scan:
    layout: Layout
    mapped: ColumnMap
    decimal: str | None
    blocks: list[Block] = attrs.Factory(list)
    misses: list[Miss] = attrs.Factory(list)

    def run(self, sheet: Sheet) -> None:
        block: Block | None = None
        text: list[Row] = []  # since the last row of numbers
        rows, started = iter(sheet.rows), False
        labelled = False
        while batch := list(islice(rows, _BATCH)):
            if block and not text and block.add_clean(batch):
                continue
            labelled = _keep_hash_labels(batch, labelled)
            for number, cells in batch:
                if all(is_blank(cell) or _RULE.fullmatch(str(cell)) for cell in cells):
                    continue
                if not _is_data(cells, block, text):
                    text.append((number, cells))
                    continue
                if text or not started:
                    block = self._next_block(sheet, block, text, number, cells)
                    text, started = [], True
                if block:
                    block.add(number, cells)
        if block:
            block.pass_over(text, resumed=False)
        if not started and (found := self._find_header(sheet, text[:_HEADER_REACH], [])):
            self._start(sheet, found, text)  # so that its broken rows are named

    def _start(self, sheet: Sheet, found: Heading, text: list[Row], number: int = 0) -> Block:
        block = Block(sheet, found.row or number, found.headers, found.sources, self.decimal)
        block.pass_over([row for row in text if row[0] > found.last_row > 0], resumed=True)
        self.blocks.append(block)
        return block

    def _next_block(
        self, sheet: Sheet, block: Block | None, text: list[Row], number: int, cells: Cells
    ) -> Block | None:
        if found := self._find_header(sheet, text[-_HEADER_REACH:], cells):
            row = found.row
            if block and found.headers == block.headers and row == text[0][0] == block.last_row + 1:
                block.remarks.append(
                    f"{sheet.label}, row {row} repeats the header; read as one table"
                )
                block.pass_over(
                    [below for below in text if below[0] > found.last_row], resumed=True
                )
                return block
            if block:
                block.pass_over([above for above in text if above[0] < row], resumed=False)
            return self._start(sheet, found, text, number)
        if block is None:
            return None
        heading = next((row for row in text if _is_heading(row, block)), None)
        if heading is None:
            block.pass_over(text, resumed=True)
            return block
        block.pass_over([above for above in text if above[0] < heading[0]], resumed=False)
        if not _has_units(heading[1]) and not _names_a_known_table(heading[1]):
            block.remarks.append(
                f"{sheet.label}, row {heading[0]} is taken for another table's header, so the "
                "rows below it are not read"
            )
        return None

    def _find_header(self, sheet: Sheet, text: list[Row], data: Cells) -> Heading | None:
        for row, last_row, headers in _candidates(text, data, not self.blocks):
            sources = match_columns(headers, self.layout, self.mapped)
            unmapped = [key for key in self.mapped if key not in sources]
            missing = unmapped or self.layout.missing(sources)
            if not missing and not (sheet.aligned and data and not fits_aligned(headers, data)):
                return Heading(row, last_row, headers, sources)
            if row:
                self.misses.append(Miss(sheet.label, row, headers, len(sources), missing))
        return None


def _keep_hash_labels(rows: list[Row], labelled: bool) -> bool:
    """Where every run under a header is named like "#14", none of them is commented out.

    `labelled` says so of the run before these rows; the result, of their last.
    """
    under_header = labelled
    filled = [(i, cells) for i, (_, cells) in enumerate(rows) if not all(map(is_blank, cells))]
    for numeric, own in groupby(filled, lambda row: sum(map(is_number, row[1])) > 1):
        group = list(own)
        labelled = (
            numeric
            and under_header
            and all(_HASH_LABEL.fullmatch(str(cells[0])) for _, cells in group)
        )
        for i, cells in group if labelled else ():
            rows[i] = rows[i][0], [Label(cells[0]), *cells[1:]]
        under_header = not numeric
    return labelled


def _is_data(cells: Cells, block: Block | None, text: list[Row]) -> bool:
    if is_aside(cells):
        return False
    if block is None:
        return sum(map(is_number, cells)) > 1
    own = [cells[i] for i in sorted(block.numeric) if i < len(cells) and not is_blank(cells[i])]
    return bool(own and is_number(own[0])) or bool(text and sum(map(is_number, cells)) > 1)


def _is_heading(row: Row, block: Block) -> bool:
    number, cells = row
    words = [cell for cell in cells if not is_blank(cell)]
    if len(words) < 2 or is_comment(cells) or any(is_number(w) or is_broken(w) for w in words):
        return False
    return _has_units(cells) or (number > block.last_row + 1 and not block.sheet.aligned)


def _names_a_known_table(cells: Cells) -> bool:
    headers = [Header.parse(index, cell) for index, cell in enumerate(cells)]
    return any(len(match_columns(headers, layout, {})) > 1 for layout in LAYOUTS.values())


def _has_units(cells: Cells) -> bool:
    return any(is_unit(Header.parse(0, cell).unit or "?") for cell in cells)


def _splittings(cells: Cells) -> list[Cells]:
    return list(cells.splittings()) if isinstance(cells, Words) else [cells]


def is_units_row(cells: Cells) -> bool:
    words = [plain(str(cell)).lstrip("# ") for cell in cells if not is_blank(cell)]
    units = [word for word in words if word[:1] in "[(" or is_unit(word)]
    return len(units) * 2 >= len(words) > 0 and all(
        word == "1" for word in words if is_number(word)
    )


def _candidates(
    text: list[Row], data: Cells, first: bool
) -> Iterator[tuple[int, int, list[Header]]]:
    """Possible headers, nearest the numbers first, each with the units row under it if any."""
    for position in reversed(range(len(text))):
        number, cells = text[position]
        below = _splittings(text[position + 1][1]) if position + 1 < len(text) else []
        for names in _splittings(cells):
            fitting = (
                row
                for row in below
                if is_units_row(row) and (len(row) == len(names) or not isinstance(cells, Words))
            )
            units_row = next(fitting, [])
            units = [*units_row, *[""] * len(names)]
            last = text[position + 1][0] if units_row else number
            if names:
                yield (
                    number,
                    last,
                    [Header.parse(i, name, units[i]) for i, name in enumerate(names)],
                )
    if data and first:  # no header at all: only columns mapped by number can match
        yield 0, 0, [Header(index, "", "") for index in range(len(data))]
