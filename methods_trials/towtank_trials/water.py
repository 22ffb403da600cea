"""The water's temperature and density, and its depth."""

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
)

_NEW_HULL = 150e-6  # m


def _ittc57(flow: Flow) -> Array:
    return np.asarray(0.075 / (np.log10(flow.reynolds_number) - 2) ** 2)


def _townsin(flow: Flow) -> Array:
    rough, smooth = (_NEW_HULL / flow.length) ** (1 / 3), 10 * flow.reynolds_number ** (-1 / 3)
    return np.asarray(0.044 * (rough - smooth) + 0.000125)


def water_resistance(
    resistance: Value, density_ratio: Value, dynamic_force: Value, more_friction: Value
) -> Value:
    return resistance * (density_ratio - 1) + dynamic_force * more_friction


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
        day, ideal = (
            _ittc57(flow) + self.roughness * _townsin(flow) for flow in (x.flow, x.ideal_flow)
        )
        force = x.flow.dynamic_force(x.ship.wetted_surface)
        return AddedResistance(
            water_resistance(
                x.resistance, x.flow.density / x.ideal_flow.density, force, day - ideal
            )
        )


def _too_shallow(x: DepthInput, by_hull: float, by_speed: float) -> Note:
    least = np.maximum(by_hull, by_speed * x.flow.speed**2 / GRAVITY)
    return Note(
        "out_of_range",
        f"the water is too shallow to correct for; that takes up to {least.max():.1f} m",
        x.depth < least,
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
        speed, blockage = x.flow.speed, x.ship.midship_area / x.depth**2
        lost = 0.1242 * (blockage - 0.05) + 1 - np.sqrt(np.tanh(GRAVITY * x.depth / speed**2))
        felt = (blockage < 0.05) & (x.depth < 2.75 * speed**2 / GRAVITY)
        notes = (
            _too_shallow(x, 2 * (x.ship.breadth * x.ship.draught) ** 0.5, 2),
            Note(
                "out_of_range",
                "the depth matters at this speed, but A_M/h² is below 0.05, so it is not corrected "
                "for; try raven",
                felt,
            ),
        )
        return DeepWater(speed * (1 + np.where(blockage >= 0.05, lost, 0)), x.power, notes=notes)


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
        ship, speed, length = x.ship, x.flow.speed, x.ship.length_perpendiculars

        def suction(depth: Value) -> Array:
            squared = speed**2 / (GRAVITY * depth)
            return np.asarray(squared / np.sqrt(1 - squared))

        sinkage = np.maximum(
            0, 1.46 * ship.volume / length**2 * (suction(x.depth) - suction(0.3 * length))
        )
        waterplane = ship.waterplane_coefficient * ship.length_waterline * ship.breadth
        factor = (1 + np.minimum(sinkage * waterplane / ship.volume, 0.05)) ** (2 / 3)
        k = (
            0.017
            + 20
            * ship.block_coefficient
            * (ship.breadth / length) ** 2
            * ship.breadth_draught_ratio**-0.5
        )
        viscous = x.flow.dynamic_force(ship.wetted_surface) * (
            1.06 * (1 + k) * _ittc57(x.flow) + _townsin(x.flow)
        )
        share = 0.57 * (ship.draught / x.depth) ** 1.79
        taken, per_force = share / (factor if self.iso_2025 else 1), speed / x.efficiency
        # The viscous resistance cannot exceed the whole that is left in deep water.
        viscous = np.minimum(viscous, x.power / factor / per_force / (1 + taken))
        return DeepWater(
            speed,
            x.power / factor - taken * viscous * per_force,
            notes=(_too_shallow(x, 2.5 * ship.draught, 2.4),),
            gaps=(Gap("the speed is above the critical √(g h)", np.isnan(factor)),),
            details={"z [m]": sinkage, "ΔR_V [kN]": share * viscous / 1e3},
        )


METHODS = (ByFriction, Lackenby, Raven)
