"""Blocks as text for a terminal of up to 100 columns. Nothing a user wrote is markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import zip_longest

import attrs
from rich.cells import cell_len, chop_cells

from towtank.output.view import Listing, escape_controls

WIDTH = 100
_NARROWEST_TERMINAL = 60
_LONGEST_WORD = 30  # in a column of text; a longer word is broken. A number never is.


@attrs.frozen
class _ColumnLayout:
    """How a column is aligned, and how wide it can be.

    Attributes:
        index: The column's place in the listing.
        full_width: At this width, no cell is wrapped.
        least_width: Text can be wrapped to this width. Numbers keep their full width.
    """

    index: int
    aligns_left: bool
    full_width: int
    least_width: int


def render(blocks: Iterable[Listing | str], on_screen: bool = False) -> str:
    """The blocks, with blank lines between. In a terminal, titles are bold and the width is its."""
    in_terminal = on_screen and sys.stdout.isatty()
    width = WIDTH
    if in_terminal:
        width = min(max(shutil.get_terminal_size().columns, _NARROWEST_TERMINAL), WIDTH)
    texts = []
    for block in blocks:
        if isinstance(block, str):
            texts.append("\n".join(_wrapped(block, width)))
        else:
            texts.append("\n".join(_listing_lines(block, width, bold_title=in_terminal)))
    return "\n\n".join(texts) + "\n"


def _printable_lines(text: str) -> list[str]:
    return escape_controls(text).expandtabs().split("\n")


def _wrapped(text: str, width: int) -> list[str]:
    lines = []
    for line in _printable_lines(text):
        if cell_len(line) <= width:
            lines.append(line)
            continue
        indent = " " * min(len(line) - len(line.lstrip()), width // 2)
        for part in textwrap.wrap(line, width, subsequent_indent=indent, break_on_hyphens=False):
            # textwrap counts letters, but a Chinese or Japanese letter is two cells wide.
            lines += chop_cells(part, width) if cell_len(part) > width else [part]
    return lines


def _listing_lines(listing: Listing, width: int, bold_title: bool) -> Iterator[str]:
    """Text is wrapped to fit. If that is not enough, the columns go on in a table below."""
    if listing.title:
        for line in _wrapped(listing.title, width):
            yield f"\x1b[1m{line}\x1b[0m" if bold_title else line
    tables = _split_into_tables(_measure_columns(listing), width, listing.gap)
    for position, columns in enumerate(tables):
        if position > 0:
            yield ""
        yield from _table_lines(listing, _fit_widths(columns, width, listing.gap), width)
    if listing.caption:
        yield from _wrapped(listing.caption, width)


def _measure_columns(listing: Listing) -> list[_ColumnLayout]:
    rows = [row for row in listing.rows if len(row) == len(listing.headers)]
    alignments = listing.align.ljust(len(listing.headers), "r")
    columns = zip(listing.headers, *rows, strict=True)
    layouts = []
    for index, (cells, alignment) in enumerate(zip(columns, alignments, strict=True)):
        lines = {line for cell in set(cells) for line in _printable_lines(cell)}
        full_width = least_width = max(map(cell_len, lines))
        is_text = alignment == "l"
        if is_text:
            longest_word = max(cell_len(word) for line in lines for word in line.split(" "))
            least_width = min(longest_word + 2, _LONGEST_WORD, full_width)
        layouts.append(_ColumnLayout(index, is_text, full_width, least_width))
    return layouts


def _split_into_tables(
    columns: Sequence[_ColumnLayout], width: int, gap: int
) -> list[list[_ColumnLayout]]:
    """The columns of each table. The first column names the rows, so each table repeats it."""
    first_column, *other_columns = columns
    tables = [[first_column]]
    for column in other_columns:
        used_width = sum(placed.least_width + gap for placed in tables[-1])
        if len(tables[-1]) > 1 and used_width + column.least_width > width:
            tables.append([first_column])
        tables[-1].append(column)
    return tables


def _fit_widths(columns: Sequence[_ColumnLayout], width: int, gap: int) -> dict[_ColumnLayout, int]:
    """Narrow the widest column of text, one cell at a time, until the table fits."""
    widths = {column: column.full_width for column in columns}
    excess = sum(widths.values()) + gap * (len(columns) - 1) - width
    for _ in range(excess):
        can_shrink = [column for column in columns if widths[column] > column.least_width]
        if not can_shrink:
            break
        widths[max(can_shrink, key=lambda column: widths[column])] -= 1
    return widths


def _table_lines(listing: Listing, widths: dict[_ColumnLayout, int], width: int) -> Iterator[str]:
    padded_lines = cache(_padded_lines)  # a long ranking repeats its cells

    def lines_of_cells(row: Sequence[str]) -> list[list[str]]:
        return [
            padded_lines(row[column.index], column_width, column.aligns_left)
            for column, column_width in widths.items()
        ]

    blank_cells = [" " * column_width for column_width in widths.values()]
    gap = " " * listing.gap
    if any(listing.headers):
        # Headers are joined from their last lines upwards, so that each stands on the rule.
        bottom_up = [lines[::-1] for lines in lines_of_cells(listing.headers)]
        yield from reversed(_side_by_side(bottom_up, blank_cells, gap))
        yield "─" * len(gap.join(blank_cells))
    for row in listing.rows:
        if len(row) < len(listing.headers):  # a heading across the table
            yield from _wrapped(row[0], width)
        else:
            yield from _side_by_side(lines_of_cells(row), blank_cells, gap)


def _padded_lines(cell: str, width: int, aligns_left: bool) -> list[str]:
    lines = []
    for line in _wrapped(cell, max(width, 1)):
        padding = " " * (width - cell_len(line))
        lines.append(line + padding if aligns_left else padding + line)
    return lines


def _side_by_side(cells: list[list[str]], blank_cells: list[str], gap: str) -> list[str]:
    """Join the lines of a row's cells. A cell with fewer lines than the others ends in blanks."""
    lines = []
    for parts in zip_longest(*cells):
        filled = [part or blank for part, blank in zip(parts, blank_cells, strict=True)]
        lines.append(gap.join(filled).rstrip())
    return lines


def tell(messages: Iterable[str]) -> None:
    """Write to standard error. Lines are kept whole unless a person is reading them."""
    wrapper = textwrap.TextWrapper(
        WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    for message in messages:
        for line in escape_controls(message).splitlines():
            print(wrapper.fill(line) if sys.stderr.isatty() else line, file=sys.stderr)
