"""Flag the combinations whose intermediates no ship could have."""

from collections.abc import Iterator

from towtank_core.chain.findings import Finding
from towtank_core.numerics.arrays import Array
from towtank_core.stages.outputs import Wake

# As shares of a model's C_T of 0.004: 0.5 % may be noise, and 2.5 % is beyond any tank's.
_NOISY_RESIDUARY, _LOWEST_RESIDUARY = -2e-5, -1e-4
_HULL_EFFICIENCY = (0.7, 1.8)
_PROPULSIVE_EFFICIENCY = (0.25, 0.95)


def residuary_findings(residuary: Array) -> Iterator[Finding]:
    cause = "the form factor or the friction line is too high here"
    clearly = residuary < _LOWEST_RESIDUARY
    if clearly.any():
        yield Finding("unphysical", f"C_R is clearly negative: {cause}", where=clearly)
    if (slightly := (residuary < _NOISY_RESIDUARY) & ~clearly).any():
        yield Finding("data_quality", f"C_R is negative: {cause}", where=slightly)


def efficiency_findings(
    thrust_deduction: Array, wake: Wake, effective_power: Array, delivered_power: Array
) -> Iterator[Finding]:
    low, high = _HULL_EFFICIENCY
    hull = (1 - thrust_deduction) / (1 - wake.ship)
    if (outside := ((hull < low) | (hull > high)) & (wake.known != 0)).any():
        message = (
            f"η_H = (1 − t)/(1 − w_S) is outside {low} to {high}, as on no ship; check t, w and "
            "the wake scaling"
        )
        yield Finding("unphysical", message, where=outside)
    low, high = _PROPULSIVE_EFFICIENCY
    outside = (delivered_power > effective_power / low) | (delivered_power < effective_power / high)
    if outside.any():
        message = (
            f"η_D = P_E/P_D is outside {low} to {high}, as on no ship; check the torque, "
            "propeller.count and the open-water curves"
        )
        yield Finding("unphysical", message, where=outside)
