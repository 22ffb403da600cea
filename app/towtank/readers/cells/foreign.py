"""Files in a plugin's own format, as sheets for the one table reader."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from pathlib import Path

from towtank.readers.cells.sheet import Row, Sheet
from towtank_core.errors import InputError, TowtankError, describe_exception, did_you_mean
from towtank_plugins import Reader, Registry, Rows, discover
from towtank_plugins.loading import OWN_ENDINGS

# Every table of a call is read with that call's plugins, however deep in a case it is named.
_PLUGINS: ContextVar[Callable[[], Registry]] = ContextVar("plugins", default=discover)


@contextmanager
def reading_with(registry: Registry | Callable[[], Registry] | None) -> Iterator[None]:
    """Read with these plugins. Outside of this, and for None, it is with the installed ones."""
    found = (lambda: registry) if isinstance(registry, Registry) else registry
    token = _PLUGINS.set(found or _PLUGINS.get())
    try:
        yield
    finally:
        _PLUGINS.reset(token)


def readers_of(path: Path) -> dict[str, Reader]:
    ending = path.suffix.casefold()
    return {} if ending in OWN_ENDINGS else _PLUGINS.get()().readers(ending)


def foreign_sheets(path: Path, sheet: str | int | None) -> list[Sheet] | None:
    """None unless a plugin takes the file for its own."""
    read = {
        name: own
        for name, reader in readers_of(path).items()
        if (own := _read(path, name, reader)) is not None
    }
    if len(read) > 1:
        raise InputError(f"{path}: the plugins {' and '.join(read)} both read it; load only one")
    if not read:
        return None
    (sheets,) = read.values()
    names = [one.name for one in sheets]
    if sheet is None:
        return sheets
    if sheet in names:
        return [sheets[names.index(str(sheet))]]
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(sheets):
        return [sheets[int(sheet) - 1]]
    raise InputError(
        f"{path}: has no sheet {sheet!r}; {did_you_mean(str(sheet), filter(None, names))}"
    )


def _read(path: Path, plugin: str, reader: Reader) -> list[Sheet] | None:
    try:
        found = reader(path)
        if found is None:
            return None
        if not isinstance(found, Mapping):
            return [Sheet(str(path), _numbered(found))]
        return [
            Sheet(f"{path}, sheet '{name}'", _numbered(rows), name=str(name))
            for name, rows in found.items()
        ]
    except TowtankError as error:
        raise InputError(f"{path}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{path}: the reader of the plugin {plugin} raised {describe_exception(error)}"
        ) from None


def _numbered(rows: Rows) -> list[Row]:
    numbered: list[Row] = []
    for number, cells in enumerate(rows, 1):
        if isinstance(cells, str):
            raise InputError("its plugin's reader should give each row as a list of cells")
        numbered.append((number, [_cell(cell) for cell in cells]))
    return numbered


def _cell(value: object) -> object:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
