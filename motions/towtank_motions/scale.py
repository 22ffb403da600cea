"""The scale of a record: the ship's length over the model's, or 1 for a ship's own record."""

from typing import Annotated

from pydantic import Field

from towtank_core.settings import Settings

Scale = Annotated[float, Field(ge=1, le=1000)]


class _ScaleSetting(Settings):
    scale: Scale


def check_scale(scale: float) -> None:
    """Raise an `InputError` for a scale that no model has."""
    _ScaleSetting(scale=scale)
