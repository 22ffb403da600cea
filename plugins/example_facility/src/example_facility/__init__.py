"""An invented towing tank's own methods. Its numbers come from no real facility."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from example_facility.tank_files import read_record
from towtank_core import (
    Allowance,
    Correlation,
    CorrelationInput,
    Method,
    PluginSection,
    Wake,
    WakeInput,
    WakeScaling,
)
from towtank_plugins import HouseStyle, Reader, hookimpl

TOWTANK_API = 1

LENGTHS = (50.0, 150.0, 250.0, 400.0)  # m
ALLOWANCES = (0.00035, 0.00010, -0.00010, -0.00030)


class Yard(PluginSection):
    """What a case may say under `[plugin.example_facility]`."""

    name = "example_facility"
    yard_offset: Annotated[float, Field(ge=-0.0005, le=0.0005)] = 0.0


class CorrelationByLength(Correlation):
    """C_A from the tank's table by ship length, plus the building yard's offset."""

    name = "example_facility"
    source = "Invented for this example"
    valid = {"ship.length_waterline": (LENGTHS[0], LENGTHS[-1])}
    contains = ("correlation",)
    calibrated_with = {"friction_line": ("ittc57_line",), "roughness": ("townsin",)}

    def compute(self, x: CorrelationInput) -> Allowance:
        # Outside the table the end value holds, and `valid` raises the warning.
        tabled = float(np.interp(x.ship.length_waterline, LENGTHS, ALLOWANCES))
        return Allowance(
            tabled + x.section(Yard).yard_offset, details={"C_A from the table": tabled}
        )


class ViscousShare(WakeScaling):
    """A fixed share of the wake is viscous, and scales with (C_FS/C_FM)^exponent."""

    name = "viscous_share"
    source = "Invented for this example"
    share: Annotated[float, Field(ge=0, le=1)] = 0.5
    exponent: Annotated[float, Field(gt=0, le=2)] = 1.0

    def compute(self, x: WakeInput) -> Wake:
        friction_ratio = (x.cf_ship / x.cf_model) ** self.exponent
        return Wake(x.model_wake, x.model_wake * (1 - self.share + self.share * friction_ratio))


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [CorrelationByLength, ViscousShare]


@hookimpl
def towtank_recipes() -> dict[str, dict[str, str]]:
    return {
        "example_facility": {
            "base": "ittc78_revised",
            "form_factor": "holtrop84",
            "correlation": "example_facility",
            "wake_scaling": "viscous_share:share=0.4",
        }
    }


@hookimpl
def towtank_sections() -> list[type[PluginSection]]:
    return [Yard]


@hookimpl
def towtank_readers() -> dict[str, Reader]:
    return {".rec": read_record}


@hookimpl
def towtank_templates() -> dict[str, HouseStyle]:
    here = Path(__file__).parent
    return {"example_facility": HouseStyle(here / "report.html", here / "logo.svg")}
