"""The measurement uncertainty that a case states."""

from typing import Annotated

from pydantic import field_validator

from towtank_core.case.declarations import about
from towtank_core.settings import NonNegative, Settings


class Spread(Settings):
    """Standard uncertainties: `bias` is common to all runs, `scatter` is new in each."""

    bias: NonNegative = 0.0
    scatter: NonNegative = 0.0


class FractionalSpread(Spread):
    @field_validator("bias", "scatter")
    @classmethod
    def _is_fraction(cls, value: float) -> float:
        if value > 0.15:
            raise ValueError("is above 0.15; give a fraction, such as 0.005 for 0.5 %")
        return value


class Uncertainty(Settings):
    """Measurement uncertainty, as a fraction of each reading unless stated."""

    speed: FractionalSpread | None = None
    resistance: FractionalSpread | None = None
    thrust: FractionalSpread | None = None
    torque: FractionalSpread | None = None
    revolutions: FractionalSpread | None = None
    tow_force: FractionalSpread | None = None
    open_water_thrust: FractionalSpread | None = None
    open_water_torque: FractionalSpread | None = None
    temperature: Annotated[Spread | None, about("K; scatter is between tests")] = None
    thrust_deduction: Annotated[FractionalSpread | None, about("Absolute")] = None
    wake: Annotated[FractionalSpread | None, about("Absolute")] = None
    relative_rotative_efficiency: Annotated[FractionalSpread | None, about("Absolute")] = None
