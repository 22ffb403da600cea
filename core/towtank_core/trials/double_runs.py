"""How the runs of a speed trial belong together: as double runs, and on courses."""

from typing import NamedTuple

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.trials.runs import TrialRuns, angle_between

# A setting whose line is this close to a course is on it. A cross current does not turn that line,
# since the ship steers into it on both headings.
_SAME_COURSE = np.radians(10) + 1e-9


class DoubleRuns(NamedTuple):
    """The rows of the `first` and of the `second` run of each double run."""

    first: Indices
    second: Indices

    def select(self, keep: Mask) -> "DoubleRuns":
        return DoubleRuns(self.first[keep], self.second[keep])

    def place(self, runs: TrialRuns) -> str:
        """The first of these double runs, and how many more there are, in words for a message."""
        row = int(self.second[0])
        place = f"{runs.place(row)}, the double run at setting '{runs.setting[row]}'"
        if len(self.first) > 1:
            place += f" (and {len(self.first) - 1} more)"
        return place


def double_runs(runs: TrialRuns) -> DoubleRuns:
    """Each setting's runs, two by two. An odd last run goes with the run before it."""
    first, second = [], []
    for setting in runs.settings():
        rows = setting.rows
        first += rows[:-1:2]
        second += rows[1::2]
        if len(rows) > 1 and len(rows) % 2 == 1:
            first.append(rows[-2])
            second.append(rows[-1])
    return DoubleRuns(np.array(first, dtype=np.intp), np.array(second, dtype=np.intp))


def successive_runs(runs: TrialRuns) -> DoubleRuns:
    """Each run with the next one of its setting, so that a run may be in two pairs."""
    first, second = [], []
    for setting in runs.settings():
        first += setting.rows[:-1]
        second += setting.rows[1:]
    return DoubleRuns(np.array(first, dtype=np.intp), np.array(second, dtype=np.intp))


@attrs.frozen(eq=False)
class Course:
    """The runs of one ship up and down one line. Each course has a current of its own.

    Attributes:
        heading: That of the first run [rad]. It is None if the runs have no headings.
        signs: For each of the `rows`, +1 on that heading and −1 on the reciprocal one.
        spare_runs: How many more runs than settings there are. These show the current.
        is_only: Whether the ship sailed no other course.
    """

    ship: str
    heading: float | None
    rows: Indices
    signs: Array
    spare_runs: int
    is_only: bool

    @property
    def name(self) -> str:
        """Such as "30°/210°"."""
        degrees = round(np.degrees(self.heading or 0))
        return f"{degrees % 360}°/{(degrees + 180) % 360}°"


def courses_of(runs: TrialRuns) -> list[Course]:
    """The courses of each ship. Without headings there is one, on which the runs alternate."""
    courses = []
    for ship, ship_rows in runs.rows_by_ship().items():
        rows_by_course = _rows_by_course(runs, ship_rows)
        for rows in rows_by_course:
            if runs.heading is None:
                heading = None
                turn = np.pi * np.arange(len(rows))
            else:
                heading = float(runs.heading[rows[0]])
                turn = runs.heading[rows] - heading
            signs = np.where(np.cos(turn) >= 0, 1.0, -1.0)
            spare_runs = len(rows) - len({runs.setting[row] for row in rows})
            courses.append(Course(ship, heading, rows, signs, spare_runs, len(rows_by_course) == 1))
    return courses


def _rows_by_course(runs: TrialRuns, ship_rows: Indices) -> list[Indices]:
    """A setting joins the first course whose line it lies on, or else starts a new course."""
    if runs.heading is None:
        return [ship_rows]
    # Twice the heading is the same on both ways along a line.
    rows_by_line: dict[float, list[int]] = {}
    for setting in runs.settings():
        if setting.rows[0] not in ship_rows:
            continue
        setting_line = float(np.angle(np.exp(2j * runs.heading[setting.rows]).sum()))
        near_lines = (
            line
            for line in rows_by_line
            if angle_between(np.array(setting_line - line)) <= 2 * _SAME_COURSE
        )
        rows_by_line.setdefault(next(near_lines, setting_line), []).extend(setting.rows)
    return [np.sort(rows) for rows in rows_by_line.values()]


def heading_signs(runs: TrialRuns) -> Array:
    """+1 on the first heading of each run's course, and −1 on the other."""
    signs = np.empty_like(runs.V)
    for course in courses_of(runs):
        signs[course.rows] = course.signs
    return signs
