"""Call the method of a trial's correction, or say why it cannot be used and what could."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

import attrs
import numpy as np

from towtank_core.chain.findings import NOT_APPLICABLE, padded
from towtank_core.chain.guard import attempt, check_needs
from towtank_core.chain.recipe import Choice
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.speed_trial.corrections.conditions import Conditions
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.outputs import Output

_Out = TypeVar("_Out", bound=Output)
_Result = TypeVar("_Result", covariant=True)
ETA_D = "η_D"  # as `NotApplicable.missing` names it


@attrs.frozen
class TrialMethods:
    """The methods of a trial's corrections.

    Attributes:
        chosen: The method of each stage. The wind has none unless the user names one.
        requested: The stages whose method the user named. These must work.
        installed: Every method of each stage, to suggest when the chosen one lacks its data.
    """

    chosen: Mapping[str, Choice]
    requested: frozenset[str]
    installed: Mapping[str, Sequence[Choice]]


@attrs.frozen(eq=False)
class Correction(Generic[_Result]):
    """What came of one stage. If no correction is made, `result` and `method` are None."""

    result: _Result | None = None
    method: Choice | None = None
    notes: tuple[Note, ...] = ()


@attrs.frozen(eq=False)
class MethodCall(Generic[_Out]):
    """One stage's task, which any method of the stage can be asked to do.

    Attributes:
        columns: The columns of the runs that call for this correction.
        make_inputs: It raises `NotApplicable` if the trial lacks what the stage needs.
        needs_every_column: Whether a missing column is an error. It is where the correction has
            several parts, since the lack of one would drop them all.
    """

    conditions: Conditions
    stage: str
    columns: Sequence[str]
    make_inputs: Callable[[], Inputs]
    output_type: type[_Out]
    needs_every_column: bool = False

    def run(self, methods: TrialMethods) -> Correction[_Out]:
        """Lack of data is an error for a method that the user named, and else a warning."""
        choice = methods.chosen[self.stage]
        is_requested = self.stage in methods.requested
        if not self.columns and not is_requested:
            return Correction()
        try:
            return self._compute(choice)
        except NotApplicable as error:
            lacks_only_columns = bool(error.missing) and all(map(_is_column, error.missing))
            if lacks_only_columns:
                self._refuse_unreadable_columns()
            cure = self._cure(methods, error.missing)
            problem = f"{self.stage}={choice.name} {error}; {cure}"
            if is_requested or (lacks_only_columns and self.needs_every_column):
                raise InputError(problem) from None
            message = f"{', '.join(self.columns)}: not used, as {problem}"
            note = Note("data_quality", message, stage=self.stage, method=choice.name)
            return Correction(notes=(note,))

    def _refuse_unreadable_columns(self) -> None:
        for name in self.columns:
            self.conditions.runs.column(name)

    def _cure(self, methods: TrialMethods, missing: Sequence[str]) -> str:
        working = [choice.label for choice in methods.installed[self.stage] if self._works(choice)]
        if working:
            return f"these would work, as --use {self.stage}=METHOD: {', '.join(working)}"
        cures = _cures_for(missing)
        return ", and ".join(cures) or f"choose another method, with --use {self.stage}=METHOD"

    def _works(self, choice: Choice) -> bool:
        try:
            self._compute(choice)
        except (NotApplicable, InputError):
            return False
        return True

    def _compute(self, choice: Choice) -> Correction[_Out]:
        runs = self.conditions.runs
        inputs = self._inputs_for(choice)
        output, findings = attempt(
            choice, "compute", inputs, self.output_type, padded(runs.V.shape)
        )
        notes = []
        for finding in findings:
            if finding.kind == NOT_APPLICABLE:
                if finding.missing:
                    raise NotApplicable.needs(*finding.missing)
                raise NotApplicable(finding.message)
            rows = np.flatnonzero(np.broadcast_to(finding.by_speed, runs.V.shape))
            reason = finding.message + runs.where(rows)
            if finding.is_fault:
                raise InputError(f"{self.stage}={choice.name}: {reason}")
            notes.append(Note(finding.note().kind, reason).about_method(self.stage, choice.name))
        return Correction(output, choice, tuple(notes))

    def _inputs_for(self, choice: Choice) -> Inputs:
        """Raises `NotApplicable` with all that is missing: the particulars, then the columns."""
        try:
            check_needs(choice.method, self.conditions.ship_inputs)
        except NotApplicable as error:
            raise NotApplicable.needs(*error.missing, *self._missing_inputs()) from None
        return self.make_inputs()

    def _missing_inputs(self) -> tuple[str, ...]:
        try:
            self.make_inputs()
        except NotApplicable as error:
            return error.missing
        except InputError:  # the column will not be used, so its values do not matter
            pass
        return ()


def _is_column(need: str) -> bool:
    return need.startswith("the column")


def _cures_for(missing: Sequence[str]) -> list[str]:
    """How to give the particulars, η_D and the columns, as far as they are `missing`."""
    cures = []
    if any(name.startswith("ship.") for name in missing):
        cures.append("add these particulars to [ship], in a trial file or in its case")
    if ETA_D in missing:
        cures.append("give η_D with --eta-d, or --case to compute it")
    if any(map(_is_column, missing)):
        cures.append("give that column a value in every run")
    return cures
