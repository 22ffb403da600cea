"""The flag --where beside a case: it selects rows in each table that has its column."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import attrs

from towtank.readers.labels.selection import Wanted, Where, headers_called
from towtank.readers.tables.layout import Layout
from towtank.readers.tables.table import Excerpt, TableOptions, headers_in
from towtank_core import InputError


@attrs.define
class CaseSelection:
    """What the flag asks for, and what the tables that were read so far have had of it."""

    where: Where
    _used_names: set[str] = attrs.field(factory=set, init=False)
    _seen_headers: list[str] = attrs.field(factory=list, init=False)

    def where_for(
        self, files: Sequence[Path | Excerpt], layout: Layout, options: TableOptions
    ) -> dict[str, Wanted]:
        """A section's `where` with the flag's values added. For one column, the flag wins."""
        headers = headers_in(files, layout, options)
        self._seen_headers += [f"'{header.text}'" for header in headers if header.text]
        where = dict(options.where)
        for name, wanted in self.where.items():
            if columns := headers_called(name, headers):
                where = {
                    key: where[key] for key in where if headers_called(key, headers) != columns
                }
                where[name] = wanted
                self._used_names.add(name)
        return where

    def refuse_unused_names(self) -> None:
        for name in self.where:
            if name not in self._used_names:
                raise InputError(
                    f"`--where` names '{name}', but no table of the case has such a column; the "
                    f"columns are {', '.join(dict.fromkeys(self._seen_headers)) or 'none'}"
                )


_SELECTION: ContextVar[CaseSelection | None] = ContextVar("case_selection", default=None)


def case_selection() -> CaseSelection | None:
    return _SELECTION.get()


@contextmanager
def selecting_in_cases(where: Where) -> Iterator[CaseSelection]:
    """Inside this, each table section that is read takes what it can of `where`."""
    selection = CaseSelection(where)
    token = _SELECTION.set(selection)
    try:
        yield selection
    finally:
        _SELECTION.reset(token)
