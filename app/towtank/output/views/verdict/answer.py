"""The answer of a study, in a few sentences."""

from collections.abc import Iterator, Sequence
from math import sqrt
from statistics import fmean

from towtank.output.view import percent, some_of
from towtank_core import KNOT
from towtank_core.study.fleet.missing_methods import LostMethod
from towtank_core.study.result import Study
from towtank_core.study.verdict.calibrated import Calibrated, total_factors
from towtank_core.study.verdict.contest import Contest, Difference
from towtank_core.study.verdict.result import Verdict


def answer(study: Study) -> str:
    """What the data support; then a line for each contest, and for methods that are not judged."""
    verdict = study.verdict
    if verdict is None:
        lead = [_why_only_spread(study), *_spread(study)]
    elif verdict.best is None:
        lead = [
            f"{verdict.reason}.",
            *_range_of_named(study, verdict),
            *_trial_scatter(study),
            *_spread(study),
        ]
    else:
        lead = [_methods_ruled_out(verdict), _expected_error(verdict.best), *_supported(verdict)]
    lines = [" ".join(lead)]
    if verdict is not None:
        lines += [_contest(contest) for contest in verdict.contests]
    return "\n".join([*lines, *_not_judged(study.lost_methods)])


def _per_cent(fraction: float) -> str:
    return f"{100 * fraction:.1f}\u00a0%"


def _why_only_spread(study: Study) -> str:
    reason = "There are no trials to judge by"
    if not study.has_propulsion:
        reason = "The data end at the resistance"
    combinations = "consistent combinations" if study.consistent else "combinations"
    return f"{reason}, so this is the spread of {study.combinations:,} {combinations}."


def _methods_ruled_out(verdict: Verdict) -> str:
    ruled_out = sum(len(support.ruled_out) for support in verdict.stages.values())
    supported = sum(len(support.supported) for support in verdict.stages.values())
    return (
        f"The trials of {verdict.cases} ships rule out {ruled_out or 'none'} of the "
        f"{ruled_out + supported} methods tried."
    )


def _expected_error(best: Calibrated) -> str:
    assert best.held_out_power_rms is not None
    power_error = _per_cent(best.held_out_power_rms)
    c_p, c_n = total_factors(best)
    if best.held_out_rpm_rms is None:
        return (
            f"With C_P\u00a0{c_p:.3f}, the best recipe should miss a new ship's power by "
            f"{power_error} (rms). The trials give no rpm, so the wake is poorly judged."
        )
    return (
        f"With C_P\u00a0{c_p:.3f} and C_N\u00a0{c_n:.3f}, the best recipe should miss a "
        f"new ship by {power_error} in power and {_per_cent(best.held_out_rpm_rms)} in rpm (rms)."
    )


def _supported(verdict: Verdict) -> Iterator[str]:
    judged = [recipe for recipe in verdict.recipes if recipe.c_p is not None]
    if judged:
        supported = [recipe.name for recipe in judged if not recipe.ruled_out]
        yield f"Of the named recipes, the trials support {', '.join(supported) or 'none'}."


def _range_of_named(study: Study, verdict: Verdict) -> Iterator[str]:
    physical = {recipe.name for recipe in verdict.recipes if not recipe.reason}
    errors = [
        (standing.power_rms, standing.name)
        for standing in study.standings
        if standing.name in physical and standing.power_rms is not None
    ]
    if len(errors) > 1:
        (least, best_name), (largest, worst_name) = min(errors), max(errors)
        yield (
            f"The named recipes miss the trials' power by {_per_cent(least)} ({best_name}) to "
            f"{_per_cent(largest)} ({worst_name}), rms."
        )


def _trial_scatter(study: Study) -> Iterator[str]:
    scatters = [case.summary.trial_scatter for case in study.cases]
    squares = [scatter**2 for scatter in scatters if scatter is not None]
    if len(squares) == len(scatters):
        yield (
            f"The trial points themselves scatter {_per_cent(sqrt(fmean(squares)))} about the "
            "predicted curve that follows them best, which no method tried can beat."
        )


def _spread(study: Study) -> Iterator[str]:
    """The spread of power at the middle speed, for a study of a single case."""
    if len(study.cases) > 1:
        return
    summary = study.cases[0].summary
    points = summary.band.points()
    middle = len(points) // 2
    power = points[middle].power
    symbol = "P_D" if study.has_propulsion else "P_E"
    at_speed = f"At {points[middle].speed / KNOT:.2f} kn,"
    whole_range = _kilowatt_range(power.min, power.max)
    if summary.unflagged_band is None:
        yield f"{at_speed} {symbol} spans {whole_range}; every combination is flagged."
    elif power.min < power.max:
        consistent = summary.unflagged_band.points()[middle].power
        yield (
            f"{at_speed} nine in ten of the consistent combinations give a {symbol} of "
            f"{_kilowatt_range(consistent.p05, consistent.p95)}; all combinations span "
            f"{whole_range}."
        )


def _kilowatt_range(low: float, high: float) -> str:
    return f"{low / 1e3:,.0f} to {high / 1e3:,.0f} kW"


def _contest(contest: Contest) -> str:
    first, second = contest.first, contest.second
    if contest.winner is None:
        outcome = f"The trials cannot tell {first} from {second}"
    elif contest.winner == first:
        outcome = f"{first} beats {second}"
    else:
        outcome = f"{second} beats {first}"
    differences = [_difference(contest.power, "power")]
    if contest.rpm is not None:
        differences.append(_difference(contest.rpm, "rpm"))
    differences.append(_difference(contest.overall, "both together"))
    intervals = "with 95 % intervals"
    if contest.overall.low is None:
        intervals = "too few ships for intervals"
    return (
        f"{outcome}. Held-out rms error of {first} minus {second}, in % ({intervals}): "
        f"{', '.join(differences)}."
    )


def _difference(difference: Difference, quantity: str) -> str:
    text = f"{percent(difference.value, signed=True)} in {quantity}"
    if difference.low is not None:
        low, high = percent(difference.low, signed=True), percent(difference.high, signed=True)
        text += f" ({low} to {high})"
    return text


def _not_judged(lost_methods: Sequence[LostMethod]) -> Iterator[str]:
    methods_by_cases: dict[tuple[str, ...], list[str]] = {}
    for lost in lost_methods:
        methods_by_cases.setdefault(tuple(lost.cases), []).append(f"{lost.stage}={lost.method}")
    for cases, methods in methods_by_cases.items():
        pronoun = "it" if len(methods) == 1 else "them"
        yield (
            f"Not judged, because {some_of(cases)} cannot use {pronoun}: {', '.join(methods)}. "
            f"To judge on the other cases, add --require {methods[-1]}."
        )
