"""`towtank.manoeuvre` and `towtank.stability`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from towtank.output.figures.drawing import write_figure
from towtank.output.figures.motions import manoeuvre_panels
from towtank.readers.cells.text import file_provenance
from towtank.readers.motions.layouts import MANOEUVRE
from towtank.readers.motions.records import read_record
from towtank.readers.tables.reading import Reading
from towtank_core import InputError
from towtank_motions.manoeuvring.manoeuvre import (
    Manoeuvre,
    ManoeuvreDict,
    ManoeuvreKind,
    ManoeuvreOptions,
    analyse_records,
    unused_option_warnings,
)
from towtank_motions.manoeuvring.record import Record, record_from_columns
from towtank_motions.manoeuvring.stability import (
    Derivatives,
    Stability,
    StabilityDict,
    characteristic_equation,
)

_File = str | PathLike[str]


def manoeuvre(
    file: _File | Sequence[_File],
    kind: ManoeuvreKind,
    *,
    scale: float = 1.0,
    length: float | None = None,
    angle: float | None = None,
    drift: bool = True,
    order: float | None = None,
    antenna: tuple[float, float] = (0.0, 0.0),
    plot: _File | None = None,
    table: Mapping[str, Any] | None = None,
) -> ManoeuvreDict:
    """Analyse a record, and return what `towtank manoeuvre --format json` prints, at ship scale.

    Args:
        file: time, x, y, heading and rudder; optionally yaw rate, speed and heel. A pull-out also
            takes two files, one from each side.
        scale: Froude-scale a model's record by this.
        length: The ship's length [m], to give a turn in ship lengths too.
        angle: The heading change [deg] at which a zigzag switches; by default the rudder's angle.
        drift: Correct a turn for a steady drift.
        order: When the rudder was ordered [s], in the record's own time; by default it is found.
        antenna: Where x and y are measured [m], at the record's scale: ahead of the centre of
            gravity, and to the side to which the heading grows (starboard, with a compass).
        plot: Draw it in this PNG, SVG or PDF file.
        table: How to read the file: columns, units, where, sheet, range, decimal, encoding.
    """
    options = ManoeuvreOptions(
        kind=kind,
        scale=scale,
        length=length,
        angle=angle,
        drift=bool(drift),
        order=order,
        antenna=antenna,
    )
    files = [file] if isinstance(file, str | PathLike) else list(file)
    return analyse_manoeuvre(files, options, plot, table).to_dict()


def analyse_manoeuvre(
    files: Sequence[_File],
    options: ManoeuvreOptions,
    plot: _File | None,
    table: Mapping[str, Any] | None,
) -> Manoeuvre:
    most_files = 2 if options.kind == "pullout" else 1
    if not 1 <= len(files) <= most_files:
        raise InputError("give one record; only a pull-out takes two, one from each side")
    if options.order is not None and len(files) > 1:
        raise InputError("a stated order is that of one record; analyse the two sides apart")

    records = []
    warnings = unused_option_warnings(options)
    for file in files:
        reading = read_record(file, MANOEUVRE, table)
        record = _record_of(reading, options)
        records.append(record)
        warnings += [*reading.notes, *record.warnings]

    title = ", ".join(Path(file).name for file in files)
    try:
        analysis = analyse_records(records, options)
    except InputError as error:
        raise error.within(title) from None
    result = Manoeuvre(
        kind=options.kind,
        scale=options.scale,
        records=tuple(records),
        analysis=analysis,
        warnings=[*warnings, *analysis.warnings],
        provenance=file_provenance(*files),
    )
    if plot:
        write_figure(Path(plot), manoeuvre_panels(result), title)
    return result


def _record_of(reading: Reading, options: ManoeuvreOptions) -> Record:
    try:
        return record_from_columns(
            reading.columns,
            reading.rows,
            options.scale,
            is_zigzag=options.kind == "zigzag",
            stated_order=options.order,
        )
    except InputError as error:
        raise error.within(reading.place) from None


def stability(**derivatives: float) -> StabilityDict:
    """The indices from non-dimensional mass, inertia, y_v, y_r, n_v, n_r, y_vdot and n_rdot."""
    return analyse_stability(Derivatives(**derivatives)).to_dict()


def analyse_stability(derivatives: Derivatives) -> Stability:
    equation = characteristic_equation(derivatives)
    return Stability(equation=equation, warnings=(), provenance=file_provenance())
