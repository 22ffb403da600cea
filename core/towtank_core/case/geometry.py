"""Particulars as methods read them: always a number, or else `NotApplicable`."""

from collections.abc import Callable, Mapping
from typing import ClassVar, Self

import attrs

from towtank_core.errors import NotApplicable, did_you_mean


@attrs.frozen
class Geometry:
    section: ClassVar[str]
    _values: Mapping[str, float | None]

    def with_value(self, name: str, value: float) -> Self:
        return type(self)({**self._values, name: value})

    def has(self, name: str) -> bool:
        """Whether the case gives this particular, or all that it is derived from."""
        try:
            getattr(self, name)
        except NotApplicable:
            return False
        return True

    def _get(self, name: str, derive: Callable[[Self], float] | None) -> float:
        value = self._values.get(name)
        if value is not None:
            return value
        if derive is None:
            raise NotApplicable.needs(f"{self.section}.{name}")
        return derive(self)

    def __getattr__(self, name: str) -> float:
        known = [key for key, value in vars(type(self)).items() if isinstance(value, _Particular)]
        raise AttributeError(f"{self.section} has no '{name}'; {did_you_mean(name, known)}")


class _Particular:
    def __init__(self, derive: Callable[..., float] | None = None) -> None:
        self._derive = derive

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, geometry: Geometry | None, owner: type) -> float:
        if geometry is None:
            raise AttributeError(self._name)
        return geometry._get(self._name, self._derive)


class Hull(Geometry):
    """The keys of `[ship]`, and the ratios derived from them."""

    section = "ship"
    length_waterline = _Particular()
    length_perpendiculars = _Particular()
    breadth = _Particular()
    draught_fore = _Particular()
    draught_aft = _Particular()
    volume = _Particular()
    wetted_surface = _Particular()
    midship_coefficient = _Particular()
    lcb = _Particular()
    waterplane_coefficient = _Particular()
    bulb_area = _Particular()
    bulb_height = _Particular()
    stern_shape = _Particular()
    half_entrance_angle = _Particular()
    transom_area = _Particular()
    frontal_area = _Particular()
    bilge_keel_area = _Particular()
    hull_roughness = _Particular()
    length_overall = _Particular()
    lateral_area = _Particular()
    deck_lateral_area = _Particular()
    lateral_centre = _Particular()
    lateral_height = _Particular()
    bridge_height = _Particular()
    bow_length = _Particular()
    entrance_length = _Particular()
    run_length = _Particular()
    pitch_gyradius = _Particular()
    draught = _Particular(lambda s: (s.draught_fore + s.draught_aft) / 2)
    length_breadth_ratio = _Particular(lambda s: s.length_waterline / s.breadth)
    breadth_draught_ratio = _Particular(lambda s: s.breadth / s.draught)
    slenderness = _Particular(lambda s: s.length_waterline / s.volume ** (1 / 3))
    midship_area = _Particular(lambda s: s.breadth * s.draught * s.midship_coefficient)
    block_coefficient = _Particular(
        lambda s: s.volume / (s.length_perpendiculars * s.breadth * s.draught)
    )
    prismatic_coefficient = _Particular(lambda s: s.volume / (s.length_waterline * s.midship_area))


class Screw(Geometry):
    """The keys of `[propeller]`."""

    section = "propeller"
    count = _Particular()
    diameter = _Particular()
    pitch_ratio = _Particular()
    blades = _Particular()
    area_ratio = _Particular()
    chord = _Particular()
    thickness = _Particular()
    roughness = _Particular()
