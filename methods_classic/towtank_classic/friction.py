"""Friction lines other than the ITTC's."""

import numpy as np

from towtank_core import GRAVITY, Friction, FrictionInput, FrictionLine

# The later plate lines were drawn to be used with a form factor.
_WITH_A_FORM_FACTOR = {"form_factor": ("nonzero_k",)}


class Schoenherr(FrictionLine):
    """0.242/√C_F = log(Re C_F)."""

    name = "schoenherr"
    source = "Schoenherr 1932"
    standing = "secondary"

    def compute(self, x: FrictionInput) -> Friction:
        # Newton on u = 1/√C_F, for which 0.242 u + 2 log u = log Re; six steps reach rounding.
        log_re = np.log10(x.flow.reynolds_number)
        u = 2 * log_re
        for _ in range(6):
            residual = 0.242 * u + 2 * np.log10(u) - log_re
            slope = 0.242 + 2 / (u * np.log(10))
            u = u - residual / slope
        return Friction(u**-2)


class Hughes(FrictionLine):
    """C_F = 0.066/(log Re − 2.03)²."""

    name = "hughes"
    source = "Hughes 1954"
    standing = "secondary"
    calibrated_with = _WITH_A_FORM_FACTOR

    def compute(self, x: FrictionInput) -> Friction:
        return Friction(0.066 / (np.log10(x.flow.reynolds_number) - 2.03) ** 2)


class Grigson(FrictionLine):
    """log C_F as polynomials in log log Re, below and from Re = 10⁷."""

    name = "grigson"
    source = "Grigson 1993"
    standing = "secondary"
    valid = {"flow.reynolds_number": (1.5e6, np.inf)}
    calibrated_with = _WITH_A_FORM_FACTOR

    def compute(self, x: FrictionInput) -> Friction:
        y = np.log10(np.log10(x.flow.reynolds_number))
        log_cf_low = 2.98651 - 10.8843 * y + 5.15283 * y**2
        log_cf_high = -9.57459 + 26.6084 * y - 30.8285 * y**2 + 10.8914 * y**3
        return Friction(10 ** np.where(x.flow.reynolds_number < 1e7, log_cf_low, log_cf_high))


class Katsui(FrictionLine):
    """C_F = 0.0066577/(x − 4.3762)^(0.042612 x + 0.56725), x = log Re."""

    name = "katsui"
    source = "Katsui et al. 2005"
    standing = "secondary"
    valid = {"flow.reynolds_number": (1e6, np.inf)}
    calibrated_with = _WITH_A_FORM_FACTOR

    def compute(self, x: FrictionInput) -> Friction:
        log_re = np.log10(x.flow.reynolds_number)
        return Friction(0.0066577 / (log_re - 4.3762) ** (0.042612 * log_re + 0.56725))


class PrandtlSchlichting(FrictionLine):
    """C_F = 0.455/(log Re)^2.58."""

    name = "prandtl_schlichting"
    source = "Prandtl and Schlichting 1932"
    standing = "secondary"

    def compute(self, x: FrictionInput) -> Friction:
        return Friction(0.455 / np.log10(x.flow.reynolds_number) ** 2.58)


class Froude(FrictionLine):
    """R_F = f S V^1.825, with f by length and temperature."""

    name = "froude"
    source = "Hopkins 2003, 2-8"
    standing = "primary"
    # His coefficients for ships are a real hull's, far above a smooth plate's.
    contains = ("roughness", "correlation")
    calibrated_with = {"form_factor": ("zero_k",)}

    def compute(self, x: FrictionInput) -> Friction:
        flow = x.flow
        f = (0.1392 + 0.258 / (2.68 + flow.length)) * (1 + 0.0043 * (15 - flow.temperature))
        return Friction(2 * GRAVITY * f * flow.speed**-0.175 / 1000)


METHODS = (Schoenherr, Hughes, Grigson, Katsui, PrandtlSchlichting, Froude)
