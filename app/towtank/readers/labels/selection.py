"""`where` and `remarks`: the rows that a user selects, and the labels that are only remarks."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field

from towtank.readers.cells.units import plain
from towtank.readers.labels.cells import MAX_LABEL_VALUES, label_values
from towtank.readers.tables.block import Block
from towtank.readers.tables.headers import Header, name_key
from towtank_core.case.label import Label, LabelValue
from towtank_core.errors import InputError, table_option
from towtank_core.numerics.arrays import Mask
from towtank_core.reduction.labels.advice import where_option


def _as_text_or_number(value: object) -> object:
    """TOML has values of its own for what a cell holds as text."""
    return str(value) if isinstance(value, bool | date | time) else value


_Value: TypeAlias = Annotated[str | float, BeforeValidator(_as_text_or_number)]
Wanted: TypeAlias = _Value | Annotated[list[_Value], Field(min_length=1)]
Where: TypeAlias = Mapping[str, Wanted]


def matching_runs(block: Block, where: Where) -> Mask:
    """Which of the block's runs have the wanted value under every header that `where` names."""
    is_match = np.ones(len(block.row_numbers()), dtype=np.bool_)
    for name, wanted in where.items():
        is_match &= _has_value(_label_called(name, block), wanted)
    return is_match


def no_match_error(blocks: Sequence[Block], where: Where) -> InputError:
    """The error for a `where` that selects no row. It lists the values that there are."""
    combinations: list[str] = []
    for block in blocks:
        columns = [_label_called(name, block).cells() for name in where]
        for cells in dict.fromkeys(zip(*columns, strict=True)):
            combinations.append(" with ".join(map(str, cells)))
    places = ", ".join(dict.fromkeys(block.sheet.place for block in blocks))
    return InputError(
        f"{places}: no row has {_in_words(where)}, as {where_option()} asks; "
        f"the rows have {_listed(list(dict.fromkeys(combinations)))}"
    )


def has_columns(block: Block, where: Where) -> bool:
    return all(headers_called(name, block.label_headers) for name in where)


def describe_selection(where: Where, selected_count: int, run_count: int) -> str:
    """A line for `check`, such as 'where P/D = 1.1: 12 of 36 rows'."""
    return f"where {_in_words(where)}: {selected_count} of {run_count} rows"


def headers_called(name: str, headers: Sequence[Header]) -> list[Header]:
    """The headers with this text; failing that, with this name in any spelling, without a unit."""
    named_headers = [header for header in headers if header.text]
    exact_matches = [header for header in named_headers if header.text == plain(name)]
    if exact_matches:
        return exact_matches
    matches = []
    for header in named_headers:
        names = [header.text, *(meaning.name for meaning in header.meanings())]
        if name_key(name) in map(name_key, names):
            matches.append(header)
    return matches


def no_column_error(option: str, name: str, blocks: Sequence[Block]) -> InputError:
    headers = [f"'{header.text}'" for block in blocks for header in block.headers if header.text]
    places = ", ".join(dict.fromkeys(block.sheet.place for block in blocks))
    return InputError(
        f"{places}: {option} names '{name}', but there is no such column; the "
        f"columns are {', '.join(dict.fromkeys(headers)) or 'without headers'}"
    )


def _label_called(name: str, block: Block) -> Label:
    headers = headers_called(name, block.label_headers)
    if not headers:
        raise no_column_error(where_option(), name, [block])
    place = f"{block.sheet.place}: {where_option()} names '{name}'"
    if len(headers) > 1:
        texts = " or ".join(f"'{header.text}'" for header in headers)
        raise InputError(f"{place}, which could be {texts}; write the whole header, or rename one")
    label = block.label(headers[0])
    if label is None:
        raise InputError(
            f"{place}, which has over {MAX_LABEL_VALUES:,} different values; select by another "
            f"column, or with {table_option('range')}"
        )
    return label


def _wanted_values(wanted: Wanted) -> list[LabelValue]:
    values = []
    alternatives = wanted if isinstance(wanted, list) else [wanted]
    for value in alternatives:
        if isinstance(value, str):
            values += label_values([plain(value)], table_mark="," if "," in value else ".")
        else:
            values.append(LabelValue(str(value), value))
    return values


def _has_value(label: Label, wanted: Wanted) -> Mask:
    wanted_values = _wanted_values(wanted)
    # "1,100" is another number under another decimal mark, so the same text matches too.
    wanted_texts = [LabelValue(value.text) for value in wanted_values]
    is_wanted = [
        value in wanted_values or LabelValue(value.text) in wanted_texts for value in label.values
    ]
    return np.array(is_wanted, dtype=np.bool_)[label.value_of_run]


def _in_words(where: Where) -> str:
    conditions = []
    for name, wanted in where.items():
        conditions.append(f"{name} = {' or '.join(map(str, _wanted_values(wanted)))}")
    return " and ".join(conditions)


def _listed(texts: Sequence[str], most: int = 20) -> str:
    listed = ", ".join(texts[:most])
    if len(texts) > most:
        listed += f" and {len(texts) - most} more"
    return listed
