"""Warn of particulars that are possible, but more likely a slip; and of defaults that matter."""

from collections.abc import Iterator
from itertools import chain

from towtank_core.case.geometry import Hull
from towtank_core.case.model import Case
from towtank_core.case.particulars import Ship
from towtank_core.notes import Note
from towtank_core.reduction.particular_limits import (
    CATAMARAN_ADVICE,
    LOWEST_USUAL_FULLNESS,
    fullness_coefficients,
    multihull_advice,
)
from towtank_core.reduction.water_checks import water_notes

_USUAL_MODEL_LENGTHS = (0.8, 15)  # m
_USUAL_HULL_ROUGHNESS = 150e-6  # m
_USUAL_PROPELLER_ROUGHNESS = 30e-6  # m
_LOWEST_USUAL_EFFICIENCY = 0.8
_LONGEST_POLISHED_HULL = 25  # m; a model or a boat may be far smoother than a ship
# For each area: the largest usual share of the wetted surface, and what a larger value may be.
_AREA_LIMITS = {
    "frontal_area": (0.5, "the lateral area"),
    "transom_area": (0.05, "the whole transom"),
    "bilge_keel_area": (0.1, "another unit"),
}


def particular_notes(case: Case) -> Iterator[Note]:
    if case.propeller and "count" not in case.propeller.model_fields_set:
        yield Note("estimated_input", "propeller.count is not given, so 1 is used; state it")
    resistance_is_estimated = case.resistance is not None and case.resistance.estimator
    if case.ship.appendages and not resistance_is_estimated:
        yield Note(
            "estimated_input",
            "ship.appendages serve only an estimate of the resistance; a test holds those that the "
            "model had, and [appended_resistance] scales them",
        )
    yield from chain(
        _wetted_surface_notes(case.hull),
        _fullness_notes(case),
        _proportion_notes(case),
        _lcb_notes(case.hull),
        _area_notes(case.hull),
        _roughness_notes(case),
        _efficiency_notes(case.ship),
        water_notes(case),
    )


def _wetted_surface_notes(hull: Hull) -> Iterator[Note]:
    usual_range = _usual_wetted_surface(hull)
    if usual_range is None:
        return
    low, high = usual_range
    if low < hull.wetted_surface < high:
        return
    if hull.hull_count > 1:
        advice = f"{hull.hull_count:g} hulls; check that it and volume are totals of all hulls"
    else:
        advice = "one hull; check that it covers both sides, and those dimensions"
        if hull.wetted_surface >= high:
            advice += CATAMARAN_ADVICE
    yield Note(
        "data_quality",
        f"ship.wetted_surface is {hull.wetted_surface:g} m², which does not suit the length, "
        f"breadth, draught and volume: they give {low:.0f} to {high:.0f} m² for {advice}",
    )


def _usual_wetted_surface(hull: Hull) -> tuple[float, float] | None:
    """The lowest and the highest usual total [m²] of all hulls."""
    usual_range = _usual_surface_of_one_hull(hull)
    if usual_range is None:
        return None
    low, high = usual_range
    # A trimaran's side hulls may be small, so its least surface is about that of one large hull.
    has_side_hulls = hull.hull_count > 2 and not hull.has("hull_breadth")
    least_count = 1 if has_side_hulls else hull.hull_count
    return least_count * low, hull.hull_count * high


def _usual_surface_of_one_hull(hull: Hull) -> tuple[float, float] | None:
    """The lowest and the highest usual value [m²], from whichever particulars the case gives."""
    length = hull.length_waterline
    if hull.has("volume") and hull.has("draught"):
        mumford_surface = 1.7 * length * hull.draught + hull.hull_volume / hull.draught
        # A body as deep as it is wide may be submerged, and is then wetted on top too.
        is_deep = hull.has("breadth") and hull.breadth_draught_ratio < 1.25
        highest_ratio = 1.5 if is_deep else 1.3
        return 0.82 * mumford_surface, highest_ratio * mumford_surface
    if hull.has("volume"):
        reference_area = (hull.hull_volume * length) ** 0.5
        return 2.2 * reference_area, 3.7 * reference_area
    if hull.has("breadth_draught_ratio"):
        return 0.5 * _box_surface(hull), 1.1 * _box_surface(hull)
    return None


def _box_surface(hull: Hull) -> float:
    """The bottom and the sides [m²] of a box around one hull."""
    return hull.length_waterline * (hull.hull_breadth + 2 * hull.draught)


def _fullness_notes(case: Case) -> Iterator[Note]:
    hull = case.hull
    for name, coefficient in fullness_coefficients(case).items():
        is_too_full = coefficient >= 0.95 and not _is_barge(hull)
        if coefficient <= LOWEST_USUAL_FULLNESS or is_too_full:
            yield Note(
                "data_quality",
                f"ship: the {name} comes to {coefficient:.2f}; check volume, breadth and the "
                f"draughts{multihull_advice(hull, coefficient)}",
            )


def _is_barge(hull: Hull) -> bool:
    """Whether the wetted surface is nearly that of a box."""
    return hull.wetted_surface / hull.hull_count > 0.92 * _box_surface(hull)


def _proportion_notes(case: Case) -> Iterator[Note]:
    model_length = case.ship.length_waterline / case.scale
    shortest, longest = _USUAL_MODEL_LENGTHS
    if case.scale > 1 and not shortest < model_length < longest:
        yield Note(
            "data_quality",
            f"scale {case.scale:g} makes the model {model_length:.3g} m long; check scale and "
            "length_waterline",
        )
    draught_aft = case.ship.draught_aft
    if draught_aft and case.propeller and case.propeller.diameter > 1.5 * draught_aft:
        yield Note("data_quality", "propeller.diameter is far above draught_aft; check both")


def _lcb_notes(hull: Hull) -> Iterator[Note]:
    if hull.has("lcb") and not _aftmost_usual_lcb(hull) <= hull.lcb <= 8:
        if_from_aft = 100 * (abs(hull.lcb) / hull.length_waterline - 0.5)
        if_from_middle = 100 * hull.lcb / hull.length_waterline
        yield Note(
            "data_quality",
            f"ship.lcb is {hull.lcb:g} % of the length forward of its middle, as on no ship; if it "
            f"is metres from aft, write {if_from_aft:.1f}, and if metres from the middle, "
            f"{if_from_middle:.1f}",
        )


def _aftmost_usual_lcb(hull: Hull) -> float:
    """Fast craft, and ships with a large trim by the stern, have their buoyancy far aft [%]."""
    # Below 100 m, a value that was meant in metres would lie further aft still.
    is_short = hull.length_waterline <= 100
    has_deep_transom = hull.transom_area > 0.01 * hull.wetted_surface
    is_trimmed = hull.has("draught") and hull.draught_aft > 2 * hull.draught_fore
    if is_short or has_deep_transom or is_trimmed or hull.hull_count > 1:
        return -15
    return -8


def _area_notes(hull: Hull) -> Iterator[Note]:
    for key, (largest_share, likely_slip) in _AREA_LIMITS.items():
        if key == "transom_area" and _transom_fits_under_water(hull):
            continue
        if getattr(hull, key) > largest_share * hull.wetted_surface:
            yield Note(
                "data_quality",
                f"ship.{key} is over {largest_share:.0%} of the wetted surface; it may be "
                f"{likely_slip}",
            )


def _transom_fits_under_water(hull: Hull) -> bool:
    if not (hull.has("hull_breadth") and hull.has("draught_aft")):
        return False
    return hull.transom_area <= hull.hull_count * hull.hull_breadth * hull.draught_aft


def _roughness_notes(case: Case) -> Iterator[Note]:
    hull_roughness = case.ship.hull_roughness
    may_be_polished = case.ship.length_waterline <= _LONGEST_POLISHED_HULL
    is_too_smooth = hull_roughness < _USUAL_HULL_ROUGHNESS / 5 and not may_be_polished
    if is_too_smooth or hull_roughness > 5 * _USUAL_HULL_ROUGHNESS:
        yield _unusual_roughness("ship.hull_roughness", hull_roughness, _USUAL_HULL_ROUGHNESS)
    if case.propeller and case.propeller.roughness > 5 * _USUAL_PROPELLER_ROUGHNESS:
        blade_roughness = case.propeller.roughness
        yield _unusual_roughness("propeller.roughness", blade_roughness, _USUAL_PROPELLER_ROUGHNESS)


def _unusual_roughness(key: str, roughness: float, usual: float) -> Note:
    return Note(
        "data_quality",
        f"{key} is {roughness * 1e6:g} µm, {roughness / usual:.2g} times the usual "
        f"{usual * 1e6:g} µm; check its exponent",
    )


def _efficiency_notes(ship: Ship) -> Iterator[Note]:
    for key in ("shaft_efficiency", "mechanical_efficiency"):
        efficiency = getattr(ship, key)
        if efficiency >= _LOWEST_USUAL_EFFICIENCY:
            continue
        if efficiency < 0.2:
            advice = f"it looks like the loss, so write {1 - efficiency:g}"
        else:
            advice = "it should cover only shafts and gears"
        yield Note("data_quality", f"ship.{key} is {efficiency:g}; {advice}")
    is_reversed = ship.mechanical_efficiency > ship.shaft_efficiency >= _LOWEST_USUAL_EFFICIENCY
    if is_reversed and "shaft_efficiency" in ship.model_fields_set:
        yield Note(
            "data_quality",
            "ship.mechanical_efficiency is above shaft_efficiency, so P_B is below P_S; it covers "
            "the shafts too",
        )
