"""Form factors from the hull's proportions, and a scale effect on k."""

from typing import Annotated

from pydantic import Field

from towtank_core import FormFactor, FormFactorInput, FormFactors, Note, PowerLawFit

_MAIN_DIMENSIONS = ("ship.length_perpendiculars", "ship.breadth", "ship.draught", "ship.volume")


class _FromProportions(FormFactor):
    """A formula for k that none of the built-in allowances was calibrated with."""

    calibrated_with = {"friction_line": ("ittc57_line",)}

    def provides(self) -> set[str]:
        return {"nonzero_k"}


class Watanabe(_FromProportions):
    """k = −0.095 + 25.6 C_B/[(L/B)² √(B/T)]."""

    name = "watanabe"
    source = "Watanabe, in Molland, Turnock and Hudson 2011"
    standing = "secondary"
    needs = _MAIN_DIMENSIONS

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        proportions = ship.length_breadth_ratio**2 * ship.breadth_draught_ratio**0.5
        k = -0.095 + 25.6 * ship.block_coefficient / proportions
        too_slender = Note("out_of_range", "k is negative; the hull is too slender for it", k < 0)
        return FormFactors(k, k, notes=(too_slender,), details={"C_B": ship.block_coefficient})


class ConnFerguson(_FromProportions):
    """k = 18.7 (C_B B/L)²."""

    name = "conn_ferguson"
    source = "Conn and Ferguson 1968"
    standing = "secondary"
    needs = _MAIN_DIMENSIONS

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        k = 18.7 * (ship.block_coefficient * ship.breadth / ship.length_waterline) ** 2
        return FormFactors(k, k, details={"C_B": ship.block_coefficient})


class GrossWatanabe(_FromProportions):
    """k = 0.017 + 20 C_B (B/L_PP)² √(T/B)."""

    name = "gross_watanabe"
    source = "Gross and Watanabe 1972"
    standing = "secondary"
    needs = _MAIN_DIMENSIONS

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        cb = ship.block_coefficient
        breadth_length_ratio = ship.breadth / ship.length_perpendiculars
        k = 0.017 + 20 * cb * breadth_length_ratio**2 / ship.breadth_draught_ratio**0.5
        return FormFactors(k, k, details={"C_B": cb})


class Couser(_FromProportions):
    """1 + k = 2.76 (L/∇^(1/3))^−0.4, for fast round-bilge hulls with a transom."""

    name = "couser"
    source = "Couser et al. 1997"
    standing = "unverified"
    needs = ("ship.volume",)
    valid = {"ship.slenderness": (6.3, 9.5), "ship.hull_count": (1, 1)}

    def compute(self, x: FormFactorInput) -> FormFactors:
        k = 2.76 * x.ship.slenderness**-0.4 - 1
        return FormFactors(k, k, details={"L/∇^(1/3)": x.ship.slenderness})


class GarciaGomez(PowerLawFit):
    """Prohaska's k on the model, and k_S = k_M + 0.00191 (λ − 1). Any k takes `scale_slope`."""

    name = "garcia_gomez"
    source = "García-Gómez 2000"
    standing = "unverified"
    needs = ("resistance",)
    calibrated_with = {"friction_line": ("ittc57_line",)}

    scale_slope: Annotated[float, Field(ge=0, le=0.01)] = 1.91e-3


METHODS = (Watanabe, ConnFerguson, GrossWatanabe, Couser, GarciaGomez)
