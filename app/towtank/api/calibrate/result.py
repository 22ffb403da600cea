"""What `towtank.calibrate` returns."""

from collections.abc import Sequence

import attrs

from towtank_core import Case, Note
from towtank_core.calibration.export import (
    CasePointDict,
    StatisticsDict,
    point_dicts,
    statistics_dict,
)
from towtank_core.calibration.fleet_calibration import FleetCalibration
from towtank_core.calibration.statistics import FitStatistics
from towtank_core.calibration.trial_sets import ScoredSet, measures_of
from towtank_core.chain.prepared import Prepared
from towtank_core.chain.recipe import Recipe
from towtank_core.notebook import notebook_table
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.prediction.provenance import (
    CaseDict,
    ProvenanceDict,
    ReferenceDict,
    describe_case,
    provenance,
    references,
)
from towtank_core.study.cases.failed import FailedCase, FailedCaseDict
from towtank_core.trials.factors.fleet import CONSTANT
from towtank_core.trials.factors.intervals import (
    Group,
    GroupDict,
    Interval,
    Trend,
    TrendDict,
    groups_with_intervals,
    trends_with_intervals,
)
from towtank_core.trials.factors.outliers import Outliers, OutliersDict
from towtank_core.trials.factors.trends import Factors
from towtank_core.trials.scoring import Measures


class CalibratedCaseDict(CaseDict):
    hull: str | None
    labels: dict[str, str]


class CalibrationDict(StatisticsDict):
    hulls: int
    trends: list[TrendDict]
    groups: list[GroupDict]
    outliers: list[str]
    outlier_errors: OutliersDict | None
    held_out_with_constant_factors: Measures | None
    before: Measures
    points_before: list[CasePointDict]
    recipe: dict[str, str]
    cases: list[CalibratedCaseDict]
    failed_cases: list[FailedCaseDict]
    warnings: list[WarningDict]
    references: list[ReferenceDict]
    provenance: ProvenanceDict


@attrs.frozen(eq=False, repr=False)
class Calibration:
    """A recipe that is fitted to sea trials.

    Attributes:
        recipe: The calibrated recipe, which `predict` takes. It keeps the trends and the scatter.
        started_from: The name of the recipe that was given, with any methods put in its place.
        before: Each case, predicted by the recipe as it was given.
        failed_cases: The cases that are left out.
    """

    recipe: Recipe
    started_from: str
    before: Sequence[ScoredSet]
    failed_cases: Sequence[FailedCase]
    warnings: Sequence[Note]
    _fleet_calibration: FleetCalibration
    _prepared_cases: Sequence[Prepared]

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.fitted.items())
        return f"<Calibration {values}>"

    def _repr_html_(self) -> str:
        pooled = self.statistics.pooled
        rows = [
            {"parameter": name, "value": value, "standard error": pooled.standard_error(name)}
            for name, value in pooled.values.items()
        ]
        remarks = [warning.message for warning in self.warnings]
        return notebook_table("Fitted to the trials", rows, remarks)

    @property
    def fitted(self) -> dict[str, float]:
        return dict(self.statistics.pooled.values)

    @property
    def statistics(self) -> FitStatistics:
        """The fitted values, their standard errors, and the errors that remain."""
        return self._fleet_calibration.statistics

    @property
    def hulls(self) -> int:
        """How many independent hulls the cases are."""
        return self._fleet_calibration.fleet.hulls.count

    @property
    def trends(self) -> list[Trend]:
        """The slopes that were fitted, with their intervals."""
        factors = self._fleet_calibration.factors
        return [] if factors is None else trends_with_intervals(factors)

    @property
    def groups(self) -> list[Group]:
        """The factors of the ships that have each value of the label `by`."""
        factors = self._fleet_calibration.factors
        if factors is None:
            return []
        # The groups are found on top of the pooled values, and a tank writes down the product.
        pooled = Factors(**self.fitted)
        return [_group_times(group, pooled) for group in groups_with_intervals(factors)]

    @property
    def outlier_errors(self) -> Outliers | None:
        """The errors of the `outliers`, and the held-out errors of the same fit without them."""
        return self._fleet_calibration.outliers

    @property
    def outliers(self) -> list[str]:
        """The cases whose trials lie too far from the rest. They are kept in the fit."""
        return [] if self.outlier_errors is None else list(self.outlier_errors.power_errors)

    def to_dict(self) -> CalibrationDict:
        grid, outliers = self.recipe.grid(), self.outlier_errors
        with_constants = None
        if self._fleet_calibration.variation.model != CONSTANT:
            with_constants = self._fleet_calibration.held_out_with(CONSTANT)
        return {
            **statistics_dict(self.statistics),
            "hulls": self.hulls,
            "trends": [trend.to_dict() for trend in self.trends],
            "groups": [group.to_dict() for group in self.groups],
            "outliers": self.outliers,
            "outlier_errors": None if outliers is None else outliers.to_dict(),
            "held_out_with_constant_factors": (
                None if with_constants is None else measures_of(with_constants)
            ),
            "before": measures_of(self.before),
            "points_before": point_dicts(self.before),
            "recipe": self.recipe.labels(),
            "cases": [_case_dict(prepared.case) for prepared in self._prepared_cases],
            "failed_cases": [failed.to_dict() for failed in self.failed_cases],
            "warnings": warnings_as_dicts(self.warnings),
            "references": references(grid, self._prepared_cases),
            "provenance": provenance(grid, self._prepared_cases),
        }


def fleet_calibration_of(calibration: Calibration) -> FleetCalibration:
    """It is a function, to keep it off the public surface."""
    return calibration._fleet_calibration


def _case_dict(case: Case) -> CalibratedCaseDict:
    return {**describe_case(case), "hull": case.hull_name, "labels": dict(case.labels)}


def _group_times(group: Group, factors: Factors) -> Group:
    def times(interval: Interval, factor: float) -> Interval:
        if interval.low is None or interval.high is None:
            return Interval(interval.value * factor)
        return Interval(interval.value * factor, interval.low * factor, interval.high * factor)

    c_n = None if group.c_n is None else times(group.c_n, factors.c_n)
    return attrs.evolve(group, c_p=times(group.c_p, factors.c_p), c_n=c_n)
