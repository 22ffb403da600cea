"""The headers under which a label states a particular, such as the draught or the pitch."""

import re

import attrs

from towtank.readers.cells.units import factor_of
from towtank.readers.tables.headers import Header, name_key
from towtank_core import GRAVITY
from towtank_core.case.label import Label

_DRAUGHT = (
    "(?:draught|draft|tiefgang|diepgang|dypgang|djupgående|calado|tirantd'?eau|осадка|吃水|喫水)"
)
_FORE = "(?:f|fp|fore|fwd|forward|bow|v|vorn|vorne|voor|avant|av|proa|носом)"
_AFT = "(?:a|ap|aft|stern|h|hinten|achtern|achter|arri[eè]re|ar|popa|кормой)"
_MEAN = "(?:m|mean|mid|midship|midships|avg|average|mittel|mittlerer|moyen|medio)"
_RADIUS = "(?:(?:at)?0?,?75?r?)?"  # as in P0.7/D; a name's key has no points
_BARE_DRAUGHT = re.compile("T_?[AFMfm]P?|d_?[AFM]")  # but not Ta, the air's temperature
_WHOSE = re.compile("^(?:ship|model|trial|test|propeller|prop)|(?:ship|model)$")

_WATER_DENSITIES = (1000.0, 1025.0)  # kg/m³, in a tank and at sea
_KILOGRAMS = {"kg": 1.0, "t": 1e3, "mt": 1e3, "ton": 1e3, "tons": 1e3, "tonne": 1e3, "tonnes": 1e3}
_FACTORS_WITHOUT_UNIT = {
    "length": (1.0, 1e-2, 1e-3, 0.3048),
    "area": (1.0,),
    "volume": (1.0, 1 / 1.025, 1e-3),
    "ratio": (1.0,),
}


@attrs.frozen
class _Spelling:
    """Patterns for the keys of a particular's names. A symbol counts only with a fitting unit."""

    particular: str
    dimension: str
    names: str
    symbols: str = ""


_SPELLINGS = (
    _Spelling("draught", "length", f"{_MEAN}?{_DRAUGHT}(?:{_MEAN}|t)?", f"t{_MEAN}?|d{_MEAN}"),
    _Spelling("draught_fore", "length", f"{_FORE}{_DRAUGHT}|{_DRAUGHT}{_FORE}", f"[td]{_FORE}"),
    _Spelling("draught_aft", "length", f"{_AFT}{_DRAUGHT}|{_DRAUGHT}{_AFT}", f"[td]{_AFT}"),
    _Spelling(
        "volume",
        "volume",
        "displacement(?:volume|mass)?|displacedvolume|displ?|volume|verdrängung|d[eé]placement|∇",
        "delta|∆",
    ),
    _Spelling("wetted_surface", "area", "wetted(?:surface|area|surfacearea)|wsa", "s"),
    _Spelling("length_waterline", "length", "lwl|lengthwaterline|waterlinelength"),
    _Spelling("length_perpendiculars", "length", "lpp|lbp"),
    _Spelling("breadth", "length", "breadth|beam"),
    _Spelling("scale", "ratio", "scale|scalefactor|scaleratio"),
    _Spelling(
        "pitch_ratio",
        "ratio",
        f"(?:pitch(?:ratio)?)?[ph]{_RADIUS}/d{_RADIUS}|pitch(?:/?diameter)?ratio|pitch/d(?:iameter)?"
        "|steigungsverhältnis",
    ),
    _Spelling("pitch", "length", "", f"pitch{_RADIUS}|steigung"),
    _Spelling("diameter", "length", "diameter|durchmesser", "dp"),
    _Spelling("area_ratio", "ratio", "ae/a[0o]|ear|(?:blade|expanded)?arearatio"),
    _Spelling("blades", "ratio", "blades|numberofblades"),
)


def with_particular(label: Label, header: Header, unit_in_cells: str | None) -> Label:
    """The label, marked with the particular that its header names, if it names one."""
    if all(value.number is None for value in label.values):
        return label
    for meaning in header.meanings():
        unit = meaning.unit or unit_in_cells
        key = _WHOSE.sub("", name_key(meaning.name))
        is_bare_symbol = unit is None and bool(_BARE_DRAUGHT.fullmatch(meaning.name))
        for spelling in _SPELLINGS:
            is_name = key and re.fullmatch(spelling.names, key)
            is_symbol = key and (unit or is_bare_symbol) and re.fullmatch(spelling.symbols, key)
            if not (is_name or is_symbol):
                continue
            if factors := _unit_factors(unit, spelling.dimension):
                return attrs.evolve(
                    label,
                    particular=spelling.particular,
                    unit_factors=factors,
                    is_bare_symbol=is_bare_symbol,
                )
    return label


def _unit_factors(unit: str | None, dimension: str) -> tuple[float, ...]:
    """The factors to SI that a unit may stand for. There are none if it is of another kind."""
    if unit is None:
        return _FACTORS_WITHOUT_UNIT[dimension]
    if factor := factor_of(unit, dimension):
        return (factor,)
    if dimension != "volume":
        return ()
    # A displacement may be given as a mass or as a weight.
    kilograms = _KILOGRAMS.get(unit.casefold()) or (factor_of(unit, "force") or 0) / GRAVITY
    if not kilograms:
        return ()
    return tuple(kilograms / density for density in _WATER_DENSITIES)
