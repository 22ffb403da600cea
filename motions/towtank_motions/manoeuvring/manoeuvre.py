"""A manoeuvre of any kind: the options of its analysis, and its result."""

from collections.abc import Sequence
from typing import Annotated, Literal, TypeAlias, TypedDict

import attrs
import numpy as np
from pydantic import Field

from towtank_core import Note
from towtank_core.settings import Number, Positive, Settings
from towtank_motions.manoeuvring.pullout import Pullout, PulloutDict, analyse_pullout
from towtank_motions.manoeuvring.record import Record
from towtank_motions.manoeuvring.turning import TurningCircle, TurningDict, analyse_turn
from towtank_motions.manoeuvring.zigzag import Zigzag, ZigzagDict, analyse_zigzag
from towtank_motions.results import Result, ResultDict
from towtank_motions.scale import Scale

ManoeuvreKind: TypeAlias = Literal["turning", "zigzag", "pullout"]
Analysis: TypeAlias = TurningCircle | Zigzag | Pullout


class ManoeuvreOptions(Settings):
    """The arguments of `towtank.manoeuvre`, in the units in which the user gives them."""

    kind: ManoeuvreKind
    scale: Scale
    length: Positive | None
    angle: Annotated[Positive, Field(le=90)] | None
    drift: bool
    order: Number | None
    antenna: tuple[Number, Number]


class OrderDict(TypedDict):
    scale: float
    order_time_s: float
    rudder_deg: float


class FiguresDict(OrderDict, TurningDict, ZigzagDict, PulloutDict):
    """The keys of the rudder order, and those of one kind of manoeuvre."""


class ManoeuvreDict(ResultDict, FiguresDict):
    """What `towtank.manoeuvre` returns."""


@attrs.frozen(eq=False, kw_only=True)
class Manoeuvre(Result):
    """An analysed manoeuvre. Only a pull-out can have a second record."""

    kind: ManoeuvreKind
    scale: float
    records: tuple[Record, ...]
    analysis: Analysis

    def figures(self) -> FiguresDict:
        record = self.records[0]
        return {
            "scale": self.scale,
            "order_time_s": record.order_time,
            "rudder_deg": float(np.degrees(record.rudder_sign * record.rudder_angle)),
            **self.analysis.to_dict(),
        }

    def to_dict(self) -> ManoeuvreDict:
        return {**self._opening_keys(self.kind), **self.figures(), **self._closing_keys()}


def unused_option_warnings(options: ManoeuvreOptions) -> list[Note]:
    """Name each option that is given, but means nothing for this kind of manoeuvre."""
    kinds_by_flag: dict[str, tuple[ManoeuvreKind, ...]] = {}
    if options.length is not None:
        kinds_by_flag["--length"] = ("turning",)
    if options.angle is not None:
        kinds_by_flag["--angle"] = ("zigzag",)
    if not options.drift:
        kinds_by_flag["--no-drift"] = ("turning",)
    if any(options.antenna):
        kinds_by_flag["--antenna"] = ("turning", "zigzag")

    warnings = []
    for flag, kinds in kinds_by_flag.items():
        if options.kind not in kinds:
            message = (
                f"{flag} is not used: it is for --kind {' or '.join(kinds)}, not {options.kind}; "
                "leave it out"
            )
            warnings.append(Note("data_quality", message))
    return warnings


def analyse_records(records: Sequence[Record], options: ManoeuvreOptions) -> Analysis:
    """Analyse the records as the kind of manoeuvre that the options name."""
    if options.kind == "pullout":
        return analyse_pullout(records)
    (record,) = records
    antenna = options.scale * complex(*options.antenna)
    analysis: TurningCircle | Zigzag
    if options.kind == "turning":
        analysis = analyse_turn(record, options.drift, antenna, options.length)
    else:
        switching_angle = None if options.angle is None else float(np.radians(options.angle))
        analysis = analyse_zigzag(record, switching_angle, antenna)
    if not record.starts_in_turn:
        return analysis
    message = "the rudder is over from the first sample, which is taken for the order"
    return attrs.evolve(analysis, warnings=(Note("data_quality", message), *analysis.warnings))
