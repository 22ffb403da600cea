"""Turn a raw load-varying record into a few clean loads at each speed (Øyan 2012, 7.3)."""

import numpy as np

from towtank_core.case.tables import LoadVarying
from towtank_core.errors import InputError, did_you_mean
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, frozen
from towtank_core.numerics.speeds import group_means

# Noise in T would flatten the line F(T). n is controlled, so means over bands of n are free of it.
_BANDS = 25
_RAMP_SAMPLES = 4 * _BANDS
_UNSTEADY = 0.05  # samples of one speed may stray this far from it
_ONE_SPEED = 0.02  # and their standard deviation may reach this


def cut(test: LoadVarying, notes: list[Note]) -> LoadVarying:
    """The samples within the ranges of revolutions that the case asks for."""
    low, high = (np.full(len(test.n), end) for end in test.revolutions or (-np.inf, np.inf))
    names, runs = run_numbers(test)
    for name, ends in test.run_revolutions.items():
        if name not in names:
            raise InputError(f"run_revolutions: no run '{name}'; {did_you_mean(name, names)}")
        own = runs == names.index(name)
        low[own], high[own] = ends
    keep = (test.n >= low) & (test.n <= high)
    if not keep.any():
        raise InputError(
            f"revolutions: no sample is left; the record spans {test.n.min():g} to "
            f"{test.n.max():g} 1/s, so give the range as [low, high] in 1/s"
        )
    if not keep.all():
        left_out = f"{np.count_nonzero(~keep)} of {len(keep)} samples"
        message = f"[load_varying]: {left_out} are outside the chosen revolutions and left out"
        notes.append(Note("data_quality", message))
        test = test.select(keep)
    if (stopped := test.n <= 0).any():
        raise InputError(
            f"{test.place(int(stopped.argmax()))}: n should be above zero; remove the row, or "
            "cut the record with `revolutions = [low, high]`"
        )
    return test


def run_numbers(test: LoadVarying) -> tuple[list[str], Indices]:
    """The runs' names, and each sample's place among them."""
    if test.run is None:
        return [""], np.zeros(len(test.V), dtype=np.intp)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(test.run))}
    return list(numbers), np.array([numbers[name] for name in test.run])


def condense(test: LoadVarying) -> LoadVarying:
    """Group by speed, bring each sample to its group's speed, and average ramps in bands of n."""
    names, runs = run_numbers(test)
    groups = _speed_groups(test, runs)
    speeds = group_means(groups, test.V)
    ratio = speeds[groups] / test.V
    _check_steady(test, ratio)
    # At one J₀, n goes with the speed and forces with its square.
    n = test.n * ratio
    bands = _bands(groups * len(names) + runs, test.n)
    first = np.unique(bands, return_index=True)[1]
    update: dict[str, object] = {
        name: frozen(group_means(bands, getattr(test, name) * ratio**2)) for name in "TQF"
    }
    update |= {
        "V": frozen(speeds[groups[first]]),
        "n": frozen(np.sqrt(group_means(bands, n**2))),
        "run": None if test.run is None else tuple(names[run] for run in runs[first]),
        "time": None,
        "revolutions": None,
        "run_revolutions": {},
        "origin": None,
    }
    return test.model_copy(update=update)


def _split_at_gaps(speed: Array, tolerance: float) -> Indices:
    ordered = np.sort(speed)
    starts = ordered[1:][np.diff(ordered) > tolerance * ordered[1:]]
    return np.searchsorted(starts, speed, "right")


def _speed_groups(test: LoadVarying, runs: Indices) -> Indices:
    # A steady run stays whole, however its carriage jitters. Other labels may span several speeds.
    mean = group_means(runs, test.V)[runs]
    steady = np.sqrt(group_means(runs, (test.V / mean - 1) ** 2)) < test.speed_tolerance
    speed = np.where(steady[runs], mean, test.V) if test.run is not None else test.V
    return _split_at_gaps(speed, test.speed_tolerance)


def _check_steady(test: LoadVarying, ratio: Array) -> None:
    worst = int(np.abs(ratio - 1).argmax())
    if abs(ratio[worst] - 1) > _UNSTEADY or ratio.std() > _ONE_SPEED:
        raise InputError(
            f"{test.place(worst)}: V is {test.V[worst]:.4g} m/s among samples that average "
            f"{test.V[worst] * ratio[worst]:.4g}; remove the carriage's acceleration, or tell "
            "the speeds apart with a `run` column or a smaller speed_tolerance"
        )


def _bands(series: Indices, n: Array) -> Indices:
    """Number the samples by series and band. In a short series each load is its own band."""
    order = np.lexsort((n, series))
    _, start, inverse, size = np.unique(
        series[order], return_index=True, return_inverse=True, return_counts=True
    )
    count = np.where(size >= _RAMP_SAMPLES, _BANDS, size)
    within = (np.arange(len(n)) - start[inverse]) * count[inverse] // size[inverse]
    bands = np.empty_like(order)
    bands[order] = (np.cumsum(count) - count)[inverse] + within
    return bands
