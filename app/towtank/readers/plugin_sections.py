"""A case's `[plugin.<name>]` sections: their tables read, their files found beside the case."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any, get_args

import attrs
from pydantic import BaseModel

from towtank.readers.cells.text import beside
from towtank.readers.conversions import Model, RawKeys
from towtank.readers.section import read_section
from towtank_core import Case, InputError, Note, PluginSection
from towtank_core.case.base_table import Table
from towtank_core.case.plugin_inputs import NamedFile, leaves_of
from towtank_core.errors import describe_exception


def with_sections_read(
    case: Case, folder: Path, section_classes: list[type[PluginSection]]
) -> tuple[Case, list[Note]]:
    """What is read already stays as it is, except that each file is hashed anew."""
    if not case.plugin:
        return case, []
    particulars = case.model_dump(include={"scale", "ship", "propeller"})
    reader = _SectionReader(folder, Model.of(particulars))
    sections = {}
    for name, keys in case.plugin.items():
        # A method may read a section that no hook declares, so its files are found all the same.
        declared = [candidate for candidate in section_classes if candidate.name == name]
        sections[name] = reader.read(keys, declared, f"plugin.{name}")
    if reader.problems:
        raise InputError(*reader.problems)
    return case.model_copy(update={"plugin": sections}), reader.notes


def files_named_in(values: object, folder: Path) -> list[Path]:
    """The files that any text among nested mappings and lists is the name of."""
    paths = [folder / leaf for _, leaf in leaves_of(values, "") if isinstance(leaf, str)]
    return [path for path in paths if _is_file(path)]


@attrs.define
class _SectionReader:
    """Walks through sections, and collects the problems and warnings of them all."""

    folder: Path
    model: Model
    problems: list[str] = attrs.Factory(list)
    notes: list[Note] = attrs.Factory(list)

    def read(self, value: Any, classes: list[type], place: str) -> Any:
        """A value, for a field whose annotation names these classes."""
        if type(value) in (list, tuple):
            numbered = enumerate(value, 1)
            children = [self.read(child, classes, f"{place}.{i}") for i, child in numbered]
            return type(value)(children)
        table_classes = [candidate for candidate in classes if issubclass(candidate, Table)]
        if table_classes and isinstance(value, str):
            return self._table({"file": value}, table_classes, place)
        if isinstance(value, Mapping):
            holds_only_tables = all(isinstance(child, Mapping | Table) for child in value.values())
            if table_classes and not holds_only_tables:
                return self._table(dict(value), table_classes, place)
            return {
                key: self.read(child, _classes_under(key, classes), f"{place}.{key}")
                for key, child in value.items()
            }
        if isinstance(value, str | PurePath) and self._names_a_file(value, classes):
            return self._file(value, place)
        return value

    def _table(self, keys: RawKeys, table_classes: list[type[Table]], place: str) -> Table | None:
        """The table, as the first of these classes that fits."""
        problems: list[str] = []
        for table_class in table_classes:
            has_inline_columns = "file" not in keys and keys.keys() & table_class.columns
            try:
                if has_inline_columns:
                    return table_class(**keys)
                return table_class(**read_section(table_class, keys, self.folder, self.model))
            except InputError as error:
                problems += error.within(f"[{place}]").problems
            except Exception as error:
                problems.append(f"[{place}]: its plugin raised {describe_exception(error)}")
        self.problems += dict.fromkeys(problems)
        return None

    def _names_a_file(self, name: str | PurePath, classes: list[type]) -> bool:
        is_declared_a_path = any(issubclass(candidate, PurePath) for candidate in classes)
        if is_declared_a_path or isinstance(name, NamedFile):
            return True
        # Other text is taken for a path if it names a file, beside the case or in this folder.
        path = beside(self.folder, str(name))
        return bool(path.suffix) and (_is_file(path) or _is_file(Path(name)))

    def _file(self, name: str | PurePath, place: str) -> NamedFile:
        path = beside(self.folder, str(name))
        file = NamedFile(path.absolute())
        try:
            hashed_files = sorted(filter(_is_file, path.iterdir())) if path.is_dir() else [path]
            file.digest = " ".join(map(_digest, hashed_files))
        except (OSError, ValueError):
            file.digest = path.name
            message = f"{place}: {path} cannot be read; a path starts at the case's folder"
            self.notes.append(Note("data_quality", message))
        return file


def _classes_under(key: str, classes: list[type]) -> list[type]:
    """The classes of a model's field; or, in a plain mapping, those of its values."""
    annotations = []
    for model in classes:
        if issubclass(model, Table) or not issubclass(model, BaseModel):
            continue
        if key in model.model_fields:
            annotations.append(model.model_fields[key].annotation)
    if not annotations:
        return classes
    return [named for annotation in annotations for named in _classes_in(annotation)]


def _classes_in(annotation: object) -> Iterator[type]:
    arguments = get_args(annotation)
    for argument in arguments:
        yield from _classes_in(argument)
    if not arguments and isinstance(annotation, type):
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
