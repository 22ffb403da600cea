"""The ship's t, w and η_R by Holtrop and Mennen (1982) and by Holtrop (1984)."""

from abc import abstractmethod
from math import sqrt

import numpy as np

from towtank_core import Array, Estimated, EstimateInput, Estimator, Hull, PropulsionFactors, Value
from towtank_holtrop import hull
from towtank_holtrop.hull import RANGES, positive
from towtank_holtrop.resistance import NEEDS, friction


class _Factors(Estimator):
    section = "propulsion_factors"
    standing = "primary"
    needs = (*NEEDS, "propeller.diameter")
    valid = {**RANGES, "propeller.count": (1, 2)}

    open_stern: bool = False  # of a slender single-screw ship; the papers call it tentative

    @abstractmethod
    def form_factor(self, ship: Hull) -> float: ...

    @abstractmethod
    def single_screw(
        self, ship: Hull, diameter: float, viscous: Array, u: Array, v: Array
    ) -> tuple[Value, Value]:
        """t and w, from C_V and the two groups c₉ C_V L/T_A and c₁₁ C_V/(1 − C_P1)."""

    def compute(self, x: EstimateInput) -> Estimated:
        ship, diameter, appendages = x.ship, x.propeller.diameter, x.case.ship.appendages
        surface = ship.wetted_surface + sum(one.area for one in appendages)
        weighted = self.form_factor(ship) * ship.wetted_surface + sum(
            one.form_factor * one.area for one in appendages
        )
        viscous = weighted / surface * friction(x.ship_flow) + hull.correlation_allowance(ship)
        cb, run = hull.block_coefficient(ship), ship.prismatic_coefficient - 0.0225 * ship.lcb
        t: Value
        w: Value
        if x.propeller.count > 1:
            size = diameter / sqrt(ship.breadth * ship.draught)
            t, w = 0.325 * cb - 0.1885 * size, 0.3095 * cb + 10 * viscous * cb - 0.23 * size
            eta_r = 0.9737 + 0.111 * run - 0.06325 * x.propeller.pitch_ratio
        elif self.open_stern:
            t, w, eta_r = 0.10, 0.3 * cb + 10 * viscous * cb - 0.1, 0.98
        else:
            u = _c9(ship, diameter, surface) * viscous * ship.length_waterline / ship.draught_aft
            v = _c11(ship.draught_aft / diameter) * viscous / _afterbody(ship)
            t, w = self.single_screw(ship, diameter, viscous, u, v)
            eta_r = 0.9922 - 0.05908 * x.propeller.area_ratio + 0.07424 * run
        positive(1 - float(np.max(w)), "1 − w")
        ones = np.ones_like(viscous)
        return Estimated(
            PropulsionFactors(V=x.model_flow.speed, t=t * ones, w=w * ones, eta_R=eta_r * ones)
        )


def _afterbody(ship: Hull) -> float:
    return positive(1 - (1.45 * ship.prismatic_coefficient - 0.315 - 0.0225 * ship.lcb), "1 − C_P1")


def _c9(ship: Hull, diameter: float, surface: float) -> float:
    flatness = ship.breadth / ship.draught_aft
    shape = flatness if flatness < 5 else (7 * flatness - 25) / (flatness - 3)
    c8 = surface * shape / (ship.length_waterline * diameter)
    return c8 if c8 < 28 else 32 - 16 / (c8 - 24)


def _c11(immersion: float) -> float:
    return immersion if immersion < 2 else 0.0833333 * immersion**3 + 1.33333


def _root(ship: Hull) -> float:
    return 1 / sqrt(ship.length_breadth_ratio * _afterbody(ship))


class Factors82(_Factors):
    """The ship's t, w and η_R, for one screw or two."""

    name = recipe = "holtrop82"
    source = "Holtrop and Mennen 1982"

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_82(ship)

    def single_screw(
        self, ship: Hull, diameter: float, viscous: Array, u: Array, v: Array
    ) -> tuple[Value, Value]:
        slim, cb = ship.length_breadth_ratio, hull.block_coefficient(ship)
        w = (
            u * (0.0661875 + 1.21756 * v)
            + 0.24558 * _root(ship)
            - 0.09726 / positive(0.95 - ship.prismatic_coefficient, "0.95 − C_P")
            + 0.11434 / (0.95 - cb)
            + (0.75 * viscous + 0.002) * ship.stern_shape
        )
        c10 = 1 / slim if slim > 5.2 else 0.25 - 0.003328402 / (1 / slim - 0.134615385)
        disc = diameter**2 / (ship.breadth * ship.draught)
        t = 0.001979 * slim / _afterbody(ship) + 1.0585 * c10 - 0.00524 - 0.1418 * disc
        return t + 0.0015 * ship.stern_shape, w


class Factors84(_Factors):
    """The same, with the single screw's t and w re-analysed."""

    name = recipe = "holtrop84"
    source = "Holtrop 1984"

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_84(ship, ship.stern_shape)

    def single_screw(
        self, ship: Hull, diameter: float, viscous: Array, u: Array, v: Array
    ) -> tuple[Value, Value]:
        cp = ship.prismatic_coefficient
        if cp < 0.7:
            c19 = 0.12997 / (0.95 - hull.block_coefficient(ship)) - 0.11056 / (0.95 - cp)
        else:
            c19 = 0.18567 / (1.3571 - ship.midship_coefficient) - 0.71276 + 0.38648 * cp
        w = (1 + 0.015 * ship.stern_shape) * (
            u * (0.050776 + 0.93405 * v) + 0.27915 * _root(ship) + c19
        )
        t = (
            0.25014
            * ship.length_breadth_ratio**-0.28956
            * (sqrt(ship.breadth * ship.draught) / diameter) ** 0.2624
            / positive(1 - cp + 0.0225 * ship.lcb, "1 − C_P + 0.0225 lcb") ** 0.01762
        )
        return t + 0.0015 * ship.stern_shape, w
