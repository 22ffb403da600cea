"""The runs of a speed trial, as they were measured."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from towtank_core.case.base_table import Column, Labels, Table
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Indices, Mask
from towtank_core.numerics.fitting import fit_line

# The columns that describe the day. A trial file may give each as one value for all runs.
CONDITIONS = (
    "depth",
    "water_temperature",
    "water_density",
    "wave_height",
    "wave_period",
    "wave_angle",
    "wave_direction",
    "swell_height",
    "swell_period",
    "swell_angle",
    "swell_direction",
)


class Setting(NamedTuple):
    """One engine setting of one ship. `rows` are the indices of its runs, in order."""

    ship: str | None
    name: str
    rows: list[int]


class TrialRuns(Table):
    """Runs in the order they were made, in SI. V is the speed over the ground.

    An angle [rad] is off the bow, and a direction is by the compass. Both say where the wind or
    the waves come from.

    Attributes:
        unreadable: For each optional column that the file has but that could not be read, the
            reader's reason, with its place and its cure.
    """

    columns = (
        "setting",
        "V",
        "n",
        "P",
        "time",
        "heading",
        "wind_speed",
        "wind_angle",
        "ship",
        *CONDITIONS,
    )
    positive = ("V", "n", "P")
    setting: Labels
    V: Column
    n: Column
    P: Column
    time: Column | None = None
    heading: Column | None = None
    wind_speed: Column | None = None
    wind_angle: Column | None = None
    ship: Labels | None = None
    depth: Column | None = None
    water_temperature: Column | None = None
    water_density: Column | None = None
    wave_height: Column | None = None
    wave_period: Column | None = None
    wave_angle: Column | None = None
    wave_direction: Column | None = None
    swell_height: Column | None = None
    swell_period: Column | None = None
    swell_angle: Column | None = None
    swell_direction: Column | None = None
    unreadable: Annotated[dict[str, str], Field(exclude=True, repr=False)] = {}

    def column(self, name: str) -> Array | None:
        """A column that is about to be used, or None if the table does not have it.

        If the table has it, but it could not be read, the reader's reason is raised.
        """
        if name in self.unreadable:
            raise InputError(self.unreadable[name])
        values: Array | None = getattr(self, name)
        return values

    def ship_of(self, row: int) -> str | None:
        return self.ship[row] if self.ship else None

    def rows_by_ship(self) -> dict[str, Indices]:
        """The runs of each ship. Without the column `ship`, the only name is empty."""
        names = np.array(self.ship or [""] * len(self.V))
        return {name: np.flatnonzero(names == name) for name in dict.fromkeys(names.tolist())}

    def settings(self) -> list[Setting]:
        """Each engine setting of each ship, in the order of their first runs."""
        grouped: dict[tuple[str | None, str], list[int]] = {}
        for row, name in enumerate(self.setting):
            grouped.setdefault((self.ship_of(row), name), []).append(row)
        return [Setting(ship, name, rows) for (ship, name), rows in grouped.items()]

    def columns_starting(self, *prefixes: str) -> list[str]:
        """The names of the columns, readable or not, that start with any of the prefixes."""
        return [name for name in (*self.given(), *self.unreadable) if name.startswith(prefixes)]

    def require(self, column: str, is_valid: Mask, should_be: str) -> None:
        """Raise `InputError` for the first run that `is_valid` does not mark."""
        self._refuse(column, ~is_valid, should_be)

    def mean_of_means(self, values: Array, rows: list[int]) -> float:
        """The mean of means of `values` over these runs."""
        time = None if self.time is None else self.time[rows]
        return mean_of_means(values[rows], time)

    def where(self, rows: Indices) -> str:
        """The end of a warning that holds for these runs. It is empty if they are all the runs."""
        if len(rows) == len(self.V):
            return ""
        first = self.place(int(rows[0]))
        if len(rows) == 1:
            return f" ({first})"
        return f" ({first}, and {len(rows) - 1} more)"


def mean_of_means(values: Array, time: Array | None = None) -> float:
    """The mean in which run i has the weight 1/Π|tᵢ − tⱼ|.

    With these weights, N alternating runs cancel a current of degree N − 2 in time. Without
    `time`, the gaps are taken to be equal, which gives the binomial weights.
    """
    if time is None:
        time = np.arange(len(values), dtype=np.float64)
    gaps = np.abs(time[:, np.newaxis] - time)
    np.fill_diagonal(gaps, 1)
    log_weights = -np.log(gaps).sum(axis=1)  # the product itself could overflow
    weights = np.exp(log_weights - log_weights.max())
    return float(np.average(values, weights=weights))


def residual_torque(n: Array, torque: Array) -> float:
    """One shaft's torque at rest [Nm]: the intercept of Q against n² (Hopkins 2003, chapter 3)."""
    if len(n) < 3 or np.ptp(n) < 0.1 * n.max():
        raise InputError(
            "the residual torque needs three runs or more, with n spanning at least 10 %"
        )
    return float(fit_line(n**2, torque).intercept[0])


def angle_between(difference: Array) -> Array:
    """The smaller angle, from 0 to π, between two directions that differ by so much [rad]."""
    return np.asarray(np.abs(np.angle(np.exp(1j * difference))))
