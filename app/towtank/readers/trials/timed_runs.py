"""A trial's runs with their times, or with the reason why the times cannot be used."""

import attrs

from towtank.readers.trials.clock_column import ClockColumn
from towtank.readers.trials.days import AmbiguousDates
from towtank.readers.trials.time_order import (
    long_pause_warning,
    require_order_within_settings,
    why_days_are_uncertain,
)
from towtank.readers.trials.timeline import read_timeline
from towtank_core import InputError
from towtank_core.numerics.arrays import frozen
from towtank_core.trials.runs import TrialRuns


@attrs.frozen(eq=False)
class TimedRuns:
    runs: TrialRuns
    warnings: tuple[str, ...] = ()


def with_times(runs: TrialRuns, times: ClockColumn | None, dates: ClockColumn | None) -> TimedRuns:
    """The mean of means can do without times, so a fault in them is only a warning here.

    The runs keep the reason, which becomes an error if a method needs the times.
    """
    try:
        timeline = read_timeline(times, dates, list(runs.rows_by_ship().values()))
        if timeline is None:
            return TimedRuns(runs)
        require_order_within_settings(timeline, runs)
    except AmbiguousDates as error:
        raise InputError(str(error)) from None
    except InputError as error:
        if times is not None and dates is not None:
            undated = with_times(runs, times, None)
            if undated.runs.time is not None:
                warning = f"{error}. The dates are not used"
                return TimedRuns(_with_reason(undated.runs, str(error)), (warning,))
        warning = f"{error}. The time is not used, and the runs count as evenly spaced"
        return TimedRuns(_with_reason(runs, str(error)), (warning,))

    runs = runs.model_copy(update={"time": frozen(timeline.seconds)})
    uncertain_days = why_days_are_uncertain(timeline, runs)
    if uncertain_days:
        # The times still weigh the runs of each setting, but no tide may be fitted to them.
        runs = _with_reason(runs, uncertain_days)
    warnings = (
        uncertain_days,
        long_pause_warning(timeline, runs),
        timeline.column.decimal_hours_warning(),
    )
    return TimedRuns(runs, tuple(filter(None, warnings)))


def _with_reason(runs: TrialRuns, reason: str) -> TrialRuns:
    return runs.model_copy(update={"unreadable": {**runs.unreadable, "time": reason}})
