"""What was read from one table."""

from collections.abc import Mapping, Sequence
from itertools import compress
from types import MappingProxyType
from typing import Any, Self, TypeVar

import attrs
from numpy.typing import NDArray

from towtank.readers.tables.headers import Header
from towtank.readers.tables.layout import Source
from towtank_core import Array
from towtank_core.case.label import Label
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Indices, Mask

_Value = TypeVar("_Value")


def _read_only_array(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view


def _read_only_columns(columns: Mapping[str, Array]) -> Mapping[str, Array]:
    return MappingProxyType({key: _read_only_array(column) for key, column in columns.items()})


def _read_only_shafts(shafts: Mapping[str, Sequence[Array]]) -> Mapping[str, tuple[Array, ...]]:
    return MappingProxyType(
        {key: tuple(map(_read_only_array, columns)) for key, columns in shafts.items()}
    )


def _read_only_mapping(mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
    return MappingProxyType(dict(mapping))


def _omit(mapping: Mapping[str, _Value], keys: Sequence[str]) -> dict[str, _Value]:
    return {key: value for key, value in mapping.items() if key not in keys}


@attrs.frozen(eq=False, kw_only=True)
class Reading:
    """A table in SI. Nothing in it can be changed; its methods return a changed copy.

    Each mapping is by the key of a quantity, such as "V".

    Attributes:
        place: How messages name the table's file and sheet.
        rows: The number of each run's row in the file.
        columns: The columns of numbers. The shafts' columns are summed or averaged.
        shaft_columns: The same columns with each shaft apart, in the order of their headers.
        labels: The columns of text.
        sources: The headers that each quantity was looked for under.
        units: The unit that the file gave each column in.
        descriptions: How each column was read, such as "V ← 'Vm [kn]' in [kn]".
        unused_headers: The headers of the columns that were not read.
        unread_labels: By header, the columns that were not read, except for the user's remarks.
        has_remarks: Whether the user calls some column a remark.
        clock_cells: The columns of dates and clock times, as they were written.
        unreadable: Why each dispensable column that is there could not be read.
        selection: Which rows `where` selected, in words. It is empty if there was no `where`.
        notes: What the reader passed over or had to judge.
    """

    place: str
    rows: Indices = attrs.field(converter=_read_only_array)
    columns: Mapping[str, Array] = attrs.field(converter=_read_only_columns)
    shaft_columns: Mapping[str, tuple[Array, ...]] = attrs.field(converter=_read_only_shafts)
    labels: Mapping[str, tuple[str, ...]] = attrs.field(converter=_read_only_mapping)
    sources: Mapping[str, Source] = attrs.field(converter=_read_only_mapping)
    units: Mapping[str, str] = attrs.field(converter=_read_only_mapping)
    descriptions: Mapping[str, str] = attrs.field(converter=_read_only_mapping)
    unused_headers: tuple[str, ...]
    unread_labels: Mapping[Header, Label] = attrs.field(factory=dict, converter=_read_only_mapping)
    clock_cells: Mapping[str, tuple[Any, ...]] = attrs.field(
        factory=dict, converter=_read_only_mapping
    )
    unreadable: Mapping[str, str] = attrs.field(factory=dict, converter=_read_only_mapping)
    has_remarks: bool = False
    selection: str = ""
    notes: tuple[Note, ...]

    @property
    def unread_numbers(self) -> dict[Header, Array]:
        """The unread columns that hold numbers, in the file's unit. An empty cell gives NaN."""
        return {
            header: label.numbers()
            for header, label in self.unread_labels.items()
            if label.is_numeric
        }

    def select(self, keep: Mask) -> Self:
        """A copy with only the rows for which `keep` is true."""
        shaft_columns = {}
        for key, shafts in self.shaft_columns.items():
            shaft_columns[key] = [column[keep] for column in shafts]
        return attrs.evolve(
            self,
            rows=self.rows[keep],
            columns={key: column[keep] for key, column in self.columns.items()},
            shaft_columns=shaft_columns,
            labels={key: tuple(compress(labels, keep)) for key, labels in self.labels.items()},
            unread_labels={
                header: label.select(keep) for header, label in self.unread_labels.items()
            },
            clock_cells={
                key: tuple(compress(cells, keep)) for key, cells in self.clock_cells.items()
            },
        )

    def without(self, *keys: str) -> Self:
        """A copy without these columns. Their headers are listed as unused."""
        unused_headers = list(self.unused_headers)
        for key in keys:
            unused_headers += [header.text for header in self.sources[key].headers]
        return attrs.evolve(
            self,
            columns=_omit(self.columns, keys),
            shaft_columns=_omit(self.shaft_columns, keys),
            labels=_omit(self.labels, keys),
            units=_omit(self.units, keys),
            descriptions=_omit(self.descriptions, keys),
            unused_headers=tuple(unused_headers),
        )

    def with_notes(self, *notes: Note) -> Self:
        """A copy with these warnings added."""
        return attrs.evolve(self, notes=(*self.notes, *notes))

    def with_warning(self, message: str) -> Self:
        """A copy with one more warning about the quality of the data."""
        return self.with_notes(Note("data_quality", message))
