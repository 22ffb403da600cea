"""Warnings that a table's columns may have been chosen or understood wrongly."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from towtank.readers.cells.units import factor_of, is_unit
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.layout import TEXT, Source
from towtank.readers.tables.reading import Reading
from towtank_core.errors import summed_columns_option, table_option
from towtank_core.notes import Note

_TEMPERATURE = re.compile(r"temp|(°|deg) ?[CF]\b", re.IGNORECASE)
_FORMULA = re.compile(r"^1 ?-|/")  # "1-w" and "KT/J2" are not w and KT
_THRUST_KEYS = ("T", "KT")
# These patterns are for a header's `name_key`.
_DUCT_SYMBOL = re.compile(r"k?tm?[dn][m0o]?(\d|port|stbd|ps|sb|bb)?")
_DUCT_WORD = re.compile(r"(?<!de)(?<!pro)(?<!con)duct|nozz|kort|d(ü|ue|u)se|tuy[eè]re|tobera|dyse")
_THRUST_WORD = re.compile(r"^k?t|kt$|thrust|schub")
_PROPELLER_THRUST = re.compile(r"(k?t|thrust)m?p(rop|ropeller)?[m\d]?|prop(eller)?(k?t|thrust)")


def column_choice_notes(
    place: str, sources: Mapping[str, Source], unread: Sequence[Header]
) -> list[Note]:
    """Warn of headers that were not fully understood, and of unread columns like a read one."""
    messages: list[str] = []
    thrust = _thrust_source(sources)
    if thrust is not None:
        messages += _duct_warnings(thrust, unread)
        unread = [header for header in unread if not _is_duct_thrust(header)]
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


def _thrust_source(sources: Mapping[str, Source]) -> Source | None:
    """The thrust that is used. Of a force and a coefficient, that is the one the user names."""
    thrusts = [sources[key] for key in reversed(_THRUST_KEYS) if key in sources]
    return max(thrusts, key=lambda source: source.mapped, default=None)


def _is_duct_thrust(header: Header) -> bool:
    header = header.meanings()[-1]
    is_force = header.unit is not None and factor_of(header.unit, "force") is not None
    if header.unit is not None and is_unit(header.unit) and not is_force and header.unit != "-":
        return False
    name = name_key(header.name)
    if _DUCT_SYMBOL.fullmatch(name):
        return True
    is_thrust = is_force or _THRUST_WORD.search(name) is not None
    return is_thrust and _DUCT_WORD.search(name_key(header.text)) is not None


def _holds_the_duct(thrust: Source, unread: Sequence[Header]) -> bool:
    """Whether the table or the user says that the thrust which is read is the whole unit's."""
    if thrust.mapped and all(thrust.quantity.named_by(header) for header in thrust.headers):
        return True
    if any(_PROPELLER_THRUST.fullmatch(name_key(header.meanings()[-1].name)) for header in unread):
        return True
    # A force that is called total may only be the total of the shafts.
    may_be_of_shafts = thrust.quantity.key == "T" and not thrust.mapped
    return not may_be_of_shafts and "tot" in thrust.headers[0].text.casefold()


def _duct_warnings(thrust: Source, unread: Sequence[Header]) -> Iterator[str]:
    """A duct's thrust is never added unasked, because in some tables the thrust holds it."""
    ducts = [header for header in unread if _is_duct_thrust(header)]
    if not ducts or _holds_the_duct(thrust, unread):
        return
    key = thrust.quantity.key
    summed_headers = [header.text for header in (*thrust.headers, *ducts)]
    message = (
        f"{key} is read from {quoted_headers(thrust.headers)}, and {quoted_headers(ducts)} is not "
        f"read; if it is duct thrust, add it with {summed_columns_option(key, summed_headers)}"
    )
    if not thrust.mapped and not thrust.by_shaft:
        confirmation = table_option("columns", thrust.headers[0].text, key=key)
        message += f"; if {key} holds the duct already, confirm that with {confirmation}"
    yield message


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
    if quantity.shafts and not quantity.converts_to:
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
        if _FORMULA.search(header.name):
            return False
        return shares_a_word and (has_the_dimension or header.unit is None)
    starts_alike = name_key(header.name).startswith(known_names)
    return has_the_dimension and (source.by_shaft or starts_alike or shares_a_word)
