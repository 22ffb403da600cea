"""Each stage's `none`, which corrects nothing, and `given`, which takes the user's number."""

from typing import Annotated

from pydantic import Field

from towtank_core import (
    AirAndTransom,
    AirInput,
    Allowance,
    Correlation,
    CorrelationInput,
    CurveShift,
    Drag,
    Effect,
    FormFactor,
    FormFactorInput,
    FormFactors,
    PropellerInput,
    PropellerScaling,
    Roughness,
    RoughnessInput,
    Wake,
    WakeInput,
    WakeScaling,
)

_DEFINITION = "By definition"


class NoFormFactor(FormFactor):
    """k = 0: Froude's two-dimensional extrapolation."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def provides(self) -> set[str]:
        return {"zero_k"}

    def compute(self, x: FormFactorInput) -> FormFactors:
        return FormFactors(0, 0)


class GivenFormFactor(FormFactor):
    """The user's k (not 1 + k); `k_ship` is the ship's, if that differs."""

    name = "given"
    source = _DEFINITION
    standing = "primary"
    k: Annotated[float, Field(gt=-0.5, lt=1, examples=[0.2])]
    k_ship: Annotated[float | None, Field(gt=-0.5, lt=1)] = None

    def provides(self) -> set[str]:
        return {"zero_k"} if self.k == 0 else {"whole_viscous_k"}

    def compute(self, x: FormFactorInput) -> FormFactors:
        k_ship = self.k if self.k_ship is None else self.k_ship
        return FormFactors(self.k, k_ship)


class ReportedFormFactor(FormFactor):
    """The k that the tank reported, which the case states as `form_factor` under [resistance]."""

    name = "reported"
    source = "The tank's own report"
    standing = "primary"
    needs = ("resistance.form_factor",)

    def compute(self, x: FormFactorInput) -> FormFactors:
        test = x.case.resistance
        assert test is not None
        assert test.form_factor is not None
        return FormFactors(test.form_factor, test.form_factor)


class NoRoughness(Roughness):
    """ΔC_F = 0."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def compute(self, x: RoughnessInput) -> Allowance:
        return Allowance(0)


class NoAir(AirAndTransom):
    """X = 0."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def compute(self, x: AirInput) -> Drag:
        return Drag(0, 0)


class NoCorrelation(Correlation):
    """C_A = 0."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def compute(self, x: CorrelationInput) -> Allowance:
        return Allowance(0)


class GivenCorrelation(Correlation):
    """The user's C_A."""

    name = "given"
    source = _DEFINITION
    standing = "primary"
    contains = ("correlation",)
    c_a: Annotated[float, Field(gt=-0.01, lt=0.01, examples=[0.0002])]

    def effects(self) -> tuple[Effect, ...]:
        return self.contains if self.c_a else ()

    def compute(self, x: CorrelationInput) -> Allowance:
        return Allowance(self.c_a)


class NoWakeScaling(WakeScaling):
    """w_S = w_M."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def compute(self, x: WakeInput) -> Wake:
        if x.has_model_wake:
            return Wake(x.model_wake, x.model_wake)
        return Wake.from_ratio(1)


class GivenWakeRatio(WakeScaling):
    """1 − w_S = ratio · (1 − w_M)."""

    name = "given"
    source = "Øyan 2012, 7.8"
    standing = "primary"
    is_scale_effect = False
    ratio: Annotated[float, Field(gt=0.5, lt=2, examples=[1.1])]

    def compute(self, x: WakeInput) -> Wake:
        return Wake.from_ratio(self.ratio)


class NoPropellerScaling(PropellerScaling):
    """The model's curves as they are."""

    name = "none"
    source = _DEFINITION
    standing = "primary"

    def provides(self) -> set[str]:
        return {"unscaled_propeller"}

    def compute(self, x: PropellerInput) -> CurveShift:
        return CurveShift(0, 0)


class GivenCurveShift(PropellerScaling):
    """K_TS = K_T − delta_kt and K_QS = K_Q − delta_kq, with the ITTC's signs."""

    name = "given"
    source = "Øyan 2012, 5.18"
    standing = "primary"
    delta_kt: Annotated[float, Field(gt=-0.1, lt=0.1, examples=[-0.0005])]
    delta_kq: Annotated[float, Field(gt=-0.02, lt=0.02, examples=[0.0005])]

    def provides(self) -> set[str]:
        return {"unscaled_propeller"} if self.delta_kt == self.delta_kq == 0 else set()

    def compute(self, x: PropellerInput) -> CurveShift:
        return CurveShift(self.delta_kt, self.delta_kq)


METHODS = (
    NoFormFactor,
    GivenFormFactor,
    ReportedFormFactor,
    NoRoughness,
    NoAir,
    NoCorrelation,
    GivenCorrelation,
    NoWakeScaling,
    GivenWakeRatio,
    NoPropellerScaling,
    GivenCurveShift,
)
