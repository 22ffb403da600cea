"""`towtank.trials`: a speed trial in ideal conditions, as a table that `[trials]` reads."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, cast

from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike
from towtank.api.arguments.selection import RecipeLike, registry_or_installed, ship_speeds
from towtank.api.arguments.trial import TrialRequest, model_tests_of, trial_request
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.trial_file import TrialSource, read_trial
from towtank.readers.trial_runs import read_trial_runs
from towtank_core import Array, InputError
from towtank_core.notebook import notebook_table
from towtank_core.speed_trial.corrected_runs import correct_runs
from towtank_core.speed_trial.description import Current
from towtank_core.speed_trial.document import TrialDict, trial_dict
from towtank_core.speed_trial.points import Fairing
from towtank_core.speed_trial.result import TrialAnalysis, TrialOrigin, analyse_trial
from towtank_plugins import Registry


class TrialResult(dict[str, object]):
    """A `TrialDict` that keeps its `analysis`, which `save_plot` and `save_report` draw."""

    def __init__(self, analysis: TrialAnalysis) -> None:
        super().__init__(trial_dict(analysis))
        self.analysis = analysis

    def _repr_html_(self) -> str:
        name = self.analysis.description["name"]
        warnings = [note.message for note in self.analysis.notes]
        return notebook_table(name, trial_dict(self.analysis)["points"], warnings)


def trials(
    file: str | PathLike[str],
    *,
    residual_torque: bool = False,
    wind: Mapping[str, Any] | None = None,
    case: CaseLike | None = None,
    recipe: RecipeLike | None = None,
    current: Current | None = None,
    conditions: Mapping[str, Any] | None = None,
    speeds: ArrayLike | None = None,
    power_degree: int = 3,
    rpm_degree: int = 2,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> TrialDict:
    """Reduce a speed trial to ideal conditions. Arguments override the keys of a trial file.

    Args:
        file: A trial file, or the runs alone: setting, V over the ground, n, and Q or a power.
        residual_torque: Take each shaft's torque at rest off its runs.
        wind: The keys of a trial file's [wind], such as frontal_area and coefficients {angle: C};
            also those of its [load], such as eta_d and xi_p.
        case: At the trial's draught. With `recipe`, it gives the particulars, η_D and the slopes ξ.
        conditions: Any other keys of a trial file: {"day": {"depth": 40}}.
        speeds: Give `points` on the faired curves at these speeds [kn], not at the settings.
        table: How to read the runs: columns, units, sheet, range, decimal, encoding.
    """
    registry = registry_or_installed(registry)
    source = read_trial(file)
    arguments = {
        "residual_torque": residual_torque or None,
        "wind": wind,
        "case": case,
        "recipe": recipe,
        "current": current,
        "runs": table,
    }
    try:
        request = trial_request([source.keys, conditions or {}, arguments], registry)
    except InputError as error:
        if source.path is None:
            raise
        raise error.within(source.path) from None
    fairing = Fairing(power_degree=power_degree, rpm_degree=rpm_degree)
    analysis = _analyse(source, request, fairing, ship_speeds(speeds), registry)
    return cast(TrialDict, TrialResult(analysis))


def _analyse(
    source: TrialSource,
    request: TrialRequest,
    fairing: Fairing,
    speeds: Array | None,
    registry: Registry,
) -> TrialAnalysis:
    keys = request.keys
    with reading_with(registry):
        table = read_trial_runs(source.runs, keys.runs, keys.residual_torque)
    tests = model_tests_of(keys, registry)
    corrected = correct_runs(table.runs, table.power_kind, keys, request.methods, tests)
    table.refuse_misleading_headers(corrected.methods_used)
    notes = table.notes
    if keys.day.volume is None:
        notes += table.unread_displacement_notes()
    origin = TrialOrigin(
        file_name=source.runs.name,
        file_digests=tuple(file_provenance(source.runs, source.path)["input_sha256"]),
        residual_torque=table.residual_torque,
        unused_power_columns=table.passed_over,
        notes=notes,
    )
    return analyse_trial(corrected, tests, origin, fairing, speeds)
