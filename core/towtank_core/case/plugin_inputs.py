"""What a plugin may add to a case: a section of keys, with files and tables among them."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from towtank_core.case.base_table import Table
from towtank_core.settings import Settings


class PluginSection(Settings):
    """A plugin's own inputs, read from `[plugin.<name>]`. Its fields are the keys."""

    name: ClassVar[str]


class PluginTable(Table):
    """A plugin's own kind of table. Each field with a `Dimension` is a column, in SI."""


class NamedFile(str):
    """The full path of a file that a section names. Its `digest` stands for it in the hash."""

    digest: str


def map_leaves(value: Any, change: Callable[[Any, str], Any], place: str) -> Any:
    """A copy of nested mappings and lists, with `change(leaf, dotted_place)` for each leaf."""
    if isinstance(value, Mapping):
        return {key: map_leaves(child, change, f"{place}.{key}") for key, child in value.items()}
    if type(value) in (list, tuple):
        numbered = enumerate(value, 1)
        children = [map_leaves(child, change, f"{place}.{number}") for number, child in numbered]
        return type(value)(children)
    return change(value, place)


def leaves_of(value: object, place: str) -> list[tuple[str, object]]:
    """Each leaf of nested mappings and lists, with its dotted place."""
    leaves: list[tuple[str, object]] = []
    map_leaves(value, lambda leaf, leaf_place: leaves.append((leaf_place, leaf)), place)
    return leaves


def tables_in(value: object, place: str) -> dict[str, Table]:
    """The tables among nested mappings and lists, by their dotted places."""
    leaves = leaves_of(value, place)
    return {leaf_place: leaf for leaf_place, leaf in leaves if isinstance(leaf, Table)}
