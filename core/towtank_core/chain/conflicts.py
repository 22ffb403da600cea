"""Which methods do not go together: an effect counted twice, or a partner of the wrong kind."""

from collections.abc import Iterator, Set
from itertools import combinations
from typing import TypeAlias

import numpy as np

from towtank_core.chain.findings import Finding, axis_of, padded
from towtank_core.chain.recipe import Choice, Grid
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask
from towtank_core.stages.properties import (
    NONZERO_K,
    PROPERTIES_OF_K,
    PROPERTY_WORDS,
    WHOLE_VISCOUS_K,
    ZERO_K,
)
from towtank_core.stages.table import STAGES

Place: TypeAlias = dict[str, int]  # for some stages, the index of a choice in the grid

_FORM_FACTOR = "form_factor"


def conflicts(grid: Grid) -> Iterator[tuple[Note, Place]]:
    """The warnings that follow from the methods' declarations, each with its place in the grid."""
    yield from _remarks(grid)
    yield from _double_counting(grid)
    yield from _wrong_partners(grid)


def conflicts_of_computed_k(grid: Grid, k_model: Array) -> Iterator[Finding]:
    """The wrong partners that show only in the k that a form factor gives on this case.

    A form factor that declares nothing about its k is taken to give the whole viscous resistance,
    except where it gives k = 0. A third party's k = 0 counts even if it declares something else.
    """
    for index, form_factor in enumerate(grid[_FORM_FACTOR]):
        if form_factor.shipped and _declares_its_k(form_factor):
            continue
        for stage, other_index, other in _choices_with_partners(grid, _FORM_FACTOR):
            if not _may_suit(other, form_factor):
                continue  # `conflicts` has said so already
            place = {_FORM_FACTOR: index, stage: other_index}
            is_zero = _values_at(k_model, place) == 0
            for verb, where in _unsuitable_k(other, form_factor, is_zero):
                message = f"its k {verb} 0, but {_calibration_of(other, _FORM_FACTOR)}"
                finding = Finding(
                    "off_calibration", message, _FORM_FACTOR, form_factor.label, where
                )
                yield finding.pinned(place)


def _remarks(grid: Grid) -> Iterator[tuple[Note, Place]]:
    for stage in STAGES:
        for index, choice in enumerate(grid[stage]):
            if choice.remark:
                yield Note("data_quality", choice.remark), {stage: index}


def _double_counting(grid: Grid) -> Iterator[tuple[Note, Place]]:
    with_effects = [
        (stage, index, choice)
        for stage in STAGES
        for index, choice in enumerate(grid[stage])
        if choice.method.effects()
    ]
    for earlier, later in combinations(with_effects, 2):
        stage, index, choice = earlier
        other_stage, other_index, other = later
        twice = [effect for effect in choice.method.effects() if effect in other.method.effects()]
        if twice and stage != other_stage:
            message = (
                f"{stage}={choice.name} and {other_stage}={other.name} both contain "
                f"the {' and the '.join(twice)} allowance"
            )
            yield Note("double_counting", message), {stage: index, other_stage: other_index}


def _wrong_partners(grid: Grid) -> Iterator[tuple[Note, Place]]:
    for partner_stage in STAGES:
        for stage, index, choice in _choices_with_partners(grid, partner_stage):
            for partner_index, partner in enumerate(grid[partner_stage]):
                if not _may_suit(choice, partner):
                    note = Note("off_calibration", _calibration_of(choice, partner_stage))
                    yield note, {stage: index, partner_stage: partner_index}


def _choices_with_partners(grid: Grid, partner_stage: str) -> Iterator[tuple[str, int, Choice]]:
    """The choices of the other stages that ask for certain partners in this stage."""
    for stage in STAGES:
        for index, choice in enumerate(grid[stage]):
            if stage != partner_stage and choice.method.calibrated_with.get(partner_stage):
                yield stage, index, choice


def _may_suit(choice: Choice, partner: Choice) -> bool:
    """Whether `partner` is one that `choice` asks for, as far as the declarations can tell."""
    if partner.method.stage != _FORM_FACTOR:
        return _suits(choice, partner, partner.properties)
    if not _declares_its_k(partner):
        return _suits(choice, partner, partner.properties | PROPERTIES_OF_K)
    return _suits(choice, partner, _properties_given_k(partner, ZERO_K in partner.properties))


def _suits(choice: Choice, partner: Choice, properties: Set[str]) -> bool:
    names = {partner.name}
    if partner.plugin is not None:
        names.add(f"{partner.plugin}.{partner.method.name}")
        if partner.plugin == choice.plugin:  # within a plugin, a contested name means its own
            names.add(partner.method.name)
    wanted = choice.method.calibrated_with[partner.method.stage]
    return any(entry in properties or entry in names for entry in wanted)


def _declares_its_k(form_factor: Choice) -> bool:
    return not PROPERTIES_OF_K.isdisjoint(form_factor.properties)


def _properties_given_k(form_factor: Choice, is_zero: bool) -> frozenset[str]:
    """The form factor's properties where its k is zero, or where it is not."""
    if is_zero:
        return (form_factor.properties - PROPERTIES_OF_K) | {ZERO_K}
    if _declares_its_k(form_factor):
        return (form_factor.properties - {ZERO_K}) | {NONZERO_K}
    return form_factor.properties | {NONZERO_K, WHOLE_VISCOUS_K}


def _unsuitable_k(choice: Choice, form_factor: Choice, is_zero: Mask) -> Iterator[tuple[str, Mask]]:
    """Where the form factor's k "is" zero, or "is not", although `choice` asks for the opposite."""
    if is_zero.any() and not _suits(choice, form_factor, _properties_given_k(form_factor, True)):
        yield "is", is_zero
    if is_zero.all():
        return
    if not _suits(choice, form_factor, _properties_given_k(form_factor, False)):
        yield "is not", ~is_zero


def _values_at(values: Array, place: Place) -> Array:
    """Of values on the grid's axes, those of the choices in `place`."""
    values = np.reshape(values, padded(np.shape(values)))
    for stage, index in place.items():
        if values.shape[axis_of(stage)] > 1:  # or else all of that stage's methods agree
            values = values.take([index], axis_of(stage))
    return values


def _calibration_of(choice: Choice, partner_stage: str) -> str:
    """The sentence that says with which partners of a stage the method was calibrated."""
    wanted = choice.method.calibrated_with[partner_stage]
    phrases = [PROPERTY_WORDS[entry] for entry in wanted if entry in PROPERTY_WORDS]
    names = [entry for entry in wanted if entry not in PROPERTY_WORDS]
    if names:
        phrases.append(f"{partner_stage}={' or '.join(names)}")
    return f"{choice.method.stage}={choice.name} was calibrated with {' or '.join(phrases)}"
