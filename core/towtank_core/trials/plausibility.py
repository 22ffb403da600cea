"""Doubts about trial figures that need no particulars of the ship, each with its likely cause."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import KNOT, Array, Indices
from towtank_core.trials.runs import TrialRuns

_FASTEST_SHAFT = 40  # 1/s
_FASTEST_SHIP = 70 * KNOT
_LOADING = (0.01, 300)  # P n²/(ρ V⁵) = 2π N_P K_Q/J₀⁵; a merchant ship has about 1
_WITHIN_A_SETTING = {"V": ("speed", 1.6), "P": ("power", 1.4), "n": ("rpm", 1.2)}


def run_warnings(runs: TrialRuns) -> Iterator[str]:
    if runs.n.max() > _FASTEST_SHAFT:
        raise InputError(
            f"{runs.place()}: n reaches {runs.n.max():g} 1/s; it looks like rpm given as rps"
        )
    if runs.V.max() > _FASTEST_SHIP:
        raise InputError(
            f"{runs.place(int(runs.V.argmax()))}: V is {runs.V.max() / KNOT:.4g} kn; check its "
            "decimal mark and its unit"
        )
    loading = float(np.median(runs.P * runs.n**2 / (1025 * runs.V**5)))
    if not _LOADING[0] < loading < _LOADING[1]:
        yield (
            f"{runs.place()}: {np.median(runs.P) / 1e3:.4g} kW is far too "
            f"{'little' if loading < 1 else 'much'} for any propeller at this speed and rpm; check "
            "the units of the torque (Nm, kNm) or power, and of n"
        )
    for (_, setting), own in runs.settings().items():
        for key, (name, limit) in _WITHIN_A_SETTING.items():
            values = getattr(runs, key)[own]
            if values.max() > limit * values.min():
                yield (
                    f"{runs.place(own[int(values.argmax())])}: its {name} is "
                    f"{values.max() / values.min():.2g} times that of another run of setting "
                    f"'{setting}'; check the decimal marks, and the settings' names"
                )


def curve_warnings(
    speed: Array,
    power: Array,
    n: Array | None,
    ships: Sequence[str | None] | None,
    place: Callable[[int], str],
) -> Iterator[str]:
    """Of points that should lie on one curve for each ship. Each kind is told once."""
    names = np.array(ships or [""] * len(speed), dtype=np.str_)
    slower, faster = _neighbours(names, power)
    if (
        twins := (power[faster] < 1.01 * power[slower])
        & (np.abs(np.log(speed[faster] / speed[slower])) > 0.03)
    ).any():
        yield (
            f"{place(int(faster[twins.argmax()]))}: two speeds have the same power, as single runs "
            "with and against a current do; reduce them with `towtank trials` first"
        )
        return
    slower, faster = _neighbours(names, speed)
    gain, rise = speed[faster] / speed[slower], power[faster] / power[slower]
    doubts = {
        "the power falls as the speed rises; check the decimal marks, and that any current is "
        "taken out, as by `towtank trials`": (gain > 1.02) & (rise < 0.97),
        "the power rises far faster than on any ship; check the decimal marks": rise
        > 1.5 * gain**8,
    }
    if n is not None:
        slip = np.abs(np.log(n[faster] / n[slower] / gain))
        doubts["the rpm does not follow the speed; check its column"] = slip > 0.2 + 0.5 * np.log(
            gain
        )
    for message, found in doubts.items():
        if found.any():
            yield f"{place(int(faster[found.argmax()]))}: {message}"


def _neighbours(ships: NDArray[np.str_], values: Array) -> tuple[Indices, Indices]:
    """Each point of a ship, and its next in the order of `values`."""
    order = np.lexsort((values, ships))
    same = ships[order[:-1]] == ships[order[1:]]
    return order[:-1][same], order[1:][same]
