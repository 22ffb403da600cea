"""Turn a raw load-varying record into a few clean loads at each speed (Øyan 2012, 7.3)."""

import numpy as np

from towtank_core.case.tables import LoadVarying
from towtank_core.errors import InputError, did_you_mean
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, Mask, frozen
from towtank_core.numerics.speeds import distinct_speeds, group_means

# Noise in T would flatten the line F(T). n is controlled, so means over bands of n are free of it.
_BANDS = 25
_FEWEST_RAMP_SAMPLES = 4 * _BANDS
_LARGEST_SPEED_DEVIATION = 0.05  # of one sample, as a fraction of its group's speed
_LARGEST_SPEED_SCATTER = 0.02  # the standard deviation of those fractions


def within_chosen_revolutions(test: LoadVarying) -> tuple[LoadVarying, list[Note]]:
    """The samples within the ranges of revolutions that the case asks for."""
    is_chosen = _is_in_chosen_range(test)
    if not is_chosen.any():
        raise InputError(
            f"revolutions: no sample is left; the record spans {test.n.min():g} to "
            f"{test.n.max():g} 1/s, so give the range as [low, high] in 1/s"
        )
    notes = []
    if not is_chosen.all():
        left_out = f"{np.count_nonzero(~is_chosen)} of {len(is_chosen)} samples"
        message = f"[load_varying]: {left_out} are outside the chosen revolutions and left out"
        notes.append(Note("data_quality", message))
        test = test.select(is_chosen)
    is_stopped = test.n <= 0
    if is_stopped.any():
        raise InputError(
            f"{test.place(int(is_stopped.argmax()))}: n should be above zero; remove the row, or "
            "cut the record with `revolutions = [low, high]`"
        )
    return test, notes


def condense(test: LoadVarying) -> LoadVarying:
    """Group by speed, bring each sample to its group's speed, and average ramps in bands of n."""
    run_names, run_of_sample = _numbered_runs(test)
    group_of_sample = _speed_groups(test, run_of_sample)
    group_speed = group_means(group_of_sample, test.V)[group_of_sample]
    speed_ratio = group_speed / test.V
    _check_steady(test, speed_ratio)

    series_of_sample = group_of_sample * len(run_names) + run_of_sample
    band_of_sample = _bands(series_of_sample, test.n)
    _, first_samples = np.unique(band_of_sample, return_index=True)

    # The bands are no rows of a file, and have only the columns that are set here.
    update: dict[str, object] = dict.fromkeys(test.columns)
    update |= {"origin": None, "revolutions": None, "run_revolutions": {}}
    update["V"] = frozen(group_speed[first_samples])
    # At one J₀, n goes with the speed, and the forces go with its square.
    update["n"] = frozen(np.sqrt(group_means(band_of_sample, (test.n * speed_ratio) ** 2)))
    for name in ("T", "Q", "F"):
        update[name] = frozen(group_means(band_of_sample, getattr(test, name) * speed_ratio**2))
    if test.run is not None:
        update["run"] = tuple(run_names[run] for run in run_of_sample[first_samples])
    condensed = test.model_copy(update=update)
    _check_enough_loads(condensed, test.place())
    return condensed


def _is_in_chosen_range(test: LoadVarying) -> Mask:
    low, high = test.revolutions or (-np.inf, np.inf)
    is_chosen = (test.n >= low) & (test.n <= high)
    run_names, run_of_sample = _numbered_runs(test)
    for name, (low, high) in test.run_revolutions.items():
        if name not in run_names:
            raise InputError(f"run_revolutions: no run '{name}'; {did_you_mean(name, run_names)}")
        in_run = run_of_sample == run_names.index(name)
        is_chosen[in_run] = (test.n[in_run] >= low) & (test.n[in_run] <= high)
    return is_chosen


def _numbered_runs(test: LoadVarying) -> tuple[list[str], Indices]:
    """The runs' names, and for each sample the index of its run among them."""
    if test.run is None:
        return [""], np.zeros(len(test.V), dtype=np.intp)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(test.run))}
    return list(numbers), np.array([numbers[name] for name in test.run])


def _speed_groups(test: LoadVarying, run_of_sample: Indices) -> Indices:
    """For each sample, the index of its speed."""
    if test.run is None:
        return _split_at_gaps(test.V, test.speed_tolerance)
    # A steady run stays whole, however its carriage jitters. Other labels may span several speeds.
    run_speed = group_means(run_of_sample, test.V)[run_of_sample]
    run_scatter = np.sqrt(group_means(run_of_sample, (test.V / run_speed - 1) ** 2))
    is_steady = run_scatter[run_of_sample] < test.speed_tolerance
    return _split_at_gaps(np.where(is_steady, run_speed, test.V), test.speed_tolerance)


def _split_at_gaps(speed: Array, tolerance: float) -> Indices:
    ordered = np.sort(speed)
    follows_a_gap = np.diff(ordered) > tolerance * ordered[1:]
    return np.searchsorted(ordered[1:][follows_a_gap], speed, "right")


def _bands(series_of_sample: Indices, n: Array) -> Indices:
    """Number the samples by series and band. In a short series each load is its own band."""
    order = np.lexsort((n, series_of_sample))
    _, first_position, series, sample_count = np.unique(
        series_of_sample[order], return_index=True, return_inverse=True, return_counts=True
    )
    band_count = np.where(sample_count >= _FEWEST_RAMP_SAMPLES, _BANDS, sample_count)
    first_band = np.cumsum(band_count) - band_count
    position_in_series = np.arange(len(n)) - first_position[series]
    band_in_series = position_in_series * band_count[series] // sample_count[series]
    band_of_sample = np.empty_like(order)
    band_of_sample[order] = first_band[series] + band_in_series
    return band_of_sample


def _check_steady(test: LoadVarying, speed_ratio: Array) -> None:
    deviation = np.abs(speed_ratio - 1)
    worst = int(deviation.argmax())
    if deviation[worst] > _LARGEST_SPEED_DEVIATION or speed_ratio.std() > _LARGEST_SPEED_SCATTER:
        raise InputError(
            f"{test.place(worst)}: V is {test.V[worst]:.4g} m/s among samples that average "
            f"{test.V[worst] * speed_ratio[worst]:.4g}; remove the carriage's acceleration, or "
            "tell the speeds apart with a `run` column or a smaller speed_tolerance"
        )


def _check_enough_loads(test: LoadVarying, place: str) -> None:
    for speed in np.unique(test.V):
        at_speed = speed == test.V
        thrust, n = test.T[at_speed], test.n[at_speed]
        negligible = 1e-6 * np.abs(thrust).max()
        if np.ptp(thrust) <= negligible < np.ptp(n):
            raise InputError(
                f"{place}: at V = {speed:.4g} m/s, T does not change with n; check its column"
            )
        load_count = len(distinct_speeds(n))
        if load_count < 3:
            raise InputError(
                f"{place}: V = {speed:.4g} m/s has {load_count} distinct rates of revolution, and "
                "the fits need 3; add loads, remove that speed, or raise speed_tolerance if it is "
                "the same speed as its neighbour"
            )
