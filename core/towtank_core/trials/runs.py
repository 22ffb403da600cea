"""From the runs of a speed trial to power and rpm against speed through the water."""

from collections.abc import Mapping

import attrs
import numpy as np

from towtank_core.case.tables import Column, Labels, Table
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, Mask, in_knots
from towtank_core.numerics.fitting import fit_line, fit_polynomial, polynomial_at
from towtank_core.numerics.speeds import distinct_speeds
from towtank_core.settings import Count, Settings

_OPPOSITE = np.radians(135)  # reciprocal runs differ in heading by at least this
_FAIRING_REACH = 0.1  # how far a faired curve is followed beyond the speeds run
_POOR_FAIRING = 0.05

CONDITIONS = (
    "depth",
    "water_temperature",
    "water_density",
    *(
        f"{sea}_{key}"
        for sea in ("wave", "swell")
        for key in ("height", "period", "angle", "direction")
    ),
)


class TrialRuns(Table):
    """Runs in the order they were made. V is over the ground.

    An angle [rad] is off the bow, and a direction is by the compass; both say where it comes from.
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

    def ships(self) -> list[Indices]:
        """The runs of each ship."""
        names = np.array(self.ship or [""] * len(self.V))
        return [np.flatnonzero(names == name) for name in dict.fromkeys(names.tolist())]

    def require(self, name: str, sound: Mask, should_be: str) -> None:
        self._refuse(name, ~sound, should_be)

    def mean(self, values: Array, own: list[int]) -> float:
        """The mean of means of some runs."""
        return mean_of_means(values[own], None if self.time is None else self.time[own])

    def settings(self) -> dict[tuple[str | None, str], list[int]]:
        """The runs of each engine setting of each ship."""
        groups: dict[tuple[str | None, str], list[int]] = {}
        for run, setting in enumerate(self.setting):
            groups.setdefault((self.ship[run] if self.ship else None, setting), []).append(run)
        return groups


class Fairing(Settings):
    """The degrees of the polynomials in speed."""

    power_degree: Count = 3
    rpm_degree: Count = 2


def mean_of_means(values: Array, time: Array | None = None) -> float:
    """With these weights, N alternating runs cancel a current of degree N − 2 in time.

    Equal gaps, which are assumed without `time`, give the binomial weights.
    """
    time = np.arange(len(values), dtype=np.float64) if time is None else time
    gaps = np.abs(time[:, np.newaxis] - time) + np.eye(len(time))
    logs = -np.log(gaps).sum(axis=1)
    return float(np.average(values, weights=np.exp(logs - logs.max())))


def residual_torque(n: Array, torque: Array) -> float:
    """One shaft's torque at rest [Nm]: the intercept of Q against n² (Hopkins 2003, chapter 3)."""
    if len(n) < 3 or np.ptp(n) < 0.1 * n.max():
        raise InputError(
            "the residual torque needs three runs or more, with n spanning at least 10 %"
        )
    return float(fit_line(n**2, torque).intercept[0])


def check_reciprocal(runs: TrialRuns) -> list[Note]:
    single = []
    for (_, setting), own in runs.settings().items():
        if len(own) == 1:
            single.append(setting)
        elif runs.heading is not None:
            turns = np.abs(np.angle(np.exp(1j * np.diff(runs.heading[own]))))
            if (turns < _OPPOSITE).any():
                raise InputError(
                    f"{runs.place(own[int(turns.argmin()) + 1])}: the heading does not reverse "
                    f"within setting '{setting}'; list reciprocal runs in the order they were made"
                )
    message = f"one run only, so the current is not taken out, at setting {', '.join(single)}"
    return [Note("data_quality", message)] if single else []


@attrs.frozen(eq=False)
class Faired:
    power: Array
    revolutions: Array
    notes: list[Note]


def fair(fairing: Fairing, run: Mapping[str, Array], speed: Array) -> Faired:
    """Least-squares polynomials through the settings' V, P and n, at these speeds [m/s]."""
    tested, needed = run["V"], max(fairing.power_degree, fairing.rpm_degree) + 1
    if len(distinct_speeds(tested)) < needed:
        raise InputError(f"fairing needs {needed} settings at different speeds; lower the degrees")
    beyond = np.maximum(1 - speed / tested.min(), speed / tested.max() - 1)
    power = fit_polynomial(tested, run["P"], fairing.power_degree)
    revolutions = fit_polynomial(tested, run["n"], fairing.rpm_degree)
    if (lost := (beyond > _FAIRING_REACH) | (polynomial_at(power, speed) <= 0)).any():
        raise InputError(
            f"the faired curves do not reach {in_knots(speed[lost])}; ask for speeds within "
            f"{_FAIRING_REACH:.0%} of those run"
        )
    notes = []
    if (beyond > 0).any():
        notes.append(
            Note("extrapolated", f"faired beyond the speeds run at {in_knots(speed[beyond > 0])}")
        )
    if (off := np.abs(polynomial_at(power, tested) / run["P"] - 1).max()) > _POOR_FAIRING:
        notes.append(Note("data_quality", f"the faired power misses a setting by {off:.1%}"))
    return Faired(polynomial_at(power, speed), polynomial_at(revolutions, speed), notes)
