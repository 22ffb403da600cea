"""Call a method so that whatever it does wrong spoils only its own combinations."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from operator import attrgetter, methodcaller
from typing import Any, TypeAlias, TypeVar

import attrs
import numpy as np

from towtank_core.case.model import TABLES
from towtank_core.chain.findings import FAILED, NOT_APPLICABLE, Finding, FindingKind, padded
from towtank_core.chain.recipe import FALLBACK, Choice
from towtank_core.errors import NotApplicable, TooFewRuns, TowtankError, describe_exception
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask, Value
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import ModelAnalysis, Output, Regressed

_Out = TypeVar("_Out", bound=Output)

# The name of the method's function to call, or a function of the method and its inputs.
Action: TypeAlias = str | Callable[[Any, Any], object]


class NoMethodWorks(BaseException):
    """No method of some stage gave a result.

    It passes through the methods of other stages, so it is no `Exception` that they could catch.
    """


class BrokenContract(Exception):
    """A method returned something that its stage cannot use."""


def attempt(
    choice: Choice, action: Action, inputs: Inputs, returns: type[_Out], shape: tuple[int, ...]
) -> tuple[_Out | None, list[Finding]]:
    """Call a method, whose arrays must broadcast to `shape`. The output is None if it has none.

    A point with an impossible value is reported as a fault, and is filled with a possible value
    from elsewhere, so that later methods never meet a NaN. The caller masks it at the end.
    """
    findings: list[Finding] = []

    def report(kind: FindingKind, message: str, where: Mask | bool) -> None:
        if where is True or (where is not False and np.asarray(where).any()):
            findings.append(Finding(kind, message, choice.method.stage, choice.label, where))

    try:
        output = call(choice.method, action, inputs)
        check_output(output, returns, shape)
        for note in (*out_of_range(choice.method, inputs), *output.notes):
            report(note.kind, note.message, note.where)
        for gap in output.gaps:
            report(FAILED, gap.message, gap.where)
    except (Exception, SystemExit) as error:
        return None, [fault_of(choice, error)]

    repairs: dict[str, Array] = {}
    has_possible_values = True
    for name, values in output.arrays().items():
        low, high = output.limits[name]
        if _all_between(values, low, high):
            continue
        possible = (values > low) & (values < high)
        problem = f"gives a '{name}' that is not a number between {low:g} and {high:g}"
        report(FAILED, problem, ~possible)
        has_possible_values &= bool(possible.any())
        repairs[name] = np.where(possible, values, values.flat[possible.argmax()])
    if not has_possible_values:
        return None, findings
    if repairs:
        output = attrs.evolve(output, **repairs)
    return output, findings


def call(method: Method, action: Action, inputs: Inputs) -> Any:
    """What the method returns, unchecked. A NaN or an overflow is for the caller to find."""
    check_needs(method, inputs)
    with np.errstate(all="ignore"):
        if isinstance(action, str):
            return methodcaller(action, inputs)(method)
        return action(method, inputs)


def _all_between(values: Array, low: float, high: float) -> bool:
    if values.size == 1:
        return bool(low < values.item() < high)
    return bool(values.min() > low and values.max() < high)


def fault_of(choice: Choice, error: BaseException) -> Finding:
    """The finding for a method that raised."""
    stage = choice.method.stage
    if isinstance(error, NotApplicable):
        message = str(error)
        if isinstance(error, TooFewRuns) and _could_have_fallback(choice):
            message += (
                f". To use another method on such a case, write {stage}={choice.label}:"
                f"{FALLBACK}=METHOD"
            )
        return Finding(NOT_APPLICABLE, message, stage, choice.label, missing=error.missing)
    if isinstance(error, TowtankError | BrokenContract):
        message = str(error)
    else:
        message = f"raised {describe_exception(error)}"
    if choice.plugin:
        message += f" (plugin {choice.plugin})"
    return Finding(FAILED, message, stage, choice.label)


def _could_have_fallback(choice: Choice) -> bool:
    return choice.fallback is None and FALLBACK not in type(choice.method).model_fields


def check_needs(method: Method, inputs: Inputs, sections: bool = True) -> None:
    """Raise `NotApplicable` with everything in `method.needs` that the case lacks.

    Args:
        sections: False to pass over the plugins' sections.
    """
    missing: list[str] = []
    for need in method.needs:
        if need.startswith("plugin."):
            if sections and need.removeprefix("plugin.") not in inputs.case.plugin:
                missing.append(f"the section [{need}]")
            continue
        try:
            if needed(inputs, need) is None:
                missing.append(need if "." in need else f"[{need}]")
        except NotApplicable as error:
            missing += error.missing or [str(error)]
    if missing:
        raise NotApplicable.needs(*dict.fromkeys(missing))


def needed(inputs: Inputs, path: str) -> object:
    """A section of the case, a key of a table's section, or else a path on the inputs."""
    section_name, _, key = path.partition(".")
    if key and section_name not in TABLES:
        return attrgetter(path)(inputs)
    section = getattr(inputs.case, section_name)
    if key and section is not None:
        return attrgetter(key)(section)
    return section


def check_output(output: object, returns: type[Output], shape: tuple[int, ...]) -> None:
    """Raise `BrokenContract` unless the output has this type, and broadcasts to this shape."""
    if not isinstance(output, returns):
        raise BrokenContract(f"returned {type(output).__name__}, not {returns.__name__}")
    if any(np.asarray(value).dtype.kind not in "biuf" for value in output.details.values()):
        raise BrokenContract("returned `details` that are not numbers")
    for name, values in _named_arrays(output):
        actual = values.shape if isinstance(values, np.ndarray) else np.shape(values)
        if actual and not _broadcasts(actual, shape):
            raise BrokenContract(
                f"returned '{name}' in the wrong shape, {actual}; it must broadcast against the "
                f"inputs, with the {shape[-1]} speeds on the last axis"
            )


def _named_arrays(output: Output) -> Iterator[tuple[str, Value | Mask]]:
    yield from output.arrays().items()
    yield from output.details.items()
    if isinstance(output, ModelAnalysis) and output.has_curves:
        curves = output.curves
        for values in (*curves.kt, *curves.kq, curves.j_low, curves.j_high):
            yield "curves", values
    for note in output.notes:
        yield "where", note.where
    for gap in output.gaps:
        yield "where", gap.where
    if isinstance(output, Regressed) and output.scatter is not None:
        yield "scatter", output.scatter


@lru_cache(maxsize=1024)
def _broadcasts(actual: tuple[int, ...], allowed: tuple[int, ...]) -> bool:
    if len(actual) > len(allowed):
        return False
    pairs = zip(padded(actual), allowed, strict=False)
    return all(size in (1, allowed_size) for size, allowed_size in pairs)


def out_of_range(method: Method, inputs: Inputs) -> Iterator[Note]:
    """For each range that the method declares, a note of where its inputs are outside it."""
    for path, (low, high) in method.valid.items():
        value: Value = attrgetter(path)(inputs)
        message = f"{path} is outside its range, {describe_range(low, high)}"
        yield Note("out_of_range", message, (value < low) | (value > high))


def describe_range(low: float, high: float) -> str:
    if low == high:
        return f"{low:g}"
    if np.isinf(high):
        return f"{low:g} and up"
    if np.isinf(low):
        return f"up to {high:g}"
    return f"{low:g} to {high:g}"
