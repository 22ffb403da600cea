"""Find the tables on a sheet. Rows of numbers belong to the header above them."""

import re
from collections.abc import Iterable
from itertools import chain, groupby, islice

import attrs

from towtank.readers.cells.numbers import is_broken, is_number
from towtank.readers.cells.sheet import Cells, Row, Sheet
from towtank.readers.cells.units import is_unit
from towtank.readers.tables.block import Block
from towtank.readers.tables.header_rows import HeaderRow, absent_header_row, possible_header_rows
from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import ColumnMap, Layout, Source, match_columns
from towtank.readers.tables.rows import (
    RunName,
    filled_cells,
    has_several_numbers,
    is_blank,
    is_blank_or_ruled,
    is_comment,
    is_comment_or_summary,
    lines_up_with,
)
from towtank.readers.tables.vocabulary import LAYOUTS

_HEADER_SEARCH_ROWS = 12  # A header is looked for in this many rows of text above the numbers.
_BATCH_ROWS = 500
_RUN_NAME_WITH_HASH = re.compile(r"\s*#\s?[A-Za-z]{0,3}-?\d+[a-z]?\s*")


@attrs.frozen
class RejectedHeader:
    """A row that was tried as a header. It helps to say why no table was found.

    Attributes:
        matched_count: How many of the layout's quantities the row names.
        missing: The columns that it lacks. If there are none, the numbers did not line up.
    """

    place: str
    headers: list[Header]
    matched_count: int
    missing: list[str]


@attrs.frozen
class _MatchedHeader:
    """A header that has all the columns that are needed."""

    row: HeaderRow
    sources: dict[str, Source]


@attrs.frozen
class ScanResult:
    """The tables that fit a layout, and the headers that did not."""

    blocks: list[Block]
    rejected_headers: list[RejectedHeader]


def scan_sheets(
    sheets: Iterable[Sheet], layout: Layout, mapped: ColumnMap, decimal_mark: str | None
) -> ScanResult:
    """Find every table that fits the layout. `mapped` holds the columns that the user names."""
    scanner = _Scanner(layout, mapped, decimal_mark)
    for sheet in sheets:
        scanner.scan(sheet)
    return ScanResult(scanner.blocks, scanner.rejected_headers)


@attrs.define
class _Scanner:
    layout: Layout
    mapped: ColumnMap
    decimal_mark: str | None
    blocks: list[Block] = attrs.Factory(list)
    rejected_headers: list[RejectedHeader] = attrs.Factory(list)

    def scan(self, sheet: Sheet) -> None:
        block: Block | None = None  # The table that the next run belongs to, if it is wanted.
        text_rows: list[Row] = []  # The rows since the last row of numbers.
        has_numbers = False
        runs_are_named = False
        rows = iter(sheet.rows)
        while batch := list(islice(rows, _BATCH_ROWS)):
            if block and not text_rows and block.try_add_plain_runs(batch):
                continue
            batch, runs_are_named = _mark_run_names(batch, runs_are_named)
            for number, cells in batch:
                if is_blank_or_ruled(cells):
                    continue
                if not _is_run(cells, block, follows_text=bool(text_rows)):
                    text_rows.append((number, cells))
                    continue
                if text_rows or not has_numbers:
                    block = self._block_after_text(sheet, block, text_rows, (number, cells))
                    text_rows = []
                    has_numbers = True
                if block:
                    block.add_run(number, cells)
        if block:
            block.add_text_rows(text_rows, runs_follow=False)
        if not has_numbers:
            # Every run may be broken. The block is still started, so that they are named.
            header = self._find_header(sheet, text_rows[:_HEADER_SEARCH_ROWS], first_run=[])
            if header:
                self._start_block(sheet, header, text_rows, first_run_number=0)

    def _block_after_text(
        self, sheet: Sheet, block: Block | None, text_rows: list[Row], run: Row
    ) -> Block | None:
        """The table of a run that follows rows of text: a new one, the same one, or none."""
        run_number, run_cells = run
        header = self._find_header(sheet, text_rows[-_HEADER_SEARCH_ROWS:], run_cells)
        if block is None:
            return self._start_block(sheet, header, text_rows, run_number) if header else None
        if header is None:
            return _continue_or_end(block, text_rows)

        header_number = header.row.number or run_number
        if header.row.headers == block.headers and header_number == block.last_row + 1:
            block.warn(f"{sheet.place}, row {header_number} repeats the header; read as one table")
            block.add_text_rows(header.row.rows_below(text_rows), runs_follow=True)
            return block
        block.add_text_rows(_rows_above(header_number, text_rows), runs_follow=False)
        return self._start_block(sheet, header, text_rows, run_number)

    def _start_block(
        self, sheet: Sheet, header: _MatchedHeader, text_rows: list[Row], first_run_number: int
    ) -> Block:
        first_row = header.row.number or first_run_number
        block = Block(sheet, first_row, header.row.headers, header.sources, self.decimal_mark)
        block.add_text_rows(header.row.rows_below(text_rows), runs_follow=True)
        self.blocks.append(block)
        return block

    def _find_header(
        self, sheet: Sheet, text_rows: list[Row], first_run: Cells
    ) -> _MatchedHeader | None:
        """The row of text nearest to the numbers that has all the columns that are needed."""
        candidates = possible_header_rows(text_rows)
        if first_run and not self.blocks:
            candidates = chain(candidates, [absent_header_row(len(first_run))])
        for row in candidates:
            sources = match_columns(row.headers, self.layout, self.mapped)
            missing = [key for key in self.mapped if key not in sources]
            missing = missing or self.layout.missing(sources)
            is_misaligned = (
                sheet.aligned and first_run and not lines_up_with(row.headers, first_run)
            )
            if not missing and not is_misaligned:
                return _MatchedHeader(row, sources)
            if row.number is not None:
                place = f"{sheet.place}, row {row.number}"
                rejected = RejectedHeader(place, row.headers, len(sources), missing)
                self.rejected_headers.append(rejected)
        return None


def _rows_above(limit: int, rows: list[Row]) -> list[Row]:
    return [(number, cells) for number, cells in rows if number < limit]


def _continue_or_end(block: Block, text_rows: list[Row]) -> Block | None:
    """The block if it goes on below the text, or None if the text heads another kind of table."""
    other_header = next((row for row in text_rows if _heads_another_table(row, block)), None)
    if other_header is None:
        block.add_text_rows(text_rows, runs_follow=True)
        return block
    number, cells = other_header
    block.add_text_rows(_rows_above(number, text_rows), runs_follow=False)
    if not _has_units(cells) and not _names_a_known_table(cells):
        block.warn(
            f"{block.sheet.place}, row {number} is taken for another table's header, so the "
            "rows below it are not read"
        )
    return None


def _mark_run_names(rows: list[Row], runs_are_named: bool) -> tuple[list[Row], bool]:
    """Where every run under a header starts like "#14", mark those cells as names, not comments.

    `runs_are_named` says that the run before these rows had such a name. Return the rows that
    are not blank, and whether the last of them has such a name.
    """
    filled_rows = [(number, cells) for number, cells in rows if not all(map(is_blank, cells))]
    marked_rows: list[Row] = []
    may_be_named = runs_are_named
    for are_runs, grouped_rows in groupby(filled_rows, key=lambda row: has_several_numbers(row[1])):
        group = list(grouped_rows)
        all_have_hashes = all(_RUN_NAME_WITH_HASH.fullmatch(str(cells[0])) for _, cells in group)
        runs_are_named = are_runs and may_be_named and all_have_hashes
        if runs_are_named:
            group = [(number, [RunName(cells[0]), *cells[1:]]) for number, cells in group]
        marked_rows += group
        may_be_named = not are_runs
    return marked_rows, runs_are_named


def _is_run(cells: Cells, block: Block | None, follows_text: bool) -> bool:
    if is_comment_or_summary(cells):
        return False
    if block is None:
        return has_several_numbers(cells)
    essential_cells = block.essential_cells(cells)
    if essential_cells and is_number(essential_cells[0]):
        return True
    # Under text, the numbers may be those of another table, which stands in other columns.
    return follows_text and has_several_numbers(cells)


def _heads_another_table(row: Row, block: Block) -> bool:
    number, cells = row
    words = filled_cells(cells)
    if len(words) < 2 or is_comment(cells):
        return False
    if any(is_number(word) or is_broken(word) for word in words):
        return False
    follows_a_gap = number > block.last_row + 1
    return _has_units(cells) or (follows_a_gap and not block.sheet.aligned)


def _names_a_known_table(cells: Cells) -> bool:
    headers = [Header.parse(index, cell) for index, cell in enumerate(cells)]
    return any(len(match_columns(headers, layout, {})) > 1 for layout in LAYOUTS.values())


def _has_units(cells: Cells) -> bool:
    units = [Header.parse(index, cell).unit for index, cell in enumerate(cells)]
    return any(unit is not None and is_unit(unit) for unit in units)
