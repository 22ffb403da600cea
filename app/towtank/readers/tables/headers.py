"""One header cell, taken apart: "10KQ", "VM (1:25 model) [m/s]", "T2 [N]"."""

import re
from functools import lru_cache
from typing import Self

import attrs

from towtank.readers.cells.units import is_unit, plain

_GREEK = str.maketrans(
    {"η": "eta", "ω": "omega", "ζ": "zeta", "ψ": "psi", "δ": "delta", "λ": "lambda"}
)
_BRACKET = re.compile(r"\[([^\]]*)\]|\(([^)]*)\)")
_TEN = r"10+|10\^\+?\d|1[eE]\+?\d"
_FACTOR = re.compile(rf"^({_TEN})\s*[*x×·]?\s*(?=[^\d\s^])|\s*[*x×·]\s*({_TEN})$")
_POWERS_OF_TEN = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4"})
_QUALIFIER = re.compile(r"model|real|ship|full|total|both|all shafts|mean|measured", re.IGNORECASE)
_HARMLESS = re.compile(
    rf"\b(?:{_QUALIFIER.pattern}|scale|shafts|average|avg)\b|\d+ ?: ?[\d.]+", re.IGNORECASE
)
_TOTAL = re.compile(r"^total[ _]|[ _](total|tot|both shafts|all shafts)$", re.IGNORECASE)
_SUFFIX = re.compile(r"(.+?)(?: in |\s*[,/]\s+|[ _])([^ _]+)")


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name without its letter case and punctuation: "K_T" and "kt" are one name."""
    return re.sub(r"[\s_.\-{}$\\:*]", "", plain(name).casefold().translate(_GREEK))


@attrs.frozen
class Header:
    """`factor` is what the column was multiplied by; `of_ship` marks full-scale values.

    `aside` is what else stands in round brackets, as in "R (corrected) [N]".
    """

    index: int
    text: str
    name: str
    unit: str | None = None
    factor: float = 1.0
    of_ship: bool = False
    aside: str = ""

    @classmethod
    def parse(cls, index: int, cell: object, unit_cell: object = "") -> Self:
        spelt = re.sub("(?<=10)[²³⁴]", lambda power: power[0].translate(_POWERS_OF_TEN), str(cell))
        text = plain(spelt).lstrip("#% ").strip('"')
        below = plain(str(unit_cell)).lstrip("# ")
        if below and not (below.strip("[]()") == "-" and _BRACKET.search(text)):
            text += f" {below}" if _BRACKET.fullmatch(below) else f" [{below}]"
        units, qualifiers = [], ""
        whole = re.match(r"\(([^)]*)\)(?=\s*(\[|$))", text)  # a name in brackets: "(1-t)"
        rest = whole[1] + text[whole.end() :] if whole else text
        asides = []
        for square, round_ in _BRACKET.findall(rest):
            if not is_unit(round_) and (words := _HARMLESS.sub("", round_).strip(" ,-")):
                asides.append(words)
            if _QUALIFIER.search(square or round_):
                qualifiers += (square or round_).casefold()
            elif (square or round_).strip():
                units.append((bool(square), (square or round_).strip()))
        known = list(dict.fromkeys(unit for _, unit in units if is_unit(unit)))
        # A square bracket is always a unit, known or not; two different units make an unknown one.
        unit = " or ".join(dict.fromkeys(known + [u for square, u in units if square])) or None
        name, factor = _TOTAL.sub("", _BRACKET.sub(" ", rest).strip()), 1.0
        if scaled := _FACTOR.search(name):
            name, factor = (
                _FACTOR.sub("", name),
                float((scaled[1] or scaled[2]).replace("10^", "1e")),
            )
        of_ship = "model" not in qualifiers and bool(re.search("real|ship|full", qualifiers))
        unit = unit or (units[-1][1] if units else None)
        aside = " ".join(words for words in asides if words != unit)
        return cls(index, text, name.strip(), unit, factor, of_ship, aside)

    def readings(self) -> list[Self]:
        """What this header may mean: with its aside as part of its name, and then without."""
        joined = (f"{self.name} {self.aside}", f"{self.aside} {self.name}") if self.aside else ()
        return [*(attrs.evolve(self, name=name, aside="") for name in joined), *self._with_suffix()]

    def _with_suffix(self) -> list[Self]:
        """This header, and what it is if its name ends in its unit: "V_kn", "RPM"."""
        if self.unit is not None:
            return [self]
        if name_key(self.name).endswith(("rpm", "rps")):
            return [
                attrs.evolve(self, name=name, unit=name_key(self.name)[-3:])
                for name in (self.name, self.name[:-3].strip(" _,"))
            ]
        split = _SUFFIX.fullmatch(self.name)
        if split and is_unit(split[2]):
            return [self, attrs.evolve(self, name=split[1], unit=split[2])]
        return [self]
