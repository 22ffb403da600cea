"""Corrections for the water's temperature and density, and for its depth."""

import numpy as np

from towtank_core import (
    GRAVITY,
    AddedResistance,
    Array,
    DeepWater,
    DepthInput,
    Flow,
    Gap,
    Note,
    ShallowWater,
    Value,
    WaterInput,
    WaterResistance,
    plate_friction,
)

_NEW_HULL_ROUGHNESS = 150e-6  # m
_LEAST_BLOCKAGE = 0.05  # Lackenby corrects from this A_M/h² up


def _roughness_allowance(flow: Flow) -> Array:
    """Townsin's ΔC_F = 0.044 [(k_s/L)^⅓ − 10 Re^−⅓] + 0.000125, for a new hull."""
    roughness_term = (_NEW_HULL_ROUGHNESS / flow.length) ** (1 / 3)
    reynolds_term = 10 * flow.reynolds_number ** (-1 / 3)
    return np.asarray(0.044 * (roughness_term - reynolds_term) + 0.000125)


def water_resistance(
    resistance: Value, density_ratio: Value, dynamic_force: Value, cf_increase: Value
) -> Value:
    """R_AS [N], from R₀ [N], ρ/ρ₀, ½ ρ S V² [N] and C_F − C_F0."""
    return resistance * (density_ratio - 1) + dynamic_force * cf_increase


class ByFriction(WaterResistance):
    """R_AS = R₀ (ρ/ρ₀ − 1) + ½ ρ S V² (C_F − C_F0), on the ITTC 1957 line.

    With `roughness`, C_F holds Townsin's allowance too.
    """

    name = "ittc57"
    source = "After ISO 15016, as pyseatrials gives it"
    standing = "secondary"
    needs = ("ship.length_waterline", "ship.wetted_surface")
    roughness: bool = False

    def compute(self, x: WaterInput) -> AddedResistance:
        force = water_resistance(
            x.resistance,
            density_ratio=x.flow.density / x.ideal_flow.density,
            dynamic_force=x.flow.dynamic_force(x.ship.wetted_surface),
            cf_increase=self._cf(x.flow) - self._cf(x.ideal_flow),
        )
        return AddedResistance(force)

    def _cf(self, flow: Flow) -> Value:
        cf = plate_friction(flow.reynolds_number)
        return cf + _roughness_allowance(flow) if self.roughness else cf


def _too_shallow(x: DepthInput, depth_for_hull: float, speed_factor: float) -> Note:
    """Warn where the depth is less than `depth_for_hull` [m], or than `speed_factor` V²/g."""
    least_depth = np.maximum(depth_for_hull, speed_factor * x.flow.speed**2 / GRAVITY)
    return Note(
        "out_of_range",
        f"the water is too shallow to correct for; that takes up to {least_depth.max():.1f} m",
        where=x.depth < least_depth,
    )


class Lackenby(ShallowWater):
    """The speed lost at the same power: e = 0.1242 (A_M/h² − 0.05) + 1 − √tanh(g h/V²).

    Where A_M/h² is below 0.05, nothing is corrected.
    """

    name = "lackenby"
    source = "Lackenby 1963; the limits of depth are unverified"
    standing = "secondary"
    needs = ("ship.breadth", "ship.draught", "ship.midship_coefficient")

    def compute(self, x: DepthInput) -> DeepWater:
        ship, speed = x.ship, x.flow.speed
        blockage = ship.midship_area / x.depth**2
        wave_speed_ratio = np.sqrt(np.tanh(GRAVITY * x.depth / speed**2))
        speed_loss = 0.1242 * (blockage - _LEAST_BLOCKAGE) + 1 - wave_speed_ratio
        is_corrected = blockage >= _LEAST_BLOCKAGE
        deep_speed = speed * (1 + np.where(is_corrected, speed_loss, 0))

        too_shallow = _too_shallow(x, 2 * (ship.breadth * ship.draught) ** 0.5, speed_factor=2)
        depth_matters = x.depth < 2.75 * speed**2 / GRAVITY
        uncorrected = Note(
            "out_of_range",
            "the depth matters at this speed, but A_M/h² is below 0.05, so it is not corrected "
            "for; try raven",
            where=depth_matters & ~is_corrected,
        )
        return DeepWater(deep_speed, x.power, notes=(too_shallow, uncorrected))


class Raven(ShallowWater):
    """The power spent, at the same speed, on more viscous resistance and more sinkage.

    With `iso_2025`, the factor for the sinkage divides the viscous part too.
    """

    name = "raven"
    source = "Raven 2016, as pyseatrials gives it"
    standing = "secondary"
    needs = (
        "ship.length_perpendiculars",
        "ship.breadth",
        "ship.draught",
        "ship.volume",
        "ship.wetted_surface",
        "ship.waterplane_coefficient",
    )
    iso_2025: bool = False

    def compute(self, x: DepthInput) -> DeepWater:
        ship = x.ship
        sinkage = _added_sinkage(x)
        waterplane_area = ship.waterplane_coefficient * ship.length_waterline * ship.breadth
        added_displacement = np.minimum(sinkage * waterplane_area / ship.volume, 0.05)
        sinkage_factor = (1 + added_displacement) ** (2 / 3)
        power_without_sinkage = x.power / sinkage_factor

        viscous_increase = 0.57 * (ship.draught / x.depth) ** 1.79  # ΔR_V/R_V
        share_removed = viscous_increase / sinkage_factor if self.iso_2025 else viscous_increase
        power_per_force = x.flow.speed / x.efficiency
        # The viscous resistance cannot exceed the whole resistance that is left in deep water.
        most_viscous = power_without_sinkage / power_per_force / (1 + share_removed)
        viscous_resistance = np.minimum(_viscous_resistance(x), most_viscous)
        return DeepWater(
            x.flow.speed,
            power_without_sinkage - share_removed * viscous_resistance * power_per_force,
            notes=(_too_shallow(x, 2.5 * ship.draught, speed_factor=2.4),),
            gaps=(Gap("the speed is above the critical √(g h)", np.isnan(sinkage_factor)),),
            details={"z [m]": sinkage, "ΔR_V [kN]": viscous_increase * viscous_resistance / 1e3},
        )


def _added_sinkage(x: DepthInput) -> Array:
    """z = 1.46 (∇/L²) [φ(h) − φ(0.3 L)] [m], where φ = Fr_h²/√(1 − Fr_h²). It is never negative."""

    def phi(depth: Value) -> Array:
        froude_squared = x.flow.speed**2 / (GRAVITY * depth)
        return np.asarray(froude_squared / np.sqrt(1 - froude_squared))

    length = x.ship.length_perpendiculars
    sinkage = 1.46 * x.ship.volume / length**2 * (phi(x.depth) - phi(0.3 * length))
    return np.asarray(np.maximum(0, sinkage))


def _viscous_resistance(x: DepthInput) -> Array:
    """R_V = ½ ρ S V² [1.06 (1 + k) C_F + ΔC_F] [N], with Gross and Watanabe's k."""
    ship = x.ship
    fullness = ship.block_coefficient * (ship.breadth / ship.length_perpendiculars) ** 2
    k = 0.017 + 20 * fullness * ship.breadth_draught_ratio**-0.5
    cv = 1.06 * (1 + k) * plate_friction(x.flow.reynolds_number) + _roughness_allowance(x.flow)
    return np.asarray(x.flow.dynamic_force(ship.wetted_surface) * cv)


METHODS = (ByFriction, Lackenby, Raven)
