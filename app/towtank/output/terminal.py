"""Blocks as text for a terminal of up to 100 columns. Nothing a user wrote is markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from towtank.output.view import Listing, escape_controls

WIDTH = 100
_NARROWEST = 60
_LONGEST_WORD = 30  # of a text column; a longer word is folded. A number never is.


def render(blocks: Iterable[Listing | str], on_screen: bool = False) -> str:
    styled = on_screen and sys.stdout.isatty()
    width = min(max(shutil.get_terminal_size().columns, _NARROWEST), WIDTH) if styled else WIDTH
    texts = (
        _folded(b, width) if isinstance(b, str) else _listing(b, width, styled) for b in blocks
    )
    return "\n\n".join("\n".join(lines) for lines in texts) + "\n"


def _folded(text: str, width: int) -> list[str]:
    lines = []
    for line in escape_controls(text).expandtabs().split("\n"):
        if cell_len(line) <= width:
            lines.append(line)
            continue
        indent = " " * min(len(line) - len(line.lstrip()), width // 2)
        for part in textwrap.wrap(line, width, subsequent_indent=indent, break_on_hyphens=False):
            lines += chop_cells(part, width) if cell_len(part) > width else [part]
    return lines


def _listing(listing: Listing, width: int, styled: bool) -> Iterator[str]:
    """Text is folded to fit. If that is not enough, the columns go on in a table below."""
    for line in _folded(listing.title, width) if listing.title else ():
        yield f"\x1b[1m{line}\x1b[0m" if styled else line
    sides = listing.align.ljust(len(listing.headers), "r")
    full = (row for row in listing.rows if len(row) == len(listing.headers))
    columns = [
        {line for cell in set(cells) for line in escape_controls(cell).expandtabs().split("\n")}
        for cells in zip(listing.headers, *full, strict=True)
    ]
    most = [max(map(cell_len, lines)) for lines in columns]
    least = [
        min(
            max((cell_len(w) for line in lines for w in line.split(" ")), default=0) + 2,
            _LONGEST_WORD,
            size,
        )
        if side == "l"
        else size
        for lines, side, size in zip(columns, sides, most, strict=True)
    ]
    for number, part in enumerate(_parts(least, width, listing.gap)):
        widths = {column: most[column] for column in part}
        for _ in range(sum(widths.values()) + listing.gap * (len(part) - 1) - width):
            if slack := [column for column in part if widths[column] > least[column]]:
                widths[max(slack, key=widths.__getitem__)] -= 1
        yield from [""] * bool(number)
        yield from _table(listing, widths, sides, width)
    yield from _folded(listing.caption, width) if listing.caption else ()


def _parts(least: Sequence[int], width: int, gap: int) -> list[list[int]]:
    """The columns of each table. The first column says whose row it is, so each table has it."""
    parts = [[0]]
    for column in range(1, len(least)):
        if len(parts[-1]) > 1 and sum(least[i] + gap for i in parts[-1]) + least[column] > width:
            parts.append([0])
        parts[-1].append(column)
    return parts


def _table(listing: Listing, widths: dict[int, int], sides: str, width: int) -> Iterator[str]:
    @cache
    def padded(column: int, cell: str) -> list[str]:
        size, lines = widths[column], _folded(cell, max(widths[column], 1))
        blanks = ((line, " " * (size - cell_len(line))) for line in lines)
        return [a + b if sides[column] == "l" else b + a for a, b in blanks]

    def joined(cells: list[list[str]]) -> list[str]:
        lines = (zip(line, widths.values(), strict=True) for line in zip_longest(*cells))
        return [gap.join(part or " " * size for part, size in line).rstrip() for line in lines]

    gap = " " * listing.gap
    if any(listing.headers):
        # Reversed, because the lines of a header stand on the rule.
        yield from joined([padded(i, listing.headers[i])[::-1] for i in widths])[::-1]
        yield "─" * (sum(widths.values()) + listing.gap * (len(widths) - 1))
    for row in listing.rows:
        if len(row) < len(listing.headers):  # a heading across the table
            yield from _folded(row[0], width)
        else:
            yield from joined([padded(i, row[i]) for i in widths])


def tell(messages: Iterable[str]) -> None:
    """Write to standard error. Lines are kept whole unless a person is reading them."""
    for message in messages:
        for line in escape_controls(message).splitlines():
            wrapped = textwrap.fill(
                line, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
            )
            print(wrapped if sys.stderr.isatty() else line, file=sys.stderr)
