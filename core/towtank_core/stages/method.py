"""What every method declares about itself."""

import inspect
from collections.abc import Callable, Collection, Mapping
from types import MethodType
from typing import Any, ClassVar, Literal, TypeVar, cast

from pydantic import ConfigDict

from towtank_core.settings import Settings

Standing = Literal["primary", "secondary", "unverified"]
Effect = Literal["roughness", "air", "correlation"]

_Function = TypeVar("_Function", bound=Callable[..., object])


class _InstanceOnlyMethod:
    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type) -> MethodType:
        if instance is None:
            raise AttributeError(f"call {self._function.__name__} on an instance")
        return MethodType(self._function, instance)


def name_left_free(function: _Function) -> _Function:
    """Hide a function from its class, so that a subclass may have an option of the same name.

    Use it for each function that is added to a released base class. Without it, pydantic would
    warn of a plugin's older option, and would take the function for that option's default.
    """
    return cast(_Function, _InstanceOnlyMethod(function))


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
        calibrated_with: For other stages, the partners that it was made to go with. Each entry is
            a property that the partner `provides`, or the name of one method.
    """

    model_config = ConfigDict(ignored_types=(_InstanceOnlyMethod,))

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

    @name_left_free
    def provides(self) -> set[str]:
        """Its properties, such as "ittc57_line", for which a partner asks in `calibrated_with`."""
        return set()

    def options(self) -> dict[str, Any]:
        """Every option as resolved, defaults included."""
        return self.model_dump(mode="json")

    def changed_options(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return self.model_dump(mode="json", exclude_defaults=True)


def properties_of(method: Method) -> frozenset[str]:
    """What `method.provides()` says; nothing, if an older plugin has another use for that name."""
    if not _takes_no_arguments(method.provides):
        return frozenset()
    provided: object = method.provides()
    if isinstance(provided, str):
        return frozenset([provided])
    if isinstance(provided, Collection):
        return frozenset(entry for entry in provided if isinstance(entry, str))
    return frozenset()


def _takes_no_arguments(attribute: object) -> bool:
    if not callable(attribute):
        return False
    parameters = inspect.signature(attribute).parameters.values()
    return all(parameter.default is not parameter.empty for parameter in parameters)
