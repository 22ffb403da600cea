"""The eight abstract stages, in the order in which the chain runs them."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from towtank_core.case.model import Case
from towtank_core.numerics.speeds import Coverage
from towtank_core.stages.analysis import AnalysisInput
from towtank_core.stages.inputs import (
    AirInput,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    PropellerInput,
    RoughnessInput,
    WakeInput,
)
from towtank_core.stages.method import Method
from towtank_core.stages.operating import OperatingInput
from towtank_core.stages.outputs import (
    Allowance,
    CurveShift,
    Drag,
    FormFactors,
    Friction,
    ModelAnalysis,
    OperatingPoint,
    TrialCorrections,
    Wake,
)
from towtank_core.stages.screw import solve_operating_point


class FrictionLine(Method):
    """C_F for a flow."""

    stage: ClassVar[str] = "friction_line"

    @abstractmethod
    def compute(self, x: FrictionInput) -> Friction: ...


class FormFactor(Method):
    """k for the model and for the ship."""

    stage: ClassVar[str] = "form_factor"

    scale_slope: Annotated[float, Field(ge=0, le=0.01)] = 0.0  # k_S gains this times (λ − 1)

    @abstractmethod
    def compute(self, x: FormFactorInput) -> FormFactors: ...


class Roughness(Method):
    """The allowance ΔC_F, as it is added to C_TS."""

    stage: ClassVar[str] = "roughness"

    @abstractmethod
    def compute(self, x: RoughnessInput) -> Allowance: ...


class AirAndTransom(Method):
    """Drag kept out of C_R: a model part and a ship part."""

    stage: ClassVar[str] = "air_and_transom"

    @abstractmethod
    def compute(self, x: AirInput) -> Drag: ...


_Factor = Annotated[float, Field(gt=0.5, lt=2)]


class Correlation(Method):
    """C_A, and the trial corrections, which every such method takes as options."""

    stage: ClassVar[str] = "correlation"
    c_p: _Factor = 1.0
    c_n: _Factor = 1.0
    c_np: _Factor | None = None
    delta_cfc: Annotated[float, Field(gt=-0.01, lt=0.01)] = 0.0
    delta_wc: Annotated[float, Field(gt=-0.5, lt=0.5)] = 0.0

    @model_validator(mode="after")
    def _one_rpm_factor(self) -> Self:
        if self.c_np is not None and self.c_n != 1:
            raise ValueError("c_np takes the place of c_n; give only one of them")
        return self

    @abstractmethod
    def compute(self, x: CorrelationInput) -> Allowance: ...

    def corrections(self, x: CorrelationInput) -> TrialCorrections:
        """The options as they are. Override it for corrections that depend on the ship.

        The override has the last word on each option that its code uses. The other options act on
        top of its result.
        """
        return TrialCorrections(
            delta_cfc=self.delta_cfc,
            delta_wc=self.delta_wc,
            c_p=self.c_p,
            c_n=self.c_n if self.c_np is None else self.c_np,
            power_identity=self.c_np is not None,
        )


class PropulsionPoint(Method):
    """First the analysis of the model tests, last the ship's operating point."""

    stage: ClassVar[str] = "propulsion_point"

    @abstractmethod
    def coverage(self, case: Case) -> Coverage:
        """The model speeds at which this method can answer."""

    @abstractmethod
    def compute(self, x: AnalysisInput) -> ModelAnalysis: ...

    def operate(self, x: OperatingInput) -> OperatingPoint:
        """The point on the screw's curves. Override it for a propulsor that has no K_T(J)."""
        return solve_operating_point(x)


class WakeScaling(Method):
    """The model wake and the ship wake.

    Attributes:
        is_scale_effect: False to act also on an estimated wake, which is the ship's already.
    """

    stage: ClassVar[str] = "wake_scaling"
    is_scale_effect: ClassVar[bool] = True

    @abstractmethod
    def compute(self, x: WakeInput) -> Wake: ...


class PropellerScaling(Method):
    """The ship propeller's curves, as a shift of the model's."""

    stage: ClassVar[str] = "propeller_scaling"

    @abstractmethod
    def compute(self, x: PropellerInput) -> CurveShift: ...
