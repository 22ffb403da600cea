"""Open-water curves from the Wageningen B-series."""

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import Polynomial

from towtank_core import Estimated, EstimateInput, Estimator, NotApplicable, Note, OpenWater
from towtank_holtrop.b_series_terms import KQ_TERMS, KT_TERMS

_REYNOLDS_NUMBER = 2e6
# By the number of blades, from Helma 2020.
_TESTED_AREA_RATIOS = {
    2: (0.30, 0.38),
    3: (0.35, 0.80),
    4: (0.40, 1.00),
    5: (0.45, 1.05),
    6: (0.50, 0.95),
    7: (0.55, 0.85),
}


class WageningenB(Estimator):
    """K_T and K_Q of a B-series propeller at Re = 2·10⁶, which the propeller scaling takes on."""

    name = "wageningen_b"
    section = "open_water"
    source = "Oosterveld and van Oossanen 1975"
    standing = "secondary"
    needs = ("propeller.pitch_ratio", "propeller.blades", "propeller.area_ratio")
    valid = {
        "propeller.blades": (2, 7),
        "propeller.area_ratio": (0.3, 1.05),
        "propeller.pitch_ratio": (0.5, 1.4),
    }

    def compute(self, x: EstimateInput) -> Estimated:
        kt = _polynomial_in_j(KT_TERMS, x)
        kq = _polynomial_in_j(KQ_TERMS, x)
        j = np.linspace(0, _advance_at_zero_thrust(kt), 21)
        table = OpenWater(J=j, KT=kt(j), KQ=kq(j), degree=3, reynolds_number=_REYNOLDS_NUMBER)
        return Estimated(table, notes=(_untested_area_note(x),))


def _polynomial_in_j(
    terms: Iterable[tuple[float, int, int, int, int]], x: EstimateInput
) -> Polynomial:
    """The series' terms, summed for this propeller into a cubic in J."""
    propeller = x.propeller
    coefficients = [0.0] * 4
    for factor, j_power, pitch_power, area_power, blades_power in terms:
        coefficients[j_power] += (
            factor
            * propeller.pitch_ratio**pitch_power
            * propeller.area_ratio**area_power
            * propeller.blades**blades_power
        )
    return Polynomial(coefficients)


def _advance_at_zero_thrust(kt: Polynomial) -> float:
    real_roots = [root.real for root in np.asarray(kt.roots()) if root.imag == 0]
    zeros = [j for j in real_roots if 0 < j < 2]
    if not zeros or kt(0) <= 0:
        raise NotApplicable.needs("a propeller nearer the series: its K_T never falls to zero")
    return float(min(zeros))


def _untested_area_note(x: EstimateInput) -> Note:
    blades = x.propeller.blades
    low, high = _TESTED_AREA_RATIOS.get(int(blades), (0, np.inf))
    message = f"with {blades} blades, the series has area ratios of {low} to {high}"
    return Note("out_of_range", message, not low <= x.propeller.area_ratio <= high)
