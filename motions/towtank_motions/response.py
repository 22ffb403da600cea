"""Motions in an irregular sea, in deep water (Hopkins 2003, 2-85 to 2-92)."""

from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from towtank_core import GRAVITY, KNOT, Array
from towtank_core.settings import NonNegative, Settings
from towtank_core.waves.spectra import Spectrum

_BINS = 400
_COVERED = 0.999  # of the energy, by the encounter spectrum's bins


class Course(Settings):
    """The ship's speed [kn], and the waves' heading [deg]: 180 is head seas, 0 following."""

    speed: NonNegative = 0.0
    heading: Annotated[float, Field(ge=-360, le=360)] = 180.0

    @property
    def doppler(self) -> float:
        """V cos μ/g [s]."""
        return float(self.speed * KNOT * np.cos(np.radians(self.heading)) / GRAVITY)

    def encounter(self, omega: Array) -> Array:
        """|ω − ω² V cos μ/g|. In following seas the ship overtakes the short waves."""
        return np.abs(omega - omega**2 * self.doppler)


def encounter_spectrum(sea: Spectrum, course: Course) -> tuple[Array, Array]:
    """The bins' middles [rad/s], and the mean density in each.

    In following seas three waves share one ω_e and the density has a pole, so the energy is
    moved bin by bin, not through the derivative.
    """
    from scipy.integrate import cumulative_trapezoid

    energy = cumulative_trapezoid(sea.density, sea.omega, initial=0)
    turns = [0.5 / course.doppler, 1 / course.doppler] if course.doppler > 0 else []
    ends = [sea.omega[0], *(w for w in turns if sea.omega[0] < w < sea.omega[-1]), sea.omega[-1]]
    omega = np.union1d(sea.omega, ends)
    top = course.encounter(
        omega[omega <= np.interp(_COVERED * energy[-1], energy, sea.omega)]
    ).max()
    edges, width = np.linspace(0, top, _BINS + 1, retstep=True)
    binned = np.zeros(_BINS)
    for low, high in pairwise(ends):
        branch = omega[(omega >= low) & (omega <= high)]
        branch = branch[np.argsort(course.encounter(branch))]
        at_edges = np.interp(edges, course.encounter(branch), np.interp(branch, sea.omega, energy))
        binned += np.abs(np.diff(at_edges))
    return edges[:-1] + width / 2, binned / width


def rms_response(sea: Spectrum, course: Course, omega: Array, rao: Array) -> list[float]:
    """The rms motion, velocity and acceleration. The RAO is zero beyond its frequencies."""
    # Integrating over the wave's own frequency keeps following seas free of the pole.
    inside = np.union1d(omega, sea.omega[(sea.omega > omega[0]) & (sea.omega < omega[-1])])
    density = np.interp(inside, sea.omega, sea.density, 0, 0) * np.interp(inside, omega, rao) ** 2
    met = course.encounter(inside)
    return [float(np.sqrt(np.trapezoid(met**order * density, inside))) for order in (0, 2, 4)]
