"""What the chain records on its way: the findings, and every intermediate."""

from collections.abc import Mapping

import attrs

from towtank_core.case.tables import HullTest
from towtank_core.chain.findings import Finding, faults_among
from towtank_core.chain.recipe import Grid, Recipe
from towtank_core.errors import NotApplicable
from towtank_core.numerics.arrays import Array, Value
from towtank_core.stages.inputs import Coefficients
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    CurveShift,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)


@attrs.define(eq=False)
class Log:
    """What the methods reported.

    Attributes:
        details: By stage, the intermediates that its method offers for `--explain`.
        regressions: The stages whose result has a scatter.
    """

    findings: list[Finding] = attrs.Factory(list)
    details: dict[str, Mapping[str, Value]] = attrs.Factory(dict)
    regressions: set[str] = attrs.Factory(set)

    def add(self, other: "Log") -> None:
        self.findings += other.findings
        self.details |= other.details
        self.regressions |= other.regressions

    def add_faults_from_other_speeds(self, other: "Log") -> None:
        """Such a fault spoils every speed, since a fit or an interpolation rests on all of them."""
        self.findings += [fault.at_every_speed() for fault in faults_among(other.findings)]

    def take_findings_after(self, count: int) -> list[Finding]:
        """Remove and return all findings but the first `count`."""
        later = self.findings[count:]
        del self.findings[count:]
        return later


@attrs.frozen(eq=False, kw_only=True)
class PropulsionTrace:
    """From the ship's resistance to its power and rpm, under one propulsion method.

    Attributes:
        analysis: Of the model. `demand.analysis` has the ship's t and η_R.
        demand: What the ship asks of its propulsors, and `point` is their answer.
        delivered_power: After the trial corrections [W].
        revolutions: After the trial corrections [1/s].
    """

    analysis: ModelAnalysis
    wake: Wake
    shift: CurveShift
    demand: OperatingInput
    point: OperatingPoint
    delivered_power: Array
    revolutions: Array


@attrs.frozen(eq=False, kw_only=True)
class Trace:
    """Every intermediate of the chain.

    Attributes:
        grid: The methods that ran, with each fallback that served in the place of its method.
        test: The test in whose water the model is.
        residuary: C_R of the bare hull.
        appendages: C_APP of the model and of the ship.
        total_ship: C_TS.
        resistance: R_TS [N].
        propulsion: None where the chain ends at the resistance.
    """

    grid: Grid
    test: HullTest
    coefficients: Coefficients
    residuary: Array
    appendages: tuple[Array, Array]
    corrections: TrialCorrections
    total_ship: Array
    resistance: Array
    log: Log
    propulsion: PropulsionTrace | None = None

    @property
    def propelled(self) -> PropulsionTrace:
        """`propulsion`, for a caller that cannot do without it."""
        if self.propulsion is None:
            raise NotApplicable.needs("a propulsion test")
        return self.propulsion

    def recipe_as_run(self, recipe: Recipe) -> Recipe:
        """The recipe that was traced, with only the one method of each stage that served."""
        choices = {stage: attrs.evolve(self.grid[stage][0], fallback=None) for stage in self.grid}
        return attrs.evolve(recipe, choices=choices)
