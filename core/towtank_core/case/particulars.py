"""The ship and its propellers, at full scale, as the case states them.

A particular is declared only here. With a `Dimension`, methods find it in `x.ship` or
`x.propeller`, and a fleet's table may give it in any unit of that dimension.
"""

import math
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from towtank_core.case.declarations import AREA, LENGTH, RATIO, Dimension, Example, about
from towtank_core.case.water import Water
from towtank_core.settings import Count, NonNegative, Number, Positive, Settings, Share


def _none_if_zero(value: float | None) -> float | None:
    return value or None


# Forms and spreadsheets hold a zero for what a ship does not have, or what nobody measured.
_ZERO_IS_NOT_GIVEN = AfterValidator(_none_if_zero)


def _zero_refused(cure: str) -> BeforeValidator:
    """For a key whose zero would give a wrong result, although users write it to mean "none"."""

    def check(value: object) -> object:
        if value == 0:
            raise ValueError(f"should be greater than 0; {cure}")
        return value

    return BeforeValidator(check)


class Appendage(Settings):
    """A rudder, skeg, bracket or the like, for an estimate of the resistance."""

    area: Annotated[Positive, AREA, about("Wetted, m²")]
    form_factor: Annotated[Positive, Field(ge=1, le=6), about("1 + k₂")]


class Ship(Settings):
    """Hull particulars. Beyond the first two, give only what the chosen methods need.

    With several hulls, areas and the volume are totals, and the breadth is over all hulls.
    """

    length_waterline: Annotated[Positive, LENGTH, Example(200), about("m")]
    wetted_surface: Annotated[
        Positive | None,
        AREA,
        Example(8000),
        about("m², without bilge keels; required unless the resistance is estimated"),
    ] = None
    length_perpendiculars: Annotated[Positive | None, LENGTH, Example(196), about("m")] = None
    breadth: Annotated[Positive | None, LENGTH, Example(32), about("m")] = None
    hull_count: Annotated[Count, Field(le=5), RATIO, about("2 for a catamaran")] = 1
    hull_breadth: Annotated[
        Positive | None, LENGTH, about("Of one of several like hulls, at the waterline, m")
    ] = None
    draught_fore: Annotated[Positive | None, LENGTH, Example(10), about("m")] = None
    draught_aft: Annotated[Positive | None, LENGTH, Example(10), about("m")] = None
    volume: Annotated[
        Positive | None, Dimension("volume"), Example(45000), about("Displaced volume, m³")
    ] = None
    midship_coefficient: Annotated[Share | None, RATIO, Example(0.98), about("C_M")] = None
    lcb: Annotated[
        Annotated[Number, Field(gt=-25, lt=25)] | None,
        Dimension("ratio", fixed_unit=("%",)),
        Example(0.5),
        about("% of the waterline length, forward of its middle"),
    ] = None
    waterplane_coefficient: Annotated[
        Share | None, RATIO, Example(0.82), about("C_WP, on the waterline length")
    ] = None
    bulb_area: Annotated[
        NonNegative, AREA, about("Its section where the stem meets the water, m²")
    ] = 0.0
    bulb_height: Annotated[
        NonNegative | None, LENGTH, about("Of that section's centre above the keel, m")
    ] = None
    stern_shape: Annotated[Number, Field(ge=-25, le=10), RATIO, about("Holtrop's C_stern")] = 0.0
    half_entrance_angle: Annotated[
        Annotated[NonNegative, Field(lt=90)] | None,
        _ZERO_IS_NOT_GIVEN,
        Dimension("angle", fixed_unit=("deg", "°")),
        about("Of the waterline, degrees"),
    ] = None
    appendages: tuple[Appendage, ...] = ()
    transom_area: Annotated[NonNegative, AREA, Example(10), about("Wetted transom, m²")] = 0.0
    frontal_area: Annotated[
        NonNegative, AREA, Example(600), about("Above the water, seen from ahead, m²")
    ] = 0.0
    bilge_keel_area: Annotated[NonNegative, AREA, about("Wetted, both sides, m²")] = 0.0
    length_overall: Annotated[Positive | None, LENGTH, Example(206), about("m")] = None
    lateral_area: Annotated[
        NonNegative | None,
        _ZERO_IS_NOT_GIVEN,
        AREA,
        Example(1900),
        about("Above the water, seen from the side, m²"),
    ] = None
    deck_lateral_area: Annotated[
        NonNegative | None, AREA, Example(700), about("The part of it on deck, m²")
    ] = None
    lateral_centre: Annotated[
        Number | None, LENGTH, Example(-8), about("Of lateral_area, m forward of midships")
    ] = None
    lateral_height: Annotated[
        NonNegative | None,
        _ZERO_IS_NOT_GIVEN,
        LENGTH,
        Example(7),
        about("Of that centre above the water, m"),
    ] = None
    bridge_height: Annotated[
        NonNegative | None,
        _ZERO_IS_NOT_GIVEN,
        LENGTH,
        Example(25),
        about("Of its top above the water, m"),
    ] = None
    bow_length: Annotated[
        Positive | None, LENGTH, Example(35), about("To 95 % of the waterline's breadth, m")
    ] = None
    entrance_length: Annotated[
        Positive | None, LENGTH, Example(45), about("From the bow to 99 % of it, m")
    ] = None
    run_length: Annotated[
        Positive | None, LENGTH, Example(55), about("From the stern to 99 % of it, m")
    ] = None
    pitch_gyradius: Annotated[Positive, Field(le=0.5), RATIO, about("Over L_PP")] = 0.25
    hull_roughness: Annotated[
        Positive,
        _zero_refused("for a smooth hull, remove this key and choose the method roughness=none"),
        LENGTH,
        about("m"),
    ] = 150e-6
    days_out_of_dock: Annotated[
        NonNegative, Dimension("time", fixed_unit=("d", "days")), about("Days of fouling")
    ] = 0.0
    fouling_rate: Annotated[
        NonNegative, Field(le=0.02), RATIO, about("Growth of C_FS per day, as a fraction")
    ] = 0.00125
    shaft_efficiency: Annotated[Share, RATIO, about("P_D/P_S")] = 0.99
    mechanical_efficiency: Annotated[Share, RATIO, about("P_D/P_B")] = 0.97
    water: Annotated[Water | None, about("The water that the ship sails in")] = None

    @field_validator("bulb_height")
    @classmethod
    def _check_bulb_height(cls, height: float | None, info: ValidationInfo) -> float | None:
        bulb_area = info.data.get("bulb_area")
        if height == 0 and bulb_area:
            raise ValueError(
                f"0 means no bulb, but bulb_area is {bulb_area:g} m²; give the height of the "
                "bulb's centre above the keel, or set bulb_area = 0"
            )
        return _none_if_zero(height)

    @field_validator("appendages", mode="before")
    @classmethod
    def _drop_absent_appendages(cls, appendages: object) -> object:
        if not isinstance(appendages, list | tuple):
            return appendages
        return [appendage for appendage in appendages if not _has_zero_area(appendage)]

    @model_validator(mode="before")
    @classmethod
    def _check_lateral_areas(cls, keys: object) -> object:
        if (
            isinstance(keys, dict)
            and keys.get("lateral_area") == 0
            and keys.get("deck_lateral_area")
        ):
            raise ValueError(
                "lateral_area is 0, but deck_lateral_area is a part of it; give the whole area"
            )
        return keys

    @model_validator(mode="after")
    def _check_hull_breadth(self) -> Self:
        if self.hull_breadth is None:
            return self
        if self.hull_count == 1 and self.hull_breadth != self.breadth:
            raise ValueError(
                "hull_breadth is for a ship with several hulls; add hull_count, or give the "
                "breadth of a monohull as breadth"
            )
        if self.breadth is not None and self.breadth < self.hull_count * self.hull_breadth:
            raise ValueError(
                f"{self.hull_count} hulls with a hull_breadth of {self.hull_breadth:g} m do not "
                f"fit in a breadth of {self.breadth:g} m; give breadth over all hulls, and "
                "hull_breadth for one hull"
            )
        return self


# Stands in a case that holds a propeller alone. Whatever is computed from it is not a number.
NO_SHIP = Ship.model_construct(length_waterline=math.nan, wetted_surface=math.nan)


def _has_zero_area(appendage: object) -> bool:
    return isinstance(appendage, dict) and appendage.get("area") == 0


class Propeller(Settings):
    """One of `count` like propellers."""

    count: Annotated[
        Count,
        _zero_refused("for a hull without propellers, remove the section [propeller]"),
        RATIO,
        about("Number of propellers"),
    ] = 1
    diameter: Annotated[Positive, LENGTH, Example(7), about("m")]
    pitch_ratio: Annotated[Positive | None, Field(le=3), RATIO, Example(0.9), about("P/D")] = None
    blades: Annotated[Count | None, Field(le=14), RATIO, Example(4), about("Z")] = None
    area_ratio: Annotated[Positive | None, Field(le=2), RATIO, Example(0.55), about("A_E/A_0")] = (
        None
    )
    chord: Annotated[
        Positive | None,
        _zero_refused("remove this key to have it estimated"),
        LENGTH,
        about("At 0.75 R, m"),
    ] = None
    thickness: Annotated[NonNegative | None, _ZERO_IS_NOT_GIVEN, LENGTH, about("At 0.75 R, m")] = (
        None
    )
    roughness: Annotated[
        Positive,
        _zero_refused("remove this key, or choose the method propeller_scaling=none"),
        LENGTH,
        about("m"),
    ] = 30e-6
