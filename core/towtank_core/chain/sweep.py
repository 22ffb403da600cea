"""Run all of a stage's methods and stack their results; and so the five resistance stages."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import attrs
import numpy as np

from towtank_core.case.tables import HullTest
from towtank_core.case.water import Flow
from towtank_core.chain.findings import Finding, axis_of, padded
from towtank_core.chain.guard import Exhausted, attempt, stack
from towtank_core.chain.recipe import Grid
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.stages.bases import STAGES, FormFactor
from towtank_core.stages.inputs import (
    AirInput,
    Coefficients,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    Inputs,
    RoughnessInput,
    extend,
)
from towtank_core.stages.method import Method
from towtank_core.stages.outputs import Allowance, Drag, Estimate, FormFactors, Friction, Output

_RESISTANCE_STAGES = STAGES[1:5]  # their inputs differ only in speed and water from call to call
_AIR = "air_and_transom"
_WITH_MODEL_DRAG = ("form_factor", "roughness")  # a fitted k depends on the later stage's X_M


@attrs.define(eq=False)
class Log:
    """What the methods said along the way."""

    findings: list[Finding] = attrs.Factory(list)
    details: dict[str, Mapping[str, Value]] = attrs.Factory(dict)
    regressions: set[str] = attrs.Factory(set)  # stages whose result has a scatter

    def add(self, other: "Log") -> None:
        self.findings += other.findings
        self.details |= other.details
        self.regressions |= other.regressions

    def add_faults(self, other: "Log") -> None:
        """Take over the faults met at other speeds, which spoil every speed that leans on them."""
        self.findings += [found.at_every_speed() for found in other.findings if found.is_fault]


@attrs.frozen(eq=False)
class Sweep:
    """A grid on a case. `deviates` are standard normal samples for each stage's regression."""

    base: Inputs
    grid: Grid
    samples: int = 1
    deviates: Mapping[str, Array] = attrs.Factory(dict)
    _constant: dict[tuple[str, int, str], tuple[Output | None, list[Finding]]] = attrs.Factory(dict)
    _drags: list[tuple[Array, HullTest, Array, Log]] = attrs.Factory(list)

    def shape_before(self, stage: str | None, speeds: int) -> tuple[int, ...]:
        """The shape that spans all stages before this one, inside one propulsion method."""
        known = STAGES[: STAGES.index(stage)] if stage else STAGES
        if stage in _WITH_MODEL_DRAG:
            known += (_AIR,)
        sizes = [len(self.grid[s]) if s in known and s != "propulsion_point" else 1 for s in STAGES]
        return (self.samples, *sizes, speeds)

    def run(
        self,
        stage: str,
        inputs: Inputs,
        returns: type[Output],
        speeds: int,
        log: Log,
        action: str = "compute",
        defaults: Mapping[str, Array] | None = None,
    ) -> dict[str, Array]:
        """The numeric fields of every method's result, stacked on the stage's axis.

        `defaults` stand for the fields that a method may leave out.
        """
        results: list[dict[str, Array] | None] = []
        shape = self.shape_before(stage, speeds)
        for index, choice in enumerate(self.grid[stage]):
            if (known := self._constant.get((stage, index, action))) is None:
                start = len(log.findings)
                own = _for_air_method(inputs, index) if stage == _AIR else inputs
                output, findings = attempt(choice, action, own, returns, shape)
                # Faults met in the method's own calls to other stages are its own too.
                findings, log.findings[start:] = [*log.findings[start:], *findings], []
                known = output, [finding.pinned({stage: index}) for finding in findings]
                if not choice.method.depends_on_speed and stage in _RESISTANCE_STAGES:
                    self._constant[stage, index, action] = known
            output, findings = known
            log.findings += findings
            results.append(None if output is None else self._numbers(choice.method, output, log))
        stand_in = next((result for result in results if result is not None), None)
        if stand_in is None:
            raise Exhausted
        filled = [{**(defaults or {}), **(result or stand_in)} for result in results]
        return {name: stack([own[name] for own in filled], axis_of(stage)) for name in filled[0]}

    def _numbers(self, method: Method, output: Output, log: Log) -> dict[str, Array]:
        stage, numbers = method.stage, output.arrays()
        if isinstance(method, FormFactor) and method.scale_slope:
            numbers["ship"] = numbers["ship"] + method.scale_slope * (self.base.case.scale - 1)
        if output.details:
            log.details[stage] = output.details
        if isinstance(output, Estimate) and output.scatter is not None:
            log.regressions.add(stage)
            for name in output.scattered if stage in self.deviates else ():
                numbers[name] = numbers[name] + self.deviates[stage] * output.scatter
        return numbers

    def friction(self, flow: Flow, log: Log) -> Array:
        inputs = extend(self.base, FrictionInput, flow=flow)
        return self.run("friction_line", inputs, Friction, flow.speed.size, log)["cf"]

    def _flows(self, model_speed: Array, test: HullTest, log: Log) -> FormFactorInput:
        def friction_line(flow: Flow) -> Array:
            with _faults_only(log) as aside:
                return self.friction(flow, aside)

        def model_drag(speed: Array, test: HullTest) -> Array:
            with _faults_only(log) as aside:
                return self._model_drag(speed, test, aside)

        case = self.base.case
        model_flow = case.model_flow(model_speed, test)
        ship_flow = case.ship_flow(model_speed * case.speed_scale)
        return extend(
            self.base,
            FormFactorInput,
            model_flow=model_flow,
            ship_flow=ship_flow,
            model_frontal_area=test.frontal_area,
            cf_model=self.friction(model_flow, log),
            cf_ship=self.friction(ship_flow, log),
            friction_line=friction_line,
            model_drag=model_drag,
        )

    def _model_drag(self, speed: Array, test: HullTest, log: Log) -> Array:
        """X_M before k is known, so with k and ΔC_F at zero."""
        for known_speed, known_test, drag, known_log in self._drags:
            if known_test is test and np.array_equal(known_speed, speed):
                log.add(known_log)
                return drag
        x = extend(self._flows(speed, test, log), AirInput, k_model=0, k_ship=0, delta_cf=0)
        drag = attrs.evolve(self, constant={}).run(_AIR, x, Drag, speed.size, log)["model"]
        self._drags.append((speed, test, drag := drag if drag.any() else frozen(0), log))
        return drag

    def coefficients(self, model_speed: Array, test: HullTest, log: Log) -> Coefficients:
        """Friction line, form factor, roughness, air and transom, and correlation, in turn."""
        speeds = np.size(model_speed)
        x: Inputs = self._flows(model_speed, test, log)
        k = self.run("form_factor", x, FormFactors, speeds, log)
        x = extend(x, RoughnessInput, k_model=k["model"], k_ship=k["ship"])
        x = extend(x, AirInput, delta_cf=self.run("roughness", x, Allowance, speeds, log)["value"])
        drag = self.run("air_and_transom", x, Drag, speeds, log)
        x = extend(x, CorrelationInput, x_model=drag["model"], x_ship=drag["ship"])
        c_a = self.run("correlation", x, Allowance, speeds, log)["value"]
        return extend(x, Coefficients, c_a=c_a)


@contextmanager
def _faults_only(log: Log) -> Iterator[Log]:
    """A log for work at other speeds, of which only the faults count."""
    aside = Log()
    try:
        yield aside
    finally:
        log.add_faults(aside)


def _for_air_method(inputs: Inputs, index: int) -> Inputs:
    """Of the values that already have the air stage's axis, this method's own."""
    own = {}
    for name in ("k_model", "k_ship", "delta_cf"):
        values = getattr(inputs, name)
        if padded(values.shape)[axis_of(_AIR)] > 1:
            own[name] = values.reshape(padded(values.shape)).take([index], axis_of(_AIR))
    return attrs.evolve(inputs, **own) if own else inputs
