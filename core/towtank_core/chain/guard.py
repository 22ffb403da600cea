"""Call a method so that whatever it does wrong spoils only its own combinations."""

from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter
from typing import Any, TypeVar

import attrs
import numpy as np

from towtank_core.case.model import TABLES
from towtank_core.chain.findings import FAILED, NOT_APPLICABLE, Finding, padded
from towtank_core.chain.recipe import Choice
from towtank_core.errors import NotApplicable, TowtankError, describe_exception
from towtank_core.numerics.arrays import Array, Mask, Value
from towtank_core.stages.inputs import Inputs
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import ModelAnalysis, Output

_Out = TypeVar("_Out", bound=Output)


class Exhausted(BaseException):
    """No method of some stage works. It passes through methods, so none may catch it."""


class BrokenContract(Exception):
    """A method returned something that its stage cannot use."""


def check_needs(method: Method, inputs: Inputs, sections: bool = True) -> None:
    """Raise `NotApplicable` with everything in `method.needs` that the case lacks."""
    missing: dict[str, None] = {}
    for need in method.needs:
        try:
            if need.startswith("plugin."):
                if sections and need.removeprefix("plugin.") not in inputs.case.plugin:
                    missing[f"the section [{need}]"] = None
            elif needed(inputs, need) is None:
                missing[need if "." in need else f"[{need}]"] = None
        except NotApplicable as error:
            missing[str(error).removeprefix("needs ")] = None
    if missing:
        raise NotApplicable.needs(*missing)


def needed(inputs: Inputs, path: str) -> object:
    """A section of the case, a key of a table's section, or else a path on the inputs."""
    section, _, key = path.partition(".")
    if key and section not in TABLES:
        return attrgetter(path)(inputs)
    found = getattr(inputs.case, section)
    return attrgetter(key)(found) if key and found is not None else found


def fault_of(choice: Choice, error: BaseException) -> Finding:
    """The finding for a method that raised."""
    kind = NOT_APPLICABLE if isinstance(error, NotApplicable) else FAILED
    plain = isinstance(error, TowtankError | BrokenContract)
    message = str(error) if plain else f"raised {describe_exception(error)}"
    if kind == FAILED and choice.plugin:
        message += f" (plugin {choice.plugin})"
    return Finding(kind, message, choice.method.stage, choice.label)


def attempt(
    choice: Choice, action: str, inputs: Inputs, returns: type[_Out], shape: tuple[int, ...]
) -> tuple[_Out | None, list[Finding]]:
    """Call `choice.method.<action>(inputs)`, whose arrays must broadcast to `shape`.

    Points without a sound value are reported as faults, and filled with a sound value from
    elsewhere, so that later methods never meet a NaN. The caller masks those points at the end.
    """
    try:
        check_needs(choice.method, inputs)
        with np.errstate(all="ignore"):
            output = getattr(choice.method, action)(inputs)
        check_output(output, returns, shape)
        remarks = [
            *out_of_range(choice.method, inputs),
            *((note.kind, note.message, note.where) for note in output.notes),
            *((FAILED, gap.message, gap.where) for gap in output.gaps),
        ]
    except (Exception, SystemExit) as error:
        return None, [fault_of(choice, error)]
    repairs, usable = {}, True
    for name, values in output.arrays().items():
        low, high = output.limits[name]
        if not (
            low < values.item() < high
            if values.size == 1
            else values.min() > low and values.max() < high
        ):
            sound = (values > low) & (values < high)
            problem = f"gives a '{name}' that is not a number between {low:g} and {high:g}"
            remarks.append((FAILED, problem, ~sound))
            usable &= bool(sound.any())
            repairs[name] = np.where(sound, values, values.flat[sound.argmax()])
    findings = [
        Finding(kind, message, choice.method.stage, choice.label, where)
        for kind, message, where in remarks
        if where is True or (where is not False and np.asarray(where).any())
    ]
    if not usable:
        return None, findings
    return attrs.evolve(output, **repairs) if repairs else output, findings


def check_output(output: object, returns: type[Output], shape: tuple[int, ...]) -> None:
    if not isinstance(output, returns):
        raise BrokenContract(f"returned {type(output).__name__}, not {returns.__name__}")
    parts: list[tuple[str, Any]] = [*output.arrays().items(), *output.details.items()]
    if any(np.asarray(value).dtype.kind not in "biuf" for value in output.details.values()):
        raise BrokenContract("returned `details` that are not numbers")
    if isinstance(output, ModelAnalysis):
        curves = output.curves
        parts += [
            ("curves", part) for part in (*curves.kt, *curves.kq, curves.j_low, curves.j_high)
        ]
    parts += [("where", remark.where) for remark in output.notes]
    parts += [("where", gap.where) for gap in output.gaps]
    parts.append(("scatter", getattr(output, "scatter", None)))
    for name, values in parts:
        found = (
            values.shape
            if isinstance(values, np.ndarray)
            else ()
            if values is None
            else np.shape(values)
        )
        if found and not _broadcasts(found, shape):
            raise BrokenContract(
                f"returned '{name}' in the wrong shape, {found}; it must broadcast against the "
                f"inputs, with the {shape[-1]} speeds on the last axis"
            )


@lru_cache(maxsize=1024)
def _broadcasts(found: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    pairs = zip(padded(found), shape, strict=False)
    return len(found) <= len(shape) and all(size in (1, allowed) for size, allowed in pairs)


def out_of_range(method: Method, inputs: Inputs) -> Iterator[tuple[str, str, Mask | bool]]:
    for path, (low, high) in method.valid.items():
        value: Value = attrgetter(path)(inputs)
        outside = (value < low) | (value > high)
        yield "out_of_range", f"{path} is outside its range, {describe_range(low, high)}", outside


def describe_range(low: float, high: float) -> str:
    if np.isinf(high):
        return f"{low:g} and up"
    return f"up to {high:g}" if np.isinf(low) else f"{low:g} to {high:g}"


def stack(values: list[Array], axis: int) -> Array:
    """The results of one stage's methods, side by side on its axis; or only one, if all agree."""
    first = values[0]
    if all(value is first or _same(value, first) for value in values):
        return first
    shape = [max(sizes) for sizes in zip(*{padded(value.shape) for value in values}, strict=True)]
    stacked = np.empty((*shape[:axis], len(values), *shape[axis + 1 :]))
    for place, value in enumerate(values):
        stacked[(*[slice(None)] * axis, slice(place, place + 1))] = value
    return stacked


def _same(one: Array, other: Array) -> bool:
    return bool(one.flat[0] == other.flat[0] and (one == other).all())
