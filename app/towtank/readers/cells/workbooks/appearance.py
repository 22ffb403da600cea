"""What a sheet shows beside its values, which calamine does not report."""

import re
from collections.abc import Mapping, Sequence

import attrs

from towtank.readers.cells.addresses import Area
from towtank.readers.cells.numbers import FormulaWithoutValue
from towtank.readers.cells.workbooks.regions import Region

FORMULA_WITHOUT_VALUE = FormulaWithoutValue("=…")
UNKNOWN_ERROR = "#N/A"

# In a number format: quoted text, an escaped sign, a colour or locale, and padding.
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


@attrs.frozen
class Appearance:
    """How one sheet shows on the screen. Rows and columns count from 0.

    A file may repeat a row a million times, so all of this is kept as ranges and areas.

    Attributes:
        broken_cells: The text of each error cell, and of each formula without a value.
        merged_cells: The merged cells of an ods file. calamine knows those of the other kinds.
        region: The group of cells that is read, where the kind of file lets us find it.
    """

    hidden_rows: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    percent_cells: Sequence[Area] = ()
    broken_cells: Mapping[Area, str] = attrs.Factory(dict)
    merged_cells: Sequence[Area] = ()
    region: Region | None = None


@attrs.frozen
class Survey:
    """A workbook as it is handed to calamine, and the appearance of each sheet by its name."""

    data: bytes
    appearances: Mapping[str, Appearance]


def is_percent_format(number_format: str) -> bool:
    return "%" in _LITERAL_IN_FORMAT.sub("", number_format)
