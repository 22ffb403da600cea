"""The analysis of a speed trial, as plain data."""

from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from towtank_core.case.tables import PowerKind
from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.recipe import Choice
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.prediction.provenance import (
    CaseDict,
    ProvenanceDict,
    ReferenceDict,
    describe_case,
    provenance,
    references,
)
from towtank_core.speed_trial.conditions import mixed_condition_notes
from towtank_core.speed_trial.contract import ContractResult, contract_result
from towtank_core.speed_trial.corrected_runs import CorrectedRuns, CorrectedTrial
from towtank_core.speed_trial.description import Current
from towtank_core.speed_trial.model_tests import ModelTests, predicted_curve
from towtank_core.speed_trial.points import Fairing, SettingPoint, fair, setting_points
from towtank_core.trials.curves import Curve, Point
from towtank_core.trials.plausibility import curve_notes
from towtank_core.trials.runs import TrialRuns

_PREDICTED_POINTS = 25


@attrs.frozen
class TrialOrigin:
    """What reading the trial's files gave, beside the runs.

    Attributes:
        residual_torque: Of each shaft [Nm], if it was taken off.
        unused_power_columns: The headers of a torque or a power that another column stood in for.
    """

    file_name: str
    file_digests: tuple[str, ...]
    residual_torque: tuple[float, ...] | None
    unused_power_columns: tuple[str, ...]
    notes: tuple[Note, ...]


@attrs.frozen(eq=False)
class TrialAnalysis:
    """A speed trial in ideal conditions, in SI.

    Attributes:
        description: The trial's name, source and notes. `cases` describes each case likewise.
        speeds_requested: Whether the user chose the speeds of the `faired` points.
        prediction: The curve that the model tests give over the trial's speeds.
        methods: The method of each stage that corrected the runs.
        recipe: The method of each stage of the prediction.
    """

    description: CaseDict
    runs: CorrectedRuns
    settings: tuple[SettingPoint, ...]
    faired: tuple[Point, ...]
    speeds_requested: bool
    prediction: tuple[Point, ...] | None
    contract: ContractResult | None
    current_method: Current
    methods: Mapping[str, str]
    recipe: Mapping[str, str] | None
    cases: tuple[CaseDict, ...]
    residual_torque: tuple[float, ...] | None
    unused_power_columns: tuple[str, ...]
    notes: tuple[Note, ...]
    references: tuple[ReferenceDict, ...]
    provenance: ProvenanceDict

    @property
    def power_kind(self) -> PowerKind:
        return self.runs.power_kind

    @property
    def points(self) -> Sequence[Point]:
        """The points that the user asked for: at chosen speeds, or else at the settings."""
        return self.faired if self.speeds_requested else self.settings


def analyse_trial(
    corrected: CorrectedTrial,
    tests: ModelTests | None,
    origin: TrialOrigin,
    fairing: Fairing,
    speeds: Array | None,
) -> TrialAnalysis:
    """From the corrected runs to the ship's curve and the contract.

    Args:
        speeds: Where to give the faired curves [m/s]. By default, that is at each half knot.
    """
    trial, runs = corrected.description, corrected.runs
    settings = setting_points(runs, trial.current)
    faired = fair(fairing, settings, speeds)
    contract = contract_result(trial.contract, settings, runs.power_kind, tests)

    notes = [*origin.notes, *mixed_condition_notes(runs), *corrected.notes]
    notes += [*_curve_notes(runs.measured, settings), *faired.notes]
    grid: dict[str, tuple[Choice, ...]] = {
        stage: (choice,) for stage, choice in corrected.methods_used.items()
    }
    cases = []
    prediction = None
    if tests is not None:
        cases = tests.cases
        grid |= tests.recipe.grid()
        notes += [note for note, _ in conflicts(tests.recipe.grid()) if note.kind == "data_quality"]
        if runs.load.calm_water is not None:
            prediction = _prediction(tests, runs.power_kind, settings)
    if contract is not None:
        notes += contract.notes

    made_from = provenance(grid, cases)
    made_from["input_sha256"] = [*origin.file_digests, *made_from["input_sha256"]]
    return TrialAnalysis(
        description={
            "name": trial.name or origin.file_name,
            "source": trial.source,
            "notes": trial.notes.strip(),
        },
        runs=runs,
        settings=settings,
        faired=faired.points,
        speeds_requested=speeds is not None,
        prediction=prediction,
        contract=contract,
        current_method=trial.current,
        methods={stage: _short_label(choice) for stage, choice in corrected.methods_used.items()},
        recipe=tests.recipe.labels() if tests else None,
        cases=tuple(describe_case(prepared.case) for prepared in cases),
        residual_torque=origin.residual_torque,
        unused_power_columns=origin.unused_power_columns,
        notes=tuple(notes),
        references=tuple(references(grid, cases)),
        provenance=made_from,
    )


def _curve_notes(runs: TrialRuns, points: Sequence[SettingPoint]) -> Iterator[Note]:
    def place_of_first_run(index: int) -> str:
        return runs.place(points[index].setting.rows[0])

    curve = Curve.through(points)
    ships = [point.setting.ship for point in points]
    return curve_notes(curve.speed, curve.power, curve.revolutions, ships, place_of_first_run)


def _prediction(tests: ModelTests, kind: PowerKind, points: Sequence[Point]) -> tuple[Point, ...]:
    trial_speed = Curve.through(points).speed
    speed = np.unique(np.linspace(trial_speed.min(), trial_speed.max(), _PREDICTED_POINTS))
    curve = predicted_curve(tests.trial_draught.case, tests.recipe, kind, speed)
    return tuple(point for point in curve.points() if np.isfinite(point.power))


def _short_label(choice: Choice) -> str:
    """The method with its options, or only its name if an option is a whole table."""
    options = choice.method.changed_options().values()
    has_table = any(isinstance(value, Mapping) for value in options)
    return choice.name if has_table else choice.label
