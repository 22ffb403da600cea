"""Units by dimension, each with its factor to SI."""

import math
import re
import unicodedata

from towtank_core import GRAVITY, KNOT, InputError

_LBF, _FOOT = 0.45359237 * GRAVITY, 0.3048
_DEGREE = math.pi / 180


def _table(*groups: tuple[float, str]) -> dict[str, float]:
    return {name: factor for factor, names in groups for name in names.split()}


UNITS: dict[str, dict[str, float]] = {
    "speed": _table(
        (1, "m/s m/sec ms-1 mps"),
        (KNOT, "kn kt kts knot knots"),
        (_FOOT, "ft/s ft/sec fps"),
        (1 / 3.6, "km/h"),
    ),
    "force": _table(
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
    "torque": _table(
        (1, "Nm nm NM"),
        (1e-2, "Ncm"),
        (1e-3, "Nmm mNm"),
        (1e3, "kNm"),
        (1e6, "MNm"),
        (GRAVITY, "kgfm kpm kgm mkg mkp"),
        (GRAVITY / 100, "kgfcm kpcm kgcm cmkg cmkp"),
        (GRAVITY / 1e5, "gfcm gcm pcm"),
        (1e3 * GRAVITY, "tfm tm"),
        (_LBF * _FOOT, "lbfft ftlbf lbft ftlb ftlbs"),
        (_LBF * _FOOT / 12, "lbfin inlbf lbin inlb inlbs"),
        (_LBF * _FOOT / 192, "ozfin ozin inoz"),
    ),
    "revolutions": _table(
        (1, "1/s rps Hz s-1 /s rev/s r/s"), (1 / 60, "rpm 1/min min-1 /min rev/min r/min")
    ),
    "power": _table(
        (1, "W"), (1e3, "kW"), (1e6, "MW"), (75 * GRAVITY, "PS CV"), (550 * _LBF * _FOOT, "hp")
    ),
    "ratio": _table((1, "- 1"), (0.01, "%")),
    "length": _table(
        (1, "m"),
        (1e-2, "cm"),
        (1e-3, "mm"),
        (1e-6, "μm um"),
        (1e3, "km"),
        (_FOOT, "ft"),
        (1852, "nmi NM nm nmile nmiles"),
    ),
    "area": _table((1, "m2"), (_FOOT**2, "ft2")),
    "volume": _table((1, "m3"), (_FOOT**3, "ft3")),
    "temperature": _table((1, "°C degC C")),
    "density": _table((1, "kg/m3"), (1e3, "t/m3")),
    "viscosity": _table((1, "m2/s"), (1e-6, "mm2/s cSt")),
    "time": _table((1, "s sec"), (1e-3, "ms"), (60, "min"), (3600, "h hr hours")),
    "angle": _table((_DEGREE, "deg ° degrees"), (1, "rad")),
    "angular rate": _table((_DEGREE, "deg/s °/s"), (1, "rad/s"), (_DEGREE / 60, "deg/min °/min")),
    "frequency": _table((1, "rad/s"), (2 * math.pi, "Hz")),
    "spectral density": _table((1, "m2s m2s/rad m2/(rad/s)"), (1 / (2 * math.pi), "m2/Hz")),
    "angle per length": _table((_DEGREE, "deg/m °/m"), (1, "rad/m")),
    "length per length": _table((1, "m/m - 1")),
}
_MINUS = re.compile("[−–—‐‑]")


def plain(text: str) -> str:
    """Text without typographic variants: subscripts, wide or hard spaces, long dashes."""
    if not text.isascii():
        text = _MINUS.sub("-", unicodedata.normalize("NFKC", text.replace("º", "°")))
        text = re.sub("[\u200b-\u200f\ufeff\u00ad]", "", text)
    return " ".join(text.split())


def _spelling(unit: str) -> str:
    return re.sub(r"[ ·⋅*.^]|(?<=[A-Za-z])-(?=[A-Za-z])", "", plain(unit))


def factor_of(unit: str, dimension: str) -> float | None:
    """The factor to SI, or None if it is no unit of this dimension.

    Letter case is ignored, except where it tells two units apart: kn is never kN.
    """
    unit, units = _spelling(unit), UNITS[dimension]
    if unit in units:
        return units[unit]
    if any(unit in others for others in UNITS.values()):
        return None
    factors = {factor for name, factor in units.items() if name.casefold() == unit.casefold()}
    return factors.pop() if len(factors) == 1 else None


def is_unit(text: str) -> bool:
    return any(factor_of(text, dimension) is not None for dimension in UNITS)


def to_si(unit: str, dimension: str) -> float:
    """The factor to SI. A ratio also takes a plain multiplier: "0.1" for a column of 10 K_Q."""
    if (factor := factor_of(unit, dimension)) is not None:
        return factor
    if dimension == "ratio" and re.fullmatch(r"\d*\.?\d+(e[-+]?\d+)?", unit) and float(unit) > 0:
        return float(unit)
    other = next((name for name in UNITS if factor_of(unit, name) is not None), None)
    problem = f"is a unit of {other}, not of" if other else "is not a known unit of"
    names = {factor: name for name, factor in reversed(UNITS[dimension].items())}
    raise InputError(f"'{unit}' {problem} {dimension}; use {', '.join(reversed(names.values()))}")
