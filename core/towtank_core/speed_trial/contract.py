"""From the trial's draught to the contract's, and the speed at the contract power."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.case.tables import PowerKind
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Value, in_knots
from towtank_core.numerics.speeds import MARGIN, Coverage
from towtank_core.speed_trial.description import Contract
from towtank_core.speed_trial.model_tests import ModelTests, predicted_curve
from towtank_core.speed_trial.points import SettingPoint
from towtank_core.trials.curves import Curve, Point, interpolate_power, interpolate_revolutions

_SEARCH_POINTS = 2001


@attrs.frozen
class ContractSpeed:
    """What one ship makes at the contract power.

    Attributes:
        stated_power: As the contract states it [kW], with the sea margin in it.
        calm_water: The point on the ship's curve, in the trial's kind of power.
    """

    ship: str | None
    stated_power: float
    power_kind: PowerKind
    sea_margin: float
    calm_water: Point


@attrs.frozen
class ContractResult:
    """The trial at the contract's draught.

    Attributes:
        case_name: The case at that draught. It is None if the draught is the trial's.
        speeds: One for each ship, if the contract states a power.
    """

    case_name: str | None
    points: tuple[SettingPoint, ...]
    speeds: tuple[ContractSpeed, ...]
    notes: tuple[Note, ...]


def contract_result(
    terms: Contract, points: Sequence[SettingPoint], kind: PowerKind, tests: ModelTests | None
) -> ContractResult | None:
    """None if the contract has neither a power nor a draught of its own."""
    case_name = None
    notes: list[Note] = []
    if tests is not None and tests.contract_draught is not None:
        case_name = tests.contract_draught.case.name
        speed = Curve.through(points).speed
        for_trial = predicted_curve(tests.trial_draught.case, tests.recipe, kind, speed)
        for_contract = predicted_curve(tests.contract_draught.case, tests.recipe, kind, speed)
        points, notes = _at_contract_draught(points, for_trial, for_contract)
    elif terms.power is None:
        return None

    speeds = []
    if terms.power is not None:
        stated_kind = terms.power_kind or kind
        power = 1e3 * terms.power * _power_ratio(stated_kind, kind, tests) / (1 + terms.sea_margin)
        for ship, curve in _curves_by_ship(points).items():
            point = point_at_power(curve, power)
            speeds.append(ContractSpeed(ship, terms.power, stated_kind, terms.sea_margin, point))
            if Coverage.of(curve.speed).extrapolates(np.array(point.speed)):
                message = "the contract power lies beyond the trial's points"
                notes.append(Note("extrapolated", message))
    return ContractResult(case_name, tuple(points), tuple(speeds), tuple(notes))


def at_other_draught(measured: Value, predicted_here: Value, predicted_there: Value) -> Array:
    """The trial's ratio to the prediction is taken to hold at both draughts. This is unverified."""
    return np.asarray(predicted_there * measured / predicted_here)


def _at_contract_draught(
    points: Sequence[SettingPoint], for_trial: Curve, for_contract: Curve
) -> tuple[list[SettingPoint], list[Note]]:
    """Convert the points, by the predictions for both draughts at the points' speeds."""
    measured = Curve.through(points)
    power = at_other_draught(measured.power, for_trial.power, for_contract.power)
    n = at_other_draught(measured.revolutions, for_trial.revolutions, for_contract.revolutions)

    notes = []
    reached = np.isfinite(power)
    if not reached.all():
        problem = f"the tests of both draughts do not reach {in_knots(measured.speed[~reached])}"
        if not reached.any():
            raise InputError(f"{problem}; check the two cases")
        notes.append(Note("data_quality", f"{problem}, so the contract's curve is without it"))
    converted = [
        attrs.evolve(point, power=float(power[index]), revolutions=float(n[index]))
        for index, point in enumerate(points)
        if reached[index]
    ]
    return converted, notes


def _power_ratio(stated_kind: PowerKind, trial_kind: PowerKind, tests: ModelTests | None) -> float:
    """The trial's kind of power over the kind that the contract states."""
    if stated_kind == trial_kind:
        return 1.0
    if tests is None:
        raise InputError(
            f"contract.power_kind: from the trial's {trial_kind} to {stated_kind} takes a case; "
            "give one"
        )
    case = (tests.contract_draught or tests.trial_draught).case
    return case.efficiency(stated_kind) / case.efficiency(trial_kind)


def _curves_by_ship(points: Sequence[SettingPoint]) -> dict[str | None, Curve]:
    grouped: dict[str | None, list[SettingPoint]] = {}
    for point in points:
        grouped.setdefault(point.setting.ship, []).append(point)
    return {ship: Curve.through(ship_points) for ship, ship_points in grouped.items()}


def point_at_power(curve: Curve, power: float) -> Point:
    """The point of the curve that takes this power [W]. It may lie a little beyond the ends."""
    covered = Coverage.of(curve.speed)
    speeds = np.linspace(covered.low * (1 - MARGIN), covered.high * (1 + MARGIN), _SEARCH_POINTS)
    powers = interpolate_power(curve.speed, curve.power, speeds)
    if not powers[0] <= power <= powers[-1]:
        raise InputError(
            f"the contract power, {power / 1e3:.0f} kW in calm water, is beyond the trial's curve, "
            f"which runs from {powers[0] / 1e3:.0f} to {powers[-1] / 1e3:.0f} kW; check it, in kW"
        )
    is_above = powers >= power
    crossings = np.count_nonzero(np.diff(is_above))
    if crossings > 1:
        raise InputError(
            f"the power does not rise with the speed between {in_knots(speeds[[0, -1]])}, so the "
            "contract power gives no one speed; check the runs"
        )
    first_above = max(int(is_above.argmax()), 1)
    bracket = [first_above - 1, first_above]
    speed = np.interp([power], powers[bracket], speeds[bracket])
    revolutions = interpolate_revolutions(curve.speed, curve.revolutions, speed)
    return Point(float(speed[0]), power, float(revolutions[0]))
