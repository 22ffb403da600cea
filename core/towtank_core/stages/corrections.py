"""The trial corrections of a correlation method that overrides `corrections`.

An override that uses an option, such as `c_p`, has the last word on it. An option that the
override never uses acts on top of its result, so that a tank can still calibrate such a method.
"""

from collections.abc import Iterator
from functools import lru_cache
from inspect import isfunction
from types import CodeType, FunctionType

import attrs
import numpy as np

from towtank_core.notes import Note
from towtank_core.stages.bases import Correlation
from towtank_core.stages.inputs import CorrelationInput
from towtank_core.stages.outputs import TrialCorrections


def completed_corrections(method: Correlation, x: CorrelationInput) -> object:
    """`method.corrections(x)`, with the options that it does not use applied on top."""
    stated: object = method.corrections(x)
    is_overridden = type(method).corrections is not Correlation.corrections
    if not is_overridden or not isinstance(stated, TrialCorrections):
        return stated  # if it is of the wrong type, the guard says so
    completed = stated
    for option, field in Correlation.model_fields.items():
        value = getattr(method, option)
        if value == field.default:
            continue
        at_default = method.model_copy(update={option: field.default}).corrections(x)
        if not _equal(stated, at_default):
            continue
        if option in _names_used_by_corrections(type(method)):
            message = f"by the method's own rule, its option {option} has no effect on this ship"
            notes = (*completed.notes, Note("data_quality", message))
            completed = attrs.evolve(completed, notes=notes)
        else:
            completed = _on_top(completed, option, value)
    return completed


def _equal(first: TrialCorrections, second: TrialCorrections) -> bool:
    return all(map(np.array_equal, first.arrays().values(), second.arrays().values()))


def _on_top(corrections: TrialCorrections, option: str, value: float) -> TrialCorrections:
    if option == "c_np":
        return attrs.evolve(corrections, c_n=corrections.c_n * value, power_identity=True)
    stated = getattr(corrections, option)
    is_factor = option in ("c_p", "c_n")
    return attrs.evolve(corrections, **{option: stated * value if is_factor else stated + value})


@lru_cache(maxsize=64)
def _names_used_by_corrections(method_class: type[Correlation]) -> frozenset[str]:
    """The attributes that the override, and each function that it calls, can read.

    Only its code can tell: an override may read `c_p` for large ships and not for this one.
    """
    names: set[str] = set()
    to_visit = list(_functions_among([method_class.corrections]))
    while to_visit:
        function = to_visit.pop()
        for name in set(_names_in(function.__code__)) - names:
            names.add(name)
            meanings = [vars(base).get(name) for base in method_class.__mro__]
            meanings.append(function.__globals__.get(name))
            to_visit += _functions_among(meanings)
    return frozenset(names)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):  # a lambda, a comprehension or an inner function
            yield from _names_in(constant)


def _functions_among(candidates: list[object]) -> Iterator[FunctionType]:
    for candidate in candidates:
        function = candidate.fget if isinstance(candidate, property) else candidate
        if isfunction(function):
            yield function
