"""Four ways from the mean increases in a sea to the ship's power."""

import numpy as np

from towtank_core import Array, CalmWater, WaveIncrease, WaveInput, WavePower


class DirectPower(WavePower):
    """Integrate δP = 2π [(Q + δQ)(n + δn) − Q n]. The standard; it tends to overestimate."""

    name = "direct_power"
    source = "ITTC 2002, equation 4"
    standing = "primary"

    def compute(self, x: WaveInput) -> WaveIncrease:
        return WaveIncrease(x.increase("P"), x.increase("n"))


class TorqueRevolution(WavePower):
    """Add the mean δQ and δn to the ship's calm-water point. It tends to underestimate."""

    name = "torque_revolution"
    source = "ITTC 2002, section 2.2"
    standing = "primary"

    def compute(self, x: WaveInput) -> WaveIncrease:
        added_torque = x.increase("Q")
        added_revolutions = x.increase("n")
        torque = x.calm.torque + added_torque
        revolutions = x.calm.revolutions + added_revolutions
        power = 2 * np.pi * torque * revolutions
        return WaveIncrease(power - x.calm.delivered_power, added_revolutions)


def _under_load(calm: CalmWater, added_resistance: Array) -> WaveIncrease:
    """The increases of power and revolutions that the recipe gives for an added resistance [N]."""
    power, revolutions = calm.with_added_resistance(added_resistance)
    return WaveIncrease(power - calm.delivered_power, revolutions - calm.revolutions)


class Thrust(WavePower):
    """Add the mean δT to the ship's thrust, on calm-water curves. The ITTC advises against it."""

    name = "thrust"
    source = "ITTC 2002, sections 2.2 and 2.4"
    standing = "primary"

    def compute(self, x: WaveInput) -> WaveIncrease:
        added_thrust = x.increase("T")
        return _under_load(x.calm, added_thrust * (1 - x.calm.thrust_deduction))


class ResistanceThrustIdentity(WavePower):
    """Add the mean δR, and any `wind_force` [N], to the resistance; then run the calm chain."""

    name = "resistance_thrust_identity"
    source = "ITTC 2002, section 2.5"
    standing = "primary"
    wind_force: float = 0.0

    def compute(self, x: WaveInput) -> WaveIncrease:
        added_resistance = x.increase("R")
        return _under_load(x.calm, added_resistance + self.wind_force)


METHODS = (DirectPower, TorqueRevolution, Thrust, ResistanceThrustIdentity)
