"""The speeds at which a study evaluates a case. Every propulsion method must reach them."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Trials
from towtank_core.chain.estimation import speeds_to_show
from towtank_core.chain.scope import Scope, describe_coverage
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.speeds import Coverage
from towtank_core.prediction.against_trials import beyond_margin
from towtank_core.trials.scoring import LeftOut, leave_out


@attrs.frozen(eq=False)
class StudySpeeds:
    """The speeds of the trial points, followed by any other speeds of the spread.

    Attributes:
        speed: The ship's speeds [m/s].
        trials: The trial points that are scored. `left_out` has the others.
        of_trials, of_spread: The parts of `speed` that serve each purpose.
    """

    speed: Array
    trials: Trials | None
    left_out: tuple[LeftOut, ...]
    of_trials: slice
    of_spread: slice


def choose_speeds(scope: Scope, asked_speed: Array | None) -> StudySpeeds:
    case = scope.case
    coverages = [coverage for coverage in scope.coverages() if isinstance(coverage, Coverage)]
    trials, left_out = _common_trials(case, coverages) if scope.has_propulsion else (None, ())
    if trials is None:
        speed = _common_speeds(case, coverages) if asked_speed is None else asked_speed
        return StudySpeeds(speed, None, left_out, slice(0), slice(None))
    of_trials = slice(len(trials.V))
    if asked_speed is None:
        return StudySpeeds(trials.V, trials, left_out, of_trials, of_trials)
    speed = np.concatenate([trials.V, asked_speed])
    return StudySpeeds(speed, trials, left_out, of_trials, slice(len(trials.V), None))


def _common_trials(
    case: Case, coverages: Sequence[Coverage]
) -> tuple[Trials | None, tuple[LeftOut, ...]]:
    """The trial points that every propulsion method reaches, of the methods that reach any."""
    if case.trials is None or not coverages:
        return None, ()
    reasons_by_method = [beyond_margin(coverage, case, case.trials.V) for coverage in coverages]
    reaching_some = [reasons for reasons in reasons_by_method if not all(reasons)]
    reasons_by_point = zip(*(reaching_some or reasons_by_method), strict=True)
    first_reasons = [next(filter(None, reasons), None) for reasons in reasons_by_point]
    return leave_out(case.trials, first_reasons)


def _common_speeds(case: Case, coverages: Sequence[Coverage]) -> Array:
    if not coverages:
        return np.ones(1)  # any speed: the chain will say why no method applies
    for coverage in coverages:
        model_speeds = speeds_to_show(case, coverage)
        shared = np.all([other.allows(model_speeds) for other in coverages], axis=0)
        if shared.any():
            return np.asarray(model_speeds[shared] * case.speed_scale)
    ranges = "; ".join(describe_coverage(coverage, case) for coverage in coverages)
    raise InputError(
        f"the propulsion tests share no speed ({ranges}); narrow --use propulsion_point=…"
    )
