"""The spectrum and the statistics of a measured signal (Hopkins 2003, 2-81 to 2-84)."""

from typing import TypedDict

import attrs
import numpy as np

from towtank_core import Array, InputError, Note
from towtank_core.numerics.arrays import Indices
from towtank_core.waves.spectra import Spectrum, SpectrumDict
from towtank_motions.results import Result, ResultDict, too_short
from towtank_motions.seakeeping.modes import ROTATIONS, unit_of

_FEWEST_WAVES = 5
_ENOUGH_WAVES = 100
_WAVES_IN_A_SEGMENT = 25  # This sets the resolution of Welch's estimate.
_UNEVEN_SAMPLING = 0.05  # of the sampling interval
_LONGEST_GAP = 0.25  # of the mean period


class SignalDict(TypedDict):
    signal: str
    unit: str
    rms: float
    significant_height: float
    corrected_for_bandwidth: float
    highest_third: float
    t1_s: float
    tz_s: float
    tp_s: float
    bandwidth: float
    m0: float
    m1: float
    m2: float
    m4: float


class WaveStatisticsDict(ResultDict):
    """What `towtank.wave_statistics` returns."""

    scale: float
    signals: list[SignalDict]
    spectra: dict[str, SpectrumDict]


@attrs.frozen(eq=False, kw_only=True)
class Signal:
    """The elevation or a motion at ship scale, less its linear trend, in m or degrees.

    Attributes:
        highest_third: The mean height of the highest third of the waves, from crest to trough.
    """

    name: str
    spectrum: Spectrum
    rms: float
    highest_third: float
    warnings: tuple[Note, ...]

    @property
    def unit(self) -> str:
        return unit_of(self.name)

    @property
    def bandwidth(self) -> float:
        """ε = √(1 − m₂²/(m₀ m₄))."""
        m0, m2, m4 = (self.spectrum.moment(order) for order in (0, 2, 4))
        return float(np.sqrt(max(1 - m2**2 / (m0 * m4), 0)))

    @property
    def height_corrected_for_bandwidth(self) -> float:
        """4 √m₀ √(1 − ε²/2)."""
        return self.spectrum.height * float(np.sqrt(1 - self.bandwidth**2 / 2))

    def to_dict(self) -> SignalDict:
        spectrum = self.spectrum
        return {
            "signal": self.name,
            "unit": self.unit,
            "rms": self.rms,
            "significant_height": spectrum.height,
            "corrected_for_bandwidth": self.height_corrected_for_bandwidth,
            "highest_third": self.highest_third,
            "t1_s": spectrum.period("t1"),
            "tz_s": spectrum.period("tz"),
            "tp_s": spectrum.period("tp"),
            "bandwidth": self.bandwidth,
            "m0": spectrum.moment(0),
            "m1": spectrum.moment(1),
            "m2": spectrum.moment(2),
            "m4": spectrum.moment(4),
        }


@attrs.frozen(eq=False, kw_only=True)
class WaveStatistics(Result):
    scale: float
    signals: tuple[Signal, ...]

    def to_dict(self) -> WaveStatisticsDict:
        return {
            **self._opening_keys("record"),
            "scale": self.scale,
            "signals": [signal.to_dict() for signal in self.signals],
            "spectra": {signal.name: signal.spectrum.to_dict() for signal in self.signals},
            **self._closing_keys(),
        }


def analyse_signal(name: str, recorded_time: Array, recorded: Array, scale: float) -> Signal:
    """Froude-scale a signal [m or rad] to the ship, and give its spectrum and its statistics."""
    from scipy.signal import detrend

    time = recorded_time * np.sqrt(scale)
    on_ship = np.degrees(np.unwrap(recorded)) if name in ROTATIONS else scale * recorded
    even_time, step = np.linspace(time[0], time[-1], len(time), retstep=True)
    values = detrend(np.interp(even_time, time, on_ship))

    upcrossings = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    is_still = values.std() <= 1e-12 * np.abs(on_ship).max()
    if len(upcrossings) <= _FEWEST_WAVES or is_still:
        raise InputError(
            f"the record is too short or too still for a spectrum: it needs over {_FEWEST_WAVES} "
            "waves"
        )
    mean_period = (time[-1] - time[0]) / len(upcrossings)
    warnings = _sampling_warnings(np.diff(time), step, mean_period)
    if len(upcrossings) < _ENOUGH_WAVES:
        warnings.append(too_short("steady statistics", f"about {_ENOUGH_WAVES} waves"))
    return Signal(
        name=name,
        spectrum=_welch_spectrum(values, step, mean_period),
        rms=float(values.std()),
        highest_third=_mean_of_highest_third(values, upcrossings),
        warnings=tuple(warnings),
    )


def _sampling_warnings(intervals: Array, mean_interval: float, mean_period: float) -> list[Note]:
    warnings = []
    if np.abs(intervals / mean_interval - 1).max() > _UNEVEN_SAMPLING:
        message = "the sampling is uneven, and is interpolated linearly"
        warnings.append(Note("data_quality", message))
    if intervals.max() > _LONGEST_GAP * mean_period:
        message = f"samples are up to {intervals.max():.3g} s apart, too coarse for these waves"
        warnings.append(Note("data_quality", message))
    return warnings


def _welch_spectrum(values: Array, step: float, mean_period: float) -> Spectrum:
    from scipy.signal import welch

    segment = min(len(values), round(_WAVES_IN_A_SEGMENT * mean_period / step))
    frequency, density = welch(
        values, 1 / step, nperseg=segment, noverlap=3 * segment // 4, detrend=False
    )
    omega = 2 * np.pi * frequency
    # Welch's windows weigh the middle of a record most, so the area is set to the whole variance.
    return Spectrum(omega, density * values.var() / np.trapezoid(density, omega))


def _mean_of_highest_third(values: Array, upcrossings: Indices) -> float:
    """A wave runs from one upcrossing to the next, so the last upcrossing starts none."""
    crests = np.maximum.reduceat(values, upcrossings)[:-1]
    troughs = np.minimum.reduceat(values, upcrossings)[:-1]
    heights = np.sort(crests - troughs)
    return float(heights[-(len(heights) // 3) :].mean())
