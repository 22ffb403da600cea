"""Nomoto's first-order model, T dr/dt + r = K (δ + δ₀) (Hopkins 2003, 2-61).

r is the yaw rate, δ the rudder angle, and δ₀ the rudder's offset.
"""

import attrs
import numpy as np

from towtank_core import Array, Note
from towtank_motions.manoeuvring.record import Record
from towtank_motions.signals import separable_fit

_SIMULATION_STEPS = 8000
_POOR_MATCH = 0.15  # the rms error of the heading, as a share of the switching angle
# The values of (the record's duration)/T that are tried first. They pass through zero, because an
# unstable ship has a negative T.
_DECAY_CANDIDATES = np.concatenate([-np.geomspace(8, 0.05, 12), np.geomspace(0.05, 2000, 36)])


@attrs.frozen(eq=False, kw_only=True)
class NomotoFit:
    """The model that follows a record best.

    Attributes:
        k, t: K [1/s] and T [s].
        rudder_offset: δ₀, with the sign of the recorded rudder angle [rad].
        time, heading: The record's times from the order on [s], and the model's heading [rad].
        rms_error: Of that heading [rad].
    """

    k: float
    t: float
    rudder_offset: float
    time: Array
    heading: Array
    rms_error: float
    warnings: tuple[Note, ...]


def fit_nomoto(record: Record, switching_angle: float) -> NomotoFit:
    """Fit the heading itself, and not its noisy derivatives.

    With decay = 1/T the model is dr/dt = −decay · r + (K/T) δ + (K/T) δ₀. At a given decay the
    heading is linear in K/T, in K δ₀/T, in the first yaw rate and in the first heading.
    """
    from scipy.integrate import cumulative_trapezoid

    after_order = record.time >= 0
    time, measured = record.time[after_order], record.heading[after_order]
    duration = time[-1]
    even_time, step = np.linspace(0, duration, _SIMULATION_STEPS, retstep=True)
    rudder = np.interp(even_time, record.time, record.rudder)

    def heading_from(yaw_rate: Array) -> Array:
        return np.interp(time, even_time, cumulative_trapezoid(yaw_rate, even_time, initial=0))

    def basis(decay: float) -> Array:
        by_rudder = heading_from(_yaw_rate_from_rest(rudder, decay, step))
        by_offset = heading_from(_yaw_rate_from_rest(np.ones_like(rudder), decay, step))
        by_first_yaw_rate = heading_from(np.exp(-decay * even_time))
        by_first_heading = np.ones_like(time)
        return np.transpose([by_rudder, by_offset, by_first_yaw_rate, by_first_heading])

    fit = separable_fit(basis, measured, _DECAY_CANDIDATES / duration)
    decay = fit.parameter
    k_over_t, offset_weight = fit.weights[:2]
    rms_error = float(np.sqrt(np.mean((fit.fitted - measured) ** 2)))

    warnings = []
    if decay < 1 / duration:
        message = "T is negative or longer than the record, as for an unstable ship; trust only K/T"
        warnings.append(Note("data_quality", message))
    if rms_error > _POOR_MATCH * switching_angle:
        message = f"Nomoto's model misses the heading by {np.degrees(rms_error):.1f}° rms"
        warnings.append(Note("data_quality", message))
    return NomotoFit(
        k=float(k_over_t / decay),
        t=1 / decay,
        rudder_offset=float(record.rudder_sign * offset_weight / k_over_t),
        time=time,
        heading=fit.fitted,
        rms_error=rms_error,
        warnings=tuple(warnings),
    )


def _yaw_rate_from_rest(forcing: Array, decay: float, step: float) -> Array:
    """Integrate dr/dt = −decay · r + forcing from r = 0, by the trapezoidal rule."""
    from scipy.signal import lfilter

    mean_forcing = np.append(0, (forcing[1:] + forcing[:-1]) / 2)
    half_decay = decay * step / 2
    return np.asarray(lfilter([step], [1 + half_decay, half_decay - 1], mean_forcing))
