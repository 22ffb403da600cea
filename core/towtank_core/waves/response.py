"""The responses of a test in regular waves, at ship scale, and their means in an irregular sea.

A response is δX/ζ²: the increase of a quantity X over still water, divided by the square of the
wave's amplitude ζ.
"""

from collections.abc import Mapping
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

# The power of the speed with which each measured quantity grows, near one speed.
_SPEED_EXPONENTS = {"n": 1, "T": 2, "Q": 2, "R": 2}


@attrs.frozen(eq=False)
class Response:
    """The responses at one ship speed [m/s].

    Attributes:
        omega: The frequencies of the waves, in ascending order [rad/s].
        values: δX/ζ² at those frequencies in SI, for those of n, T, Q, R and P that the test gives.
    """

    speed: float
    omega: Array
    values: Mapping[str, Array]

    def mean_increase(self, quantity: str, spectrum: Spectrum, tails: Tails) -> float:
        """2 ∫ (δX/ζ²) S dω.

        The response is linear between the tested frequencies. Beyond them it holds its end values
        or is zero, as `tails` says.
        """
        beyond = None if tails == "hold" else 0.0
        response = np.interp(spectrum.omega, self.omega, self.values[quantity], beyond, beyond)
        return 2 * spectrum.integral(response)


def responses(case: Case, test: Waves) -> list[Response]:
    """The responses at each tested speed."""
    speed_of_run = group_repeats(test.V)
    speed_count = speed_of_run.max() + 1
    return [_response(case, test.select(speed_of_run == index)) for index in range(speed_count)]


def _response(case: Case, runs: Waves) -> Response:
    """The responses from the runs at one nominal speed."""
    speed = float(runs.V.mean())
    in_waves = runs.amplitude != 0
    place = f"{runs.place()}: V = {speed:.4g} m/s"
    if in_waves.all():
        raise InputError(f"{place} has no still-water row; add one at that speed, with amplitude 0")
    omega = runs.omega[in_waves]
    if not in_waves.any() or group_repeats(omega).max() < 1:
        raise InputError(
            f"{place} needs runs at two wave frequencies or more; add them, or remove that speed"
        )

    measured = _at_speed(runs, speed)
    still_water = {quantity: column[~in_waves].mean() for quantity, column in measured.items()}
    if "n" in measured and "Q" in measured:
        measured["P"] = 2 * np.pi * measured["Q"] * measured["n"]
        still_water["P"] = 2 * np.pi * still_water["Q"] * still_water["n"]

    to_ship = _froude_factors(case, runs)
    ship_amplitude = case.scale * runs.amplitude[in_waves]
    frequency_of_run = group_repeats(omega)
    values = {}
    for quantity, column in measured.items():
        increase = (column[in_waves] - still_water[quantity]) * to_ship[quantity]
        values[quantity] = group_means(frequency_of_run, increase / ship_amplitude**2)
    ship_omega = group_means(frequency_of_run, omega) / case.speed_scale
    return Response(speed * case.speed_scale, ship_omega, values)


def _at_speed(runs: Waves, speed: float) -> dict[str, Array]:
    """Bring each run to the very same speed, because the increases are small differences."""
    speed_ratio = speed / runs.V
    return {
        quantity: column * speed_ratio ** _SPEED_EXPONENTS[quantity]
        for quantity, column in runs.given().items()
        if quantity in _SPEED_EXPONENTS
    }


def _froude_factors(case: Case, runs: Waves) -> dict[str, float]:
    """The ship's value of each quantity over the model's."""
    scale = case.scale
    force = scale**3 * float(case.ship_flow(1.0).density / runs.fluid.density)
    return {"R": force, "T": force, "Q": force * scale, "n": scale**-0.5, "P": force * scale**0.5}
