"""Motions in an irregular sea, in deep water (Hopkins 2003, 2-85 to 2-92)."""

from itertools import pairwise
from typing import Annotated, TypedDict

import attrs
import numpy as np
from pydantic import Field

from towtank_core import GRAVITY, KNOT, Array, Note
from towtank_core.settings import NonNegative, Settings
from towtank_core.waves.spectra import Sea, SeaDict, Spectrum, SpectrumDict
from towtank_motions.results import Result, ResultDict
from towtank_motions.seakeeping.modes import unit_of
from towtank_motions.seakeeping.raos import Raos

_BINS = 400
_ENERGY_IN_BINS = 0.999  # of m₀
_MUCH_ENERGY_OUTSIDE = 0.1  # of m₀, outside the RAO's frequencies


class Course(Settings):
    """The ship's speed [kn], and the waves' heading [deg]: 180 is head seas, 0 following."""

    speed: NonNegative = 0.0
    heading: Annotated[float, Field(ge=-360, le=360)] = 180.0

    @property
    def doppler_factor(self) -> float:
        """V cos μ/g [s]."""
        return float(self.speed * KNOT * np.cos(np.radians(self.heading)) / GRAVITY)

    def encounter_frequency(self, omega: Array) -> Array:
        """ω_e = |ω − ω² V cos μ/g|. In following seas the ship overtakes the short waves."""
        return np.abs(omega - omega**2 * self.doppler_factor)


class RmsMotionDict(TypedDict):
    signal: str
    unit: str
    rms: float
    rms_velocity: float
    rms_acceleration: float


class SeakeepingDict(ResultDict):
    """What `towtank.seakeeping` returns."""

    scale: float
    speed_knots: float
    heading_deg: float
    rao: list[dict[str, float]]
    sea: SeaDict | None
    encounter_spectrum: SpectrumDict | None
    motions: list[RmsMotionDict]


@attrs.frozen
class RmsMotion:
    """The rms values of one motion, in m or degrees, and in those per s and per s²."""

    motion: str
    displacement: float
    velocity: float
    acceleration: float

    def to_dict(self) -> RmsMotionDict:
        return {
            "signal": self.motion,
            "unit": unit_of(self.motion),
            "rms": self.displacement,
            "rms_velocity": self.velocity,
            "rms_acceleration": self.acceleration,
        }


@attrs.frozen(eq=False)
class SeaResponse:
    """A sea, its spectrum as the ship meets it, and the motions that have an RAO."""

    sea: Sea
    encounter_spectrum: Spectrum
    motions: tuple[RmsMotion, ...]
    warnings: tuple[Note, ...]


@attrs.frozen(eq=False, kw_only=True)
class Seakeeping(Result):
    """RAOs, the response to a sea, or both."""

    scale: float
    course: Course
    raos: Raos | None
    response: SeaResponse | None

    def to_dict(self) -> SeakeepingDict:
        response = self.response
        return {
            **self._opening_keys("response"),
            "scale": self.scale,
            "speed_knots": self.course.speed,
            "heading_deg": self.course.heading,
            "rao": self.raos.to_rows() if self.raos else [],
            "sea": response.sea.to_dict() if response else None,
            "encounter_spectrum": response.encounter_spectrum.to_dict() if response else None,
            "motions": [motion.to_dict() for motion in response.motions] if response else [],
            **self._closing_keys(),
        }


def response_to_sea(sea: Sea, course: Course, raos: Raos | None) -> SeaResponse:
    motions = []
    warnings = []
    if raos is not None:
        motions = [rms_motion(sea.spectrum, course, raos, motion) for motion in raos.by_motion]
        energy_outside = sea.spectrum.energy_outside(raos.omega[0], raos.omega[-1])
        if energy_outside > _MUCH_ENERGY_OUTSIDE:
            message = (
                f"{energy_outside:.0%} of the sea's energy lies outside the RAO's frequencies, "
                "where it counts as zero"
            )
            warnings.append(Note("extrapolated", message))
    encountered = encounter_spectrum(sea.spectrum, course)
    return SeaResponse(sea, encountered, tuple(motions), tuple(warnings))


def encounter_spectrum(sea: Spectrum, course: Course) -> Spectrum:
    """The mean density in equal bins of the encounter frequency, at the middles of the bins.

    In following seas three waves share one ω_e, and the density has a pole. So the energy is moved
    bin by bin, and not through the derivative dω_e/dω.
    """
    from scipy.integrate import cumulative_trapezoid

    energy_below = cumulative_trapezoid(sea.density, sea.omega, initial=0)
    branch_ends = _branch_ends(sea, course)
    omega = np.union1d(sea.omega, branch_ends)

    highest_omega = np.interp(_ENERGY_IN_BINS * energy_below[-1], energy_below, sea.omega)
    highest_encounter = course.encounter_frequency(omega[omega <= highest_omega]).max()
    edges, width = np.linspace(0, highest_encounter, _BINS + 1, retstep=True)

    energy_in_bins = np.zeros(_BINS)
    for low, high in pairwise(branch_ends):
        branch = omega[(omega >= low) & (omega <= high)]
        encounter = course.encounter_frequency(branch)
        energy = np.interp(branch, sea.omega, energy_below)
        ascending = np.argsort(encounter)
        energy_at_edges = np.interp(edges, encounter[ascending], energy[ascending])
        energy_in_bins += np.abs(np.diff(energy_at_edges))
    return Spectrum(edges[:-1] + width / 2, energy_in_bins / width)


def _branch_ends(sea: Spectrum, course: Course) -> list[float]:
    """The wave frequencies between which ω_e only rises or only falls [rad/s]."""
    lowest, highest = sea.omega[0], sea.omega[-1]
    if course.doppler_factor <= 0:
        return [lowest, highest]
    # In following seas ω_e has a maximum, and then a zero where the ship keeps pace with the wave.
    turning_points = (0.5 / course.doppler_factor, 1 / course.doppler_factor)
    inside = [omega for omega in turning_points if lowest < omega < highest]
    return [lowest, *inside, highest]


def rms_motion(sea: Spectrum, course: Course, raos: Raos, motion: str) -> RmsMotion:
    """The square roots of ∫ ω_eⁿ RAO² S dω. The RAO is zero beyond its frequencies."""
    # The integral is over the wave's frequency, which keeps following seas free of the pole.
    inside = (sea.omega > raos.omega[0]) & (sea.omega < raos.omega[-1])
    omega = np.union1d(raos.omega, sea.omega[inside])
    wave_density = np.interp(omega, sea.omega, sea.density, left=0, right=0)
    motion_density = wave_density * np.interp(omega, raos.omega, raos.by_motion[motion]) ** 2
    encounter = course.encounter_frequency(omega)

    def root_of_moment(order: int) -> float:
        return float(np.sqrt(np.trapezoid(encounter**order * motion_density, omega)))

    return RmsMotion(motion, root_of_moment(0), root_of_moment(2), root_of_moment(4))
