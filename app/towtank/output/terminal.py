"""Blocks as text for a terminal of up to 100 columns. Nothing a user wrote is markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from itertools import zip_longest

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from towtank.output.view import Listing, inert

WIDTH = 100
_LONG = 1000  # rows; rich takes over a millisecond for each


def render(blocks: Iterable[Listing | str], on_screen: bool = False) -> str:
    styled = on_screen and sys.stdout.isatty()
    # Below 80 columns, numbers would be folded; let the terminal wrap whole lines instead.
    width = min(max(shutil.get_terminal_size().columns, 80), WIDTH) if styled else WIDTH
    console = Console(
        width=width, force_terminal=styled, highlight=False, emoji=False, markup=False
    )
    return "\n\n".join(_text_of(block, console) for block in blocks) + "\n"


def _text_of(block: Listing | str, console: Console) -> str:
    if isinstance(block, Listing) and len(block.rows) > _LONG:
        lines = _padded_lines(block)
        if max(map(cell_len, lines)) <= console.width:
            return "\n".join(lines)
    with console.capture() as captured:
        if isinstance(block, str):
            console.print(Text(inert(block)))
        else:
            _print_listing(console, block)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _padded_lines(listing: Listing) -> list[str]:
    """The layout that rich gives a table in which nothing has to be folded."""
    # Reversed, because the lines of a header stand on the rule.
    headers = _lines_of(inert(cell).split("\n")[::-1] for cell in listing.headers)[::-1]
    lines = headers + [
        line for row in listing.rows for line in _lines_of(inert(cell).split("\n") for cell in row)
    ]
    widths = [max(map(cell_len, column)) for column in zip_longest(*lines, fillvalue="")]
    sides = listing.align.ljust(len(widths))
    text = ["  ".join(map(_pad, line, widths, sides)).rstrip() for line in lines]
    text.insert(len(headers), "─" * (sum(widths) + 2 * (len(widths) - 1)))
    return [*inert(listing.title).splitlines(), *text, *inert(listing.caption).splitlines()]


def _lines_of(cells: Iterable[list[str]]) -> list[tuple[str, ...]]:
    return list(zip_longest(*cells, fillvalue=""))


def _pad(cell: str, width: int, side: str) -> str:
    blank = " " * (width - cell_len(cell))
    return cell + blank if side == "l" else blank + cell


def _print_listing(console: Console, listing: Listing) -> None:
    table = Table(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
        show_header=any(listing.headers),
    )
    for index, header in enumerate(listing.headers):
        is_text = listing.align[index : index + 1] == "l"
        table.add_column(
            Text(inert(header)),
            justify="left" if is_text else "right",
            overflow="fold",
            no_wrap=not is_text,
        )
    for row in listing.rows:
        table.add_row(*(Text(inert(cell)) for cell in row))
    if listing.title:
        console.print(Text(inert(listing.title), style="bold"))
    console.print(table)
    if listing.caption:
        console.print(Text(inert(listing.caption)))


def tell(messages: Iterable[str]) -> None:
    """Write to standard error. Lines are kept whole unless a person is reading them."""
    for message in messages:
        for line in inert(message).splitlines():
            wrapped = textwrap.fill(
                line, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
            print(wrapped if sys.stderr.isatty() else line, file=sys.stderr)
