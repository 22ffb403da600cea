"""The designer's question: the speed and rpm that a stated power reaches."""

from typing import Annotated, Self, TypedDict

import attrs
import numpy as np
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.case.tables import PowerKind
from towtank_core.chain.evaluation import evaluate
from towtank_core.chain.recipe import Recipe
from towtank_core.chain.scope import Scope
from towtank_core.chain.trace import Trace
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.numerics.speeds import MARGIN
from towtank_core.prediction.calibrated_recipe import trends_of
from towtank_core.prediction.tracing import checked_coverage, propelled_trace
from towtank_core.prediction.trial_interval import interval_factor
from towtank_core.settings import Positive, Settings
from towtank_core.trials.factors.trends import FleetRecord

_SCANNED_SPEEDS = 61  # at which the power curve is searched for its first crossing


class StatedPower(Settings):
    power: Positive  # kW
    power_kind: PowerKind = "P_B"
    sea_margin: Annotated[float, Field(ge=0, lt=1)] = 0.0


class SpeedIntervalDict(TypedDict):
    """In knots. An end is None if it lies beyond the tested speeds."""

    low: float | None
    high: float | None


class RpmIntervalDict(TypedDict):
    low: float
    high: float


class AtPowerDict(TypedDict):
    """`rpm` is with the sea margin, and `calm_water_rpm` is at the same speed without it.

    The two intervals are those of a trial at this power. They need a calibrated recipe.
    """

    power_kW: float
    power_kind: PowerKind
    sea_margin: float
    speed_knots: float
    rpm: float
    calm_water_rpm: float
    speed_interval: SpeedIntervalDict | None
    rpm_interval: RpmIntervalDict | None


@attrs.frozen(eq=False)
class _PowerCurve:
    """One recipe's P_D [W] in calm water, at `speeds` [m/s] across all that the tests cover."""

    case: Case
    recipe: Recipe
    speeds: Array
    powers: Array

    @classmethod
    def scanned(cls, case: Case, recipe: Recipe) -> Self:
        scope = Scope.of(case, recipe.grid())
        if scope.why_no_propulsion is not None:
            raise NotApplicable(f"no speed at a stated power: {scope.why_no_propulsion.message}")
        coverage = checked_coverage(scope)
        lowest, highest = coverage.low * (1 - MARGIN), coverage.high * (1 + MARGIN)
        speeds = np.linspace(lowest, highest, _SCANNED_SPEEDS) * case.speed_scale
        return cls(case, recipe, speeds, evaluate(scope, speeds).final_power.ravel())

    def trace_at(self, speed: float, added_resistance: float = 0.0) -> Trace:
        return propelled_trace(self.case, self.recipe, np.array([speed]), added_resistance)

    def power_at(self, speed: float, added_resistance: float = 0.0) -> float:
        return self.trace_at(speed, added_resistance).propelled.delivered_power.item()

    def speed_at(self, power: float) -> float | None:
        """The speed [m/s] at which P_D first rises through this power [W], if it does."""
        from scipy.optimize import brentq

        crossings = np.flatnonzero((self.powers[:-1] <= power) & (self.powers[1:] >= power))
        if not crossings.size:
            return None
        slower, faster = self.speeds[crossings[0] : crossings[0] + 2].tolist()
        return float(brentq(lambda speed: self.power_at(speed) - power, slower, faster, xtol=1e-10))


def speed_at_power(
    case: Case, recipe: Recipe, stated: StatedPower
) -> tuple[AtPowerDict, list[Note]]:
    """The speed at which the calm-water power, raised by the sea margin, is the stated one.

    The margin stands for added resistance, so the propeller turns faster than in calm water.
    """
    from scipy.optimize import brentq

    curve = _PowerCurve.scanned(case, recipe)
    power_at_sea = 1e3 * stated.power * case.efficiency(stated.power_kind)
    power_in_calm = power_at_sea / (1 + stated.sea_margin)
    speed = curve.speed_at(power_in_calm)
    if speed is None:
        as_stated = curve.powers * stated.power / power_in_calm
        raise InputError(
            f"{stated.power:g} kW is outside what the tests cover: {stated.power_kind} from "
            f"{np.nanmin(as_stated):.0f} to {np.nanmax(as_stated):.0f} kW, any sea margin included"
        )
    calm = at_sea = curve.trace_at(speed)
    if stated.sea_margin:
        # Efficiency changes little with load, so the added resistance is near this share.
        most_added = 1.5 * stated.sea_margin * calm.resistance.item()
        added = brentq(lambda force: curve.power_at(speed, force) - power_at_sea, 0, most_added)
        at_sea = curve.trace_at(speed, added)
    rpm = 60 * at_sea.propelled.revolutions.item()

    warnings = _extrapolations(at_sea, recipe)
    speed_interval = rpm_interval = None
    if recipe.fleet is not None:
        speed_interval, interval_warnings = _speed_interval(curve, power_in_calm, recipe.fleet)
        warnings += interval_warnings
        rpm_interval = _rpm_interval(rpm, recipe.fleet)
    point = AtPowerDict(
        power_kW=stated.power,
        power_kind=stated.power_kind,
        sea_margin=stated.sea_margin,
        speed_knots=speed / KNOT,
        rpm=rpm,
        calm_water_rpm=60 * calm.propelled.revolutions.item(),
        speed_interval=speed_interval,
        rpm_interval=rpm_interval,
    )
    return point, [Note("extrapolated", f"at {stated.power:g} kW, {text}") for text in warnings]


def _extrapolations(trace: Trace, recipe: Recipe) -> list[str]:
    """Those of the trends are left out: they do not depend on the power, and are said once."""
    trends = trends_of(recipe)
    of_trends = [] if trends is None else trends.extrapolations(trace.coefficients.case)
    return [
        finding.text
        for finding in trace.log.findings
        if finding.kind == "extrapolated" and finding.message not in of_trends
    ]


def _speed_interval(
    curve: _PowerCurve, power: float, fleet: FleetRecord
) -> tuple[SpeedIntervalDict, list[str]]:
    """Where the edges of the power's interval reach this P_D [W]; and warnings about them."""
    factor = interval_factor(fleet.power)
    # The tested speeds, without the margin by which the scan passes them.
    slowest, fastest = curve.speeds[0] / (1 - MARGIN), curve.speeds[-1] / (1 + MARGIN)
    knots: dict[str, float | None] = {}
    warnings = []
    for end, predicted_power in (("low", power / factor), ("high", power * factor)):
        speed = curve.speed_at(predicted_power)
        knots[end] = None if speed is None else speed / KNOT
        if speed is None or not slowest <= speed <= fastest:
            outcome = "is not given" if speed is None else "is extrapolated"
            warnings.append(
                f"the {end} end of the speed's interval lies beyond the tested speeds, "
                f"{slowest / KNOT:.2f} to {fastest / KNOT:.2f} kn, so it {outcome}"
            )
    return SpeedIntervalDict(low=knots["low"], high=knots["high"]), warnings


def _rpm_interval(rpm: float, fleet: FleetRecord) -> RpmIntervalDict | None:
    """At a stated power the rpm scatters less than at a stated speed, if the recipe knows that."""
    scatter = fleet.rpm_at_equal_power or fleet.rpm
    if scatter is None:
        return None
    factor = interval_factor(scatter)
    return RpmIntervalDict(low=rpm / factor, high=rpm * factor)
