"""Warnings that a table's columns may have been chosen or understood wrongly."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from towtank.readers.cells.units import factor_of
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.layout import TEXT, Source
from towtank.readers.tables.reading import Reading
from towtank_core.notes import Note

_TEMPERATURE = re.compile(r"temp|(°|deg) ?[CF]\b", re.IGNORECASE)


def column_choice_notes(
    place: str, sources: Mapping[str, Source], unread: Sequence[Header]
) -> list[Note]:
    """Warn of headers that were not fully understood, and of unread columns like a read one."""
    messages: list[str] = []
    for source in sources.values():
        if source.mapped or source.quantity.dimension == TEXT:
            continue
        messages += _header_warnings(source)
        messages += _similar_column_warnings(source, unread)
    return [Note("data_quality", f"{place}: {message}") for message in messages]


def unread_temperature_notes(reading: Reading) -> list[Note]:
    """Warn of each unread column that may be the water's temperature."""
    notes = []
    for header in reading.unused_headers:
        if _TEMPERATURE.search(header) and "air" not in header.casefold():
            message = (
                f"{reading.place}: '{header}' is not read; if it is the water's temperature, "
                "state it in `water`, or head a test's column `temperature [°C]`"
            )
            notes.append(Note("data_quality", message))
    return notes


def _columns_setting(key: str) -> str:
    return f'`columns = {{ {key} = "…" }}`'


def quoted_headers(headers: Iterable[Header]) -> str:
    return " and ".join(f"'{header.text}'" for header in headers)


def _header_warnings(source: Source) -> Iterator[str]:
    key = source.quantity.key
    known_names = {name_key(name) for name in source.quantity.names}
    for header in source.headers:
        if advice := source.quantity.caution(header):
            yield f"'{header.text}' is read as {key}, but {advice}"
        elif header.aside and name_key(header.aside) not in known_names:
            yield (
                f"'{header.text}' is read as plain {key}, without its '({header.aside})'; if "
                f"that is right, confirm it with {_columns_setting(key)}"
            )


def _similar_column_warnings(source: Source, unread: Sequence[Header]) -> Iterator[str]:
    quantity = source.quantity
    if quantity.dispensable:
        return
    similar = _similar_columns(source, unread)
    if not similar:
        return
    message = (
        f"{quantity.key} is read from {quoted_headers(source.headers)}, and "
        f"{quoted_headers(similar)} is not read; settle which with {_columns_setting(quantity.key)}"
    )
    if quantity.shafts:
        message += ", listing every shaft"
    yield message


def _similar_columns(source: Source, unread: Sequence[Header]) -> list[Header]:
    """The unread columns that the user may have meant instead of this source, or as part of it."""
    headers = [header.meanings()[-1] for header in unread]
    similar = [header for header in headers if _is_similar(header, source)]
    of_one_shaft = [
        header for header in similar if any(map(source.quantity.shaft_in, header.meanings()))
    ]
    if len(of_one_shaft) > 1 and not source.by_shaft:
        # The total was read, and these are only its parts.
        return [header for header in similar if header not in of_one_shaft]
    return similar


def _is_similar(header: Header, source: Source) -> bool:
    """Whether a column has the source's dimension and a like name.

    Beside the column of a single shaft, any name will do: it may be another shaft's.
    """
    dimension = source.quantity.dimension
    known_names = tuple(name_key(name) for name in source.quantity.names)
    words = re.split(r"[\W_]+", header.name)
    shares_a_word = any(name_key(word) in known_names for word in words)
    has_the_dimension = header.unit is not None and factor_of(header.unit, dimension) is not None
    if dimension == "ratio":
        return shares_a_word and (has_the_dimension or header.unit is None)
    starts_alike = name_key(header.name).startswith(known_names)
    return has_the_dimension and (source.by_shaft or starts_alike or shares_a_word)
