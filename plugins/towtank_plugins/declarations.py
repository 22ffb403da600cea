"""Check what a method class declares, without running the method."""

import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from typing import get_args

from towtank_core import Estimator, Method, NotApplicable
from towtank_core.case.model import Estimable
from towtank_core.chain.guard import needed
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Effect, Standing
from towtank_core.stages.table import STAGE_TABLE

EVERY_METHOD = "all"  # stands for all of a stage's methods, so none may have it as its name
ESTIMABLE_SECTIONS: tuple[str, ...] = get_args(Estimable)

_NAME = re.compile(r"[a-z][a-z0-9_]*")


def is_method_class(candidate: object) -> bool:
    """Whether it derives from the base class of a stage, which may be `Estimator`."""
    bases = tuple(stage.base for stage in STAGE_TABLE.values())
    return isinstance(candidate, type) and issubclass(candidate, bases)


def registration_problem(method: type[Method]) -> str | None:
    """Why this class cannot be registered, or None if it can."""
    class_name = method.__name__
    if issubclass(method, Estimator) and getattr(method, "section", "") not in ESTIMABLE_SECTIONS:
        return f"{class_name} needs a `section`: {', '.join(ESTIMABLE_SECTIONS)}"
    if not _is_valid_name(method.name):
        return f"{class_name} needs `name = '…'`, unannotated, in lower case, and not 'all'"
    if not all(isinstance(text, str) for text in (method.source, method.standing, *method.needs)):
        return f"{class_name} needs text for `source` and `standing`, and in `needs`"
    if inspect.isabstract(method):
        return f"{class_name} does not implement {', '.join(sorted(method.__abstractmethods__))}"
    if not _has_readable_tables(method):
        return f"{class_name} needs dicts for `valid` and `calibrated_with`, a tuple for `contains`"
    return None


def _is_valid_name(name: object) -> bool:
    return isinstance(name, str) and bool(_NAME.fullmatch(name)) and name != EVERY_METHOD


def _has_readable_tables(method: type[Method]) -> bool:
    try:
        dict(method.calibrated_with)
        set(method.contains)
        for low, high in method.valid.values():
            float(low)
            float(high)
    except (AttributeError, TypeError, ValueError):
        return False
    return True


def metadata_problems(method: type[Method], inputs: Inputs) -> Iterator[str]:
    """What the contract asks beyond registration. `inputs` are an example of the stage's."""
    if not method.summary():
        yield "it has no docstring; its first line is the summary"
    if not method.source:
        yield "it has no `source`; cite author and year, or say whose practice it is"
    if method.standing not in get_args(Standing):
        yield f"`standing` should be one of {', '.join(get_args(Standing))}"
    if not set(method.contains) <= set(get_args(Effect)):
        yield f"`contains` should be a tuple of {', '.join(get_args(Effect))}"
    for stage, partners in method.calibrated_with.items():
        if stage not in STAGE_TABLE or isinstance(partners, str):
            yield (
                "`calibrated_with` should map stages to tuples of properties or names; "
                f"see '{stage}'"
            )
    for path in _unknown_paths(method, inputs):
        yield f"`needs` or `valid` names '{path}', which its inputs do not have"
    for path, (low, high) in method.valid.items():
        if not low <= high:
            yield f"`valid` for '{path}' should be (low, high)"


def _unknown_paths(method: type[Method], inputs: Inputs) -> Iterator[str]:
    needs = [need for need in method.needs if not need.startswith("plugin.")]
    for path in (*needs, *method.valid):
        try:
            with suppress(NotApplicable):  # the path is known, and only this case lacks it
                if path in method.valid:
                    attrgetter(path)(inputs)
                else:
                    needed(inputs, path)
        except AttributeError:
            yield path
