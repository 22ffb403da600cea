"""The resistance by Holtrop and Mennen (1982) and by Holtrop (1984), as a model would show it.

The table holds (1 + k₁) C_F and the wave, bulb, transom and tunnel parts. The recipes of the same
names take it to the ship, and add the appendages and C_A.
"""

from abc import abstractmethod
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from towtank_core import (
    GRAVITY,
    Array,
    Estimated,
    EstimateInput,
    Estimator,
    Flow,
    Hull,
    Note,
    Resistance,
    Value,
    plate_friction,
)
from towtank_holtrop import hull
from towtank_holtrop.hull import NEEDS, RANGES, positive

_LARGEST_BULB = 0.3  # of the midship section; ordinary bulbs have half of that at most


class _Resistance(Estimator):
    section = "resistance"
    standing = "primary"
    needs = NEEDS
    valid = RANGES
    last_froude: ClassVar[float]  # at which the table ends
    caps_bulb_height: ClassVar[bool]

    tunnel_diameter: Annotated[float, Field(ge=0, le=5)] = 0.0  # of a bow thruster, m
    tunnel_coefficient: Annotated[float, Field(ge=0.003, le=0.012)] = 0.0075

    @abstractmethod
    def form_factor(self, ship: Hull) -> float:
        """1 + k₁."""

    @abstractmethod
    def wave_term(self, ship: Hull, froude: Array) -> Array:
        """R_W/(c₂ c₅ ∇ ρ g)."""

    def highest_froude(self, ship: Hull) -> float:
        return hull.highest_froude(ship)

    def compute(self, x: EstimateInput) -> Estimated:
        ship = x.ship
        surface = hull.wetted_surface(ship)
        bulb = _bulb_force(ship, hull.bulb_height(ship, self.caps_bulb_height), x.ship_flow)
        residuary_force = bulb + self._waves_transom_and_tunnel(ship, x.ship_flow)
        residuary = residuary_force / x.ship_flow.dynamic_force(surface)
        # The regressions were made on the ITTC 1957 line.
        total = self.form_factor(ship) * plate_friction(x.model_flow.reynolds_number) + residuary
        model_force = total * x.model_flow.dynamic_force(surface / x.case.scale**2)
        bulb_share = bulb / (residuary_force + self._viscous_force(x, surface))
        in_table = x.ship_flow.froude_number <= self.last_froude
        return Estimated(
            Resistance(V=x.model_flow.speed[in_table], R=model_force[in_table]),
            highest_froude=self.highest_froude(ship),
            usual_froude=hull.highest_froude(ship),
            form_factor=self.form_factor(ship) - 1,
            bulb_share=bulb_share[in_table],
            wetted_surface=surface,
            notes=(_unstated_areas_note(x), _large_bulb_note(ship)),
        )

    def _viscous_force(self, x: EstimateInput, surface: float) -> Array:
        """The ship's R_F (1 + k₁) + R_APP + R_A [N]."""
        cf = plate_friction(x.ship_flow.reynolds_number)
        c_a = hull.correlation_allowance(x.ship, self.caps_bulb_height)
        force = x.ship_flow.dynamic_force(surface) * (self.form_factor(x.ship) * cf + c_a)
        for part in x.case.ship.appendages:
            force = force + x.ship_flow.dynamic_force(part.area) * (part.form_factor * cf + c_a)
        return force

    def _waves_transom_and_tunnel(self, ship: Hull, flow: Flow) -> Array:
        """The sum of these three resistances of the ship [N]."""
        bulb_height = hull.bulb_height(ship, self.caps_bulb_height)
        c5 = positive(1 - 0.8 * ship.transom_area / ship.midship_area, "1 − 0.8 A_T/A_M")
        c2 = hull.bulb_factor(ship, bulb_height)
        weight = ship.volume * flow.density * GRAVITY
        waves = c2 * c5 * weight * self.wave_term(ship, flow.froude_number)
        tunnel = 2 * flow.dynamic_force(np.pi * self.tunnel_diameter**2) * self.tunnel_coefficient
        return waves + _transom_force(ship, flow) + tunnel


def _unstated_areas_note(x: EstimateInput) -> Note:
    stated = x.case.ship.model_fields_set
    unstated = [key for key in ("bulb_area", "transom_area") if key not in stated]
    message = f"without ship.{' or '.join(unstated)}, the hull is taken to have none; state 0 if so"
    return Note("estimated_input", message, bool(unstated))


def _large_bulb_note(ship: Hull) -> Note:
    share = ship.bulb_area / ship.midship_area
    message = (
        f"ship.bulb_area is {share:.0%} of the midship section, far more than an ordinary bulb "
        "has; check it"
    )
    return Note("data_quality", message, share > _LARGEST_BULB)


def _bulb_force(ship: Hull, height: float, flow: Flow) -> Value:
    """R_B [N], of a bulb near the surface, with its centre at this height [m]."""
    if not ship.bulb_area:
        return 0.0
    bulb_size = ship.bulb_area**0.5
    emergence = (ship.draught_fore - 1.5 * height) / (0.56 * bulb_size)  # 1/P_B
    depth = hull.water_over_bulb(ship, height)
    froude = flow.speed / np.sqrt(GRAVITY * depth + 0.15 * flow.speed**2)
    return np.asarray(
        0.11
        * np.exp(-3 * emergence**2)
        * froude**3
        * bulb_size**3
        * flow.density
        * GRAVITY
        / (1 + froude**2)
    )


def _transom_force(ship: Hull, flow: Flow) -> Value:
    """R_TR [N], of an immersed transom."""
    if not ship.transom_area:
        return 0.0
    depth = 2 * ship.transom_area / (ship.breadth * (1 + ship.waterplane_coefficient))
    froude = flow.speed / np.sqrt(GRAVITY * depth)
    return np.asarray(0.2 * flow.dynamic_force(ship.transom_area) * np.maximum(1 - 0.2 * froude, 0))


def _c1(ship: Hull) -> float:
    b_over_l = 1 / ship.length_breadth_ratio
    if b_over_l < 0.11:
        c7 = 0.229577 * b_over_l**0.33333
    elif b_over_l <= 0.25:
        c7 = b_over_l
    else:
        c7 = 0.5 - 0.0625 / b_over_l
    entrance = (90 - hull.half_entrance_angle(ship)) ** -1.37565
    return float(2223105 * c7**3.78613 * ship.breadth_draught_ratio**-1.07961 * entrance)


def _m1(ship: Hull) -> float:
    cp = ship.prismatic_coefficient
    c16 = 8.07981 * cp - 13.8673 * cp**2 + 6.984388 * cp**3 if cp < 0.8 else 1.73014 - 0.7067 * cp
    return (
        0.0140407 * ship.length_waterline / ship.draught
        - 1.75254 / ship.slenderness
        - 4.79323 / ship.length_breadth_ratio
        - c16
    )


def _c15(ship: Hull) -> float:
    if ship.slenderness**3 > 1726.91:
        return 0.0
    return -1.69385 + max(ship.slenderness - 8, 0) / 2.36


def _wave_formula(ship: Hull, c1: float, m1: float, m2: Value, froude: Value) -> Array:
    """c₁ exp[m₁ Fr^−0.9 + m₂ cos(λ/Fr²)]."""
    lambda_ = 1.446 * ship.prismatic_coefficient - 0.03 * min(ship.length_breadth_ratio, 12)
    return np.asarray(c1 * np.exp(m1 * froude**-0.9 + m2 * np.cos(lambda_ / froude**2)))


class Resistance82(_Resistance):
    """Viscous, wave, bulb and transom resistance from the main dimensions, up to Fr = 0.5."""

    name = recipe = "holtrop82"
    source = "Holtrop and Mennen 1982"
    last_froude = 0.505
    caps_bulb_height = False

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_82(ship)

    def wave_term(self, ship: Hull, froude: Array) -> Array:
        m2 = _c15(ship) * ship.prismatic_coefficient**2 * np.exp(-0.1 / froude**2)
        return _wave_formula(ship, _c1(ship), _m1(ship), m2, froude)


class Resistance84(_Resistance):
    """The same re-analysed, with a second wave formula from Fr = 0.55."""

    name = recipe = "holtrop84"
    source = "Holtrop 1984"
    last_froude = 1.0
    caps_bulb_height = True

    def form_factor(self, ship: Hull) -> float:
        return hull.form_factor_84(ship, ship.stern_shape)

    def highest_froude(self, ship: Hull) -> float:
        return self.last_froude if hull.is_fast_form(ship) else hull.highest_froude(ship)

    def wave_term(self, ship: Hull, froude: Array) -> Array:
        excess_length = positive(ship.length_breadth_ratio - 2, "L/B − 2")
        c17 = (
            6919.3
            * ship.midship_coefficient**-1.3346
            * ship.slenderness ** (-3 * 2.00977)
            * excess_length**1.40692
        )
        m3 = -7.2035 * ship.length_breadth_ratio**-0.326869 * ship.breadth_draught_ratio**-0.605375

        def wave_formula(factor: float, exponent: float, fr: Array) -> Array:
            m4 = 0.4 * _c15(ship) * np.exp(-0.034 * fr**-3.29)
            return _wave_formula(ship, factor, exponent, m4, fr)

        # Between Fr = 0.4 and 0.55, a straight line joins the two formulas.
        slow = wave_formula(_c1(ship), _m1(ship), np.minimum(froude, 0.4))
        fast = wave_formula(c17, m3, np.maximum(froude, 0.55))
        return np.asarray(slow + np.clip((10 * froude - 4) / 1.5, 0, 1) * (fast - slow))
