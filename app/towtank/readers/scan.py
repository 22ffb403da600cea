"""Find the tables on a sheet: each run of numbers belongs to the header above it."""

import re
from collections.abc import Iterator

import attrs

from towtank.readers.block import Block, fits_aligned, is_blank, is_comment, is_summary
from towtank.readers.headers import Header
from towtank.readers.layout import ColumnMap, Layout, Source, match_columns
from towtank.readers.numbers import is_number
from towtank.readers.sheets import Cells, Row, Sheet, Words
from towtank.readers.units import is_unit, plain

_HEADER_REACH = 12  # rows of text above the numbers in which a header is looked for
_STARTS_A_NUMBER = frozenset("0123456789-+.")
_RULE = re.compile(r"[-=_:+|* ]*[-=_*]{2,}[-=_:+|* ]*")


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
        key, started = 0, False
        for number, cells in sheet.rows:
            # A row that goes on as the last one did takes the short way.
            if (
                block
                and not text
                and key < len(cells)
                and _starts_a_number(cells[key])
                and (key == 0 or not _is_aside(cells))
            ):
                block.add(number, cells)
            elif all(is_blank(cell) or _RULE.fullmatch(str(cell)) for cell in cells):
                continue
            elif not _is_data(cells, block, text):
                text.append((number, cells))
            else:
                if text or not started:
                    block = self._next_block(sheet, block, text, number, cells)
                    text, key, started = [], min(block.numeric) if block else 0, True
                if block:
                    block.add(number, cells)
        if block:
            block.pass_over(text, resumed=False)
        if not started:
            self._find_header(sheet, text, [])

    def _next_block(
        self, sheet: Sheet, block: Block | None, text: list[Row], number: int, cells: Cells
    ) -> Block | None:
        misses = len(self.misses)
        if found := self._find_header(sheet, text, cells):
            row, headers, sources = found
            if block and headers == block.headers and row == text[0][0] == block.last_row + 1:
                block.remarks.append(
                    f"{sheet.label}, row {row} repeats the header; read as one table"
                )
                return block
            if block:
                block.pass_over([above for above in text if above[0] < row], resumed=False)
            self.blocks.append(Block(sheet, row or number, headers, sources, self.decimal))
            return self.blocks[-1]
        if block is None:
            return None
        heading = next((row for row in text if _is_heading(row, block)), None)
        if heading is None:
            block.pass_over(text, resumed=True)
            return block
        block.pass_over([above for above in text if above[0] < heading[0]], resumed=False)
        if not any(miss.found for miss in self.misses[misses:]) and not _has_units(heading[1]):
            block.remarks.append(
                f"{sheet.label}, row {heading[0]} is taken for another table's header, so the "
                "rows below it are not read"
            )
        return None

    def _find_header(
        self, sheet: Sheet, text: list[Row], data: Cells
    ) -> tuple[int, list[Header], dict[str, Source]] | None:
        for row, headers in _candidates(text[-_HEADER_REACH:], data, self.blocks == []):
            sources = match_columns(headers, self.layout, self.mapped)
            missing = [key for key in self.mapped if key not in sources] or self.layout.missing(
                sources
            )
            if not missing and data and (not sheet.aligned or fits_aligned(headers, data)):
                return row, headers, sources
            if row:
                self.misses.append(Miss(sheet.label, row, headers, len(sources), missing))
        return None


def _starts_a_number(cell: object) -> bool:
    return (
        cell[:1] in _STARTS_A_NUMBER and cell[:2] != "--" and cell[-1] != "]"
        if isinstance(cell, str)
        else type(cell) is float
    )


def _is_aside(cells: Cells) -> bool:
    return not _starts_a_number(cells[0]) and (is_comment(cells) or is_summary(cells))


def _is_data(cells: Cells, block: Block | None, text: list[Row]) -> bool:
    if is_comment(cells) or is_summary(cells):
        return False
    if block is None:
        return sum(map(is_number, cells)) > 1
    own = [cells[i] for i in sorted(block.numeric) if i < len(cells) and not is_blank(cells[i])]
    return bool(own and is_number(own[0])) or bool(text and sum(map(is_number, cells)) > 1)


def _is_heading(row: Row, block: Block) -> bool:
    number, cells = row
    words = [cell for cell in cells if not is_blank(cell)]
    if len(words) < 2 or is_comment(cells) or any(map(is_number, words)):
        return False
    return _has_units(cells) or (number > block.last_row + 1 and not block.sheet.aligned)


def _has_units(cells: Cells) -> bool:
    return any(is_unit(Header.parse(0, cell).unit or "?") for cell in cells)


def _splittings(cells: Cells) -> list[Cells]:
    return list(cells.splittings()) if isinstance(cells, Words) else [cells]


def _is_units_row(cells: Cells) -> bool:
    words = [plain(str(cell)).lstrip("# ") for cell in cells if not is_blank(cell)]
    units = [word for word in words if word[:1] in "[(" or is_unit(word)]
    return len(units) * 2 >= len(words) > 0


def _candidates(text: list[Row], data: Cells, first: bool) -> Iterator[tuple[int, list[Header]]]:
    """Possible headers, nearest the numbers first, each with the units row under it if any."""
    for position in reversed(range(len(text))):
        number, cells = text[position]
        below = _splittings(text[position + 1][1]) if position + 1 < len(text) else []
        for names in _splittings(cells):
            fitting = (
                row
                for row in below
                if _is_units_row(row) and (len(row) == len(names) or not isinstance(cells, Words))
            )
            units = [*next(fitting, []), *[""] * len(names)]
            if names:
                yield number, [Header.parse(i, name, units[i]) for i, name in enumerate(names)]
    if data and first:  # no header at all: only columns mapped by number can match
        yield 0, [Header(index, "", "") for index in range(len(data))]
