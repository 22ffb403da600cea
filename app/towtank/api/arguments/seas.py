"""From heights and periods, or a measured table, to spectra."""

from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from towtank.readers.wave_columns import read_spectrum
from towtank_core import InputError, Note
from towtank_core.errors import check_count, did_you_mean
from towtank_core.prediction.in_waves import Sea
from towtank_core.waves.spectra import SeaState

_MOST_SEAS = 1000
_STANDARD = ("ittc", "jonswap")


def select_seas(
    hs: ArrayLike | None,
    periods: dict[str, ArrayLike | None],
    spectrum: str | PathLike[str],
    gamma: float | None,
) -> tuple[list[Sea], list[Note]]:
    """Every height with every period; or the one measured sea that `spectrum` names."""
    given = {kind: values for kind, values in periods.items() if values is not None}
    name = str(spectrum).casefold()
    if gamma is not None and name != "jonswap":
        raise InputError("gamma belongs to the JONSWAP spectrum; add --spectrum jonswap")
    if name not in _STANDARD:
        if "." not in name and "/" not in name:
            raise InputError(
                f"unknown spectrum '{spectrum}'; {did_you_mean(name, _STANDARD)} Or name a file."
            )
        if hs is not None or given:
            raise InputError("a measured spectrum has its own height and period; leave those out")
        measured, remarks = read_spectrum(spectrum)
        return [Sea(measured, measured.describe())], [
            Note("data_quality", remark) for remark in remarks
        ]
    if (
        hs is None
        or len(given) != 1
        or not all(np.size(values) for values in (hs, *given.values()))
    ):
        raise InputError(
            "give the sea as --hs with one of --t1, --tz and --tp, or as --spectrum FILE"
        )
    ((kind, values),) = given.items()
    check_count("sea states", np.size(hs) * np.size(values), _MOST_SEAS)
    shape: dict[str, Any] = {"kind": kind, "spectrum": name} | (
        {} if gamma is None else {"gamma": gamma}
    )
    seas = []
    for period in np.ravel(values).tolist():
        for height in np.ravel(hs).tolist():
            sampled = SeaState(hs=height, period=period, **shape).sampled()
            seas.append(
                Sea(
                    sampled,
                    sampled.describe() | {"hs_m": float(height), f"{kind}_s": float(period)},
                )
            )
    return seas, []
