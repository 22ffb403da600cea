"""Calibrate the named recipes, each on the cases that allow it, and put them in order."""

from collections.abc import Sequence

import attrs
import numpy as np

from towtank_core.chain.recipe import Recipe
from towtank_core.study.verdict.calibrated import (
    Basis,
    Calibrated,
    JudgedCase,
    at_its_best,
    basis_of,
    errors_on_shared_cases,
    from_fit,
    with_errors,
)
from towtank_core.study.verdict.support import FEWEST_HULLS
from towtank_core.trials.factors.fit import FactorFit, plainest_fit
from towtank_core.trials.factors.fleet import CONSTANT, Fleet
from towtank_core.trials.log_errors import PointErrors, by_hull

_DECIMALS = 12  # of a loss; the rest is rounding
_ROUNDING = 10.0**-_DECIMALS
_DIGITS = 4  # two recipes whose losses agree to so many digits do equally well


def calibrate_named(
    name: str, recipe: Recipe, cases: Sequence[JudgedCase], fleet: Fleet
) -> Calibrated:
    def about(case: JudgedCase, reason: str) -> str:
        return f"{case.case.name}: {reason}" if len(cases) > 1 else reason

    numbers, scores, not_judged_on = [], [], {}
    for number, case in enumerate(cases):
        score = case.named[name]
        if isinstance(score, str):
            not_judged_on[case.case.name] = score
        else:
            numbers.append(number)
            scores.append(score)
    if not numbers:
        reason = about(cases[0], not_judged_on[cases[0].case.name])
        return Calibrated(name, recipe, reason=reason, not_judged_on=not_judged_on)

    unphysical = (about(case, case.unphysical[name]) for case in cases if name in case.unphysical)
    scored = Calibrated(
        name, recipe, reason=next(unphysical, None), scores=scores, not_judged_on=not_judged_on
    )
    fit = FactorFit(fleet.part(numbers), [PointErrors.of(score) for score in scores], CONSTANT)
    basis = Basis([cases[number] for number in numbers], numbers, fit)
    calibrated = from_fit(scored, basis)
    if calibrated.hulls < FEWEST_HULLS:
        return calibrated
    best_fit = plainest_fit(fit)
    if best_fit is fit:
        return calibrated
    return attrs.evolve(calibrated, with_trends=from_fit(scored, attrs.evolve(basis, fit=best_fit)))


def is_widely_judged(recipe: Calibrated, hulls: int) -> bool:
    """Whether enough of the fleet's hulls allow the recipe for it to stand for the fleet."""
    return recipe.hulls >= max(hulls / 2, min(hulls, FEWEST_HULLS))


def best_first(recipes: Sequence[Calibrated], hulls: int, asked: Sequence[str]) -> list[Calibrated]:
    """In the order of the worst that each does against another, on the cases that they share.

    Where all recipes work on all cases, this is the order of their losses. Each has its trends, if
    they help it.
    """
    opponents = [recipe for recipe in recipes if recipe.errors and is_widely_judged(recipe, hulls)]

    def standing(recipe: Calibrated) -> tuple[bool, bool, float, bool]:
        ratios = [_loss_ratio(recipe, opponent) for opponent in opponents if recipe.errors]
        worst_ratio = round(max(ratios, default=1.0), _DIGITS)
        is_narrow = not is_widely_judged(recipe, hulls)
        return not recipe.scores, is_narrow, worst_ratio, recipe.name not in asked

    return sorted(recipes, key=standing)


def chosen_anew(best: Calibrated, candidates: Sequence[Calibrated]) -> Calibrated:
    """The best recipe, with held-out errors that repeat its choice without each hull.

    The best of several recipes, each with or without trends, has had luck on its own fleet. So each
    hull gets the errors of the recipe and the model that do best on the other hulls.
    """
    basis = basis_of(best)
    fits = [basis.fit]
    for candidate in candidates:
        place_of_case = {number: place for place, number in enumerate(basis_of(candidate).numbers)}
        if place_of_case.keys() >= set(basis.numbers):
            fit = basis_of(candidate).fit.part([place_of_case[number] for number in basis.numbers])
            fits += [fit.with_model(model) for model in fit.fleet.models]
    losses = np.array([by_hull(fit.held_out, [case.loss for case in fit.held_out]) for fit in fits])
    on_others = np.round(losses.sum(axis=1, keepdims=True) - losses, _DECIMALS)
    picks = on_others.argmin(axis=0)
    hull_of_case = basis.fit.fleet.hulls.fold_of_case
    errors = [fits[picks[hull]].held_out[case] for case, hull in enumerate(hull_of_case)]
    return with_errors(best, errors, attrs.evolve(basis, is_chosen_anew=True))


def _loss_ratio(recipe: Calibrated, opponent: Calibrated) -> float:
    """1 if they share no two hulls."""
    errors, opponent_errors = errors_on_shared_cases(at_its_best(recipe), at_its_best(opponent))
    if not errors:
        return 1.0
    return (_loss(errors) + _ROUNDING) / (_loss(opponent_errors) + _ROUNDING)


def _loss(errors: Sequence[PointErrors]) -> float:
    return float(np.mean(by_hull(errors, [case.loss for case in errors])))
