"""Names that several plugins may claim."""

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

import attrs

from towtank_core.errors import InputError, did_you_mean
from towtank_plugins.loading import Plugin

_Value = TypeVar("_Value")


@attrs.frozen
class Entry(Generic[_Value]):
    """A method, a recipe or a template, with its name and the plugin that offers it."""

    name: str
    plugin: Plugin
    value: _Value


class NameTable(Generic[_Value]):
    """Entries by name. Each can also be found as `plugin.name`.

    If several plugins claim one name, their entries have only that longer name. But a built-in
    entry keeps its plain name, so that installing a plugin never changes a stored recipe. For the
    same reason, a built-in name that is newer than the first release goes to the other plugin.

    Attributes:
        entries: By the name that users see.
        problems: One sentence for each contested name.
    """

    def __init__(self, noun: str, group: str, claims: Iterable[Entry[_Value]]) -> None:
        """`noun` is for messages. `group` is what TOWTANK_NEWER_NAMES writes before the "="."""
        self._noun = noun
        self._group = group
        self._claims_by_name: dict[str, list[Entry[_Value]]] = {}
        self._by_full_name: dict[str, Entry[_Value]] = {}
        self.entries: dict[str, Entry[_Value]] = {}
        self.problems: list[str] = []
        for claim in claims:
            self._claims_by_name.setdefault(claim.name, []).append(claim)
        for name, same_name in self._claims_by_name.items():
            self._register(name, same_name)

    def find(self, name: str, asked_by: str | None = None) -> Entry[_Value]:
        """The entry of this name. The plugin `asked_by` means its own entry, if it has one."""
        for full_name in (f"{asked_by}.{name}", name):
            if full_name in self._by_full_name:
                return self._by_full_name[full_name]
        if name in self.entries:
            return self.entries[name]
        if name in self._claims_by_name:
            options = " or ".join(map(_full_name, self._claims_by_name[name]))
            raise InputError(f"several plugins claim the {self._noun} '{name}'; write {options}")
        raise InputError(f"unknown {self._noun} '{name}'; {did_you_mean(name, self.entries)}")

    def _register(self, name: str, claims: Sequence[Entry[_Value]]) -> None:
        given_names = []
        for claim in claims:
            given_name = name if self._keeps_plain_name(claim, claims) else _full_name(claim)
            entry = Entry(given_name, claim.plugin, claim.value)
            self.entries[given_name] = entry
            self._by_full_name[_full_name(claim)] = entry
            given_names.append(given_name)
        if len(claims) > 1:
            plugins = " and ".join(claim.plugin.name for claim in claims)
            self.problems.append(
                f"plugins {plugins} both claim the {self._noun} '{name}'; they go by "
                f"{' and '.join(given_names)}"
            )

    def _keeps_plain_name(self, claim: Entry[_Value], claims: Sequence[Entry[_Value]]) -> bool:
        if len(claims) == 1:
            return True
        if self._is_newer(claim):
            return False
        others = [other for other in claims if other is not claim]
        return claim.plugin.shipped or all(map(self._is_newer, others))

    def _is_newer(self, claim: Entry[_Value]) -> bool:
        return f"{self._group}={claim.name}" in claim.plugin.newer_names


def _full_name(claim: Entry[_Value]) -> str:
    return f"{claim.plugin.name}.{claim.name}"
