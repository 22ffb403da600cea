"""Particulars as methods read them: always a number, or else `NotApplicable`."""

from collections.abc import Callable, Mapping
from typing import ClassVar, Self

import attrs
from pydantic import BaseModel

from towtank_core.case.declarations import particulars_of
from towtank_core.case.particulars import Propeller, Ship
from towtank_core.errors import NotApplicable, did_you_mean


class _Particular:
    """An attribute of a `Geometry`: the stated value, or else what its formula gives."""

    def __init__(self, formula: Callable[..., float] | None = None, *, name: str = "") -> None:
        self._formula = formula
        self._name = name

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, geometry: "Geometry | None", owner: type) -> float:
        if geometry is None:
            raise AttributeError(self._name)
        value = geometry._values.get(self._name)
        if value is not None:
            return value
        if self._formula is None:
            raise NotApplicable.needs(f"{geometry.section}.{self._name}")
        return self._formula(geometry)


class _MonohullBreadth(_Particular):
    """A formula in `breadth` takes it for that of the only hull, so a multihull withholds it."""

    def __get__(self, geometry: "Geometry | None", owner: type) -> float:
        if geometry is not None and geometry.hull_count > 1:
            raise NotApplicable.needs(
                f"a monohull, for which it was made (ship.hull_count is {geometry.hull_count:g})"
            )
        return super().__get__(geometry, owner)


@attrs.frozen
class Geometry:
    """A subclass has an attribute for each particular of the model that it is `declared_by`."""

    section: ClassVar[str]
    _values: Mapping[str, float | None]

    def __init_subclass__(cls, declared_by: type[BaseModel] | None = None) -> None:
        if declared_by is not None:
            for name in particulars_of(declared_by):
                if name not in vars(cls):
                    setattr(cls, name, _Particular(name=name))

    def with_value(self, name: str, value: float) -> Self:
        """A copy with one particular changed."""
        return type(self)({**self._values, name: value})

    def has(self, name: str) -> bool:
        """Whether the case gives this particular, or all that it is derived from."""
        try:
            getattr(self, name)
        except NotApplicable:
            return False
        return True

    # Only an unknown name arrives here. The signature tells type checkers that all are floats.
    def __getattr__(self, name: str) -> float:
        members = vars(type(self))
        known = [key for key, member in members.items() if isinstance(member, _Particular)]
        raise AttributeError(f"{self.section} has no '{name}'; {did_you_mean(name, known)}")


def _breadth_of_only_hull(hull: "Hull") -> float:
    if hull.hull_count > 1:
        raise NotApplicable.needs("ship.hull_breadth")
    return hull.breadth


class Hull(Geometry, declared_by=Ship):
    """The numbers in `[ship]`, and the ratios derived from them.

    With several hulls, the ratios and `hull_volume` are those of one hull. Areas and `volume` are
    totals.
    """

    section = "ship"
    hull_count = _Particular(lambda _hull: 1)
    breadth = _MonohullBreadth()
    hull_breadth = _Particular(_breadth_of_only_hull)
    hull_volume = _Particular(lambda hull: hull.volume / hull.hull_count)
    draught = _Particular(lambda hull: (hull.draught_fore + hull.draught_aft) / 2)
    length_breadth_ratio = _Particular(lambda hull: hull.length_waterline / hull.hull_breadth)
    breadth_draught_ratio = _Particular(lambda hull: hull.hull_breadth / hull.draught)
    slenderness = _Particular(lambda hull: hull.length_waterline / hull.hull_volume ** (1 / 3))
    midship_area = _Particular(
        lambda hull: hull.hull_count * hull.hull_breadth * hull.draught * hull.midship_coefficient
    )
    block_coefficient = _Particular(
        lambda hull: (
            hull.hull_volume / (hull.length_perpendiculars * hull.hull_breadth * hull.draught)
        )
    )
    prismatic_coefficient = _Particular(
        lambda hull: hull.volume / (hull.length_waterline * hull.midship_area)
    )


class Screw(Geometry, declared_by=Propeller):
    """The numbers in `[propeller]`."""

    section = "propeller"
