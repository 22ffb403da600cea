"""Order statistics of large arrays, without sorting them."""

import numpy as np

from towtank_core.numerics.arrays import Array, Indices

_SAMPLE = 2000
_SURE = 4  # standard deviations of a rank in the sample


def ranked(values: Array, ranks: Indices) -> Array:
    """`np.sort(values)[ranks]`, where each row of `ranks` holds neighbours.

    A sample brackets each row, so that only the few values inside are ordered (Floyd and Rivest
    1975). That is several times faster than `np.partition`, which serves if a bracket misses.
    """
    count = len(values)
    if count < 5 * _SAMPLE:
        return np.sort(values)[ranks]
    # At steps of the golden ratio, which no period of a grid can follow.
    sample = np.sort(values[(np.arange(_SAMPLE) * 0.6180339887 % 1 * count).astype(np.intp)])
    sample, found = np.r_[-np.inf, sample, np.inf], []
    for own in ranks:
        if own.max() == 0 or own.min() == count - 1:
            found.append(np.full(own.shape, values.max() if own.max() else values.min()))
            continue
        share = own[0] / count
        reach = _SURE * np.sqrt(_SAMPLE * share * (1 - share)) + 2
        low, high = sample[
            np.clip(_SAMPLE * share + np.array([-reach, reach]), 0, _SAMPLE + 1).astype(np.intp)
        ]
        above = values >= low
        inside, below = values[above & (values <= high)], count - int(np.count_nonzero(above))
        if not (below <= own.min() and own.max() < below + len(inside)):
            inside, below = values, 0
        found.append(np.partition(inside, own - below)[own - below])
    return np.array(found)
