"""Fresh and standard sea water at whole degrees, from ITTC 7.5-02-01-03 (2011)."""

import numpy as np
from numpy.polynomial import polynomial

from towtank_core.numerics.arrays import Array

# °C; then density [kg/m³] and kinematic viscosity [m²/s] of fresh water, and of sea water.
WATER_TABLE = np.array(
    [
        (1, 999.9018, 1.7312e-06, 1028.0941, 1.7926e-06),
        (2, 999.9430, 1.6736e-06, 1028.0197, 1.7341e-06),
        (3, 999.9672, 1.6191e-06, 1027.9327, 1.6787e-06),
        (4, 999.9749, 1.5673e-06, 1027.8336, 1.6262e-06),
        (5, 999.9666, 1.5182e-06, 1027.7225, 1.5762e-06),
        (6, 999.9429, 1.4716e-06, 1027.6000, 1.5288e-06),
        (7, 999.9043, 1.4272e-06, 1027.4662, 1.4836e-06),
        (8, 999.8510, 1.3849e-06, 1027.3214, 1.4406e-06),
        (9, 999.7836, 1.3447e-06, 1027.1659, 1.3995e-06),
        (10, 999.7025, 1.3063e-06, 1027.0000, 1.3604e-06),
        (11, 999.6079, 1.2697e-06, 1026.8238, 1.323e-06),
        (12, 999.5004, 1.2347e-06, 1026.6376, 1.2873e-06),
        (13, 999.3801, 1.2012e-06, 1026.4416, 1.2532e-06),
        (14, 999.2474, 1.1692e-06, 1026.2360, 1.2205e-06),
        (15, 999.1026, 1.1386e-06, 1026.0210, 1.1892e-06),
        (16, 998.9461, 1.1093e-06, 1025.7967, 1.1592e-06),
        (17, 998.7780, 1.0811e-06, 1025.5633, 1.1304e-06),
        (18, 998.5986, 1.0542e-06, 1025.3210, 1.1028e-06),
        (19, 998.4083, 1.0283e-06, 1025.0700, 1.0763e-06),
        (20, 998.2072, 1.0034e-06, 1024.8103, 1.0508e-06),
        (21, 997.9955, 9.795e-07, 1024.5421, 1.0263e-06),
        (22, 997.7735, 9.5653e-07, 1024.2656, 1.0027e-06),
        (23, 997.5414, 9.3442e-07, 1023.9808, 9.8002e-07),
        (24, 997.2994, 9.1315e-07, 1023.6881, 9.5818e-07),
        (25, 997.0476, 8.9266e-07, 1023.3873, 9.3713e-07),
        (26, 996.7864, 8.7291e-07, 1023.0788, 9.1683e-07),
        (27, 996.5158, 8.5388e-07, 1022.7626, 8.9726e-07),
        (28, 996.2360, 8.3552e-07, 1022.4389, 8.7837e-07),
        (29, 995.9471, 8.1781e-07, 1022.1078, 8.6014e-07),
        (30, 995.6495, 8.0071e-07, 1021.7694, 8.4253e-07),
        (31, 995.3431, 7.8419e-07, 1021.4238, 8.2551e-07),
        (32, 995.0281, 7.6823e-07, 1021.0712, 8.0906e-07),
        (33, 994.7048, 7.528e-07, 1020.7118, 7.9314e-07),
        (34, 994.3731, 7.3788e-07, 1020.3456, 7.7775e-07),
        (35, 994.0333, 7.2344e-07, 1019.9727, 7.6285e-07),
        (36, 993.6855, 7.0947e-07, 1019.5934, 7.4842e-07),
        (37, 993.3298, 6.9595e-07, 1019.2078, 7.3444e-07),
        (38, 992.9663, 6.8285e-07, 1018.8159, 7.2089e-07),
        (39, 992.5951, 6.7015e-07, 1018.4180, 7.0776e-07),
        (40, 992.2164, 6.5785e-07, 1018.0142, 6.9503e-07),
    ]
)

LOWEST_TABLED_TEMPERATURE = 1.0  # °C
HIGHEST_TEMPERATURE = 40.0  # °C
SEA_FREEZING_POINT = -2.0  # °C, rounded down
FRESH_FREEZING_POINT = 0.0  # °C


def _cold_rows() -> Array:
    """The table continued down to freezing sea water, by cubics through its six coldest rows.

    The tests compare the densities with EOS-80, and the viscosities with Sharqawy, Lienhard and
    Zubair 2010 (both secondary). That correlation ends at 0 °C, so a colder viscosity is
    unverified.
    """
    coldest_rows = WATER_TABLE[:6]
    cubics = polynomial.polyfit(coldest_rows[:, 0], np.log(coldest_rows[:, 1:]), deg=3)
    temperatures = np.arange(SEA_FREEZING_POINT, LOWEST_TABLED_TEMPERATURE)
    properties = np.exp(polynomial.polyval(temperatures, cubics))
    return np.column_stack([temperatures, *properties])


EXTENDED_WATER_TABLE = np.vstack([_cold_rows(), WATER_TABLE])
