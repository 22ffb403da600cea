"""The measured tables of a case. Columns are read-only arrays in SI, one value for each run.

A column is declared only here. Its `Dimension` gives the reader its units and its headers.
"""

from typing import Annotated, Literal, Self

import attrs
import numpy as np
from pydantic import Field, field_validator, model_validator

from towtank_core.case.base_table import Column, Labels, Table
from towtank_core.case.declarations import AREA, LENGTH, TEXT, Dimension, about
from towtank_core.case.water import Fluid, Water, fluid_of
from towtank_core.numerics.arrays import Array, Mask, frozen
from towtank_core.settings import NonNegative, Number, Positive, Settings, Share

Polynomials = tuple[tuple[Number, ...], ...]
PowerKind = Literal["P_D", "P_S", "P_B"]
POWER_KINDS: tuple[PowerKind, ...] = ("P_D", "P_S", "P_B")
OPEN_WATER_FORMS = (("J", "KT", "KQ"), ("V", "n", "T", "Q"))

# The columns that several tables share.
_MODEL_SPEED = Dimension("speed", "Vm, V model, model speed, carriage speed, speed, Vc, U")
_RESISTANCE = Dimension("force", "RT, RTm, Rm, resistance, model resistance, drag")
_REVOLUTIONS = Dimension(
    "revolutions",
    "nm, ns, rps, rpm, revolutions, revs, shaft speed, shaft rpm, rate of revolutions",
    shafts="mean",
)
_THRUST = Dimension("force", "Tm, thrust", shafts="sum")
_TORQUE = Dimension("torque", "Qm, torque", shafts="sum")


class TankTest(Table):
    """A test at model scale, in fresh water."""

    water: Annotated[Water | None, about("The tank's fresh water during this test")] = None

    @property
    def fluid(self) -> Fluid:
        return fluid_of(self.water, sea=False)


class HullTest(TankTest):
    """A test of the hull at model speeds V [m/s]."""

    V: Annotated[Column, _MODEL_SPEED]
    frontal_area: Annotated[NonNegative, AREA, about("The model's own superstructure, m²")] = 0.0


class Tank(Settings):
    """The tank's cross-section. Giving it turns the blockage correction on."""

    breadth: Annotated[Positive, LENGTH, about("m")]
    depth: Annotated[Positive, LENGTH, about("m")]
    blockage: Literal["schuster", "tamura"] = "schuster"
    viscous_share: Annotated[Share | None, about("R_V/R_T in Schuster's formula")] = None


class RawHullTest(HullTest):
    """A test of the hull as it was measured, so that it may need a blockage correction."""

    tank: Annotated[Tank | None, about("Breadth and depth, to correct for blockage")] = None


class Residuary(Settings):
    """How a column of C_R was derived: C_R = C_T − (1 + k) C_F."""

    friction_line: Annotated[Literal["ittc57"], about("For any other line, give C_T")] = "ittc57"
    form_factor: Annotated[Number, Field(gt=-0.5, lt=1), about("The k, not 1 + k; 0 for none")]


class Resistance(RawHullTest):
    """Towed resistance R [N], and optionally the model's sinkage [m] and trim [rad]."""

    positive = ("V", "R")
    R: Annotated[Column, _RESISTANCE]
    sinkage: Annotated[
        Column | None,
        Dimension("length", "mean sinkage, sinkage mid, heave, z, zm", dispensable=True),
    ] = None
    trim: Annotated[
        Column | None,
        Dimension("angle", "trim angle, pitch, theta, tau", dispensable=True, incidental=True),
    ] = None
    form_factor: Annotated[
        Number | None, Field(gt=-0.5, lt=1), about("The k, not 1 + k, that the tank reported")
    ] = None
    residuary: Annotated[Residuary | None, about("How a column of C_R was derived")] = None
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

    positive = ("n",)
    J: Annotated[
        Column | None, Dimension("ratio", "J0, JO, advance ratio, advance coefficient")
    ] = None
    KT: Annotated[
        Column | None, Dimension("ratio", "KT0, KTO, KTm, thrust coefficient", shafts="sum")
    ] = None
    KQ: Annotated[Column | None, Dimension("ratio", "KQ0, KQO, KQm, torque coefficient")] = None
    V: Annotated[
        Column | None, Dimension("speed", f"VA, speed of advance, {_MODEL_SPEED.aliases}")
    ] = None
    n: Annotated[Column | None, _REVOLUTIONS] = None
    T: Annotated[Column | None, _THRUST] = None
    Q: Annotated[Column | None, _TORQUE] = None
    reynolds_number: Annotated[Positive | None, about("Of the blade section at 0.75 R")] = None
    rate_of_revolutions: Annotated[Positive | None, Dimension("revolutions"), about("1/s")] = None
    degree: Annotated[int, Field(ge=1, le=8), about("Of the polynomials K_T(J), K_Q(J)")] = 4
    torque_tare: Annotated[
        tuple[Number, ...], about("Shaft friction [Nm]: coefficients of 1, n, n², …")
    ] = ()

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        coefficients, raw_runs = map(set, OPEN_WATER_FORMS)
        if self.given().keys() & (coefficients | raw_runs) not in (coefficients, raw_runs):
            raise ValueError("give the columns J, KT and KQ; or V, n, T and Q")
        if self.reynolds_number and self.rate_of_revolutions:
            raise ValueError("give reynolds_number or rate_of_revolutions, not both")
        if self.torque_tare and self.n is None and self.rate_of_revolutions is None:
            raise ValueError("torque_tare needs the column n, or rate_of_revolutions")
        return self


class PropelledTest(RawHullTest):
    """n [1/s], thrust T [N] and torque Q [Nm] of all shafts, and the force F [N] towing ahead."""

    n: Annotated[Column, _REVOLUTIONS]
    T: Annotated[Column, _THRUST]
    Q: Annotated[Column, _TORQUE]
    F: Annotated[Column, Dimension("force", "FD, Fm, tow force, towing force, tow rope force")]
    torque_tare: Annotated[
        Polynomials, about("For each shaft [Nm]: coefficients of 1, n, n², …")
    ] = ()
    thrust_tare: Annotated[
        Polynomials, about("For each shaft [N]: coefficients of 1, V, V², …")
    ] = ()


class SelfPropulsion(PropelledTest):
    """The continental test: one load at each speed. R [N] is towed in the same condition."""

    positive = ("V", "n", "T", "Q", "R")
    R: Annotated[Column | None, _RESISTANCE] = None


class LoadVarying(PropelledTest):
    """Several loads at each speed: fixed revolutions, or the samples of a ramp."""

    positive = ("V",)
    run: Annotated[Labels | None, Dimension(TEXT, "run no, run number, series")] = None
    time: Annotated[Column | None, Dimension("time", "t", incidental=True)] = None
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

    positive = ("V", "eta_R")
    t: Annotated[Column, Dimension("ratio", "T, tm, TM, thrust deduction")]
    w: Annotated[Column, Dimension("ratio", "wm, wT, wTm, wake, wake fraction")]
    eta_R: Annotated[Column, Dimension("ratio", "eta_Rm, relative rotative efficiency")]


class Waves(HullTest):
    """Means in regular waves of frequency omega [rad/s] and amplitude [m], at model scale.

    Amplitude 0 is still water. n [1/s], total T [N] and Q [Nm], and towed R [N] are each optional.
    """

    positive = ("V", "n", "T", "Q", "R")
    omega: Annotated[
        Column,
        Dimension("frequency", "w, f, omega_0, frequency, wave frequency", may_be_empty=True),
    ]
    amplitude: Annotated[Column, Dimension("length", "zeta, zeta_a, a, wave amplitude")]
    n: Annotated[Column | None, _REVOLUTIONS] = None
    T: Annotated[Column | None, _THRUST] = None
    Q: Annotated[Column | None, _TORQUE] = None
    R: Annotated[Column | None, _RESISTANCE] = None

    @model_validator(mode="after")
    def _check_waves(self) -> Self:
        self._refuse("amplitude", self.amplitude < 0, "zero or more")
        self._refuse("omega", (self.omega <= 0) & (self.amplitude > 0), "above zero")
        return self


_SPEED_THROUGH_WATER = Dimension(
    "speed",
    "VS, speed, ship speed, STW, speed through water, V STW, speed STW",
    cautions=(
        (
            r"SOG|ground|GPS|\bV_?G\b",
            "a speed over the ground holds the current; reduce the runs with "
            "`towtank trials` first",
        ),
        ("model", "[trials] takes the ship's speed"),
    ),
)


class Trials(Table):
    """Ship speed V [m/s] through the water, one kind of power [W], and n [1/s].

    n is NaN at a point without rpm, and it is None if no point has rpm.
    """

    positive = ("V", "P_D", "P_S", "P_B", "n")
    _with_gaps = ("n",)
    V: Annotated[Column, _SPEED_THROUGH_WATER]
    P_D: Annotated[Column | None, Dimension("power", "DHP, delivered power", shafts="sum")] = None
    P_S: Annotated[Column | None, Dimension("power", "SHP, shaft power", shafts="sum")] = None
    P_B: Annotated[Column | None, Dimension("power", "BHP, brake power", shafts="sum")] = None
    n: Annotated[Column | None, attrs.evolve(_REVOLUTIONS, may_be_empty=True)] = None
    ship: Annotated[Labels | None, Dimension(TEXT, "vessel, hull")] = None
    power_uncertainty: Annotated[
        Positive, Field(lt=1), about("How good the trials' power is, as a fraction")
    ] = 0.02

    @field_validator("n")
    @classmethod
    def _none_without_values(cls, n: Array | None) -> Array | None:
        return None if n is None or np.isnan(n).all() else n

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in POWER_KINDS) != 1:
            raise ValueError("give exactly one of the columns P_D, P_S and P_B")
        return self

    def select(self, keep: Mask) -> Self:
        selected = super().select(keep)
        return selected.model_copy(update={"n": self._none_without_values(selected.n)})

    @property
    def power_kind(self) -> PowerKind:
        return next(kind for kind in POWER_KINDS if getattr(self, kind) is not None)

    @property
    def power(self) -> Array:
        return frozen(getattr(self, self.power_kind))
