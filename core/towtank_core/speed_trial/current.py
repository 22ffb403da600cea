"""Each run's speed through the water: by the mean of means, or by the iterative method."""

from collections.abc import Callable, Iterator

import numpy as np

from towtank_core.errors import InputError, PredictionError
from towtank_core.numerics.arrays import Array, Indices
from towtank_core.numerics.fitting import fit_line
from towtank_core.trials.runs import TrialRuns

_TIDE = 12.42 * 3600  # s
_FEWEST_RUNS, _FEWEST_SETTINGS = 8, 3
_ROUNDS = 500
_SETTLED = 1e-7  # m/s
_EXPONENTS = (1.0, 10.0)  # of P = a + b V^q
_TIDE_LEFT = 0.005  # of the speed; about 1.5 % of the power
_WORST_FIT = 0.03  # of the speed

_CURE = "check the times, headings and corrections, or use --current mean_of_means"


def directions(runs: TrialRuns) -> Array:
    """+1 on each ship's first heading, and −1 on the other. Without headings, runs alternate."""
    signs = np.empty_like(runs.V)
    for own in runs.ships():
        turned = (
            np.pi * np.arange(len(own))
            if runs.heading is None
            else runs.heading[own] - runs.heading[own[0]]
        )
        signs[own] = np.where(np.cos(turned) >= 0, 1, -1)
    return signs


def by_mean_of_means(runs: TrialRuns) -> Array:
    speed = np.empty_like(runs.V)
    for own in runs.settings().values():
        speed[own] = runs.mean(runs.V, own)
    return speed


def tide_terms(time: Array) -> Array:
    """Of V_C = c₁ + c₂ cos(2π t/T_C) + c₃ sin(2π t/T_C) + c₄ t, on the axes (time, term)."""
    phase = 2 * np.pi * (time - time.min()) / _TIDE
    return np.column_stack([np.ones_like(phase), np.cos(phase), np.sin(phase), phase])


def fitted_tide(time: Array, current: Array, at: Array) -> Array:
    terms = tide_terms(np.r_[time, at])
    return np.asarray(terms[len(time) :] @ np.linalg.lstsq(terms[: len(time)], current)[0])


def tide_doubts(runs: TrialRuns, speed: Array) -> Iterator[str]:
    """Whether the runs show a current that changes too fast for the mean of means."""
    for own in runs.ships() if runs.time is not None else ():
        assert runs.time is not None
        names = np.array(runs.setting)[own]
        settings = names[:, np.newaxis] == np.unique(names)
        if (spare := len(own) - settings.shape[1]) < 2:
            continue
        terms = tide_terms(runs.time[own])[:, [0, 3] if spare == 2 else [0, 1, 2]]
        design = np.c_[settings, directions(runs)[own, np.newaxis] * terms]
        found = np.linalg.lstsq(design, runs.V[own], rcond=1e-4)[0][: settings.shape[1]]
        if (left := np.abs(settings @ found / speed[own] - 1)).max() > _TIDE_LEFT:
            yield (
                f"the current changes so fast that the mean of means may leave {left.max():.1%} in "
                f"the speed of setting '{names[left.argmax()]}', and three times that "
                "in the power; "
                "use --current iterative"
            )


def by_iteration(runs: TrialRuns, power_at: Callable[[Array], Array], start: Array) -> Array:
    """Fit P = a + b V^q and the tide in turn. `power_at` corrects all runs at these speeds."""
    if runs.time is None:
        raise InputError(
            f"{runs.place()}: the iterative method needs the column time, rising from run to run"
        )
    speed, signs = start.copy(), directions(runs)
    for own in runs.ships():
        names = np.array(runs.setting)[own]
        both_ways = {name for name in names.tolist() if np.ptp(signs[own][names == name]) > 0}
        if (
            min((signs[own] > 0).sum(), (signs[own] < 0).sum()) < _FEWEST_RUNS / 2
            or len(both_ways) < _FEWEST_SETTINGS
        ):
            raise InputError(
                f"{runs.place(int(own[0]))}: the iterative method needs four double runs and three "
                f"settings, and there are {len(own)} runs, with {len(both_ways)} setting(s) run "
                "both ways; add runs, or use --current mean_of_means"
            )
        _iterate(runs, own, signs[own], power_at, speed)
    return speed


def _iterate(
    runs: TrialRuns, own: Indices, signs: Array, power_at: Callable[[Array], Array], speed: Array
) -> None:
    assert runs.time is not None
    power, names = power_at(speed)[own], np.array(runs.setting)[own]
    means = [
        np.array([values[names == name].mean() for name in names]) for values in (speed[own], power)
    ]
    speed_at, exponent = _power_curve(means[0], means[1], 3.0)
    for _ in range(_ROUNDS):
        seen = signs * (runs.V[own] - speed_at(power))
        if not np.isfinite(seen).all():
            break
        found = runs.V[own] - signs * fitted_tide(runs.time[own], seen, runs.time[own])
        if found.min() <= 0:
            break
        change, speed[own] = np.abs(found - speed[own]).max(), found
        if change < _SETTLED:
            if (off := np.abs(speed_at(power) / found - 1).max()) > _WORST_FIT:
                raise PredictionError(
                    f"{runs.place(int(own[np.abs(speed_at(power) - found).argmax()]))}: "
                    "no tide and "
                    f"power curve fit the runs; this one is {off:.0%} off in speed; {_CURE}"
                )
            return
        power = power_at(speed)[own]
        speed_at, exponent = _power_curve(found, power, exponent)
    raise PredictionError(
        f"{runs.place(int(own[0]))}: the iterative method does not converge; {_CURE}"
    )


def _power_curve(
    speed: Array, power: Array, exponent: float
) -> tuple[Callable[[Array], Array], float]:
    """The inverse of P = a + b V^q by least squares, and q. For each q, a and b are linear."""
    from scipy.optimize import least_squares

    x, y = speed / speed.mean(), power / power.mean()

    def missed(q: Array) -> Array:
        return np.asarray(fit_line(x ** q[0], y).residuals)

    low, high = _EXPONENTS
    start = np.clip(exponent, low + 0.01, high - 0.01)
    q = float(
        least_squares(missed, [start], bounds=_EXPONENTS, xtol=1e-12, ftol=1e-14, gtol=1e-14).x[0]
    )
    line = fit_line(x**q, y)

    def speed_at(at: Array) -> Array:
        with np.errstate(all="ignore"):
            rising = np.where(line.slope > 0, line.slope, np.nan)
            return np.asarray(
                speed.mean() * ((at / power.mean() - line.intercept) / rising) ** (1 / q)
            )

    return speed_at, q
