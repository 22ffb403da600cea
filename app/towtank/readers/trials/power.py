"""The power of a trial's runs, from the torque or the power of each shaft."""

from typing import Literal

import numpy as np

from towtank.readers.tables.reading import Reading
from towtank_core import Array, InputError
from towtank_core.case.tables import POWER_KINDS, PowerKind
from towtank_core.trials.runs import residual_torque


def key_of_torque_or_power(reading: Reading) -> Literal["Q"] | PowerKind:
    """The column that the user names in `columns`; or else the torque, or the only power."""
    keys: list[Literal["Q"] | PowerKind] = ["Q", *POWER_KINDS]
    present = [key for key in keys if key in reading.columns]
    candidates = [key for key in present if reading.sources[key].mapped] or present
    if "Q" in candidates:
        return "Q"
    if len(candidates) > 1:
        raise InputError(
            f"{reading.place}: has {' and '.join(candidates)}; keep the one that was measured"
        )
    return candidates[0]


def with_one_measure_of_power(reading: Reading, measured_key: str) -> Reading:
    """The reading without the torque or the powers that are not used."""
    source = reading.sources[measured_key]
    if source.by_shaft and len(source.headers) == 1:
        reading = reading.with_warning(
            f"{reading.place}: '{source.headers[0].text}' is one shaft's, and is taken for the "
            "whole ship's"
        )
    others = [key for key in ("Q", *POWER_KINDS) if key != measured_key]
    return reading.without(*(key for key in others if key in reading.columns))


def total_power(
    reading: Reading, measured_key: str, take_off_residual: bool
) -> tuple[Array, tuple[float, ...] | None]:
    """Σ 2π n Q over the shafts [W], and each shaft's residual torque if that is taken off."""
    # These arrays are on the axes (shaft, run).
    measured = _by_shaft(reading, measured_key)
    revolutions = _by_shaft(reading, "n")
    if len(revolutions) != len(measured):
        revolutions = np.broadcast_to(reading.columns["n"], measured.shape)
    stopped = revolutions.min(axis=0) <= 0
    if stopped.any():
        raise InputError(
            f"{reading.place}, row {reading.rows[stopped.argmax()]}: n should be above zero"
        )
    torque = measured if measured_key == "Q" else measured / (2 * np.pi * revolutions)

    residual_torques = None
    if take_off_residual:
        if len(set(reading.labels.get("ship", ()))) > 1:
            raise InputError(
                f"{reading.place}: a residual torque belongs to one ship; give each its own file"
            )
        residual_torques = tuple(map(residual_torque, revolutions, torque))
        torque = torque - np.array(residual_torques)[:, np.newaxis]
    return np.sum(2 * np.pi * revolutions * torque, axis=0), residual_torques


def _by_shaft(reading: Reading, key: str) -> Array:
    """A quantity on the axes (shaft, run). The shafts are sorted by name, so that they pair up."""
    source = reading.sources[key]
    shaft_names = [source.quantity.shaft_in(header) or "" for header in source.headers]
    return np.array(reading.shaft_columns[key])[np.argsort(shaft_names, kind="stable")]
