"""What a plugin may add to a case: a section of keys, with files and tables among them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar

import attrs

from towtank_core.case.tables import Table
from towtank_core.settings import Settings


class PluginSection(Settings):
    """A plugin's own inputs, read from `[plugin.<name>]`. Its fields are the keys."""

    name: ClassVar[str]


@attrs.frozen
class Dimension:
    """Marks a field as a column: what it measures, and its other headers, with commas between."""

    name: str
    aliases: str = ""


class PluginTable(Table):
    """A plugin's own kind of table. Each field with a `Dimension` is a column, in SI."""

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: Any) -> None:
        cls.columns = tuple(dimensions_of(cls))


def dimensions_of(kind: type[Table]) -> dict[str, Dimension]:
    fields = kind.model_fields.items()
    return {key: mark for key, f in fields for mark in f.metadata if isinstance(mark, Dimension)}


class NamedFile(str):
    """The full path of a file that a section names. Its `digest` stands for it in the hash."""

    digest: str


def map_leaves(value: Any, change: Callable[[Any, str], Any], place: str) -> Any:
    """A section's values, each changed with the knowledge of its dotted place."""
    if isinstance(value, Mapping):
        return {key: map_leaves(own, change, f"{place}.{key}") for key, own in value.items()}
    if type(value) in (list, tuple):
        return type(value)(
            map_leaves(own, change, f"{place}.{i}") for i, own in enumerate(value, 1)
        )
    return change(value, place)


def tables_in(value: Any, place: str) -> Iterator[tuple[str, Table]]:
    leaves: list[tuple[str, Any]] = []
    map_leaves(value, lambda leaf, where: leaves.append((where, leaf)), place)
    return ((where, leaf) for where, leaf in leaves if isinstance(leaf, Table))
