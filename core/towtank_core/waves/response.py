"""The responses δX/ζ² of a test in regular waves, Froude-scaled, and their means in a sea."""

from typing import Literal

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import Waves
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.waves.spectra import Spectrum

Tails = Literal["hold", "zero"]


@attrs.frozen(eq=False)
class Response:
    """At one ship speed [m/s]: for each quantity, δX/ζ² at the ship's frequencies [rad/s]."""

    speed: float
    omega: Array
    values: dict[str, Array]

    def mean_increase(self, quantity: str, spectrum: Spectrum, tails: Tails) -> float:
        """Linear between the tested frequencies; beyond them the end values hold, or zero does."""
        beyond = None if tails == "hold" else 0.0
        return 2 * spectrum.integral(
            np.interp(spectrum.omega, self.omega, self.values[quantity], beyond, beyond)
        )


def responses(case: Case, test: Waves) -> list[Response]:
    groups = group_repeats(test.V)
    return [_response(case, test.select(groups == group)) for group in range(groups.max() + 1)]


def _response(case: Case, test: Waves) -> Response:
    speed, still = float(test.V.mean()), test.amplitude == 0
    place = f"{test.place()}: V = {speed:.4g} m/s"
    if not still.any():
        raise InputError(f"{place} has no still-water row; add one at that speed, with amplitude 0")
    if still.all() or (repeats := group_repeats(test.omega[~still])).max() < 1:
        raise InputError(
            f"{place} needs runs at two wave frequencies or more; add them, or remove that speed"
        )
    # The increases are small differences, so first bring each run to the very same speed.
    ratio = speed / test.V
    measured = {
        key: c * ratio ** (1 if key == "n" else 2)
        for key, c in test.given().items()
        if key in "nTQR"
    }
    calm = {key: column[still].mean() for key, column in measured.items()}
    if "n" in measured and "Q" in measured:
        measured["P"], calm["P"] = (2 * np.pi * one["Q"] * one["n"] for one in (measured, calm))
    scale = case.scale
    force = scale**3 * float(case.ship_flow(1.0).density / test.fluid.density)
    factors = {
        "R": force,
        "T": force,
        "Q": force * scale,
        "n": scale**-0.5,
        "P": force * scale**0.5,
    }
    squares = (scale * test.amplitude[~still]) ** 2
    return Response(
        speed * case.speed_scale,
        group_means(repeats, test.omega[~still]) / case.speed_scale,
        {
            key: group_means(repeats, (c[~still] - calm[key]) * factors[key] / squares)
            for key, c in measured.items()
        },
    )
