"""Blocks as text for a terminal of up to 100 columns. Nothing a user wrote is markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable
from itertools import chain, zip_longest

from rich import box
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
    parts = []
    for block in blocks:
        if isinstance(block, Listing) and len(block.rows) > _LONG:
            parts.append(_long_listing(block))
            continue
        with console.capture() as captured:
            if isinstance(block, str):
                console.print(Text(inert(block)))
            else:
                _print_listing(console, block)
        parts.append("\n".join(line.rstrip() for line in captured.get().splitlines()))
    return "\n\n".join(parts) + "\n"


def _long_listing(listing: Listing) -> str:
    """The same layout by plain padding, without wrapping."""
    headers, *rows = (
        list(zip_longest(*(inert(cell).split("\n") for cell in row), fillvalue=""))
        for row in (listing.headers, *listing.rows)
    )
    lines = [*headers, *chain.from_iterable(rows)]
    widths = [max(map(len, column)) for column in zip_longest(*lines, fillvalue="")]
    pads = [str.ljust if side == "l" else str.rjust for side in listing.align.ljust(len(widths))]
    text = [
        "  ".join(
            pad(cell, width) for cell, pad, width in zip(line, pads, widths, strict=False)
        ).rstrip()
        for line in lines
    ]
    text.insert(len(headers), "─" * (sum(widths) + 2 * (len(widths) - 1)))
    return "\n".join(filter(None, [inert(listing.title), *text, inert(listing.caption)]))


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
