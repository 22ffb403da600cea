"""Units by dimension, each with its factor to SI."""

import math
import re
import unicodedata

from towtank_core import GRAVITY, KNOT, InputError

_LBF = 0.45359237 * GRAVITY  # [N]
_FOOT = 0.3048  # [m]
_DEGREE = math.pi / 180  # [rad]


def _factors(*groups: tuple[float, str]) -> dict[str, float]:
    """The factor of each spelling. A group is a factor and its spellings, apart by spaces."""
    factors: dict[str, float] = {}
    for factor, spellings in groups:
        factors |= dict.fromkeys(spellings.split(), factor)
    return factors


UNITS: dict[str, dict[str, float]] = {
    "speed": _factors(
        (1, "m/s m/sec ms-1 mps"),
        (KNOT, "kn kt kts knot knots"),
        (_FOOT, "ft/s ft/sec fps"),
        (1 / 3.6, "km/h"),
    ),
    "force": _factors(
        (1, "N newton"),
        (1e3, "kN"),
        (1e6, "MN"),
        (1e-3, "mN"),
        (10, "daN"),
        (GRAVITY, "kgf kp kg"),
        (GRAVITY / 1e3, "gf g gr"),
        (_LBF, "lbf lb lbs"),
        (_LBF / 16, "ozf oz"),
        (1e3 * GRAVITY, "tf tonne tonnes"),
    ),
    "torque": _factors(
        (1, "Nm nm NM N_m"),
        (1e-2, "Ncm"),
        (1e-3, "Nmm mNm"),
        (1e3, "kNm kN_m"),
        (1e6, "MNm"),
        (GRAVITY, "kgfm kpm kgm mkg mkp"),
        (GRAVITY / 100, "kgfcm kpcm kgcm cmkg cmkp"),
        (GRAVITY / 1e5, "gfcm gcm pcm"),
        (1e3 * GRAVITY, "tfm tm"),
        (_LBF * _FOOT, "lbfft ftlbf lbft ftlb ftlbs"),
        (_LBF * _FOOT / 12, "lbfin inlbf lbin inlb inlbs"),
        (_LBF * _FOOT / 192, "ozfin ozin inoz"),
    ),
    "revolutions": _factors(
        (1, "1/s rps Hz s-1 /s rev/s r/s"), (1 / 60, "rpm 1/min min-1 /min rev/min r/min")
    ),
    "power": _factors(
        (1, "W"), (1e3, "kW"), (1e6, "MW"), (75 * GRAVITY, "PS CV"), (550 * _LBF * _FOOT, "hp")
    ),
    "ratio": _factors((1, "- 1"), (0.01, "% percent")),
    "length": _factors(
        (1, "m"),
        (1e-2, "cm"),
        (1e-3, "mm"),
        (1e-6, "μm um"),
        (1e3, "km"),
        (_FOOT, "ft"),
        (1852, "nmi NM nm nmile nmiles"),
    ),
    "area": _factors((1, "m2"), (_FOOT**2, "ft2")),
    "volume": _factors((1, "m3"), (_FOOT**3, "ft3")),
    "temperature": _factors((1, "°C degC C")),
    "density": _factors((1, "kg/m3"), (1e3, "t/m3")),
    "viscosity": _factors((1, "m2/s"), (1e-6, "mm2/s cSt")),
    "time": _factors((1, "s sec"), (1e-3, "ms"), (60, "min"), (3600, "h hr hours")),
    "angle": _factors((_DEGREE, "deg ° degrees"), (1, "rad")),
    "angular rate": _factors((_DEGREE, "deg/s °/s"), (1, "rad/s"), (_DEGREE / 60, "deg/min °/min")),
    "frequency": _factors((1, "rad/s"), (2 * math.pi, "Hz")),
    "spectral density": _factors((1, "m2s m2s/rad m2/(rad/s)"), (1 / (2 * math.pi), "m2/Hz")),
    "angle per length": _factors((_DEGREE, "deg/m °/m"), (1, "rad/m")),
    "length per length": _factors((1, "m/m - 1")),
}
_DASH = re.compile("[−–—‐‑]")
_INVISIBLE = re.compile("[\u200b-\u200f\ufeff\u00ad]")
_UNIT_PUNCTUATION = re.compile(r"[ ·⋅*.^]|(?<=[A-Za-z])-(?=[A-Za-z])")
_PER = re.compile(r"(?:^|_)per_|_")  # As in the keys of JSON: m_s, m_per_s, per_s.
_MULTIPLIER = re.compile(r"\d*\.?\d+(e[-+]?\d+)?")


def plain(text: str) -> str:
    """Text without typographic variants: subscripts, wide or hard spaces, long dashes."""
    if not text.isascii():
        text = text.replace("º", "°")  # NFKC would make this ordinal sign an "o".
        text = unicodedata.normalize("NFKC", text)
        text = _DASH.sub("-", text)
        text = _INVISIBLE.sub("", text)
    return " ".join(text.split())


def factor_of(unit: str, dimension: str) -> float | None:
    """The factor to SI, or None if it is no unit of this dimension.

    Letter case is ignored, except where it tells two units apart: kn is never kN.
    """
    spelling = _UNIT_PUNCTUATION.sub("", plain(unit))
    factors = UNITS[dimension]
    if spelling in factors:
        return factors[spelling]
    if "_" in spelling and spelling.casefold() not in map(str.casefold, factors):
        return factor_of(_PER.sub("/", spelling), dimension)
    is_of_another_dimension = any(spelling in spellings for spellings in UNITS.values())
    if is_of_another_dimension:
        return None
    candidates = {factors[name] for name in factors if name.casefold() == spelling.casefold()}
    return candidates.pop() if len(candidates) == 1 else None


def is_unit(text: str) -> bool:
    return _dimension_of(text) is not None


def to_si(unit: str, dimension: str) -> float:
    """The factor to SI. A ratio also takes a plain multiplier: "0.1" for a column of 10 K_Q."""
    factor = factor_of(unit, dimension)
    if factor is not None:
        return factor
    if dimension == "ratio" and _MULTIPLIER.fullmatch(unit) and float(unit) > 0:
        return float(unit)
    if other_dimension := _dimension_of(unit):
        problem = f"is a unit of {other_dimension}, not of {dimension}"
    else:
        problem = f"is not a known unit of {dimension}"
    raise InputError(f"'{unit}' {problem}; use {', '.join(_usual_spellings(dimension))}")


def _dimension_of(unit: str) -> str | None:
    """The first dimension that has this unit."""
    for dimension in UNITS:
        if factor_of(unit, dimension) is not None:
            return dimension
    return None


def _usual_spellings(dimension: str) -> list[str]:
    """The first spelling of each unit of a dimension."""
    spelling_by_factor: dict[float, str] = {}
    for spelling, factor in UNITS[dimension].items():
        spelling_by_factor.setdefault(factor, spelling)
    return list(spelling_by_factor.values())
