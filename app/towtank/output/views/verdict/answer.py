"""The answer of a study, in a few sentences."""

from collections.abc import Iterator, Sequence
from math import sqrt
from statistics import fmean

from towtank.output.view import per_cent, percent, some_of
from towtank.output.views.verdict.factors import outlier_sentences, trend_sentences
from towtank_core import KNOT
from towtank_core.study.fleet.missing_methods import LostMethod
from towtank_core.study.result import Study
from towtank_core.study.verdict.calibrated import Calibrated, basis_of, total_factors
from towtank_core.study.verdict.contest import Contest, Difference
from towtank_core.study.verdict.result import BEST_NAME, Verdict
from towtank_core.trials.factors.trends import implausible_c_p

_SAVING = "To save it for `predict --recipe tank.toml`, add --rank-by calibrated --save tank.toml"
_FALLBACK = "--use form_factor=prohaska:fallback=holtrop84,all"


def answer(study: Study, with_commands: bool = False) -> str:
    """What the data support; then a line for each trend, outlier, contest and thing left out.

    Args:
        with_commands: Whether to end with the flags that save the best recipe.
    """
    verdict = study.verdict
    if verdict is None:
        lines = [" ".join([_why_only_spread(study), *_spread(study)])]
    elif verdict.best is None:
        lead = [
            f"{verdict.reason}.",
            *_range_of_named(study, verdict),
            *_trial_scatter(study),
            *_spread(study),
        ]
        lines = [" ".join(lead), *map(_contest, verdict.contests)]
    else:
        lines = [
            " ".join(_recommendation(verdict, verdict.best)),
            *trend_sentences(verdict.trends),
            *outlier_sentences(verdict.outlier_errors),
            *map(_contest, verdict.contests),
        ]
    if study.failed_cases:
        cases = some_of([failed.case for failed in study.failed_cases])
        lines.append(f"Left out: {cases}. The warnings say why.")
    lines += _not_judged(study)
    if with_commands and verdict is not None and verdict.best is not None:
        lines.append(_SAVING)
    return "\n".join(lines)


def _recommendation(verdict: Verdict, best: Calibrated) -> Iterator[str]:
    yield f"The best recipe is {_what_the_best_is(verdict, best)}."
    yield _expected_error(best)
    c_p, _ = total_factors(best)
    if c_p is not None and implausible_c_p(c_p):
        yield "This C_P is implausible; read the warnings before you use it."
    yield _methods_ruled_out(verdict)


def _what_the_best_is(verdict: Verdict, best: Calibrated) -> str:
    if best.name != BEST_NAME:
        name = f'"{best.name}"' if " " in best.name else best.name
        if best.hulls < verdict.hulls:
            return f"{name}, judged on the {best.hulls} hulls that allow it"
        return name
    judged = [recipe for recipe in verdict.recipes if recipe.errors]
    if judged and all(recipe.ruled_out for recipe in judged):
        return "a mixture of methods, which clearly beat the named recipes"
    return "the mixture of methods in the table below"


def _why_only_spread(study: Study) -> str:
    reason = "There are no trials to judge by"
    if not study.has_propulsion:
        reason = "The data end at the resistance"
    combinations = "consistent combinations" if study.consistent else "combinations"
    return f"{reason}, so this is the spread of {study.combinations:,} {combinations}."


def _methods_ruled_out(verdict: Verdict) -> str:
    ruled_out = sum(len(support.ruled_out) for support in verdict.stages.values())
    supported = sum(len(support.supported) for support in verdict.stages.values())
    ships = f"{verdict.hulls} ships"
    if verdict.cases > verdict.hulls:
        ships = f"{verdict.hulls} hulls ({verdict.cases} cases)"
    return (
        f"The trials of {ships} rule out {ruled_out or 'none'} of the "
        f"{ruled_out + supported} methods tried."
    )


def _expected_error(best: Calibrated) -> str:
    assert best.held_out_power_rms is not None
    power_error = per_cent(best.held_out_power_rms)
    c_p, c_n = total_factors(best)
    factors = f"C_P\u00a0{c_p:.3f}"
    if c_n is not None:
        factors += f" and C_N\u00a0{c_n:.3f}"
    factors += _how_the_factors_vary(best)
    if best.held_out_rpm_rms is None:
        return (
            f"With {factors}, it should miss a new ship's power by {power_error} (rms). The "
            "trials give no rpm, so the wake is poorly judged."
        )
    return (
        f"With {factors}, it should miss a new ship by {power_error} in power and "
        f"{per_cent(best.held_out_rpm_rms)} in rpm (rms)."
    )


def _how_the_factors_vary(best: Calibrated) -> str:
    variations = []
    if best.recipe.choices["correlation"].trends is not None:
        variations.append("the trends that it has already")
    fitted = basis_of(best).fit.trends
    if fitted is not None and fitted.slopes:
        variations.append("further trends" if variations else "trends")
    if fitted is not None and fitted.by is not None:
        variations.append(f"factors for each {fitted.by}")
    if not variations:
        return ""
    return f" on average, and with {' and '.join(variations)}"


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
            f"The named recipes miss the trials' power by {per_cent(least)} ({best_name}) to "
            f"{per_cent(largest)} ({worst_name}), rms."
        )


def _trial_scatter(study: Study) -> Iterator[str]:
    scatters = [case.summary.trial_scatter for case in study.cases]
    squares = [scatter**2 for scatter in scatters if scatter is not None]
    if len(squares) == len(scatters):
        yield (
            f"The trial points themselves scatter {per_cent(sqrt(fmean(squares)))} about the "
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
    if contest.winner is None and contest.overall.sign != 0:
        leader = first if contest.overall.sign < 0 else second
        outcome = (
            f"The trials cannot tell {first} from {second}: {leader} wins with constant factors, "
            "but not once C_P and C_N have trends"
        )
    elif contest.winner is None:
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


def _not_judged(study: Study) -> Iterator[str]:
    has_fallback = any(choice.fallback is not None for choice in study.grid["form_factor"])
    lost_by_cases: dict[tuple[str, ...], list[LostMethod]] = {}
    for lost in study.lost_methods:
        lost_by_cases.setdefault(tuple(lost.cases), []).append(lost)
    for cases, methods in lost_by_cases.items():
        pronoun = "it" if len(methods) == 1 else "them"
        last = methods[-1]
        cure = f"To judge on the other cases, add --require {last.stage}={last.method}"
        if any(lost.stage == "form_factor" for lost in methods) and not has_fallback:
            cure += f"; or on all cases, {_FALLBACK}"
        yield (
            f"Not judged, because {some_of(cases)} cannot use {pronoun}: {_by_stage(methods)}. "
            f"{cure}"
        )


def _by_stage(methods: Sequence[LostMethod]) -> str:
    """Such as "form_factor=garcia_gomez, prohaska"."""
    names_by_stage: dict[str, list[str]] = {}
    for lost in methods:
        names_by_stage.setdefault(lost.stage, []).append(lost.method)
    return "; ".join(f"{stage}={', '.join(names)}" for stage, names in names_by_stage.items())
