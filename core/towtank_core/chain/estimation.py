"""Fill a case's estimated sections with tables, so that the one chain serves them too."""

from typing import cast

import numpy as np

from towtank_core.case.base_table import EstimateOrigin, Table
from towtank_core.case.model import TABLES, Case
from towtank_core.case.tables import HullTest
from towtank_core.case.water import Flow, fluid_of
from towtank_core.chain.guard import BrokenContract, check_needs, fault_of, out_of_range
from towtank_core.chain.recipe import Choice
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import GRAVITY, KNOT, Array
from towtank_core.numerics.speeds import Coverage, distinct_speeds
from towtank_core.stages.estimators import Estimated, EstimateInput, Estimator

# Close enough to follow the humps of the wave resistance, but never so close as to be repeats.
_FROUDE = np.r_[12:150, 150:253:2] * 0.004
_SHOWN_FROM, _SHOWN_TO, _MOST_SHOWN = 0.1, 0.35, 16


def with_estimate(case: Case, choice: Choice) -> tuple[Case, list[Note]]:
    method, length = cast(Estimator, choice.method), case.ship.length_waterline / case.scale
    place = f"[{method.section}] estimate = {choice.label}"
    speed = _FROUDE * np.sqrt(GRAVITY * length)
    inputs = EstimateInput(
        case=case,
        ship=case.hull,
        propeller=case.screw,
        model_flow=Flow.along(length, speed, fluid_of(None, sea=False)),
        ship_flow=case.ship_flow(speed * case.speed_scale),
    )
    try:
        check_needs(method, inputs)
        with np.errstate(all="ignore"):
            found = method.compute(inputs)
        if not (isinstance(found, Estimated) and isinstance(found.table, TABLES[method.section])):
            raise BrokenContract(f"should return Estimated({TABLES[method.section].__name__}(…))")
        if case.ship.wetted_surface is None and not found.wetted_surface:
            raise BrokenContract("gives no wetted surface; add ship.wetted_surface")
        notes = [
            *(
                Note("out_of_range", text, where)
                for text, where in ((n.message, n.where) for n in out_of_range(method, inputs))
            ),
            *found.notes,
        ]
    except Exception as error:
        raise InputError(f"{place}: {fault_of(choice, error).message}") from None
    highest = found.highest_froude * float(np.sqrt(GRAVITY * length))
    origin = EstimateOrigin.of(found.table, choice.label, highest)
    update: dict[str, object] = {method.section: found.table.model_copy(update={"origin": origin})}
    said = f"not measured, but estimated ({method.source})"
    if case.ship.wetted_surface is None:
        update["ship"] = case.ship.model_copy(update={"wetted_surface": found.wetted_surface})
        said += f"; so is the wetted surface, {found.wetted_surface:.1f} m²"
    if method.section == "propulsion_factors":
        said += "; its wake is the ship's, so no scale effect is put on it"
    notes = [Note("estimated_input", said), *(note for note in notes if np.any(note.where))]
    return case.model_copy(update=update), [
        Note(note.kind, f"{place}: {note.message}") for note in notes
    ]


def estimated_hull_tests(case: Case) -> dict[str, HullTest]:
    return {name: t for name, t in case.tables().items() if isinstance(t, HullTest) and t.estimator}


def highest_usual_speed(table: Table) -> float:
    return table.origin.highest_speed if isinstance(table.origin, EstimateOrigin) else np.inf


def speeds_to_show(case: Case, coverage: Coverage) -> Array:
    """The model speeds of the test; for an estimate, those of another test, or round knots."""
    estimated = estimated_hull_tests(case).values()
    if not any(np.isin(coverage.speeds, table.V).all() for table in estimated):
        return coverage.speeds
    for table in case.tables().values():
        if isinstance(table, HullTest) and not table.estimator:
            speeds = distinct_speeds(table.V)
            if coverage.allows(speeds).any():
                return speeds[coverage.allows(speeds)]
    per_froude = np.sqrt(GRAVITY * case.ship.length_waterline / case.scale)
    highest = min(map(highest_usual_speed, estimated))
    ends = np.array(
        [_SHOWN_FROM * per_froude, highest if np.isfinite(highest) else _SHOWN_TO * per_froude]
    )
    low, high = np.clip(ends, coverage.low, coverage.high) * case.speed_scale / KNOT
    step = next((step for step in (0.1, 0.5, 1, 2) if high - low < _MOST_SHOWN * step), 5)
    knots = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step
    return np.asarray(knots * KNOT / case.speed_scale) if knots.size else coverage.speeds
