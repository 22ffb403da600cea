"""The ship's t, w and η_R by Holtrop and Mennen (1982) and by Holtrop (1984)."""

from abc import abstractmethod
from math import sqrt
from typing import ClassVar

import numpy as np

from towtank_core import (
    Array,
    Estimated,
    EstimateInput,
    Estimator,
    Hull,
    PropulsionFactors,
    Value,
    plate_friction,
)
from towtank_holtrop import hull
from towtank_holtrop.hull import NEEDS, RANGES, positive


class _Factors(Estimator):
    section = "propulsion_factors"
    standing = "primary"
    needs = (*NEEDS, "propeller.diameter")
    valid = {**RANGES, "propeller.count": (1, 2)}
    caps_bulb_height: ClassVar[bool]

    open_stern: bool = False  # of a slender single-screw ship; the papers call it tentative

    @abstractmethod
    def form_factor(self, ship: Hull) -> float:
        """1 + k₁."""

    @abstractmethod
    def single_screw_wake(self, x: EstimateInput, cv: Array) -> Value:
        """w, from the viscous resistance coefficient C_V."""

    @abstractmethod
    def single_screw_thrust_deduction(self, ship: Hull, diameter: float) -> float: ...

    def compute(self, x: EstimateInput) -> Estimated:
        cv = self._viscous_coefficient(x)
        if x.propeller.count > 1:
            t, w, eta_r = _twin_screw_factors(x, cv)
        elif self.open_stern:
            t, w, eta_r = _open_stern_factors(x, cv)
        else:
            t, w, eta_r = self._single_screw_factors(x, cv)
        positive(1 - float(np.max(w)), "1 − w")
        speed = x.model_flow.speed
        ones = np.ones_like(speed)
        return Estimated(PropulsionFactors(V=speed, t=t * ones, w=w * ones, eta_R=eta_r * ones))

    def _viscous_coefficient(self, x: EstimateInput) -> Array:
        """C_V = (1 + k) C_F + C_A, with the 1 + k of the hull and appendages weighted by area."""
        hull_part = self.form_factor(x.ship) * x.ship.wetted_surface
        appendages_part = sum(part.form_factor * part.area for part in x.case.ship.appendages)
        one_plus_k = (hull_part + appendages_part) / _surface_with_appendages(x)
        cf = plate_friction(x.ship_flow.reynolds_number)
        return one_plus_k * cf + hull.correlation_allowance(x.ship, self.caps_bulb_height)

    def _single_screw_factors(self, x: EstimateInput, cv: Array) -> tuple[Value, Value, Value]:
        w = self.single_screw_wake(x, cv)
        t = self.single_screw_thrust_deduction(x.ship, x.propeller.diameter)
        eta_r = 0.9922 - 0.05908 * x.propeller.area_ratio + 0.07424 * _afterbody_prismatic(x.ship)
        return t, w, eta_r


def _twin_screw_factors(x: EstimateInput, cv: Array) -> tuple[Value, Value, Value]:
    cb = hull.block_coefficient(x.ship)
    relative_diameter = x.propeller.diameter / sqrt(x.ship.breadth * x.ship.draught)
    t = 0.325 * cb - 0.1885 * relative_diameter
    w = 0.3095 * cb + 10 * cv * cb - 0.23 * relative_diameter
    eta_r = 0.9737 + 0.111 * _afterbody_prismatic(x.ship) - 0.06325 * x.propeller.pitch_ratio
    return t, w, eta_r


def _open_stern_factors(x: EstimateInput, cv: Array) -> tuple[Value, Value, Value]:
    cb = hull.block_coefficient(x.ship)
    w = 0.3 * cb + 10 * cv * cb - 0.1
    return 0.10, w, 0.98


def _viscous_wake(x: EstimateInput, cv: Array, a: float, b: float) -> Array:
    """c₉ C_V (L/T_A) [a + b c₁₁ C_V/(1 − C_P1)], for which each paper has its own a and b."""
    ship, diameter = x.ship, x.propeller.diameter
    c9 = _c9(ship, diameter, _surface_with_appendages(x))
    c11 = _c11(ship.draught_aft / diameter)
    bracket = a + b * (c11 * cv / _one_minus_cp1(ship))
    return c9 * cv * ship.length_waterline / ship.draught_aft * bracket


def _surface_with_appendages(x: EstimateInput) -> float:
    return x.ship.wetted_surface + sum(part.area for part in x.case.ship.appendages)


def _afterbody_prismatic(ship: Hull) -> float:
    return ship.prismatic_coefficient - 0.0225 * ship.lcb


def _one_minus_cp1(ship: Hull) -> float:
    cp1 = 1.45 * ship.prismatic_coefficient - 0.315 - 0.0225 * ship.lcb
    return positive(1 - cp1, "1 − C_P1")


def _c9(ship: Hull, diameter: float, surface: float) -> float:
    b_over_ta = ship.breadth / ship.draught_aft
    shape = b_over_ta if b_over_ta < 5 else (7 * b_over_ta - 25) / (b_over_ta - 3)
    c8 = surface * shape / (ship.length_waterline * diameter)
    return c8 if c8 < 28 else 32 - 16 / (c8 - 24)


def _c11(immersion: float) -> float:
    return immersion if immersion < 2 else 0.0833333 * immersion**3 + 1.33333


def _afterbody_term(ship: Hull) -> float:
    """√[B/(L (1 − C_P1))]."""
    return 1 / sqrt(ship.length_breadth_ratio * _one_minus_cp1(ship))


class Factors82(_Factors):
    """The ship's t, w and η_R, for one screw or two."""

    name = recipe = "holtrop82"
    source = "Holtrop and Mennen 1982"
    caps_bulb_height = False

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_82(ship)

    def single_screw_wake(self, x: EstimateInput, cv: Array) -> Value:
        ship = x.ship
        return (
            _viscous_wake(x, cv, 0.0661875, 1.21756)
            + 0.24558 * _afterbody_term(ship)
            - 0.09726 / positive(0.95 - ship.prismatic_coefficient, "0.95 − C_P")
            + 0.11434 / (0.95 - hull.block_coefficient(ship))
            + (0.75 * cv + 0.002) * ship.stern_shape
        )

    def single_screw_thrust_deduction(self, ship: Hull, diameter: float) -> float:
        l_over_b = ship.length_breadth_ratio
        b_over_l = 1 / l_over_b
        c10 = b_over_l if l_over_b > 5.2 else 0.25 - 0.003328402 / (b_over_l - 0.134615385)
        return (
            0.001979 * l_over_b / _one_minus_cp1(ship)
            + 1.0585 * c10
            - 0.00524
            - 0.1418 * diameter**2 / (ship.breadth * ship.draught)
            + 0.0015 * ship.stern_shape
        )


class Factors84(_Factors):
    """The same, with the single screw's t and w re-analysed."""

    name = recipe = "holtrop84"
    source = "Holtrop 1984"
    caps_bulb_height = True

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_84(ship, ship.stern_shape)

    def single_screw_wake(self, x: EstimateInput, cv: Array) -> Value:
        ship = x.ship
        cp = ship.prismatic_coefficient
        if cp < 0.7:
            c19 = 0.12997 / (0.95 - hull.block_coefficient(ship)) - 0.11056 / (0.95 - cp)
        else:
            c19 = 0.18567 / (1.3571 - ship.midship_coefficient) - 0.71276 + 0.38648 * cp
        c20 = 1 + 0.015 * ship.stern_shape
        viscous_wake = _viscous_wake(x, cv, 0.050776, 0.93405)
        return c20 * (viscous_wake + 0.27915 * _afterbody_term(ship) + c19)

    def single_screw_thrust_deduction(self, ship: Hull, diameter: float) -> float:
        cp = ship.prismatic_coefficient
        t = (
            0.25014
            * ship.length_breadth_ratio**-0.28956
            * (sqrt(ship.breadth * ship.draught) / diameter) ** 0.2624
            / positive(1 - cp + 0.0225 * ship.lcb, "1 − C_P + 0.0225 lcb") ** 0.01762
        )
        return float(t + 0.0015 * ship.stern_shape)
