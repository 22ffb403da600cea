"""Compare the tests of a corrected case by their force balance, R = F + (1 − t) T."""

from collections.abc import Iterator
from itertools import combinations

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.case.tables import LoadVarying, SelfPropulsion
from towtank_core.notes import Note
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.speeds import Coverage, interpolate_runs
from towtank_core.propeller.loads import LoadFits
from towtank_core.reduction.table_limits import resistance_problems

_LOWEST_T, _HIGHEST_T = -0.25, 0.7
_LARGEST_DIFFERENCE_IN_T = 0.025  # between two tests


@attrs.frozen(eq=False)
class _ThrustDeductions:
    """The thrust deduction t that one section gives, at its model speeds [m/s]."""

    section: str
    speed: Array
    t: Array


def towed_resistance(case: Case, speed: Array) -> Array:
    """The towed force [N] as measured, at these model speeds; NaN where there is none."""
    test = case.appended_resistance or case.resistance
    if test is None or test.estimator:
        return np.full_like(speed, np.nan)
    force = interpolate_runs(test.V, test.R / test.V**2, speed) * speed**2
    return np.where(Coverage.of(test.V).allows(speed), force, np.nan)


def force_balance_problems(case: Case) -> Iterator[str]:
    """Find a propulsion test whose thrust deduction no ship can have."""
    if case.self_propulsion is not None:
        yield from _self_propulsion_problems(case, case.self_propulsion)
    if case.load_varying is not None:
        yield from _load_varying_problems(case, case.load_varying)


def disagreement_notes(case: Case) -> Iterator[Note]:
    """Warn where two propulsion tests of a case give different thrust deductions."""
    for first, second in combinations(_thrust_deductions(case), 2):
        is_shared = Coverage.of(second.speed).allows(first.speed)
        if not is_shared.any():
            continue
        first_t = first.t[is_shared].mean()
        second_t = interpolate_runs(second.speed, second.t, first.speed[is_shared]).mean()
        if abs(first_t - second_t) > _LARGEST_DIFFERENCE_IN_T:
            yield Note(
                "data_quality",
                f"[{first.section}] and [{second.section}] disagree: t is {first_t:.2f} and "
                f"{second_t:.2f}. A recipe's result depends on which it reads",
            )


def _resistance_during(case: Case, test: SelfPropulsion) -> Array:
    return towed_resistance(case, test.V) if test.R is None else test.R


def _self_propulsion_problems(case: Case, test: SelfPropulsion) -> Iterator[str]:
    resistance = _resistance_during(case, test)
    t = 1 + (test.F - resistance) / test.T
    is_impossible = (t < _LOWEST_T) | (t > _HIGHEST_T)
    if not is_impossible.any():
        return
    run = int(is_impossible.argmax())
    t_with_f_reversed = 1 - (test.F[run] + resistance[run]) / test.T[run]
    if -0.1 < t_with_f_reversed < 0.5:
        cause = "F seems to have the wrong sign: it is positive when it tows the model forward"
    else:
        cause = "check the units of F, R and T, and that T is the total of all shafts"
    yield f"[self_propulsion]: {test.place(run)}: t comes to {t[run]:.2f}; {cause}"


def _load_varying_problems(case: Case, test: LoadVarying) -> Iterator[str]:
    fits = LoadFits.of(case, test)
    t, zero_thrust_force = fits.thrust_deduction, fits.zero_thrust_force
    is_possible = (t > _LOWEST_T) & (t < _HIGHEST_T) & (zero_thrust_force > 0)
    if is_possible.all():
        at_fitted_speeds = test.model_copy(update={"V": fits.speed})
        for problem in resistance_problems(case, at_fitted_speeds, zero_thrust_force):
            yield f"[load_varying], with F₀ as R: {problem}"
        return
    index = int(is_possible.argmin())
    if t[index] > 1:
        cause = (
            "F rises with the thrust, so it has the wrong sign: it is positive when it tows the "
            "model forward"
        )
    else:
        cause = "check the units of F and T, and that T is the total of all shafts"
    yield (
        f"[load_varying]: at V = {fits.speed[index]:.4g} m/s, t comes to {t[index]:.2f} and F₀ to "
        f"{zero_thrust_force[index]:.4g} N; {cause}"
    )


def _thrust_deductions(case: Case) -> Iterator[_ThrustDeductions]:
    factors = case.propulsion_factors
    if factors is not None and not factors.estimator:
        yield _ThrustDeductions("propulsion_factors", factors.V, factors.t)
    test = case.self_propulsion
    if test is not None:
        resistance = _resistance_during(case, test)
        is_known = np.isfinite(resistance)
        if is_known.any():
            t = 1 + (test.F - resistance) / test.T
            yield _ThrustDeductions("self_propulsion", test.V[is_known], t[is_known])
    if case.load_varying is not None:
        yield _load_varying_deductions(case, case.load_varying)


def _load_varying_deductions(case: Case, test: LoadVarying) -> _ThrustDeductions:
    fits = LoadFits.of(case, test)
    resistance = towed_resistance(case, fits.speed)
    is_known = np.isfinite(resistance)
    if not is_known.any():
        return _ThrustDeductions("load_varying", fits.speed, fits.thrust_deduction)
    # The identities take t against the towed resistance. Do so too, where F is half of that.
    thrust = (fits.zero_thrust_force - resistance / 2) / (1 - fits.thrust_deduction)
    t = 1 - resistance / 2 / thrust
    return _ThrustDeductions("load_varying", fits.speed[is_known], t[is_known])
