"""The names of cases and hulls, which people and spreadsheets write in several ways."""

import re
import unicodedata
from collections.abc import Iterable

import attrs

from towtank_core.errors import did_you_mean

_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")  # "1.000" may be a thousand


def _id_key(name: str) -> str:
    """The name without its letter case, its spaces, and the ".0" that a spreadsheet adds."""
    key = "".join(unicodedata.normalize("NFKC", name).casefold().split())
    whole_number = _WHOLE_NUMBER.fullmatch(key)
    return whole_number[1] if whole_number else key


@attrs.frozen
class KnownNames:
    """Some names, to be looked up as somebody else may have written them."""

    _names_by_key: dict[str, list[str]]

    @classmethod
    def of(cls, names: Iterable[str]) -> "KnownNames":
        names_by_key: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            names_by_key.setdefault(_id_key(name), []).append(name)
        return cls(names_by_key)

    def matches(self, name: str) -> list[str]:
        """The name itself if it is known, or else all that differ only in how they are written."""
        alike = self._names_by_key.get(_id_key(name), [])
        return [name] if name in alike else alike

    def suggestion(self, name: str) -> str:
        """What the user may have meant by a name that has no single match."""
        alike = self.matches(name)
        if alike:
            return "did you mean " + " or ".join(f"'{known}'" for known in alike) + "?"
        return did_you_mean(
            name, (known for names in self._names_by_key.values() for known in names)
        )
