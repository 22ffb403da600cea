"""How a ship's power and rpm answer to more or less load, by its model tests."""

from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.findings import padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.recipe import Recipe
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, in_knots
from towtank_core.prediction.tracing import propelled_trace, raise_any_fault, recipe_coverage
from towtank_core.stages.outputs import OperatingPoint

_STEPS = np.array([[-0.1], [0.1]])  # ΔR/R and ΔV/V, on the axes (step, speed)
_FARTHEST = 0.25  # a speed that is further beyond a case's is probably another ship's


@attrs.frozen(eq=False)
class LoadVariation:
    """A ship about its calm-water point, at each speed.

    Attributes:
        resistance: In calm water [N].
        eta_d: R V/P_D.
        xi_p: The slope of Δη_D/η_D on ΔR/R.
        xi_n: The slope of Δn/n on ΔP/P.
        xi_v: The slope of Δn/n on ΔV/V, at equal resistance.
    """

    resistance: Array
    thrust_deduction: Array
    eta_d: Array
    xi_p: Array
    xi_n: Array
    xi_v: Array
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, case: Case, recipe: Recipe, ship_speed: Array) -> Self:
        """Repeat the prediction with 10 % less and more thrust, and then inflow."""
        speed, notes = _within_tested_speeds(case, recipe, ship_speed)
        trace = propelled_trace(case, recipe, speed)
        demand, calm_point = trace.propelled.demand, trace.propelled.point
        choice = recipe.choices["propulsion_point"]

        def changes_with(quantity: str) -> tuple[Array, Array]:
            """ΔP/P and Δn/n at each of the steps in one quantity of the demand."""
            power_changes, rpm_changes = [], []
            for step in _STEPS.ravel():
                varied = attrs.evolve(demand, **{quantity: getattr(demand, quantity) * (1 + step)})
                point, findings = attempt(
                    choice, "operate", varied, OperatingPoint, padded(speed.shape)
                )
                raise_any_fault(findings, speed)
                assert point is not None
                power_ratio = point.delivered_power / calm_point.delivered_power
                rpm_ratio = point.revolutions / calm_point.revolutions
                power_changes.append(np.ravel(power_ratio) - 1)
                rpm_changes.append(np.ravel(rpm_ratio) - 1)
            return np.array(power_changes), np.array(rpm_changes)

        power_by_thrust, rpm_by_thrust = changes_with("thrust")
        _, rpm_by_inflow = changes_with("inflow")
        efficiency_by_thrust = (1 + _STEPS) / (1 + power_by_thrust) - 1
        return cls(
            resistance=np.ravel(trace.resistance) * (ship_speed / speed) ** 2,
            thrust_deduction=np.ravel(demand.analysis.thrust_deduction),
            eta_d=np.ravel(trace.resistance * speed / trace.propelled.delivered_power),
            xi_p=_slope(_STEPS, efficiency_by_thrust),
            xi_n=_slope(power_by_thrust, rpm_by_thrust),
            xi_v=_slope(_STEPS, rpm_by_inflow),
            notes=notes,
        )


def _within_tested_speeds(
    case: Case, recipe: Recipe, ship_speed: Array
) -> tuple[Array, tuple[Note, ...]]:
    """Replace each speed a little beyond the tests by the nearest tested one, with a warning.

    A speed far beyond the tests is kept, so that the prediction refuses it.
    """
    coverage = recipe_coverage(case, recipe)
    reached = coverage.allows(ship_speed / case.speed_scale)
    if reached.all():
        return ship_speed, ()
    nearest = np.clip(ship_speed, coverage.low * case.speed_scale, coverage.high * case.speed_scale)
    far_beyond = np.abs(nearest / ship_speed - 1) > _FARTHEST
    note = Note(
        "extrapolated",
        f"the case's tests do not reach {in_knots(np.unique(ship_speed[~reached]))}, so η_D and "
        "the slopes ξ are those of the nearest speed",
    )
    return np.where(reached | far_beyond, ship_speed, nearest), (note,)


def _slope(x: Array, y: Array) -> Array:
    """The slope of the least-squares line through the origin, along the first axis."""
    return np.asarray((x * y).sum(axis=0) / (x * x).sum(axis=0))
