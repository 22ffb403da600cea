"""A case's `[plugin.<name>]` sections: their tables read, their files found beside the case."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any, get_args

import attrs
from pydantic import BaseModel

from towtank.readers.cells.text import beside
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core import Case, InputError, PluginSection
from towtank_core.case.plugin_inputs import NamedFile, map_leaves
from towtank_core.case.tables import Table
from towtank_core.errors import describe_exception


def with_sections_read(
    case: Case, folder: Path, models: list[type[PluginSection]], remarks: list[str]
) -> Case:
    """What is read already stays as it is, except that each file is hashed anew."""
    if not case.plugin:
        return case
    particulars = case.model_dump(include={"scale", "ship", "propeller"})
    reader, sections = _Reader(folder, Model.of(particulars), remarks), dict(case.plugin)
    for name, values in case.plugin.items():
        # A method may read a section that no hook declares, so its files are found all the same.
        declared = [model for model in models if model.name == name]
        sections[name] = reader.read(values, declared, f"plugin.{name}")
    if reader.problems:
        raise InputError(*reader.problems)
    return case.model_copy(update={"plugin": sections})


def files_named_in(values: object, folder: Path) -> list[Path]:
    texts: list[object] = []
    map_leaves(values, lambda leaf, _: texts.append(leaf), "")
    return [folder / text for text in texts if isinstance(text, str) and _is_file(folder / text)]


@attrs.define
class _Reader:
    folder: Path
    model: Model
    remarks: list[str]
    problems: list[str] = attrs.Factory(list)

    def read(self, value: Any, kinds: list[type], place: str) -> Any:
        """A value, for a field whose annotation names these classes."""
        if type(value) in (list, tuple):
            return type(value)(
                self.read(own, kinds, f"{place}.{i}") for i, own in enumerate(value, 1)
            )
        tables = [kind for kind in kinds if issubclass(kind, Table)]
        if tables and isinstance(value, str):
            value = {"file": value}
        if isinstance(value, Mapping):
            if tables and not all(isinstance(own, Mapping | Table) for own in value.values()):
                return self._table(dict(value), tables, place)
            return {
                key: self.read(own, _kinds_of(key, kinds), f"{place}.{key}")
                for key, own in value.items()
            }
        if isinstance(value, str | PurePath):
            return self._file(value, any(issubclass(kind, PurePath) for kind in kinds), place)
        return value

    def _table(self, keys: dict[str, Any], kinds: list[type[Table]], place: str) -> Table | None:
        """As the first kind that fits."""
        problems: list[str] = []
        for kind in kinds:
            try:
                inline = "file" not in keys and keys.keys() & kind.columns
                return kind(
                    **(keys if inline else read_section(kind, keys, self.folder, self.model))
                )
            except InputError as error:
                problems += error.within(f"[{place}]").problems
            except Exception as error:
                problems.append(f"[{place}]: its plugin raised {describe_exception(error)}")
        self.problems += dict.fromkeys(problems)
        return None

    def _file(self, name: str | PurePath, is_path: bool, place: str) -> object:
        path = beside(self.folder, str(name))
        # Text that is not declared a path is taken for one if it names a file, here or there.
        named = bool(path.suffix) and (_is_file(path) or _is_file(Path(name)))
        if not (is_path or named or isinstance(name, NamedFile)):
            return name
        file = NamedFile(path.absolute())
        try:
            parts = sorted(filter(_is_file, path.iterdir())) if path.is_dir() else [path]
            file.digest = " ".join(map(_digest, parts))
        except (OSError, ValueError):
            file.digest = path.name
            self.remarks.append(
                f"{place}: {path} cannot be read; a path starts at the case's folder"
            )
        return file


def _kinds_of(key: str, kinds: list[type]) -> list[type]:
    """The classes of a model's field; or, in a plain mapping, those of its values."""
    models = [kind for kind in kinds if issubclass(kind, BaseModel) and not issubclass(kind, Table)]
    fields = [model.model_fields[key] for model in models if key in model.model_fields]
    return [kind for field in fields for kind in _classes(field.annotation)] if fields else kinds


def _classes(annotation: object) -> Iterator[type]:
    if inner := get_args(annotation):
        for one in inner:
            yield from _classes(one)
    elif isinstance(annotation, type):
        yield annotation


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _digest(path: Path) -> str:
    if not path.is_file():  # a device or a pipe might never end
        raise FileNotFoundError(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
