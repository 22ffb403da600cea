"""The measured tables of a case. Columns are read-only arrays in SI, one value for each run."""

from typing import Annotated, Any, ClassVar, Literal, Self

import attrs
import numpy as np
from pydantic import Field, PlainValidator, model_validator

from towtank_core.case.particulars import about
from towtank_core.case.water import Fluid, Water, fluid_of
from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array, Indices, Mask, frozen
from towtank_core.settings import NonNegative, Number, Positive, Settings, Share

_ABSURD = 1e15  # loggers mark lost samples with values such as 9.9e37


def _numbers(value: Any) -> Array:
    try:
        column = frozen(np.array(value, dtype=np.float64, ndmin=1))
    except (TypeError, ValueError):
        raise ValueError("should be a list of numbers") from None
    if column.ndim != 1 or column.size == 0:
        raise ValueError("should be a flat list with one number for each run")
    return column


def _labels(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value))


Column = Annotated[Array, PlainValidator(_numbers)]
Labels = Annotated[tuple[str, ...], PlainValidator(_labels)]
Polynomials = tuple[tuple[Number, ...], ...]


@attrs.frozen(eq=False)
class Origin:
    """Where each run was read: `files[file_of_run[i]]`, at `rows[i]`; and how.

    Attributes:
        readings: For each column, the header and the unit that it was read from.
        remarks: What the reader skipped or had to judge.
        estimator: The name of what made the table, if it is no measurement.
        highest_speed: The model speed [m/s] up to which that estimator is at home.
    """

    files: tuple[str, ...]
    file_of_run: Indices
    rows: Indices
    readings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    estimator: str | None = None
    highest_speed: float = np.inf


class Table(Settings):
    """Columns of one length, all finite."""

    columns: ClassVar[tuple[str, ...]]
    positive: ClassVar[tuple[str, ...]] = ()
    origin: Annotated[Origin | None, Field(exclude=True, repr=False)] = None

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        given = self.given()
        if len({len(column) for column in given.values()}) > 1:
            lengths = ", ".join(f"{name} has {len(column)}" for name, column in given.items())
            raise ValueError(f"the columns differ in length: {lengths}")
        for name, column in given.items():
            if isinstance(column, np.ndarray):
                self._refuse(name, ~(np.abs(column) < _ABSURD), "a finite number of a usual size")
                if name in self.positive:
                    self._refuse(name, column <= 0, "above zero")
        return self

    def _refuse(self, name: str, bad: Mask, should_be: str) -> None:
        if bad.any():
            run = int(bad.argmax())
            raise InputError(
                f"{self.place(run)}, column {name}: {getattr(self, name)[run]:g} should be "
                f"{should_be}; correct it or remove the row"
            )

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(value, getattr(other, name))
            if name in self.columns
            else value == getattr(other, name)
            for name, value in self
            if name != "origin"
        )

    @property
    def estimator(self) -> str | None:
        """None for a measured table."""
        return self.origin.estimator if self.origin else None

    def given(self) -> dict[str, Any]:
        """The columns that are present."""
        return {name: c for name in self.columns if (c := getattr(self, name)) is not None}

    def place(self, run: int | None = None) -> str:
        """The table, or one run of it, in words for a message."""
        if self.origin is None:
            return "the table" if run is None else f"run {run + 1}"
        if run is None:
            return ", ".join(self.origin.files)
        return f"{self.origin.files[self.origin.file_of_run[run]]}, row {self.origin.rows[run]}"

    def select(self, keep: Mask) -> Self:
        """The runs that `keep` marks."""
        runs = np.flatnonzero(keep)
        update: dict[str, Any] = {
            name: tuple(c[i] for i in runs) if isinstance(c, tuple) else frozen(c[..., runs])
            for name, c in self.given().items()
        }
        if (origin := self.origin) is not None:
            update["origin"] = attrs.evolve(
                origin, file_of_run=origin.file_of_run[runs], rows=origin.rows[runs]
            )
        return self.model_copy(update=update)


class TankTest(Table):
    water: Annotated[Water | None, about("The tank's fresh water during this test")] = None

    @property
    def fluid(self) -> Fluid:
        return fluid_of(self.water, sea=False)


class HullTest(TankTest):
    """A test of the hull at model speeds V [m/s]."""

    V: Column
    frontal_area: Annotated[NonNegative, about("The model's own superstructure, m²")] = 0.0


class Tank(Settings):
    """The tank's cross-section. Giving it turns the blockage correction on."""

    breadth: Annotated[Positive, about("m")]
    depth: Annotated[Positive, about("m")]
    blockage: Literal["schuster", "tamura"] = "schuster"
    viscous_share: Annotated[Share | None, about("R_V/R_T in Schuster's formula")] = None


class RawHullTest(HullTest):
    tank: Annotated[Tank | None, about("Breadth and depth, to correct for blockage")] = None


class Resistance(RawHullTest):
    """Towed resistance R [N], and optionally the model's sinkage [m] and trim [rad]."""

    columns = ("V", "R", "sinkage", "trim")
    positive = ("V", "R")
    R: Column
    sinkage: Column | None = None
    trim: Column | None = None
    form_factor: Annotated[
        Number | None, Field(gt=-0.5, lt=1), about("The k, not 1 + k, that the tank reported")
    ] = None
    smoothing_degree: Annotated[
        int | None, Field(ge=1, le=8), about("Fit C_R with a polynomial in V, in place of PCHIP")
    ] = None


class AppendedResistance(Resistance):
    """Towed resistance R [N] with appendages."""

    drag_kept: Annotated[
        NonNegative, Field(le=1), about("Share of the appendage drag that the ship has")
    ] = 0.5


class OpenWater(TankTest):
    """One propeller: J, KT and KQ; or V [m/s], n [1/s], T [N] and Q [Nm]."""

    columns = ("J", "KT", "KQ", "V", "n", "T", "Q")
    positive = ("n",)
    J: Column | None = None
    KT: Column | None = None
    KQ: Column | None = None
    V: Column | None = None
    n: Column | None = None
    T: Column | None = None
    Q: Column | None = None
    reynolds_number: Annotated[Positive | None, about("Of the blade section at 0.75 R")] = None
    rate_of_revolutions: Annotated[Positive | None, about("1/s")] = None
    degree: Annotated[int, Field(ge=1, le=8), about("Of the polynomials K_T(J), K_Q(J)")] = 4
    torque_tare: Annotated[
        tuple[Number, ...], about("Shaft friction [Nm]: coefficients of 1, n, n², …")
    ] = ()

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if set(self.given()) not in ({"J", "KT", "KQ"}, {"V", "n", "T", "Q"}):
            raise ValueError("give the columns J, KT and KQ; or V, n, T and Q")
        if self.reynolds_number and self.rate_of_revolutions:
            raise ValueError("give reynolds_number or rate_of_revolutions, not both")
        if self.torque_tare and self.n is None and self.rate_of_revolutions is None:
            raise ValueError("torque_tare needs the column n, or rate_of_revolutions")
        return self


class PropelledTest(RawHullTest):
    """n [1/s], thrust T [N] and torque Q [Nm] of all shafts, and the force F [N] towing ahead."""

    n: Column
    T: Column
    Q: Column
    F: Column
    torque_tare: Annotated[
        Polynomials, about("For each shaft [Nm]: coefficients of 1, n, n², …")
    ] = ()
    thrust_tare: Annotated[
        Polynomials, about("For each shaft [N]: coefficients of 1, V, V², …")
    ] = ()


class SelfPropulsion(PropelledTest):
    """The continental test: one load at each speed. R [N] is towed in the same condition."""

    columns = ("V", "n", "T", "Q", "F", "R")
    positive = ("V", "n", "T", "Q", "R")
    R: Column | None = None


class LoadVarying(PropelledTest):
    """Several loads at each speed: fixed revolutions, or the samples of a ramp."""

    columns = ("V", "n", "T", "Q", "F", "run", "time")
    positive = ("V",)
    run: Labels | None = None
    time: Column | None = None
    revolutions: Annotated[
        tuple[Number, Number] | None, about("Keep only samples with n in this range, 1/s")
    ] = None
    run_revolutions: Annotated[
        dict[str, tuple[Number, Number]], about("The same for single runs, by name")
    ] = {}
    speed_tolerance: Annotated[
        Positive, Field(le=0.1), about("Speeds closer than this fraction are one speed")
    ] = 0.01


class PropulsionFactors(HullTest):
    """t, w and eta_R, already analysed by thrust identity."""

    columns = ("V", "t", "w", "eta_R")
    positive = ("V", "eta_R")
    t: Column
    w: Column
    eta_R: Column


class Waves(HullTest):
    """Means in regular waves of frequency omega [rad/s] and amplitude [m], at model scale.

    Amplitude 0 is still water. n [1/s], total T [N] and Q [Nm], and towed R [N] are each optional.
    """

    columns = ("V", "omega", "amplitude", "n", "T", "Q", "R")
    positive = ("V", "n", "T", "Q", "R")
    omega: Column
    amplitude: Column
    n: Column | None = None
    T: Column | None = None
    Q: Column | None = None
    R: Column | None = None

    @model_validator(mode="after")
    def _check_waves(self) -> Self:
        self._refuse("amplitude", self.amplitude < 0, "zero or more")
        self._refuse("omega", (self.omega <= 0) & (self.amplitude > 0), "above zero")
        return self


PowerKind = Literal["P_D", "P_S", "P_B"]
POWER_KINDS: tuple[PowerKind, ...] = ("P_D", "P_S", "P_B")


class Trials(Table):
    """Ship speed V [m/s] through the water, one kind of power [W], and n [1/s]."""

    columns = ("V", "P_D", "P_S", "P_B", "n", "ship")
    positive = ("V", "P_D", "P_S", "P_B", "n")
    V: Column
    P_D: Column | None = None
    P_S: Column | None = None
    P_B: Column | None = None
    n: Column | None = None
    ship: Labels | None = None
    power_uncertainty: Annotated[
        Positive, Field(lt=1), about("How good the trials' power is, as a fraction")
    ] = 0.02

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in POWER_KINDS) != 1:
            raise ValueError("give exactly one of the columns P_D, P_S and P_B")
        return self

    @property
    def power_kind(self) -> PowerKind:
        return next(kind for kind in POWER_KINDS if getattr(self, kind) is not None)

    @property
    def power(self) -> Array:
        return frozen(getattr(self, self.power_kind))
