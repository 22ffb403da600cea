"""What every method declares about itself."""

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from towtank_core.settings import Settings

Standing = Literal["primary", "secondary", "unverified"]
Effect = Literal["roughness", "air", "correlation"]


class Method(Settings):
    """One way to do one stage. Fields are its options; the docstring's first line sums it up.

    Attributes:
        name: What users call it, in lower case.
        source: Author, year and equation.
        standing: Whether the formula was checked against that source ("primary"), taken from a
            textbook or a program ("secondary"), or neither.
        depends_on_speed: False for a costly method whose one result serves every speed and test.
        needs: The case's data it cannot do without: "resistance", "ship.breadth".
        valid: Its range: a path on its inputs, such as "flow.reynolds_number", to (low, high).
        contains: The effects already inside its result.
        calibrated_with: For other stages, the methods it was made to go with.
    """

    stage: ClassVar[str]
    name: ClassVar[str] = ""
    source: ClassVar[str] = ""
    standing: ClassVar[Standing] = "unverified"
    depends_on_speed: ClassVar[bool] = True
    needs: ClassVar[tuple[str, ...]] = ()
    valid: ClassVar[Mapping[str, tuple[float, float]]] = {}
    contains: ClassVar[tuple[Effect, ...]] = ()
    calibrated_with: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    @classmethod
    def summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    def effects(self) -> tuple[Effect, ...]:
        """`contains`, for methods in which it depends on the options."""
        return self.contains

    def options(self) -> dict[str, Any]:
        """Every option as resolved, defaults included."""
        return self.model_dump(mode="json")

    def changed_options(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)
