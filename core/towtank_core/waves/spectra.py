"""Wave spectra, shared by the power in waves and by seakeeping. Formulas are secondary."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, Self

import attrs
import numpy as np
from pydantic import Field

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.settings import Positive, Settings

PeriodKind = Literal["t1", "tz", "tp"]

# Multiples of the peak frequency. Beyond them lies less than 10⁻⁴ of m₂, and far less of m₀.
_GRID = np.geomspace(0.25, 200, 6001)
_MEASURED_POINTS = 4001


def ittc_density(omega: Value, height: float, t1: float) -> Array:
    """The ITTC two-parameter spectrum [m² s/rad]."""
    return np.asarray(173 * height**2 / t1**4 / omega**5 * np.exp(-691 / (t1 * omega) ** 4))


def jonswap_density(omega: Value, height: float, tp: float, gamma: float = 3.3) -> Array:
    """The JONSWAP spectrum [m² s/rad]."""
    peak = 2 * np.pi / tp
    width = np.where(omega <= peak, 0.07, 0.09)
    enhancement = gamma ** np.exp(-((omega - peak) ** 2) / (2 * (width * peak) ** 2))
    shape = 5 / 16 * height**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    return np.asarray((1 - 0.287 * np.log(gamma)) * shape * enhancement)


@attrs.frozen(eq=False)
class Spectrum:
    """S(ω) [m² s/rad] on ascending frequencies [rad/s], dense enough for the trapezoidal rule."""

    omega: Array = attrs.field(converter=frozen)
    density: Array = attrs.field(converter=frozen)

    @classmethod
    def measured(cls, omega: Array, density: Array) -> Self:
        """Linear between the ordinates, and zero outside them."""
        order = np.argsort(omega)
        omega, density = omega[order], density[order]
        if len(omega) < 3 or omega[0] < 0 or (np.diff(omega) == 0).any():
            raise InputError("a spectrum needs three frequencies or more, each once, none negative")
        if (density < 0).any() or not density.any():
            raise InputError(
                "the spectral density should be positive somewhere, and never negative"
            )
        dense = np.union1d(omega, np.linspace(omega[0], omega[-1], _MEASURED_POINTS))
        return cls(dense, np.interp(dense, omega, density))

    def integral(self, weight: Value) -> float:
        """∫ weight(ω) S(ω) dω, with the weight on this spectrum's frequencies."""
        return float(np.trapezoid(weight * self.density, self.omega))

    def moment(self, order: int) -> float:
        return self.integral(self.omega**order)

    @property
    def height(self) -> float:
        """The significant height 4 √m₀."""
        return 4 * float(np.sqrt(self.moment(0)))

    def period(self, kind: PeriodKind) -> float:
        """The mean, zero-crossing or peak period [s]."""
        if kind == "tp":
            waves = self.omega > 0
            return float(2 * np.pi / self.omega[waves][self.density[waves].argmax()])
        order = 1 if kind == "t1" else 2
        return float(2 * np.pi * (self.moment(0) / self.moment(order)) ** (1 / order))

    def energy_outside(self, low: float, high: float) -> float:
        """The share of m₀ below `low` and above `high`."""
        steps = np.diff(self.omega) * (self.density[1:] + self.density[:-1])
        below, up_to = np.interp(
            [low, high], self.omega, np.append(0, np.cumsum(steps)) / steps.sum()
        )
        return float(1 - (up_to - below))

    def describe(self) -> dict[str, float]:
        kinds: tuple[PeriodKind, ...] = ("t1", "tz", "tp")
        return {"hs_m": self.height, **{f"{kind}_s": self.period(kind) for kind in kinds}}


class SeaState(Settings):
    """A standard spectrum by its significant height [m] and one of its periods [s]."""

    hs: Annotated[Positive, Field(le=30)]
    period: Annotated[Positive, Field(ge=0.1, le=40)]
    kind: PeriodKind = "t1"
    spectrum: Literal["ittc", "jonswap"] = "ittc"
    gamma: Annotated[float, Field(ge=1, le=7)] = 3.3  # its normalisation holds in this range

    def sampled(self) -> Spectrum:
        # Each formula has a period of its own; the others follow from the ratio on its shape.
        density: Callable[[Array, float, float], Array] = ittc_density
        own, peak = "t1", (4 * 691 / 5) ** 0.25
        if self.spectrum == "jonswap":
            density, own, peak = partial(jonswap_density, gamma=self.gamma), "tp", 2 * np.pi
        omega = peak * np.union1d(_GRID, [1.0])
        unit = Spectrum(omega, density(omega, 1, 1))
        period = self.period / (1 if self.kind == own else unit.period(self.kind))
        return Spectrum(omega / period, density(omega / period, self.hs, period))
