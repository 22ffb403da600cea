"""The marks with which a column or a particular is declared, once, on its field.

The readers, `Hull`, the schema and the plugin checks all work from these marks.
"""

from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import attrs
from pydantic import BaseModel, Field

TEXT = "text"  # the dimension of a column of names
_Mark = TypeVar("_Mark")


@attrs.frozen
class Dimension:
    """Marks a field as a column of a table, or as a particular, and says what it measures.

    Attributes:
        name: What the field measures, such as "speed", "force" or "ratio".
        aliases: The column's other headers, with commas between them.
        shafts: How the columns of several shafts combine, if a file may give them apart.
        may_be_empty: Whether an empty cell is read as NaN, in place of being an error.
        incidental: Whether the column is read only where its header has a unit.
        dispensable: Whether a column that cannot be read gives a warning in place of an error.
        cautions: Patterns of headers that likely mean another quantity, each with its advice.
        fixed_unit: For a particular that is not in SI, the spellings of its only unit.
    """

    name: str
    aliases: str = ""
    shafts: Literal["sum", "mean"] | None = attrs.field(default=None, kw_only=True)
    may_be_empty: bool = attrs.field(default=False, kw_only=True)
    incidental: bool = attrs.field(default=False, kw_only=True)
    dispensable: bool = attrs.field(default=False, kw_only=True)
    cautions: tuple[tuple[str, str], ...] = attrs.field(default=(), kw_only=True)
    fixed_unit: tuple[str, ...] = attrs.field(default=(), kw_only=True)


LENGTH = Dimension("length")
AREA = Dimension("area")
RATIO = Dimension("ratio")


@attrs.frozen
class Example:
    """A particular's value on the invented ship that plugins are checked with."""

    value: float


def about(description: str) -> Any:
    """The description of a key, as the schema shows it."""
    return Field(description=description)


def columns_of(model: type[BaseModel]) -> dict[str, Dimension]:
    """The fields with a `Dimension` that hold one value for each run."""
    return {
        key: dimension
        for key, dimension in _marks_of(model, Dimension).items()
        if not _is_single_number(model.model_fields[key].annotation)
    }


def particulars_of(model: type[BaseModel]) -> dict[str, Dimension]:
    """The fields with a `Dimension` that hold a single number."""
    return {
        key: dimension
        for key, dimension in _marks_of(model, Dimension).items()
        if _is_single_number(model.model_fields[key].annotation)
    }


def examples_of(model: type[BaseModel]) -> dict[str, float]:
    """The value of each field that has an `Example`."""
    return {key: example.value for key, example in _marks_of(model, Example).items()}


def _marks_of(model: type[BaseModel], mark_class: type[_Mark]) -> dict[str, _Mark]:
    """A field that a subclass declares again without a mark keeps the mark of its base."""
    marks: dict[str, _Mark] = {}
    for base in model.__bases__:
        if issubclass(base, BaseModel):
            marks |= _marks_of(base, mark_class)
    for key, field in model.model_fields.items():
        for mark in field.metadata:
            if isinstance(mark, mark_class):
                marks[key] = mark
    return marks


def _is_single_number(annotation: object) -> bool:
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return any(_is_single_number(part) for part in get_args(annotation))
    return annotation is float or annotation is int
