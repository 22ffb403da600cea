"""Estimators: from the particulars to a table that stands in for a test."""

from abc import abstractmethod
from typing import ClassVar

import attrs

from towtank_core.case.base_table import Table
from towtank_core.case.water import Flow
from towtank_core.notes import Note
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
    """

    table: Table = attrs.field(validator=attrs.validators.instance_of(Table))
    highest_froude: float = attrs.field(default=float("inf"), kw_only=True)
    wetted_surface: float | None = attrs.field(default=None, kw_only=True)
    notes: tuple[Note, ...] = attrs.field(default=(), kw_only=True)


class Estimator(Method):
    """An estimate in the place of a test.

    Attributes:
        section: "resistance", "propulsion_factors" or "open_water".
        recipe: The recipe that it was made for, by which a report draws it beside a test.
    """

    stage: ClassVar[str] = "estimator"
    section: ClassVar[str]
    recipe: ClassVar[str | None] = None

    @abstractmethod
    def compute(self, x: EstimateInput) -> Estimated: ...
