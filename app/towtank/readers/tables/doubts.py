"""What a table holds beside the columns that were read, and that may belong among them."""

import re
from collections.abc import Iterator, Mapping

from towtank.readers.cells.units import factor_of
from towtank.readers.tables.headers import Header, name_key
from towtank.readers.tables.layout import TEXT, Source

_TEMPERATURE = re.compile(r"temp|(°|deg) ?[CF]\b", re.IGNORECASE)


def doubts(sources: Mapping[str, Source], unread: list[Header]) -> Iterator[str]:
    for key, source in sources.items():
        if source.mapped or source.quantity.dimension == TEXT:
            continue
        read = " and ".join(f"'{header.text}'" for header in source.headers)
        cure = f'`columns = {{ {key} = "…" }}`'
        for header in source.headers:
            if advice := source.quantity.caution(header):
                yield f"'{header.text}' is read as {key}, but {advice}"
            elif header.aside and name_key(header.aside) not in map(
                name_key, source.quantity.names
            ):
                yield (
                    f"'{header.text}' is read as plain {key}, without its '({header.aside})'; if "
                    f"that is right, confirm it with {cure}"
                )
        if not source.quantity.dispensable and (siblings := _siblings(source, unread)):
            names = " and ".join(f"'{header.text}'" for header in siblings)
            yield (
                f"{key} is read from {read}, and {names} is not read; settle which with {cure}"
                + ", listing every shaft" * bool(source.quantity.shafts)
            )


def unread_temperatures(unread: list[str]) -> Iterator[str]:
    for text in unread:
        if _TEMPERATURE.search(text) and "air" not in text.casefold():
            yield (
                f"'{text}' is not read; if it is the water's temperature, state it in `water`, or "
                "head a test's column `temperature [°C]`"
            )


def _siblings(source: Source, unread: list[Header]) -> list[Header]:
    """Unread columns of the same dimension and a like name; beside a shaft's, of any name."""
    quantity, names = source.quantity, [name_key(name) for name in source.quantity.names]
    alike = []
    for header in (one.readings()[-1] for one in unread):
        key, words = name_key(header.name), [name_key(w) for w in re.split(r"[\W_]+", header.name)]
        if quantity.dimension == "ratio":
            fits = header.unit is None or factor_of(header.unit, "ratio") is not None
            akin = any(word in names for word in words)
        else:
            fits = (
                header.unit is not None and factor_of(header.unit, quantity.dimension) is not None
            )
            akin = (
                source.by_shaft
                or key.startswith(tuple(names))
                or any(word in names for word in words)
            )
        if fits and akin:
            alike.append(header)
    parts = [header for header in alike if any(map(quantity.shaft_in, header.readings()))]
    return [h for h in alike if h not in parts] if len(parts) > 1 and not source.by_shaft else alike
