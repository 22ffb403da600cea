"""What all tables share: read-only columns in SI, and the place where each run was read."""

from typing import Annotated, Any, ClassVar, Self

import attrs
import numpy as np
from pydantic import Field, PlainValidator, model_validator

from towtank_core.case.declarations import columns_of
from towtank_core.case.label import Label
from towtank_core.errors import InputError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Indices, Mask, frozen
from towtank_core.settings import Settings

_LARGEST_USUAL_VALUE = 1e15  # loggers mark lost samples with values such as 9.9e37


def _as_column(values: Any) -> Array:
    try:
        column = frozen(np.array(values, dtype=np.float64, ndmin=1))
    except (TypeError, ValueError):
        raise ValueError("should be a list of numbers") from None
    if column.ndim != 1 or column.size == 0:
        raise ValueError("should be a flat list with one number for each run")
    return column


def _as_labels(values: Any) -> tuple[str, ...]:
    return tuple(map(str, values))


Column = Annotated[Array, PlainValidator(_as_column)]
Labels = Annotated[tuple[str, ...], PlainValidator(_as_labels)]


@attrs.frozen(eq=False)
class Origin:
    """Where each run was read: run i is in `files[file_of_run[i]]`, at row `rows[i]`.

    Attributes:
        readings: For each column, a line that names the header and the unit it was read from.
        warnings: What the reader skipped or had to judge.
        labels: The columns that were not read, except for those that the user calls remarks.
        has_remarks: Whether the user calls some column a remark, and so its groups true repeats.
    """

    files: tuple[str, ...]
    file_of_run: Indices
    rows: Indices
    readings: tuple[str, ...] = ()
    warnings: tuple[Note, ...] = ()
    labels: tuple[Label, ...] = ()
    has_remarks: bool = False

    def select(self, runs: Indices) -> Self:
        labels = tuple(label.select(runs) for label in self.labels)
        return attrs.evolve(
            self, file_of_run=self.file_of_run[runs], rows=self.rows[runs], labels=labels
        )


@attrs.frozen(eq=False, kw_only=True)
class EstimateOrigin(Origin):
    """The origin of a table that an estimator computed.

    Attributes:
        estimator: The estimator's name, with its options.
        highest_speed: The model speed [m/s] up to which the estimator is meant to be used.
    """

    estimator: str
    highest_speed: float

    @classmethod
    def of(cls, table: "Table", estimator: str, highest_speed: float) -> Self:
        row_count = run_count(table)
        return cls(
            files=(f"the estimate {estimator}",),
            file_of_run=np.zeros(row_count, dtype=np.intp),
            rows=np.arange(1, row_count + 1),
            estimator=estimator,
            highest_speed=highest_speed,
        )


class Table(Settings):
    """Columns of one length, all finite. Each field of a `Column` with a `Dimension` is one."""

    columns: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[tuple[str, ...]] = ()
    _with_gaps: ClassVar[tuple[str, ...]] = ()  # In these columns, NaN is a value not measured.
    origin: Annotated[Origin | None, Field(exclude=True, repr=False)] = None

    @classmethod
    def __pydantic_init_subclass__(cls, **class_options: Any) -> None:
        cls.columns = tuple(dict.fromkeys([*cls.columns, *columns_of(cls)]))

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        columns = self.given()
        if len({len(column) for column in columns.values()}) > 1:
            lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise ValueError(f"the columns differ in length: {lengths}")
        for name, column in columns.items():
            if not isinstance(column, np.ndarray):
                continue
            is_usual = np.abs(column) < _LARGEST_USUAL_VALUE
            if name in self._with_gaps:
                is_usual |= np.isnan(column)
            self._refuse(name, ~is_usual, "a finite number of a usual size")
            if name in self.positive:
                self._refuse(name, column <= 0, "above zero")
        return self

    def _refuse(self, name: str, is_bad: Mask, should_be: str) -> None:
        if is_bad.any():
            run = int(is_bad.argmax())
            raise InputError(
                f"{self.place(run)}, column {name}: {getattr(self, name)[run]:g} should be "
                f"{should_be}; correct it or remove the row"
            )

    def __eq__(self, other: object) -> bool:
        """Tables are equal if their data are, wherever those were read."""
        if type(other) is not type(self):
            return False
        for name, value in self:
            if name in self.columns:
                if not _same_column(value, getattr(other, name)):
                    return False
            elif name != "origin" and value != getattr(other, name):
                return False
        return True

    @property
    def estimator(self) -> str | None:
        """The name of the estimator that computed the table. It is None for a measured table."""
        return self.origin.estimator if isinstance(self.origin, EstimateOrigin) else None

    def given(self) -> dict[str, Any]:
        """The columns that are present: arrays of numbers, or tuples of names."""
        columns = {name: getattr(self, name) for name in self.columns}
        return {name: column for name, column in columns.items() if column is not None}

    def place(self, run: int | None = None) -> str:
        """The table, or one run of it, in words for a message."""
        if self.origin is None:
            return "the table" if run is None else f"run {run + 1}"
        if run is None:
            return ", ".join(self.origin.files)
        file = self.origin.files[self.origin.file_of_run[run]]
        return f"{file}, row {self.origin.rows[run]}"

    def select(self, keep: Mask) -> Self:
        """The same table with only the runs that `keep` marks."""
        runs = np.flatnonzero(keep)
        update: dict[str, object] = {}
        for name, column in self.given().items():
            if isinstance(column, tuple):
                update[name] = tuple(column[run] for run in runs)
            else:
                update[name] = frozen(column[..., runs])
        if self.origin is not None:
            update["origin"] = self.origin.select(runs)
        return self.model_copy(update=update)


def _same_column(column: Any, other: Any) -> bool:
    are_numbers = isinstance(column, np.ndarray) and isinstance(other, np.ndarray)
    return np.array_equal(column, other, equal_nan=are_numbers)


def run_count(table: Table) -> int:
    first_column = next(iter(table.given().values()))
    return len(first_column)


def reader_warnings(table: Table) -> tuple[Note, ...]:
    """What the reader skipped or had to judge, if the table came from a file."""
    return table.origin.warnings if table.origin else ()


def labels_of_table(table: Table) -> tuple[Label, ...]:
    """The columns that were not read, if the table came from a file."""
    return table.origin.labels if table.origin else ()
