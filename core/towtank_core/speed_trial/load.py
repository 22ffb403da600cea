"""The direct power method, and the slopes that it needs: how power and rpm answer to load."""

from collections.abc import Mapping
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.findings import padded
from towtank_core.chain.guard import attempt
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import TowtankError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Value, in_knots
from towtank_core.prediction.result import checked_trace, raise_any_fault, recipe_coverage
from towtank_core.speed_trial.description import Load
from towtank_core.stages.outputs import OperatingPoint

_STEP = 0.1  # in resistance and in speed, each way
_CHAIN = "the case's chain"
_FARTHEST = 0.25  # beyond a case's speeds, it is likely another ship's


def ideal_power(power: Value, added: Value, speed: Value, eta_d: Value, xi_p: Value) -> Array:
    """The power [W] without the added resistance [N]; NaN where that leaves none."""
    lost = added * speed / eta_d
    with np.errstate(invalid="ignore"):
        ideal = (power - lost + np.sqrt((power - lost) ** 2 + 4 * xi_p * power * lost)) / 2
    return np.where(lost < power, ideal, np.nan)


def ideal_revolutions(
    n: Value, power_ratio: Value, speed_ratio: Value, xi_n: Value, xi_v: Value
) -> Array:
    """The ratios are of the trial's power and speed over the ideal ones."""
    return np.asarray(n / (1 + xi_n * (power_ratio - 1) + xi_v * (speed_ratio - 1)))


@attrs.frozen(eq=False)
class Variation:
    """A ship about its calm-water point, speed by speed.

    Attributes:
        eta_d: R V/P_D.
        xi_p: The slope of Δη_D/η_D on ΔR/R.
        xi_n: Of Δn/n on ΔP/P.
        xi_v: Of Δn/n on ΔV/V, at equal resistance.
    """

    resistance: Array
    thrust_deduction: Array
    eta_d: Array
    xi_p: Array
    xi_n: Array
    xi_v: Array
    notes: list[Note]

    @classmethod
    def of(cls, case: Case, recipe: Recipe, ship_speed: Array) -> Self:
        """A little beyond the tested speeds, the nearest one stands in."""
        coverage, choice = recipe_coverage(case, recipe), recipe.choices["propulsion_point"]
        ends = np.clip(
            ship_speed, coverage.low * case.speed_scale, coverage.high * case.speed_scale
        )
        allowed = coverage.allows(ship_speed / case.speed_scale)
        speed = np.where(allowed | (np.abs(ends / ship_speed - 1) > _FARTHEST), ship_speed, ends)
        trace = checked_trace(evaluate(case, recipe.grid(), speed), speed)
        demand, calm = trace.demand, trace.point

        def changes(quantity: str) -> tuple[Array, Array]:
            """P/P₀ − 1 and n/n₀ − 1, a step down and a step up."""
            points = []
            for step in (-_STEP, _STEP):
                varied = attrs.evolve(demand, **{quantity: getattr(demand, quantity) * (1 + step)})
                point, findings = attempt(
                    choice, "operate", varied, OperatingPoint, padded(speed.shape)
                )
                raise_any_fault(findings, speed)
                assert point is not None
                points.append(
                    [
                        point.delivered_power / calm.delivered_power - 1,
                        point.revolutions / calm.revolutions - 1,
                    ]
                )
            power, n = np.reshape(points, (2, 2, -1)).swapaxes(0, 1)
            return power, n

        steps = np.array([[-_STEP], [_STEP]])
        power, n = changes("thrust")
        message = (
            "the case's tests do not reach "
            f"{in_knots(np.unique(ship_speed[~allowed]))}, so η_D and the slopes ξ are "
            "those of the nearest speed"
        )
        return cls(
            resistance=np.ravel(trace.resistance) * (ship_speed / speed) ** 2,
            thrust_deduction=np.ravel(demand.analysis.thrust_deduction),
            eta_d=np.ravel(trace.resistance * speed / trace.delivered_power),
            xi_p=_slope(steps, (1 + steps) / (1 + power) - 1),
            xi_n=_slope(power, n),
            xi_v=_slope(steps, changes("inflow")[1]),
            notes=[] if allowed.all() else [Note("extrapolated", message)],
        )


def _slope(x: Array, y: Array) -> Array:
    """By least squares, through the origin."""
    return np.asarray((x * y).sum(axis=0) / (x * x).sum(axis=0))


@attrs.frozen
class Recipes:
    """The trial's recipe; and the same on the case's load-varying test, if it has one."""

    own: Recipe
    load_varying: Recipe | None = None


@attrs.frozen(eq=False)
class Loading:
    """What is known of η_D and the slopes in each run, and where each comes from."""

    values: Mapping[str, Array]
    sources: Mapping[str, str]
    calm: Variation | None
    notes: list[Note]

    @classmethod
    def of(
        cls, given: Load, case: Case | None, recipes: Recipes | None, kind: PowerKind, speed: Array
    ) -> Self:
        """The user's own values first, then a load-varying test's, then the chain's."""
        found: dict[str, tuple[Value, str]] = {}
        notes: list[Note] = []
        calm = _calm(given, case, recipes.own, speed, notes) if case and recipes else None
        if case and recipes and calm:
            slopes, source = _slopes(calm, case, recipes.load_varying, speed, notes)
            found["eta_d"] = calm.eta_d * case.efficiency(kind), _CHAIN
            found |= {name: (getattr(slopes, name), source) for name in ("xi_p", "xi_n", "xi_v")}
            notes += [*calm.notes, *slopes.notes]
        found |= {name: (value, "the user") for name, value in given if value is not None}
        if given.xi_v is not None:
            found["xi_v_at_equal_power"] = found["xi_v"]
        elif "xi_n" in found:
            # Lackenby keeps the power, not the resistance. And n goes with V where P goes with V³.
            found["xi_v_at_equal_power"] = 1 - 3 * found["xi_n"][0], "1 − 3 ξ_n"
        values = {name: value + 0 * speed for name, (value, _) in found.items()}
        return cls(values, {name: source for name, (_, source) in found.items()}, calm, notes)


def _calm(
    given: Load, case: Case, recipe: Recipe, speed: Array, notes: list[Note]
) -> Variation | None:
    """None if the case gives only its particulars, and the user's η_D can stand in."""
    try:
        return Variation.of(case, recipe, speed)
    except TowtankError as error:
        why = f"{case.name} gives no η_D and ξ at the trial's speeds: {error}"
        if given.eta_d is None:
            raise type(error)(f"{why}. Take another case or --recipe, or give --eta-d") from None
        notes.append(Note("data_quality", why))
        return None


def _slopes(
    calm: Variation, case: Case, load_varying: Recipe | None, speed: Array, notes: list[Note]
) -> tuple[Variation, str]:
    if load_varying is not None:
        try:
            return Variation.of(case, load_varying, speed), "the case's load-varying test"
        except TowtankError as error:
            message = f"the slopes ξ are the chain's, as [load_varying] gives none: {error}"
            notes.append(Note("estimated_input", message))
    return calm, _CHAIN
