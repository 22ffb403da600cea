"""The spectrum and statistics of a measured signal (Hopkins 2003, 2-81 to 2-84)."""

from typing import Any

import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.waves.spectra import Spectrum
from towtank_motions.record import too_short

_FEWEST_WAVES, _ENOUGH_WAVES = 5, 100
_WAVES_A_SEGMENT = 25  # sets the resolution of Welch's estimate
_UNEVEN = 0.05  # of the sampling interval
_LONGEST_GAP = 0.25  # of the mean period


def analyse_signal(
    time: Array, signal: Array, notes: list[Note]
) -> tuple[Spectrum, dict[str, Any]]:
    """Welch's spectrum of the signal less its linear trend; its moments, height and periods."""
    from scipy.signal import detrend, welch

    even, step = np.linspace(time[0], time[-1], len(time), retstep=True)
    if np.abs(np.diff(time) / step - 1).max() > _UNEVEN:
        notes.append(Note("data_quality", "the sampling is uneven, and is interpolated linearly"))
    values = detrend(np.interp(even, time, signal))
    rises = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    if len(rises) <= _FEWEST_WAVES or values.std() <= 1e-12 * np.abs(signal).max():
        raise InputError(
            f"the record is too short or too still for a spectrum: it needs over {_FEWEST_WAVES} "
            "waves"
        )
    period = (time[-1] - time[0]) / len(rises)
    if (gap := np.diff(time).max()) > _LONGEST_GAP * period:
        notes.append(
            Note("data_quality", f"samples are up to {gap:.3g} s apart, too coarse for these waves")
        )
    if len(rises) < _ENOUGH_WAVES:
        notes.append(too_short("steady statistics", f"about {_ENOUGH_WAVES} waves"))
    segment = min(len(values), round(_WAVES_A_SEGMENT * period / step))
    frequency, density = welch(
        values, 1 / step, nperseg=segment, noverlap=3 * segment // 4, detrend=False
    )
    # Welch's windows weigh the middle of a record most; its area should be the whole variance.
    spectrum = Spectrum(
        2 * np.pi * frequency, density * values.var() / np.trapezoid(density, 2 * np.pi * frequency)
    )
    m0, m1, m2, m4 = (spectrum.moment(order) for order in (0, 1, 2, 4))
    bandwidth = float(np.sqrt(max(1 - m2**2 / (m0 * m4), 0)))
    heights = np.sort(
        (np.maximum.reduceat(values, rises) - np.minimum.reduceat(values, rises))[:-1]
    )
    return spectrum, {
        "rms": float(values.std()),
        "significant_height": spectrum.height,
        "corrected_for_bandwidth": spectrum.height * float(np.sqrt(1 - bandwidth**2 / 2)),
        "highest_third": float(heights[-(len(heights) // 3) :].mean()),
        "t1_s": spectrum.period("t1"),
        "tz_s": spectrum.period("tz"),
        "tp_s": spectrum.period("tp"),
        "bandwidth": bandwidth,
        "m0": m0,
        "m1": m1,
        "m2": m2,
        "m4": m4,
    }
