"""Files in a plugin's format, as sheets for the one table reader."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from pathlib import Path

from towtank.readers.cells.sheet import Row, Sheet
from towtank_core.errors import InputError, TowtankError, describe_exception, did_you_mean
from towtank_plugins import Reader, Registry, Rows, discover
from towtank_plugins.loading import BUILT_IN_ENDINGS

# Every table of a call is read with that call's plugins, however deep in a case it is named.
_REGISTRY_LOADER: ContextVar[Callable[[], Registry]] = ContextVar("plugins", default=discover)


@contextmanager
def reading_with(registry: Registry | Callable[[], Registry] | None) -> Iterator[None]:
    """Read tables with the plugins of this registry.

    None keeps the plugins that are in use, which at first are the installed ones.
    """
    if isinstance(registry, Registry):
        token = _REGISTRY_LOADER.set(lambda: registry)
    else:
        token = _REGISTRY_LOADER.set(registry or _REGISTRY_LOADER.get())
    try:
        yield
    finally:
        _REGISTRY_LOADER.reset(token)


def readers_of(path: Path) -> dict[str, Reader]:
    """The plugins' readers for this file's ending, by the name of the plugin."""
    ending = path.suffix.casefold()
    if ending in BUILT_IN_ENDINGS:
        return {}
    load_registry = _REGISTRY_LOADER.get()
    return load_registry().readers(ending)


def plugin_sheets(path: Path, wanted: str | int | None) -> list[Sheet] | None:
    """The wanted sheet or else all sheets, as a plugin reads them. None if no plugin does."""
    sheets_by_plugin = {}
    for plugin, reader in readers_of(path).items():
        sheets = _call_reader(path, plugin, reader)
        if sheets is not None:
            sheets_by_plugin[plugin] = sheets
    if not sheets_by_plugin:
        return None
    if len(sheets_by_plugin) > 1:
        plugins = " and ".join(sheets_by_plugin)
        raise InputError(f"{path}: the plugins {plugins} both read it; load only one")
    (all_sheets,) = sheets_by_plugin.values()
    if wanted is None:
        return all_sheets
    return [_wanted_sheet(path, all_sheets, wanted)]


def _wanted_sheet(path: Path, sheets: list[Sheet], wanted: str | int) -> Sheet:
    for sheet in sheets:
        if sheet.name == wanted:
            return sheet
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    names = [sheet.name for sheet in sheets if sheet.name]
    raise InputError(f"{path}: has no sheet {wanted!r}; {did_you_mean(str(wanted), names)}")


def _call_reader(path: Path, plugin: str, reader: Reader) -> list[Sheet] | None:
    try:
        content = reader(path)
        if content is None:
            return None
        if not isinstance(content, Mapping):
            return [Sheet(str(path), _numbered(content))]
        return [
            Sheet(f"{path}, sheet '{name}'", _numbered(rows), name=str(name))
            for name, rows in content.items()
        ]
    except TowtankError as error:
        raise InputError(f"{path}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{path}: the reader of the plugin {plugin} raised {describe_exception(error)}"
        ) from None


def _numbered(rows: Rows) -> list[Row]:
    numbered_rows: list[Row] = []
    for number, cells in enumerate(rows, 1):
        if isinstance(cells, str):
            raise InputError("its plugin's reader should give each row as a list of cells")
        numbered_rows.append((number, [_number_or_text(cell) for cell in cells]))
    return numbered_rows


def _number_or_text(value: object) -> float | str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)
