"""Whether the times of the runs agree with the order of their rows."""

from itertools import pairwise

import numpy as np

from towtank.readers.cells.clock import DAY
from towtank.readers.trials.timeline import Timeline
from towtank_core.numerics.arrays import Indices
from towtank_core.trials.runs import TrialRuns

_SHORTEST_MONTH = 28  # [days]
_FALL_AT_MIDNIGHT = 0.75 * DAY  # Rows that are sorted by setting seldom go back so far.


def require_order_within_settings(timeline: Timeline, runs: TrialRuns) -> None:
    """Raise `InputError` if the time does not rise within a setting."""
    if _is_newest_first(timeline, runs):
        return
    for setting in runs.settings():
        for earlier, later in pairwise(setting.rows):
            if timeline.seconds[later] <= timeline.seconds[earlier]:
                raise timeline.column.refusal(
                    later,
                    f"is not after {_cell_of(timeline, earlier)}, so the time does not rise "
                    f"within setting '{setting.name}'; give the date and the time of day of each "
                    "run, in order",
                )


def why_days_are_uncertain(timeline: Timeline, runs: TrialRuns) -> str | None:
    """The first place where the time goes back between two settings, and no date explains it."""
    for ship_runs in runs.rows_by_ship().values():
        for earlier, later in pairwise(ship_runs.tolist()):
            if _may_be_on_next_day(timeline, earlier, later):
                return (
                    f"{timeline.column.place(later)}: '{timeline.column.cells[later].text}' is "
                    f"not after {_cell_of(timeline, earlier)}, so the day of this run is not "
                    "certain; give each run's own day in a column `date`, or put the rows in the "
                    "order in which the runs were made"
                )
    return None


def long_pause_warning(timeline: Timeline, runs: TrialRuns) -> str | None:
    """A month between two runs is what a swap of day and month makes of one night."""
    for ship_runs in runs.rows_by_ship().values():
        in_order: Indices = ship_runs[np.argsort(timeline.seconds[ship_runs])]
        for earlier, later in pairwise(in_order.tolist()):
            days = (timeline.seconds[later] - timeline.seconds[earlier]) / DAY
            if days > _SHORTEST_MONTH - 1:
                return (
                    f"{runs.place(later)}: this run is {days:.0f} days after that in row "
                    f"{timeline.column.rows[earlier]}; check the dates, because a spreadsheet may "
                    "have swapped the day and the month"
                )
    return None


def _is_newest_first(timeline: Timeline, runs: TrialRuns) -> bool:
    steps = [np.diff(timeline.seconds[rows]) for rows in runs.rows_by_ship().values()]
    return bool(timeline.is_dated.all() and (np.concatenate(steps) < 0).all())


def _may_be_on_next_day(timeline: Timeline, earlier: int, later: int) -> bool:
    earlier_time, later_time = timeline.seconds[[earlier, later]]
    fall = earlier_time - later_time
    if not timeline.is_dated[later]:
        return bool(fall >= 0)
    # The date was perhaps copied down past midnight.
    is_same_date = earlier_time // DAY == later_time // DAY
    return bool(fall == 0 or (is_same_date and fall > _FALL_AT_MIDNIGHT))


def _cell_of(timeline: Timeline, run: int) -> str:
    return f"'{timeline.column.cells[run].text}' in row {timeline.column.rows[run]}"
