"""Find particulars that no ship can have, and name the likely cause.

The limits are far outside what any displacement ship shows, so they catch only slips of unit and
of scale.
"""

from collections.abc import Iterator

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.particulars import Propeller
from towtank_core.reduction.water_checks import water_problems

LOWEST_USUAL_FULLNESS = 0.3
CATAMARAN_ADVICE = "; if the ship is a catamaran, add hull_count = 2 to [ship]"
_HIGHEST_ROUGHNESS = 0.01  # m
# A box has 1. Rounding, or an L_PP below the waterline length, adds a little.
_HIGHEST_FULLNESS = 1.02


def size_problems(case: Case) -> Iterator[str]:
    """Problems with the diameter and the wetted surface, by which the tables are judged."""
    hull, propeller, length = case.hull, case.propeller, case.ship.length_waterline
    if propeller and not _diameter_suits(hull, propeller.diameter):
        cause = "the model's diameter" if propeller.diameter < 0.1 * length else "mm"
        yield (
            f"propeller.diameter is {propeller.diameter:g} m on a ship of {length:g} m; it looks "
            f"like {cause}, so give the ship's in m"
        )
    if not 0.02 < hull.wetted_surface / length**2 < 2:
        yield (
            f"ship.wetted_surface is {hull.wetted_surface:g} m² on a length_waterline of "
            f"{length:g} m; one of them looks like the model's, so give both at full scale"
        )


def _diameter_suits(hull: Hull, diameter: float) -> bool:
    if diameter >= 0.25 * hull.length_waterline:
        return False
    # On a river convoy, the draught limits the propeller, however long the convoy is.
    fills_the_draught = hull.has("draught_aft") and diameter > 0.4 * hull.draught_aft
    return fills_the_draught or diameter > 0.008 * hull.length_waterline


def particular_problems(case: Case) -> Iterator[str]:
    """Problems with the other particulars."""
    yield from _roughness_problems("ship.hull_roughness", case.ship.hull_roughness)
    yield from _hull_problems(case)
    yield from propeller_problems(case.propeller)
    yield from water_problems(case)


def propeller_problems(propeller: Propeller | None) -> Iterator[str]:
    """The problems of a propeller that show without its ship."""
    if propeller is not None:
        yield from _roughness_problems("propeller.roughness", propeller.roughness)
        yield from _blade_problems(propeller)


def fullness_coefficients(case: Case) -> dict[str, float]:
    """The block and prismatic coefficients that the particulars give, by their names in words."""
    hull = case.hull
    keys = ("block_coefficient", "prismatic_coefficient")
    return {key.replace("_", " "): getattr(hull, key) for key in keys if hull.has(key)}


def multihull_advice(hull: Hull, coefficient: float) -> str:
    """What to add to a message about a block or prismatic coefficient, if hulls may explain it."""
    if hull.hull_count > 1:
        return "; hull_breadth is that of one hull, and volume is the total of all hulls"
    if coefficient < LOWEST_USUAL_FULLNESS:
        return CATAMARAN_ADVICE
    return ""


def _roughness_problems(key: str, roughness: float) -> Iterator[str]:
    if roughness > _HIGHEST_ROUGHNESS:
        yield f"{key} is {roughness:g} m; it looks like µm or mm, so write 150 µm as 150e-6"


def _hull_problems(case: Case) -> Iterator[str]:
    length, length_perpendiculars = case.ship.length_waterline, case.ship.length_perpendiculars
    if length_perpendiculars and not 0.7 < length_perpendiculars / length < 1.3:
        yield "ship.length_perpendiculars is far from length_waterline; give both at full scale"
    for name, coefficient in fullness_coefficients(case).items():
        if not 0.1 < coefficient <= _HIGHEST_FULLNESS:
            yield (
                f"ship: the {name} comes to {coefficient:.3g}; check volume, the lengths, breadth "
                f"and draughts, all at full scale in m{multihull_advice(case.hull, coefficient)}"
            )


def _blade_problems(propeller: Propeller) -> Iterator[str]:
    if propeller.chord and not 0.04 < propeller.chord / propeller.diameter < 1:
        yield "propeller.chord does not suit the diameter; give it at full scale, in m"
    if propeller.thickness and not 0.002 < propeller.thickness / propeller.diameter < 0.1:
        yield "propeller.thickness does not suit the diameter; give it at full scale, in m"
