"""What each stage gives back. Numbers and arrays are both accepted."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

import attrs
import numpy as np

from towtank_core.case.tables import HullTest
from towtank_core.errors import NotApplicable
from towtank_core.notes import Gap, Note
from towtank_core.numerics.arrays import Array, Value, frozen, frozen_or_none
from towtank_core.propeller.curves import Curves
from towtank_core.stages.inputs import BladeFlow

_COEFFICIENT = (-0.1, 0.1)
_POSITIVE = (0.0, np.inf)

NO_CURVES = "a propeller's curves K_T(J) and K_Q(J), or an `operate` that does without them"


@attrs.frozen(eq=False, kw_only=True)
class Output:
    """What every result may carry.

    Attributes:
        notes: Warnings.
        gaps: Points that have no answer, with the reason.
        details: Intermediates for `--explain`, by label: {"L_R [m]": 81.4}.
    """

    # The numeric fields, each with the open interval outside which it is physically impossible.
    limits: ClassVar[Mapping[str, tuple[float, float]]]

    notes: tuple[Note, ...] = ()
    gaps: tuple[Gap, ...] = ()
    details: Mapping[str, Value] = attrs.field(factory=dict)

    def arrays(self) -> dict[str, Array]:
        values = {name: getattr(self, name) for name in self.limits}
        return {name: value for name, value in values.items() if value is not None}


@attrs.frozen(eq=False, kw_only=True)
class Regressed(Output):
    """A result that may come from a regression, whose standard deviation is `scatter`."""

    scattered: ClassVar[tuple[str, ...]] = ("model", "ship")
    scatter: Array | None = attrs.field(default=None, converter=frozen_or_none)


@attrs.frozen(eq=False)
class Friction(Output):
    """The frictional resistance coefficient C_F."""

    limits = {"cf": (0.0, 1.0)}
    cf: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False)
class FormFactors(Regressed):
    """k, not 1 + k, for the model and for the ship."""

    limits = {"model": (-1.0, 10.0), "ship": (-1.0, 10.0)}
    model: Array = attrs.field(converter=frozen)
    ship: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False)
class Allowance(Regressed):
    """ΔC_F or C_A, as it is added to C_TS."""

    limits = {"value": _COEFFICIENT}
    scattered = ("value",)
    value: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False)
class Drag(Regressed):
    """The air and transom drag X, as coefficients on the wetted surface."""

    limits = {"model": _COEFFICIENT, "ship": _COEFFICIENT}
    model: Array = attrs.field(converter=frozen)
    ship: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False, kw_only=True)
class TrialCorrections(Output):
    """A facility's corrections. With `power_identity`, `c_n` is C_NP."""

    limits = {
        "delta_cfc": _COEFFICIENT,
        "delta_wc": (-1.0, 1.0),
        "c_p": _POSITIVE,
        "c_n": _POSITIVE,
        "power_identity": (-1.0, 2.0),
    }
    delta_cfc: Array = attrs.field(default=frozen(0), converter=frozen)
    delta_wc: Array = attrs.field(default=frozen(0), converter=frozen)
    c_p: Array = attrs.field(default=frozen(1), converter=frozen)
    c_n: Array = attrs.field(default=frozen(1), converter=frozen)
    power_identity: Array = attrs.field(default=frozen(False), converter=frozen)


@attrs.frozen(eq=False, kw_only=True)
class ModelAnalysis(Output):
    """The model's C_R (bare hull), propulsion factors and propeller curves.

    Attributes:
        test: The propulsion test that was read; its water sets C_FM for the wake scaling.
        curves: The model propeller's. None for a propulsor without K_T(J), such as a waterjet;
            its method must then override `operate`.
        model_wake: None where the tests cannot give it, which needs curves behind the hull.
        identity: The coefficient that is the same behind the hull; η_R acts on the other.
    """

    limits = {
        "residuary": _COEFFICIENT,
        "thrust_deduction": (-1.0, 1.0),
        "model_wake": (-1.0, 1.0),
        "relative_rotative_efficiency": (0.0, 3.0),
    }
    test: HullTest = attrs.field(validator=attrs.validators.instance_of(HullTest))
    residuary: Array = attrs.field(converter=frozen)
    thrust_deduction: Array = attrs.field(converter=frozen)
    model_wake: Array | None = attrs.field(converter=frozen_or_none)
    relative_rotative_efficiency: Array = attrs.field(converter=frozen)
    _curves: Curves | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.instance_of(Curves))
    )
    blade_flow: BladeFlow = attrs.field(factory=BladeFlow)
    identity: Literal["thrust", "torque"] = "thrust"

    @property
    def has_curves(self) -> bool:
        return self._curves is not None

    @property
    def curves(self) -> Curves:
        if self._curves is None:
            raise NotApplicable.needs(NO_CURVES)
        return self._curves


@attrs.frozen(eq=False)
class Wake(Regressed):
    """The wake fractions of the model and of the ship.

    Attributes:
        thrust_deduction: The ship's t, where the method scales that too.
        relative_rotative_efficiency: Likewise the ship's η_R.
    """

    limits = {
        "model": (-1.0, 1.0),
        "ship": (-1.0, 1.0),
        "known": (-1.0, 2.0),
        "thrust_deduction": (-1.0, 1.0),
        "relative_rotative_efficiency": (0.0, 3.0),
    }
    model: Array = attrs.field(converter=frozen)
    ship: Array = attrs.field(converter=frozen)
    known: Array = attrs.field(default=frozen(True), converter=frozen, kw_only=True)
    thrust_deduction: Array | None = attrs.field(
        default=None, converter=frozen_or_none, kw_only=True
    )
    relative_rotative_efficiency: Array | None = attrs.field(
        default=None, converter=frozen_or_none, kw_only=True
    )

    @classmethod
    def from_ratio(cls, ratio: Value) -> Self:
        """From (1 − w_S)/(1 − w_M) alone. The chain adds w_M, wherever the tests give it."""
        return cls(0.0, 1 - ratio, known=False)


@attrs.frozen(eq=False)
class CurveShift(Output):
    """ΔK_T and ΔK_Q with the ITTC's signs: K_TS = K_T − ΔK_T and K_QS = K_Q − ΔK_Q."""

    limits = {"delta_kt": (-1.0, 1.0), "delta_kq": (-1.0, 1.0)}
    delta_kt: Array = attrs.field(converter=frozen)
    delta_kq: Array = attrs.field(converter=frozen)


@attrs.frozen(eq=False, kw_only=True)
class OperatingPoint(Output):
    """The revolutions n [1/s], and the power [W] delivered to all propulsors.

    Attributes:
        advance_ratio: J on the ship's curves. A propulsor without curves leaves it out.
    """

    limits = {"advance_ratio": _POSITIVE, "revolutions": _POSITIVE, "delivered_power": _POSITIVE}
    advance_ratio: Array | None = attrs.field(default=None, converter=frozen_or_none)
    revolutions: Array = attrs.field(converter=frozen)
    delivered_power: Array = attrs.field(converter=frozen)
