"""Form factors from the hull's proportions."""

from towtank_core import FormFactor, FormFactorInput, FormFactors, Note


class Watanabe(FormFactor):
    """k = −0.095 + 25.6 C_B/[(L/B)² √(B/T)]."""

    name = "watanabe"
    source = "Watanabe, in Molland, Turnock and Hudson 2011"
    standing = "secondary"
    needs = ("ship.length_perpendiculars", "ship.breadth", "ship.draught", "ship.volume")
    calibrated_with = {"friction_line": ("ittc57",)}

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        slenderness = (ship.length_waterline / ship.breadth) ** 2 * (
            ship.breadth / ship.draught
        ) ** 0.5
        k = -0.095 + 25.6 * ship.block_coefficient / slenderness
        too_slender = Note("out_of_range", "k is negative; the hull is too slender for it", k < 0)
        return FormFactors(k, k, notes=(too_slender,), details={"C_B": ship.block_coefficient})


class ConnFerguson(FormFactor):
    """k = 18.7 (C_B B/L)²."""

    name = "conn_ferguson"
    source = "Conn and Ferguson 1968"
    standing = "secondary"
    needs = Watanabe.needs
    calibrated_with = Watanabe.calibrated_with

    def compute(self, x: FormFactorInput) -> FormFactors:
        ship = x.ship
        k = 18.7 * (ship.block_coefficient * ship.breadth / ship.length_waterline) ** 2
        return FormFactors(k, k, details={"C_B": ship.block_coefficient})


METHODS = (Watanabe, ConnFerguson)
