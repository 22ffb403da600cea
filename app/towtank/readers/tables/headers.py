"""One header cell, taken apart: "10KQ", "VM (1:25 model) [m/s]", "T2 [N]"."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, Self, TypeAlias

import attrs

from towtank.readers.cells.units import is_unit, plain

FroudeLength: TypeAlias = Literal["waterline", "perpendiculars"]

_GREEK_NAMES = str.maketrans(
    {"η": "eta", "ω": "omega", "ζ": "zeta", "ψ": "psi", "δ": "delta", "λ": "lambda"}
)
_NAME_PUNCTUATION = re.compile(r"[\s_.\-{}$\\:*]")
_BRACKET = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)")
_NAME_IN_BRACKETS = re.compile(r"^\(([^)]*)\)(?=\s*(?:\[|$))")  # As in "(1-t)".
_DUCT_IN_BRACKETS = re.compile(r"\((duct|nozzle)\)", re.IGNORECASE)  # It is part of the name.
_POWER_OF_TEN = r"10+|10\^\+?\d|1[eE]\+?\d"
_FACTOR = re.compile(rf"^({_POWER_OF_TEN})\s*[*x×·]?\s*(?=[^\d\s^])|\s*[*x×·]\s*({_POWER_OF_TEN})$")
_RAISED_POWERS_OF_TEN = {"10²": "10^2", "10³": "10^3", "10⁴": "10^4"}
_QUALIFIER = re.compile(r"model|real|ship|full|total|both|all shafts|mean|measured", re.IGNORECASE)
_FULL_SCALE = re.compile("real|ship|full")
_UNDERSTOOD_WORDS = re.compile(
    rf"\b(?:{_QUALIFIER.pattern}|scale|shafts|average|avg)\b|\d+ ?: ?[\d.]+", re.IGNORECASE
)
_TOTAL = re.compile(r"^total[ _]|[ _](total|tot|both shafts|all shafts)$", re.IGNORECASE)
_NAME_AND_LAST_WORD = re.compile(r"(.+?)(?: in |\s*[,/]\s+|[ _])([^ _]+)")
_NAME_AND_UNIT_IN_WORDS = re.compile(r"(.+?)[ _]((?:[^ _]+_per|[^ _]+)_[^ _]+)")
_FROUDE_ON_A_LENGTH = re.compile(
    r"(?P<name>F_?[rn]|Froude[ _]?(?:number|zahl)?)[ _,]*[(\[{]?(?:(?:based )?on[ _])?"
    r"(?:L[ _]?)?(?:(?P<perpendiculars>pp|bp)|wl|waterline)[)\]}]?(?P<rest>\W.*|)",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name without its letter case and punctuation: "K_T" and "kt" are one name."""
    return _NAME_PUNCTUATION.sub("", plain(name).casefold().translate(_GREEK_NAMES))


@attrs.frozen
class Header:
    """A column's header.

    Attributes:
        index: The column's position in its row, from 0.
        text: The whole header, with the unit from the row below if it has one.
        name: The text without its brackets and its factor.
        factor: What the column was multiplied by: 10 for "10KQ".
        of_ship: Whether the header marks full-scale values, as "V (ship)" does.
        aside: Words in round brackets that are not understood, as in "R (corrected) [N]".
        froude_length: The length that a Froude number is on, as in "Fr (Lpp)".
    """

    index: int
    text: str
    name: str
    unit: str | None = None
    factor: float = 1.0
    of_ship: bool = False
    aside: str = ""
    froude_length: FroudeLength | None = None

    @classmethod
    def parse(cls, index: int, cell: object, unit_cell: object = "") -> Self:
        """Take a header apart. `unit_cell` is the cell below it in a row of units."""
        text = _header_text(str(cell), str(unit_cell))
        text_without_length, froude_length = _split_off_froude_length(text)
        name_and_brackets = _NAME_IN_BRACKETS.sub(r"\1", text_without_length)
        name_and_brackets = _DUCT_IN_BRACKETS.sub(r"\1", name_and_brackets)
        brackets = [
            _Bracket(content=square or round_, is_square=bool(square))
            for square, round_ in _BRACKET.findall(name_and_brackets)
        ]
        scaled_name = _TOTAL.sub("", _BRACKET.sub(" ", name_and_brackets).strip())
        name, factor = _split_off_factor(scaled_name)
        unit = _unit_in(brackets)
        aside = _aside(brackets, unit)
        return cls(index, text, name, unit, factor, _is_full_scale(brackets), aside, froude_length)

    def meanings(self) -> list[Self]:
        """What this header may mean: with its aside as part of its name, and then without."""
        meanings = []
        if self.aside:
            for name in (f"{self.name} {self.aside}", f"{self.aside} {self.name}"):
                meanings.append(attrs.evolve(self, name=name, aside=""))
        return meanings + self._with_unit_from_name()

    def _with_unit_from_name(self) -> list[Self]:
        """This header, and what it is if its name ends in its unit: "V_kn", "V_m_s", "RPM"."""
        if self.unit is not None:
            return [self]
        for unit in ("rpm", "rps"):
            if name_key(self.name).endswith(unit):
                short_name = self.name[: -len(unit)].strip(" _,")
                return [
                    attrs.evolve(self, name=name, unit=unit) for name in (self.name, short_name)
                ]
        for pattern in (_NAME_AND_UNIT_IN_WORDS, _NAME_AND_LAST_WORD):
            match = pattern.fullmatch(self.name)
            if match and is_unit(match[2]):
                return [self, attrs.evolve(self, name=match[1], unit=match[2])]
        return [self]


class _Bracket(NamedTuple):
    content: str
    is_square: bool


def _header_text(cell: str, unit_cell: str) -> str:
    for raised, typed in _RAISED_POWERS_OF_TEN.items():
        cell = cell.replace(raised, typed)  # Or else `plain` would make 103 of 10³.
    text = plain(cell).lstrip("#% ").strip('"')
    unit = plain(unit_cell).lstrip("# ")
    is_only_a_filler = unit.strip("[]()") == "-" and _BRACKET.search(text)
    if not unit or is_only_a_filler:
        return text
    return f"{text} {unit}" if _BRACKET.fullmatch(unit) else f"{text} [{unit}]"


def _split_off_froude_length(text: str) -> tuple[str, FroudeLength | None]:
    match = _FROUDE_ON_A_LENGTH.fullmatch(text)
    if match is None:
        return text, None
    length: FroudeLength = "perpendiculars" if match["perpendiculars"] else "waterline"
    return match["name"] + match["rest"], length


def _split_off_factor(name: str) -> tuple[str, float]:
    match = _FACTOR.search(name)
    if match is None:
        return name.strip(), 1.0
    factor = match[1] or match[2]
    return _FACTOR.sub("", name).strip(), float(factor.replace("10^", "1e"))


def _unit_in(brackets: list[_Bracket]) -> str | None:
    """The unit in a header's brackets. Two different units give "N or kN", which is refused."""
    candidates = [
        _Bracket(content.strip(), is_square)
        for content, is_square in brackets
        if content.strip() and not _QUALIFIER.search(content)
    ]
    if not candidates:
        return None
    units = [bracket.content for bracket in candidates if is_unit(bracket.content)]
    # A square bracket always holds a unit, whether it is known or not.
    units += [bracket.content for bracket in candidates if bracket.is_square]
    if units:
        return " or ".join(dict.fromkeys(units))
    return candidates[-1].content


def _is_full_scale(brackets: list[_Bracket]) -> bool:
    contents = " ".join(bracket.content.casefold() for bracket in brackets)
    return "model" not in contents and bool(_FULL_SCALE.search(contents))


def _aside(brackets: list[_Bracket], unit: str | None) -> str:
    phrases = []
    for content, is_square in brackets:
        if is_square or is_unit(content):
            continue
        phrase = _UNDERSTOOD_WORDS.sub("", content).strip(" ,-")
        if phrase and phrase != unit:
            phrases.append(phrase)
    return " ".join(phrases)
