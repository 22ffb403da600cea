"""Wake scaling in proportion to friction."""

import numpy as np

from towtank_core import Wake, WakeInput, WakeScaling


class FrictionRatio(WakeScaling):
    """w_S = t + (w_M − t) C_FS/C_FM, never above w_M."""

    name = "friction_ratio"
    source = "Common practice"
    standing = "unverified"

    def compute(self, x: WakeInput) -> Wake:
        t = x.thrust_deduction
        uncapped = t + (x.model_wake - t) * x.cf_ship / x.cf_model
        details = {"w_S before the cap at w_M": uncapped}
        return Wake(x.model_wake, np.minimum(uncapped, x.model_wake), details=details)
