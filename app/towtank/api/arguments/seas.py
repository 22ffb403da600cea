"""From heights and periods, or from a measured spectrum, to the seas that they state."""

from os import PathLike
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from towtank.readers.wave_columns import read_spectrum
from towtank_core import InputError, Note
from towtank_core.errors import check_count, did_you_mean
from towtank_core.waves.spectra import PeriodKind, Sea, SeaState

_MOST_SEAS = 1000
_STANDARD_SPECTRA = ("ittc", "jonswap")


@attrs.frozen(eq=False, kw_only=True)
class SeaArguments:
    """The seas as the user states them; see `towtank.waves`."""

    hs: ArrayLike | None = None
    t1: ArrayLike | None = None
    tz: ArrayLike | None = None
    tp: ArrayLike | None = None
    spectrum: str | PathLike[str] = "ittc"
    gamma: float | None = None

    @property
    def periods(self) -> dict[PeriodKind, ArrayLike]:
        """The periods that are given, by their kind."""
        periods: dict[PeriodKind, ArrayLike | None] = {"t1": self.t1, "tz": self.tz, "tp": self.tp}
        return {kind: values for kind, values in periods.items() if values is not None}

    @property
    def period_kind(self) -> PeriodKind:
        """The kind of period that is given. A measured spectrum is shown by its mean period."""
        return next(iter(self.periods), "t1")

    @property
    def is_empty(self) -> bool:
        """Whether every argument is left at its default."""
        has_numbers = self.hs is not None or self.gamma is not None or bool(self.periods)
        return self.spectrum == "ittc" and not has_numbers


def select_seas(arguments: SeaArguments) -> tuple[list[Sea], list[Note]]:
    """Every height with every period, or else the one measured sea; and the reader's warnings."""
    name = str(arguments.spectrum).casefold()
    if arguments.gamma is not None and name != "jonswap":
        raise InputError("gamma belongs to the JONSWAP spectrum; add --spectrum jonswap")
    if name in _STANDARD_SPECTRA:
        return _standard_seas(name, arguments), []
    looks_like_file = "." in name or "/" in name
    if not looks_like_file:
        suggestion = did_you_mean(name, _STANDARD_SPECTRA)
        raise InputError(f"unknown spectrum '{arguments.spectrum}'; {suggestion} Or name a file.")
    if arguments.hs is not None or arguments.periods:
        raise InputError("a measured spectrum has its own height and period; leave those out")
    spectrum, warnings = read_spectrum(arguments.spectrum)
    return [Sea.of(spectrum)], warnings


def _standard_seas(spectrum: str, arguments: SeaArguments) -> list[Sea]:
    kind = arguments.period_kind
    heights = _as_list(arguments.hs)
    periods = _as_list(arguments.periods.get(kind))
    if not heights or not periods or len(arguments.periods) > 1:
        raise InputError(
            "give the sea as --hs with one of --t1, --tz and --tp, or as --spectrum FILE"
        )
    check_count("sea states", len(heights) * len(periods), _MOST_SEAS)
    unchecked_options: dict[str, Any] = {"kind": kind, "spectrum": spectrum}
    if arguments.gamma is not None:
        unchecked_options["gamma"] = arguments.gamma
    seas = []
    for period in periods:
        for height in heights:
            seas.append(SeaState(hs=height, period=period, **unchecked_options).sea())
    return seas


def _as_list(values: ArrayLike | None) -> list[float]:
    return [] if values is None else list(np.ravel(values).tolist())
