"""The first five stages: from the model's resistance to the ship's."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Self, cast

import attrs
import numpy as np

from towtank_core.case.tables import HullTest, PropelledTest
from towtank_core.case.water import Flow
from towtank_core.chain.findings import RANK, Finding, axis_of, faults_among, padded
from towtank_core.chain.guard import fault_of
from towtank_core.chain.steps.physics import allowance_findings, resistance_findings
from towtank_core.chain.sweep import Sweep, stack
from towtank_core.chain.trace import Log, Trace
from towtank_core.errors import NotApplicable
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Mask, frozen
from towtank_core.reduction.given_resistance import given_resistance_notes
from towtank_core.stages import estimate_warnings
from towtank_core.stages.analysis import AnalysisInput
from towtank_core.stages.bases import FormFactor
from towtank_core.stages.corrections import completed_corrections
from towtank_core.stages.inputs import (
    AirInput,
    Coefficients,
    CorrelationInput,
    FormFactorInput,
    FrictionInput,
    RoughnessInput,
    extend,
)
from towtank_core.stages.low_speed import form_factors
from towtank_core.stages.outputs import Allowance, Drag, FormFactors, Friction, TrialCorrections
from towtank_core.trials.factors.trends import Factors


@attrs.frozen(eq=False)
class _CachedCoefficients:
    model_speed: Array
    test: HullTest
    coefficients: Coefficients
    log: Log


@attrs.frozen(eq=False)
class _CachedModelDrag:
    model_speed: Array
    test: HullTest
    drag: Array
    log: Log


@attrs.frozen(eq=False)
class ResistanceStages:
    """The five stages of a sweep, for the `model_speed` [m/s] at which results are wanted.

    A propulsion method also asks for them at the speeds of its tests, in each test's water. They
    are computed once for each such set of speeds and water.

    Attributes:
        reads_towed_test: False under a propulsion method that finds the resistance by itself.
    """

    sweep: Sweep
    model_speed: Array
    reads_towed_test: bool = True
    _cached_coefficients: list[_CachedCoefficients] = attrs.field(factory=list, init=False)
    _cached_drags: list[_CachedModelDrag] = attrs.field(factory=list, init=False)

    def without_towed_test(self) -> Self:
        """The stages for a propulsion method that does not read [resistance]."""
        if self._estimate is None:
            return self  # nothing differs, and the caches stay of use
        return attrs.evolve(self, reads_towed_test=False)

    @property
    def _estimate(self) -> HullTest | None:
        """The table of [resistance], if it is an estimate."""
        towed = self.sweep.base.case.resistance
        return towed if towed is not None and towed.estimator else None

    def analysis_input(self, log: Log, explain: bool) -> AnalysisInput:
        """What a propulsion method is given. Only the faults of what it asks for are logged."""
        return extend(
            self.sweep.base,
            AnalysisInput,
            model_speed=self.model_speed,
            coefficients=partial(self._coefficients_for_method, log),
            explain=explain,
        )

    def trace(self, x: AnalysisInput, test: HullTest, residuary: Array, log: Log) -> Trace:
        """The ship's resistance, from C_R of the model in this test's water."""
        coefficients = self._coefficients(self.model_speed, test, log)
        corrections = self.sweep.run(
            "correlation",
            coefficients,
            TrialCorrections,
            len(self.model_speed),
            log,
            action=completed_corrections,
        )
        corrections = self._with_trends(corrections, log)
        log.findings += resistance_findings(coefficients, residuary)
        log.findings += allowance_findings(self.sweep.grid, coefficients, corrections)
        model_appendages, ship_appendages = x.appendages(self.model_speed)
        total_ship = residuary + coefficients.ship_part + ship_appendages
        dynamic_force = coefficients.ship_flow.dynamic_force(coefficients.ship.wetted_surface)
        resistance = dynamic_force * total_ship
        notes = list(self._estimate_notes(test, log))
        notes += given_resistance_notes(x.case, self.model_speed, coefficients.k_model, resistance)
        log.findings += [Finding(note.kind, note.message, where=note.where) for note in notes]
        return Trace(
            grid=self.sweep.grid,
            test=test,
            coefficients=coefficients,
            residuary=residuary,
            appendages=(model_appendages, ship_appendages),
            corrections=corrections,
            total_ship=total_ship,
            resistance=resistance,
            log=log,
        )

    def _estimate_notes(self, test: HullTest, log: Log) -> Iterator[Note]:
        """The warnings about those estimates that the result rests on."""
        case, estimate, speed = self.sweep.base.case, self._estimate, self.model_speed
        if not self.reads_towed_test:
            yield from estimate_warnings.unread_estimate_notes(case, test)
        elif estimate is not None:
            yield from estimate_warnings.range_notes(case, estimate, speed)
            yield from estimate_warnings.bulb_notes(estimate, speed)
            on_estimate = self._coefficients_for_method(log, speed, estimate)
            yield from estimate_warnings.scale_notes(on_estimate, self._scale_effect_on_k())
        if test is not estimate:
            yield from estimate_warnings.range_notes(case, test, speed)

    def _with_trends(self, corrections: TrialCorrections, log: Log) -> TrialCorrections:
        """C_P and C_N times the trends that a calibration gave to each correlation."""
        choices, case = self.sweep.grid["correlation"], self.sweep.base.case
        if all(choice.trends is None for choice in choices):
            return corrections
        factors = [Factors()] * len(choices)
        for index, choice in enumerate(choices):
            if choice.trends is None:
                continue
            try:
                factors[index] = choice.trends.factors(case)
                findings = [
                    Finding("extrapolated", text) for text in choice.trends.extrapolations(case)
                ]
            except NotApplicable as error:
                findings = [fault_of(choice, error)]
            log.findings += [finding.pinned({"correlation": index}) for finding in findings]
        axis = axis_of("correlation")
        c_p = stack([frozen(of_method.c_p) for of_method in factors], axis)
        c_n = stack([frozen(of_method.c_n) for of_method in factors], axis)
        return attrs.evolve(corrections, c_p=corrections.c_p * c_p, c_n=corrections.c_n * c_n)

    def _coefficients_for_method(self, log: Log, speed: Array, test: HullTest) -> Coefficients:
        inner_log = Log()
        try:
            return self._coefficients(speed, test, inner_log)
        finally:
            if np.array_equal(speed, self.model_speed):
                log.findings += faults_among(inner_log.findings)
            else:
                log.add_faults_from_other_speeds(inner_log)

    def _coefficients(self, speed: Array, test: HullTest, log: Log) -> Coefficients:
        """The five stages, with `ship.appendages` where no measured force holds them already."""
        coefficients = self._coefficients_in_water(speed, test, log)
        if self._estimate is None:
            return coefficients
        if not self.reads_towed_test:
            return attrs.evolve(coefficients, listed_on="neither")
        if isinstance(test, PropelledTest):
            return attrs.evolve(coefficients, listed_on="ship_and_model")
        return coefficients

    def _coefficients_in_water(self, speed: Array, test: HullTest, log: Log) -> Coefficients:
        for cached in self._cached_coefficients:
            if np.array_equal(cached.model_speed, speed) and _same_conditions(cached.test, test):
                log.add(cached.log)
                return cached.coefficients
        stages_log = Log()
        try:
            coefficients = self._run_stages(speed, test, stages_log)
        finally:
            log.add(stages_log)
        self._cached_coefficients.append(_CachedCoefficients(speed, test, coefficients, stages_log))
        return coefficients

    def _run_stages(self, speed: Array, test: HullTest, log: Log) -> Coefficients:
        """Each stage sees what came before it, and nothing else."""
        run, speed_count = self.sweep.run, np.size(speed)

        with_friction = self._friction_stage(speed, test, log)

        k = run("form_factor", with_friction, FormFactors, speed_count, log, action=form_factors)
        k_ship = k.ship + self._scale_effect_on_k()
        with_k = extend(with_friction, RoughnessInput, k_model=k.model, k_ship=k_ship)

        delta_cf = run("roughness", with_k, Allowance, speed_count, log)
        with_roughness = extend(with_k, AirInput, delta_cf=delta_cf.value)

        air_inputs = partial(_for_air_method, with_roughness)
        drag = run("air_and_transom", air_inputs, Drag, speed_count, log)
        with_drag = extend(
            with_roughness,
            CorrelationInput,
            x_model=drag.model,
            x_ship=drag.ship,
            form_factor_masks=self._form_factor_masks,
        )

        c_a = run("correlation", with_drag, Allowance, speed_count, log)
        return extend(with_drag, Coefficients, c_a=c_a.value)

    def _friction_stage(self, speed: Array, test: HullTest, log: Log) -> FormFactorInput:
        def friction_line(flow: Flow) -> Array:
            with _logging_only_faults(log) as inner_log:
                return self._friction(flow, inner_log)

        def model_drag(speed: Array, test: HullTest) -> Array:
            with _logging_only_faults(log) as inner_log:
                return self._model_drag(speed, test, inner_log)

        case = self.sweep.base.case
        model_flow = case.model_flow(speed, test)
        ship_flow = case.ship_flow(speed * case.speed_scale)
        return extend(
            self.sweep.base,
            FormFactorInput,
            model_flow=model_flow,
            ship_flow=ship_flow,
            model_frontal_area=test.frontal_area,
            cf_model=self._friction(model_flow, log),
            cf_ship=self._friction(ship_flow, log),
            friction_line=friction_line,
            model_drag=model_drag,
        )

    def _friction(self, flow: Flow, log: Log) -> Array:
        inputs = extend(self.sweep.base, FrictionInput, flow=flow)
        return self.sweep.run("friction_line", inputs, Friction, flow.speed.size, log).cf

    @cached_property
    def _form_factor_masks(self) -> dict[str, Mask]:
        """For each property of some form factor, those that provide it, on their stage's axis."""
        choices = self.sweep.grid["form_factor"]
        shape = (-1, *[1] * (RANK - 1 - axis_of("form_factor")))
        masks = {}
        for name in frozenset().union(*(choice.properties for choice in choices)):
            masks[name] = np.reshape([name in choice.properties for choice in choices], shape)
        return masks

    def _scale_effect_on_k(self) -> Array:
        """What the option `scale_slope` of each form factor adds to the ship's k."""
        methods = [cast(FormFactor, choice.method) for choice in self.sweep.grid["form_factor"]]
        slopes = stack([frozen(method.scale_slope) for method in methods], axis_of("form_factor"))
        return slopes * (self.sweep.base.case.scale - 1)

    def _model_drag(self, speed: Array, test: HullTest, log: Log) -> Array:
        """The model's air and transom drag X_M, which a fit of k must leave out.

        That stage comes after the form factor, so here it runs early, with k and ΔC_F at zero.
        """
        for cached in self._cached_drags:
            if cached.test is test and np.array_equal(cached.model_speed, speed):
                log.add(cached.log)
                return cached.drag
        with_friction = self._friction_stage(speed, test, log)
        inputs = extend(with_friction, AirInput, k_model=0, k_ship=0, delta_cf=0)
        # A copy of the sweep has an empty cache, so these early results are not used again later.
        early_sweep = attrs.evolve(self.sweep)
        drag = early_sweep.run("air_and_transom", inputs, Drag, speed.size, log).model
        if not drag.any():
            drag = frozen(0)  # without the air stage's axis, k does not gain that axis either
        self._cached_drags.append(_CachedModelDrag(speed, test, drag, log))
        return drag


def _for_air_method(inputs: AirInput, index: int) -> AirInput:
    """A fitted k has one value for each air method. This method gets the value that is its own."""
    axis = axis_of("air_and_transom")
    selected: dict[str, Array] = {}
    for name in ("k_model", "k_ship", "delta_cf"):
        values: Array = getattr(inputs, name)
        shape = padded(values.shape)
        if shape[axis] > 1:
            selected[name] = values.reshape(shape).take([index], axis)
    if not selected:
        return inputs
    return extend(inputs, AirInput, **selected)


@contextmanager
def _logging_only_faults(log: Log) -> Iterator[Log]:
    """A log for work at other speeds, whose warnings say nothing about the speeds asked for."""
    inner_log = Log()
    try:
        yield inner_log
    finally:
        log.add_faults_from_other_speeds(inner_log)


def _same_conditions(first: HullTest, second: HullTest) -> bool:
    """Whether the model has the same water and the same superstructure in two tests."""
    if first.frontal_area != second.frontal_area:
        return False
    properties = zip(attrs.astuple(first.fluid), attrs.astuple(second.fluid), strict=True)
    return all(np.array_equal(*pair) for pair in properties)
