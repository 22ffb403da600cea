"""The direct power method, and the factors that it needs."""

from typing import Self

import attrs
import numpy as np

from towtank_core.case.tables import PowerKind
from towtank_core.errors import TowtankError
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array, Value
from towtank_core.speed_trial.corrections.load_variation import LoadVariation
from towtank_core.speed_trial.description import Load
from towtank_core.speed_trial.model_tests import ModelTests

_FROM_CHAIN = "the case's chain"
_FROM_LOAD_VARYING_TEST = "the case's load-varying test"
_FROM_USER = "the user"


def ideal_power(
    power: Value, added_resistance: Value, speed: Value, eta_d: Value, xi_p: Value
) -> Array:
    """The power [W] without the added resistance [N]. It is NaN where no power would be left.

    With X = ΔR V/η_D, P_id = ½ [P − X + √((P − X)² + 4 ξ_P P X)].
    """
    added_power = added_resistance * speed / eta_d
    remainder = power - added_power
    with np.errstate(invalid="ignore"):
        ideal = (remainder + np.sqrt(remainder**2 + 4 * xi_p * power * added_power)) / 2
    return np.where(added_power < power, ideal, np.nan)


def ideal_revolutions(
    n: Value, power_ratio: Value, speed_ratio: Value, xi_n: Value, xi_v: Value
) -> Array:
    """The revolutions in ideal conditions. Each ratio is the trial's value over the ideal one."""
    return np.asarray(n / (1 + xi_n * (power_ratio - 1) + xi_v * (speed_ratio - 1)))


@attrs.frozen(eq=False)
class Factor:
    """A factor's value in each run, and the words for where it comes from."""

    values: Array
    source: str


def values_or_none(factor: Factor | None) -> Array | None:
    return None if factor is None else factor.values


def values_or_zero(slope: Factor | None) -> Value:
    """A slope that is not known corrects nothing."""
    return 0.0 if slope is None else slope.values


@attrs.frozen(eq=False)
class LoadFactors:
    """η_D and the slopes ξ of `LoadVariation`. Each is None if it is not known.

    Attributes:
        eta_d: The effective power over the kind of power that the trial measured.
        xi_v_at_equal_power: The ξ_V that goes with the correction for depth.
        calm_water: The ship by its model tests, if they give a prediction at the trial's speeds.
    """

    eta_d: Factor | None = None
    xi_p: Factor | None = None
    xi_n: Factor | None = None
    xi_v: Factor | None = None
    xi_v_at_equal_power: Factor | None = None
    calm_water: LoadVariation | None = None
    notes: tuple[Note, ...] = ()

    def known(self) -> dict[str, Factor]:
        """The factors that are known, by name."""
        fields = attrs.asdict(self, recurse=False)
        return {name: value for name, value in fields.items() if isinstance(value, Factor)}

    def overridden_by(self, given: Load, speed: Array) -> Self:
        """The same, with each value that the user gives in the place of the computed one."""

        def chosen(value: float | None, computed: Factor | None) -> Factor | None:
            return computed if value is None else Factor(np.full_like(speed, value), _FROM_USER)

        xi_n = chosen(given.xi_n, self.xi_n)
        # Lackenby keeps the power, not the resistance. And n goes with V where P goes with V³.
        at_equal_power = None if xi_n is None else Factor(1 - 3 * xi_n.values, "1 − 3 ξ_n")
        return attrs.evolve(
            self,
            eta_d=chosen(given.eta_d, self.eta_d),
            xi_p=chosen(given.xi_p, self.xi_p),
            xi_n=xi_n,
            xi_v=chosen(given.xi_v, self.xi_v),
            xi_v_at_equal_power=chosen(given.xi_v, at_equal_power),
        )


def load_factors(
    given: Load, tests: ModelTests | None, kind: PowerKind, speed: Array
) -> LoadFactors:
    """The user's values come first, then a load-varying test's, and then the prediction's."""
    if tests is None:
        return LoadFactors().overridden_by(given, speed)
    try:
        computed = _from_model_tests(tests, kind, speed)
    except TowtankError as error:
        name = tests.trial_draught.case.name
        reason = f"{name} gives no η_D and ξ at the trial's speeds: {error}"
        if given.eta_d is None:
            raise type(error)(f"{reason}. Take another case or --recipe, or give --eta-d") from None
        computed = LoadFactors(notes=(Note("data_quality", reason),))
    return computed.overridden_by(given, speed)


def _from_model_tests(tests: ModelTests, kind: PowerKind, speed: Array) -> LoadFactors:
    case = tests.trial_draught.case
    calm_water = LoadVariation.of(case, tests.recipe, speed)
    slopes, source = calm_water, _FROM_CHAIN
    notes = []
    if tests.load_varying_recipe is not None:
        try:
            slopes = LoadVariation.of(case, tests.load_varying_recipe, speed)
            source = _FROM_LOAD_VARYING_TEST
        except TowtankError as error:
            message = f"the slopes ξ are the chain's, as [load_varying] gives none: {error}"
            notes.append(Note("estimated_input", message))

    def in_each_run(values: Array) -> Array:
        return np.broadcast_to(values, speed.shape)

    return LoadFactors(
        eta_d=Factor(in_each_run(calm_water.eta_d * case.efficiency(kind)), _FROM_CHAIN),
        xi_p=Factor(in_each_run(slopes.xi_p), source),
        xi_n=Factor(in_each_run(slopes.xi_n), source),
        xi_v=Factor(in_each_run(slopes.xi_v), source),
        calm_water=calm_water,
        notes=(*notes, *calm_water.notes, *slopes.notes),
    )
