"""Open-water curves from the Wageningen B-series."""

import numpy as np
from numpy.polynomial import Polynomial

from towtank_core import Estimated, EstimateInput, Estimator, NotApplicable, Note, OpenWater
from towtank_holtrop.b_series_terms import KQ_TERMS, KT_TERMS

_REYNOLDS_NUMBER = 2e6
_TESTED_AREAS = {
    2: (0.30, 0.38),
    3: (0.35, 0.80),
    4: (0.40, 1.00),
    5: (0.45, 1.05),
    6: (0.50, 0.95),
    7: (0.55, 0.85),
}  # Helma 2020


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
        pitch, area, blades = x.propeller.pitch_ratio, x.propeller.area_ratio, x.propeller.blades
        kt, kq = (
            Polynomial(
                [
                    sum(c * pitch**p * area**a * blades**z for c, j, p, a, z in terms if j == power)
                    for power in range(4)
                ]
            )
            for terms in (KT_TERMS, KQ_TERMS)
        )
        ends = [
            root.real for root in np.asarray(kt.roots()) if root.imag == 0 and 0 < root.real < 2
        ]
        if not ends or kt(0) <= 0:
            raise NotApplicable.needs("a propeller nearer the series: its K_T never falls to zero")
        j = np.linspace(0, min(ends), 21)
        low, high = _TESTED_AREAS.get(int(blades), (0, np.inf))
        untested = Note(
            "out_of_range",
            f"with {blades} blades, the series has area ratios of {low} to {high}",
            not low <= area <= high,
        )
        table = OpenWater(J=j, KT=kt(j), KQ=kq(j), degree=3, reynolds_number=_REYNOLDS_NUMBER)
        return Estimated(table, notes=(untested,))
