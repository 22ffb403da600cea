"""`towtank.manoeuvre` and `towtank.stability`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from towtank.api.correlate import motion_result, reader_notes
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.motions import pullout_panels, turning_panels, zigzag_panels
from towtank.readers.motion_layouts import MANOEUVRE
from towtank.readers.tables.table import read_table
from towtank_core import InputError, Note
from towtank_core.settings import Number, Positive, Settings
from towtank_motions.pullout import pullout
from towtank_motions.record import Record
from towtank_motions.stability import Derivatives, stability_indices
from towtank_motions.turning import turning_circle
from towtank_motions.zigzag import zigzag

_Kind = Literal["turning", "zigzag", "pullout"]
_File = str | PathLike[str]


class _Request(Settings):
    kind: _Kind
    scale: Annotated[float, Field(ge=1, le=1000)]
    length: Positive | None
    angle: Annotated[Positive, Field(le=90)] | None
    order: Number | None
    antenna: tuple[Number, Number]


def manoeuvre(
    file: _File | Sequence[_File],
    kind: _Kind,
    *,
    scale: float = 1.0,
    length: float | None = None,
    angle: float | None = None,
    drift: bool = True,
    order: float | None = None,
    antenna: tuple[float, float] = (0.0, 0.0),
    plot: _File | None = None,
    table: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Analyse a record, and return what `towtank manoeuvre --format json` prints, at ship scale.

    Args:
        file: time, x, y, heading and rudder; optionally yaw rate, speed and heel. A pull-out also
            takes two files, one from each side.
        scale: Froude-scale a model's record by this.
        length: The ship's [m], to give a turn in ship lengths too.
        angle: The heading change [deg] at which a zigzag switches; by default the rudder's angle.
        drift: Correct a turn for a steady drift.
        order: When the rudder was ordered [s], in the record's own time; by default it is found.
        antenna: Where x and y are measured [m], at the record's scale: ahead of the centre of
            gravity, and to the side to which the heading grows (starboard, with a compass).
        plot: Draw it in this PNG, SVG or PDF file.
        table: How to read the file: columns, units, sheet, range, decimal, encoding.
    """
    request = _Request(
        kind=kind, scale=scale, length=length, angle=angle, order=order, antenna=antenna
    )
    offset = scale * complex(*request.antenna)
    files = [file] if isinstance(file, str | PathLike) else list(file)
    if not 1 <= len(files) <= (2 if kind == "pullout" else 1):
        raise InputError("give one record; only a pull-out takes two, one from each side")
    if order is not None and len(files) > 1:
        raise InputError("a stated order is that of one record; analyse the two sides apart")
    notes: list[Note] = []
    records = [_read(one, request, table, notes) for one in files]
    record, title = records[0], ", ".join(Path(one).name for one in files)
    if record.starts_in_turn and kind != "pullout":
        notes.append(
            Note(
                "data_quality",
                "the rudder is over from the first sample, which is taken for the order",
            )
        )
    try:
        if kind == "turning":
            turn = turning_circle(record, drift, offset, notes)
            figures, panels = turn.figures, turning_panels(turn)
            if length:
                lengths = {
                    k[:-2]: v / length
                    for k, v in figures.items()
                    if k.endswith("_m") and v is not None
                }
                figures = figures | {"in_ship_lengths": lengths}
        elif kind == "zigzag":
            found = zigzag(
                record, None if angle is None else float(np.radians(angle)), offset, notes
            )
            figures, panels = found.figures, zigzag_panels(record, found)
        else:
            figures, panels = pullout(records, notes), pullout_panels(records)
    except InputError as error:
        raise error.within(title) from None
    if plot:
        write_figure(Path(plot), panels, title)
    rudder = float(np.degrees(record.rudder_sign * record.rudder_angle))
    return motion_result(
        kind,
        {"scale": scale, "order_time_s": record.order, "rudder_deg": rudder, **figures},
        notes,
        *files,
    )


def _read(
    file: _File, request: _Request, table: Mapping[str, Any] | None, notes: list[Note]
) -> Record:
    reading = read_table(file, MANOEUVRE, table)
    notes += reader_notes(reading)
    try:
        return Record.of(
            reading.columns,
            reading.rows,
            request.scale,
            notes,
            request.kind == "zigzag",
            request.order,
        )
    except InputError as error:
        raise error.within(reading.label) from None


def stability(**derivatives: float) -> dict[str, Any]:
    """The indices from non-dimensional mass, inertia, y_v, y_r, n_v, n_r, y_vdot and n_rdot."""
    return motion_result("stability", stability_indices(Derivatives(**derivatives)), [])
