"""`where` and `remarks` as the user must write them: as keys of a section, or as flags."""

import re
from collections.abc import Iterable

from towtank_core.case.label import LabelValue
from towtank_core.errors import advises_flags


def where_option(header: str | None = None, value: LabelValue | None = None) -> str:
    """The option that selects this value under this header, or else only the option's name."""
    if header is None or value is None:
        return "`--where`" if advises_flags() else "`where`"
    if advises_flags():
        text = value.text if value.number is None else str(value)
        return f'`--where "{header}={text}"`'
    key = header if re.fullmatch(r"[A-Za-z0-9_-]+", header) else str(LabelValue(header))
    return f"`where = {{ {key} = {value} }}`"


def remarks_option(headers: Iterable[str] = ()) -> str:
    """The option that calls these columns remarks, or else only the option's name."""
    quoted_headers = [str(LabelValue(header)) for header in headers]
    if not quoted_headers:
        return "`--remark`" if advises_flags() else "`remarks`"
    if advises_flags():
        return f"`--remark {' --remark '.join(quoted_headers)}`"
    return f"`remarks = [{', '.join(quoted_headers)}]`"


def ships_column(section: str, key: str, cell: str) -> str:
    """A section's key as a fleet's table `ships` takes it."""
    return f"a column `{section}.{key}` in `ships`, with `{cell}` in this ship's row"
