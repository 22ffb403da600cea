"""Names that several plugins may claim."""

from collections.abc import Iterable
from typing import Generic, TypeVar

from towtank_core.errors import InputError, did_you_mean
from towtank_plugins.loading import Plugin

_T = TypeVar("_T")


class Names(Generic[_T]):
    """Things by name. Each also answers to `plugin.name`, which is all a contested one gets.

    towtank's own keep their plain names, so installing a plugin never changes a stored recipe.
    But a name that it took after the first release yields to a plugin that may have had it first.
    """

    def __init__(self, what: str, claims: Iterable[tuple[Plugin, str, _T]], key: str = "") -> None:
        self._what = what
        self._claims: dict[str, list[tuple[Plugin, _T]]] = {}
        for plugin, name, thing in claims:
            self._claims.setdefault(name, []).append((plugin, thing))
        self.entries: dict[str, tuple[Plugin, _T]] = {}
        self._qualified: dict[str, str] = {}
        self.problems: list[str] = []
        for name, rivals in self._claims.items():
            known_as = []
            firm = [plugin for plugin, _ in rivals if f"{key}={name}" not in plugin.yields]
            for plugin, thing in rivals:
                plain = len(rivals) == 1 or (plugin in firm and (plugin.shipped or len(firm) == 1))
                known_as.append(name if plain else f"{plugin.name}.{name}")
                self.entries[known_as[-1]] = plugin, thing
                self._qualified[f"{plugin.name}.{name}"] = known_as[-1]
            if len(rivals) > 1:
                self.problems.append(
                    f"plugins {' and '.join(plugin.name for plugin, _ in rivals)} both claim the "
                    f"{what} '{name}'; they go by {' and '.join(known_as)}"
                )

    def find(self, name: str, asked_by: str | None = None) -> tuple[str, Plugin, _T]:
        """The name it goes by, its plugin and the thing. A plugin's recipes mean its own first."""
        name = self._qualified.get(f"{asked_by}.{name}") or self._qualified.get(name, name)
        if name in self.entries:
            return name, *self.entries[name]
        if name in self._claims:
            options = " or ".join(f"{plugin.name}.{name}" for plugin, _ in self._claims[name])
            raise InputError(f"several plugins claim the {self._what} '{name}'; write {options}")
        raise InputError(f"unknown {self._what} '{name}'; {did_you_mean(name, self.entries)}")
