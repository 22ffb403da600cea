"""Warn of particulars that are possible, but more likely a slip; and of defaults that matter."""

from collections.abc import Iterator

from towtank_core.case.model import Case
from towtank_core.notes import Note

_MODEL_LENGTHS = (0.8, 15)  # m


def notes(case: Case) -> Iterator[Note]:
    if case.propeller and "count" not in case.propeller.model_fields_set:
        yield Note("estimated_input", "propeller.count is not given, so 1 is used; state it")
    if case.ship.appendages and not (case.resistance and case.resistance.estimator):
        message = (
            "ship.appendages serve only an estimate of the resistance; a test holds those that the "
            "model had, and [appended_resistance] scales them"
        )
        yield Note("estimated_input", message)
    yield from (Note("data_quality", doubt) for doubt in (*_hull(case), *_values(case)))


def _hull(case: Case) -> Iterator[str]:
    hull, length = case.hull, case.ship.length_waterline
    if (usual := _usual_surface(case)) and not usual[0] < hull.wetted_surface < usual[1]:
        yield (
            f"ship.wetted_surface is {hull.wetted_surface:g} m², which does not suit the length, "
            f"breadth, draught and volume: they give {usual[0]:.0f} to {usual[1]:.0f} m² for one "
            "hull; check that it covers both sides, and those dimensions"
        )
    for name in ("block_coefficient", "prismatic_coefficient"):
        if hull.has(name) and not 0.3 < (value := getattr(hull, name)) < 0.95:
            yield (
                f"ship: the {name.replace('_', ' ')} comes to {value:.2f}; check volume, breadth "
                "and the draughts"
            )
    low, high = _MODEL_LENGTHS
    if case.scale > 1 and not low < length / case.scale < high:
        yield (
            f"scale {case.scale:g} makes the model {length / case.scale:.3g} m long; check scale "
            "and length_waterline"
        )
    if (
        hull.has("draught_aft")
        and case.propeller
        and case.propeller.diameter > 1.5 * hull.draught_aft
    ):
        yield "propeller.diameter is far above draught_aft; check both"
    if hull.has("lcb") and abs(hull.lcb) > 8:
        yield (
            f"ship.lcb is {hull.lcb:g} % of the length forward of its middle, as on no ship; if it "
            f"is metres from aft, write {100 * (abs(hull.lcb) / length - 0.5):.1f}, and if metres "
            f"from the middle, {100 * hull.lcb / length:.1f}"
        )
    for key, limit, of in (
        ("frontal_area", 0.5, "the lateral area"),
        ("transom_area", 0.05, "the whole transom"),
        ("bilge_keel_area", 0.1, "another unit"),
    ):
        if getattr(hull, key) > limit * hull.wetted_surface:
            yield f"ship.{key} is over {limit:.0%} of the wetted surface; it may be {of}"


def _usual_surface(case: Case) -> tuple[float, float] | None:
    hull, length = case.hull, case.ship.length_waterline
    if hull.has("volume") and hull.has("draught"):
        mumford = 1.7 * length * hull.draught + hull.volume / hull.draught
        return 0.82 * mumford, 1.3 * mumford
    if hull.has("volume"):
        return 2.2 * (hull.volume * length) ** 0.5, 3.7 * (hull.volume * length) ** 0.5
    if hull.has("breadth") and hull.has("draught"):
        box = length * (hull.breadth + 2 * hull.draught)
        return 0.5 * box, 1.1 * box
    return None


def _values(case: Case) -> Iterator[str]:
    ship = case.ship
    for key, value, usual in (
        ("ship.hull_roughness", ship.hull_roughness, 150e-6),
        ("propeller.roughness", case.propeller.roughness if case.propeller else 0, 30e-6),
    ):
        if value > 5 * usual or (key.startswith("ship") and value < usual / 5):
            yield (
                f"{key} is {value * 1e6:g} µm, {value / usual:.2g} times the usual {usual * 1e6:g} "
                "µm; check its exponent"
            )
    for key in ("shaft_efficiency", "mechanical_efficiency"):
        if (value := getattr(ship, key)) < 0.8:
            cause = (
                f"it looks like the loss, so write {1 - value:g}"
                if value < 0.2
                else "it should cover only shafts and gears"
            )
            yield f"ship.{key} is {value:g}; {cause}"
    if (
        ship.mechanical_efficiency > ship.shaft_efficiency >= 0.8
        and "shaft_efficiency" in ship.model_fields_set
    ):
        yield (
            "ship.mechanical_efficiency is above shaft_efficiency, so P_B is below P_S; it covers "
            "the shafts too"
        )
