"""The names of cases and hulls, which people and spreadsheets write in several ways."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

import attrs

from towtank_core.errors import did_you_mean

_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")  # "1.000" may be a thousand


def _id_key(name: str) -> str:
    """The name without its letter case, its spaces, and the ".0" that a spreadsheet adds."""
    return without_decimal_zero("".join(unicodedata.normalize("NFKC", name).casefold().split()))


def without_decimal_zero(name: str) -> str:
    """The name "1234.0" is "1234"."""
    whole_number = _WHOLE_NUMBER.fullmatch(name)
    return whole_number[1] if whole_number else name


def _numbers_in(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,18}", name)]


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

    def misspelt_as(self, name: str) -> str | None:
        """The name that this one is close to. One with another number is another ship."""
        key = _id_key(name)
        same_number = [
            known for known in self._names_by_key if _numbers_in(known) == _numbers_in(key)
        ]
        matches = get_close_matches(key, same_number, n=1)
        return self._names_by_key[matches[0]][0] if matches else None

    def suggestion(self, name: str) -> str:
        """What the user may have meant by a name that has no single match."""
        alike = self.matches(name)
        if alike:
            return "did you mean " + " or ".join(f"'{known}'" for known in alike) + "?"
        if meant := self.misspelt_as(name):
            return f"did you mean '{meant}'?"
        return did_you_mean(
            name, (known for names in self._names_by_key.values() for known in names)
        )
