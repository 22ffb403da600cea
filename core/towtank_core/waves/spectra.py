"""Wave spectra, shared by the power in waves and by seakeeping. Formulas are secondary."""

from typing import Annotated, Literal, Self, TypedDict, get_args

import attrs
import numpy as np
from pydantic import Field

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.settings import Positive, Settings

PeriodKind = Literal["t1", "tz", "tp"]
PERIOD_SYMBOLS: dict[PeriodKind, str] = {"t1": "T₁", "tz": "T_z", "tp": "T_p"}

# Multiples of the peak frequency. Beyond them lies less than 10⁻⁴ of m₂, and far less of m₀.
_FREQUENCY_RATIOS = np.union1d(np.geomspace(0.25, 200, 6001), [1.0])
_ITTC_PEAK = (4 * 691 / 5) ** 0.25  # ω_p T₁
_MEASURED_POINTS = 4001


class SpectrumDict(TypedDict):
    omega_rad_s: list[float]
    density: list[float]


class SeaDict(TypedDict):
    hs_m: float
    t1_s: float
    tz_s: float
    tp_s: float


def ittc_density(omega: Value, height: float, t1: float) -> Array:
    """The ITTC spectrum [m² s/rad], from the significant height [m] and the mean period [s]."""
    return np.asarray(173 * height**2 / t1**4 / omega**5 * np.exp(-691 / (t1 * omega) ** 4))


def jonswap_density(omega: Value, height: float, tp: float, gamma: float = 3.3) -> Array:
    """The JONSWAP spectrum [m² s/rad], from the significant height [m] and the peak period [s]."""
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
        """A spectrum that is linear between the given ordinates, and zero outside them."""
        ascending = np.argsort(omega)
        omega, density = omega[ascending], density[ascending]
        if len(omega) < 3 or omega[0] < 0 or (np.diff(omega) == 0).any():
            raise InputError("a spectrum needs three frequencies or more, each once, none negative")
        if (density < 0).any() or not density.any():
            raise InputError(
                "the spectral density should be positive somewhere, and never negative"
            )
        dense_omega = np.union1d(omega, np.linspace(omega[0], omega[-1], _MEASURED_POINTS))
        return cls(dense_omega, np.interp(dense_omega, omega, density))

    def integral(self, weight: Value) -> float:
        """∫ weight(ω) S(ω) dω, with the weight on this spectrum's frequencies."""
        return float(np.trapezoid(weight * self.density, self.omega))

    def moment(self, order: int) -> float:
        """mₙ = ∫ ωⁿ S(ω) dω."""
        return self.integral(self.omega**order)

    @property
    def height(self) -> float:
        """The significant height 4 √m₀ [m]."""
        return 4 * float(np.sqrt(self.moment(0)))

    def period(self, kind: PeriodKind) -> float:
        """The mean, zero-crossing or peak period [s]."""
        if kind == "tp":
            is_wave = self.omega > 0
            peak_omega = self.omega[is_wave][self.density[is_wave].argmax()]
            return float(2 * np.pi / peak_omega)
        order = 1 if kind == "t1" else 2
        return float(2 * np.pi * (self.moment(0) / self.moment(order)) ** (1 / order))

    def energy_outside(self, low: float, high: float) -> float:
        """The share of m₀ below `low` and above `high`."""
        areas = np.diff(self.omega) * (self.density[1:] + self.density[:-1]) / 2
        share_below = np.append(0, np.cumsum(areas)) / areas.sum()
        below_low, below_high = np.interp([low, high], self.omega, share_below)
        return float(1 - (below_high - below_low))

    def to_dict(self) -> SpectrumDict:
        return {"omega_rad_s": self.omega.tolist(), "density": self.density.tolist()}


@attrs.frozen(eq=False)
class Sea:
    """A spectrum, with the significant height [m] and the periods [s] that a result shows."""

    spectrum: Spectrum
    height: float
    t1: float
    tz: float
    tp: float

    @classmethod
    def of(cls, spectrum: Spectrum) -> Self:
        t1, tz, tp = spectrum.period("t1"), spectrum.period("tz"), spectrum.period("tp")
        return cls(spectrum, spectrum.height, t1, tz, tp)

    def period(self, kind: PeriodKind) -> float:
        return {"t1": self.t1, "tz": self.tz, "tp": self.tp}[kind]

    def to_dict(self) -> SeaDict:
        return {"hs_m": self.height, "t1_s": self.t1, "tz_s": self.tz, "tp_s": self.tp}


class SeaState(Settings):
    """A standard spectrum by its significant height [m] and one of its periods [s]."""

    hs: Annotated[Positive, Field(le=30)]
    period: Annotated[Positive, Field(ge=0.1, le=40)]
    kind: PeriodKind = "t1"
    spectrum: Literal["ittc", "jonswap"] = "ittc"
    gamma: Annotated[float, Field(ge=1, le=7)] = 3.3  # Its normalisation holds in this range.

    def sampled(self) -> Spectrum:
        formula_kind = "tp" if self.spectrum == "jonswap" else "t1"
        if self.kind == formula_kind:
            return self._by_formula(self.hs, self.period)
        # The ratio of two periods depends only on the shape of the spectrum.
        ratio = self._by_formula(height=1, period=1).period(self.kind)
        return self._by_formula(self.hs, self.period / ratio)

    def sea(self) -> Sea:
        """The sea with its height and its period as stated; the formulas' constants are rounded."""
        spectrum = self.sampled()
        periods = {kind: spectrum.period(kind) for kind in get_args(PeriodKind)}
        periods[self.kind] = self.period
        return Sea(spectrum, self.hs, **periods)

    def _by_formula(self, height: float, period: float) -> Spectrum:
        """`period` is T_p for the JONSWAP spectrum, and T₁ for the ITTC's."""
        if self.spectrum == "jonswap":
            omega = 2 * np.pi * _FREQUENCY_RATIOS / period
            return Spectrum(omega, jonswap_density(omega, height, period, self.gamma))
        omega = _ITTC_PEAK * _FREQUENCY_RATIOS / period
        return Spectrum(omega, ittc_density(omega, height, period))
