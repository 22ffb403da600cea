"""Decide whose each row of a fleet's tests and trials is. A row in doubt goes to no ship."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

import attrs

from towtank.readers.case_ids import KnownNames
from towtank.readers.fleet.table import CaseRow, FleetTable
from towtank.readers.tables.rows import filled_cells
from towtank_core import Note


@attrs.frozen
class Ownership:
    """The rows of each listed ship, and the warnings about those that were judged or left out."""

    rows_by_case: Mapping[str, Sequence[CaseRow]]
    notes: tuple[Note, ...]


@attrs.frozen
class _NamedRows:
    """A table's rows, by the name that each has or that stands above it.

    Attributes:
        filled: The rows that took their name from above.
        unnamed: Stretches of rows without a name, for which the name above cannot be trusted.
        commented: The rows of data that are commented.
    """

    by_name: dict[str, list[CaseRow]] = attrs.Factory(dict)
    filled: list[CaseRow] = attrs.Factory(list)
    unnamed: list[list[CaseRow]] = attrs.Factory(list)
    commented: list[CaseRow] = attrs.Factory(list)


def ownership_of(
    table: FleetTable, listed: Collection[str], commented: Collection[str]
) -> Ownership:
    """Share out a table's rows among the ships that `ships` lists, or has commented."""
    known = KnownNames.of([*listed, *commented])
    named = _named_rows(table.rows, known)
    messages = list(_filling_messages(table, named))

    rows_by_case: dict[str, list[CaseRow]] = {}
    for name, rows in named.by_name.items():
        matches = known.matches(name)
        if len(matches) != 1:
            messages.append(f"{table.place_of(rows)}: {_why_not_read(name, known)}")
        elif matches[0] in listed:
            case = matches[0]
            if case in rows_by_case:
                messages.append(
                    f"{table.place_of(rows)}: '{name}' is read as the case '{case}', which the "
                    "table also writes in another way; if they are two ships, list both in ships"
                )
            case_rows = [*rows_by_case.get(case, []), *rows]
            rows_by_case[case] = sorted(case_rows, key=attrgetter("number"))

    commented_ships = KnownNames.of(commented)
    skipped = [row for row in named.commented if not commented_ships.matches(row.name_without_sign)]
    if skipped:
        messages.append(f"{table.place_of(skipped)}: commented, so not read")
    return Ownership(rows_by_case, tuple(Note("data_quality", message) for message in messages))


def _named_rows(rows: Sequence[CaseRow], known: KnownNames) -> _NamedRows:
    """Fill each name down over the empty `case` cells below it."""
    named = _NamedRows()
    # A remark that is a ship's name heads that ship's rows. Other remarks say nothing.
    rows = [row for row in rows if not row.is_remark or known.matches(row.name_without_sign)]
    stretches = [
        (name, list(stretch)) for name, stretch in groupby(rows, lambda row: _name_in(row, known))
    ]
    for index, (name, stretch) in enumerate(stretches):
        owner = name or _name_from_above(stretches, index)
        data_rows = []
        for row in stretch:
            if row.is_remark or not filled_cells(row.cells):
                continue
            if row.name == name:
                data_rows.append(row)
            else:
                named.commented.append(row)
        if not data_rows:
            continue
        if owner is None:
            named.unnamed.append(data_rows)
            continue
        named.by_name.setdefault(owner, []).extend(data_rows)
        if not name:
            named.filled.extend(data_rows)
    return named


def _name_in(row: CaseRow, known: KnownNames) -> str:
    """A ship may be called "#12". In any other name, such a sign marks a comment."""
    return row.name if known.matches(row.name) else row.name_without_sign


def _name_from_above(stretches: Sequence[tuple[str, list[CaseRow]]], index: int) -> str | None:
    """The name for a stretch of rows without one, unless they may be another ship's."""
    if index == 0:
        return None
    name_above, rows_above = stretches[index - 1]
    name_below = stretches[index + 1][0] if index + 1 < len(stretches) else None
    # Where a name is repeated on every row, an empty cell is a slip, and may start the next ship.
    is_repeated = sum(not row.is_remark for row in rows_above) > 1
    if is_repeated and name_below != name_above:
        return None
    return name_above


def _filling_messages(table: FleetTable, named: _NamedRows) -> Iterator[str]:
    if named.filled:
        yield (
            f"{table.place_of(named.filled)}: `case` is empty, so it is filled down from the row "
            "above"
        )
    for rows in named.unnamed:
        yield (
            f"{table.place_of(rows)}: has no `case`, and the rows above do not show whose it is, "
            "so it is not read; write the ship's name there"
        )


def _why_not_read(name: str, known: KnownNames) -> str:
    if known.matches(name):
        return f"'{name}' fits several ships, so its rows are not read; {known.suggestion(name)}"
    reason = f"'{name}' is not in ships, so its rows are not read"
    meant = known.misspelt_as(name)
    return reason if meant is None else f"{reason}; did you mean '{meant}'?"
