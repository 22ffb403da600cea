"""Find particulars that no ship can have, and name the likely cause.

The limits are far outside what any displacement ship shows, so they catch only slips of unit and
of scale.
"""

from collections.abc import Iterator

from towtank_core.case.model import Case
from towtank_core.case.particulars import Propeller

_HIGHEST_ROUGHNESS = 0.01  # m


def size_problems(case: Case) -> Iterator[str]:
    """Problems with the diameter and the wetted surface, by which the tables are judged."""
    hull, propeller, length = case.hull, case.propeller, case.ship.length_waterline
    if propeller and not 0.008 < propeller.diameter / length < 0.25:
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


def particular_problems(case: Case) -> Iterator[str]:
    """Problems with the other particulars."""
    yield from _roughness_problems("ship.hull_roughness", case.ship.hull_roughness)
    if case.propeller:
        yield from _roughness_problems("propeller.roughness", case.propeller.roughness)
    yield from _hull_problems(case)
    if case.propeller:
        yield from _blade_problems(case.propeller)


def fullness_coefficients(case: Case) -> dict[str, float]:
    """The block and prismatic coefficients that the particulars give, by their names in words."""
    hull = case.hull
    keys = ("block_coefficient", "prismatic_coefficient")
    return {key.replace("_", " "): getattr(hull, key) for key in keys if hull.has(key)}


def _roughness_problems(key: str, roughness: float) -> Iterator[str]:
    if roughness > _HIGHEST_ROUGHNESS:
        yield f"{key} is {roughness:g} m; it looks like µm or mm, so write 150 µm as 150e-6"


def _hull_problems(case: Case) -> Iterator[str]:
    length, length_perpendiculars = case.ship.length_waterline, case.ship.length_perpendiculars
    if length_perpendiculars and not 0.7 < length_perpendiculars / length < 1.3:
        yield "ship.length_perpendiculars is far from length_waterline; give both at full scale"
    for name, coefficient in fullness_coefficients(case).items():
        if not 0.1 < coefficient <= 1:
            yield (
                f"ship: the {name} comes to {coefficient:.3g}; check volume, the lengths, breadth "
                "and draughts, all at full scale in m"
            )


def _blade_problems(propeller: Propeller) -> Iterator[str]:
    if propeller.chord and not 0.04 < propeller.chord / propeller.diameter < 1:
        yield "propeller.chord does not suit the diameter; give it at full scale, in m"
    if propeller.thickness and not 0.002 < propeller.thickness / propeller.diameter < 0.1:
        yield "propeller.thickness does not suit the diameter; give it at full scale, in m"
