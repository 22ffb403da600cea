"""Estimators: from the particulars to a table that stands in for a test."""

from abc import abstractmethod
from typing import ClassVar

import attrs

from towtank_core.case.base_table import EstimateOrigin, Table
from towtank_core.case.water import Flow
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, frozen_or_none
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Method


@attrs.frozen(eq=False, kw_only=True)
class EstimateInput(Inputs):
    """The flows of a model in fresh water at 15 °C and of the ship, at closely spaced speeds.

    Where nothing was measured, the model is a nominal one.
    """

    model_flow: Flow
    ship_flow: Flow


@attrs.frozen(eq=False)
class Estimated:
    """What an estimator gives back.

    Attributes:
        table: As a test would give it, at model scale. But a wake is the ship's own.
        highest_froude: A prediction at a higher Froude number is out of range.
        wetted_surface: The ship's [m²], if the estimator found it because the case has none.
        usual_froude: Where the speeds shown by default end, if that is below `highest_froude`.
        form_factor: The k, on the ITTC 1957 line, that a resistance table was built with. A fit of
            k takes this value. Without it, the k comes from the estimator's `recipe`, or is fitted.
        bulb_share: For each row of a resistance table, the share of the ship's resistance that is
            the drag of a bulb near the surface.
    """

    table: Table = attrs.field(validator=attrs.validators.instance_of(Table))
    highest_froude: float = attrs.field(default=float("inf"), kw_only=True)
    wetted_surface: float | None = attrs.field(default=None, kw_only=True)
    notes: tuple[Note, ...] = attrs.field(default=(), kw_only=True)
    usual_froude: float = attrs.field(default=float("inf"), kw_only=True)
    form_factor: float | None = attrs.field(
        default=None, converter=attrs.converters.optional(float), kw_only=True
    )
    bulb_share: Array | None = attrs.field(default=None, converter=frozen_or_none, kw_only=True)


@attrs.frozen(eq=False, kw_only=True)
class EstimateBasis(EstimateOrigin):
    """An estimated table's origin, with what the estimator said of it in `Estimated`.

    Attributes:
        usual_speed: The model speed [m/s] at which the speeds shown by default end.
        recipe_of_k: The recipe that gave `form_factor`, where the estimator did not state it.
    """

    usual_speed: float
    form_factor: float | None
    bulb_share: Array | None
    recipe_of_k: str | None = None


def estimate_basis(table: Table | None) -> EstimateBasis | None:
    """What an estimated table rests on. It is None for a measured table, and for no table."""
    if table is not None and isinstance(table.origin, EstimateBasis):
        return table.origin
    return None


class Estimator(Method):
    """An estimate in the place of a test.

    Attributes:
        section: "resistance", "propulsion_factors" or "open_water".
        recipe: The recipe that it was made for, by which a report draws it beside a test. It
            also gives the k of a resistance table that states none.
    """

    stage: ClassVar[str] = "estimator"
    section: ClassVar[str]
    recipe: ClassVar[str | None] = None

    @abstractmethod
    def compute(self, x: EstimateInput) -> Estimated: ...
