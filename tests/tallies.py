"""How the verdict does on many invented archives."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from archives import ARCHIVES
from planted import C_P
from towtank_core import STAGES
from towtank_core.study.verdict.calibrated import basis_of
from towtank_core.trials.factors.fit import fleet_record
from towtank_core.trials.factors.fleet import TRENDS_TO_PREDICT
from towtank_core.trials.factors.intervals import groups_with_intervals, trends_with_intervals


def tally(population, archive, size, fleets, seed=0, fresh_hulls=60):
    """By name, each figure for each of many fleets of `size` hulls. A share is from 0 to 1."""
    rng = np.random.default_rng([seed, size])
    figures = defaultdict(list)
    for _ in range(fleets):
        hulls, others = np.split(rng.permutation(len(population.hulls)), [size])
        cases = population.trials(rng, archive, hulls)
        verdict = population.verdict(cases, archive.by)
        sound_archive = replace(archive, bad_trials=0, no_low_speeds=0, no_rpm=0)
        fresh = population.trials(rng, sound_archive, others[:fresh_hulls])
        measured = (
            _of_methods(population, archive, verdict)
            | _of_intervals(archive, verdict)
            | _of_outliers(cases, verdict)
            | _of_fresh_ships(population, archive, verdict.best, fresh)
        )
        for name, value in measured.items():
            figures[name].append(value)
    return figures


def _of_methods(population, archive, verdict):
    """Between two recipes, the planted methods are those that both have."""
    truths = [population.recipes[name].labels() for name in archive.truth]
    planted = {stage: truths[0][stage] for stage in STAGES if truths[0][stage] == truths[-1][stage]}
    figures = {
        "method_lost": any(label in verdict.stages[s].ruled_out for s, label in planted.items()),
        "best_is_named": verdict.best.name in population.recipes,
        "has_trends": bool(verdict.trends),
    }
    if len(truths) == 1:
        (true_recipe,) = (recipe for recipe in verdict.recipes if recipe.name == archive.truth[0])
        figures["recipe_lost"] = true_recipe.ruled_out
    for stage in ("wake_scaling", "form_factor"):
        support = verdict.stages[stage]
        wrong = {*support.supported, *support.ruled_out} - {truth[stage] for truth in truths}
        figures[f"wrong_{stage}"] = len(wrong & set(support.ruled_out)) / len(wrong)
    return figures


def _of_intervals(archive, verdict):
    """Whether the intervals hold what was planted, for the true recipe."""
    if len(archive.truth) > 1:
        return {}
    (true_recipe,) = (recipe for recipe in verdict.recipes if recipe.name == archive.truth[0])
    fit = basis_of(true_recipe).fit
    slope = trends_with_intervals(fit.with_model(TRENDS_TO_PREDICT))[0].slope  # of C_P in ln L
    figures = {}
    if slope.low is not None:
        figures["slope_covered"] = slope.low <= archive.length_slope <= slope.high
    for group in groups_with_intervals(fit):
        if group.value == "design":
            figures["group_covered"] = group.c_p.low <= C_P <= group.c_p.high
    return figures


def _of_outliers(cases, verdict):
    bad = {case.case.name for case in cases if case.is_bad}
    figures = {"false_outlier": bool(set(verdict.outliers) - bad)}
    if bad:
        figures["outliers_found"] = len(bad & set(verdict.outliers)) / len(bad)
    return figures


def _of_fresh_ships(population, archive, best, fresh):
    fit = basis_of(best).fit
    groups = None if fit.trends is None or fit.trends.by is None else fit.trends.groups
    fresh = [case for case in fresh if groups is None or case.case.labels[archive.by] in groups]
    places = [population.place(best.recipe), population.place(population.recipes[archive.truth[0]])]
    errors, true_errors = [], []
    for case in fresh:
        of_best, of_truth = case.errors(places).transpose(2, 0, 1)
        factors = fit.factors(case.case)
        errors.append(of_best + np.log([[factors.c_p], [factors.c_n]]))
        true_errors.append(of_truth[0] + archive.log_c_p(case.case))
    power, rpm = np.swapaxes(errors, 0, 1)
    record = fleet_record(fit.fleet, best.errors, fit.power.regression.effective_parameters)
    figures = {
        "covered": np.mean(np.abs(power) <= record.power.half_width(0.95)),
        "held_out_square": record.power.rms**2,
        "fresh_square": np.mean(power**2),
        "true_square": np.mean(np.square(true_errors)),
    }
    if record.rpm is not None:
        figures["rpm_covered"] = np.mean(np.abs(rpm) <= record.rpm.half_width(0.95))
    return figures


def contest_coverage(population, size, fleets, seed=0):
    """The share of tidy fleets whose interval for the truth against ittc57 holds the true gap."""
    rng, archive = np.random.default_rng([seed, size]), ARCHIVES["tidy"]
    names = (archive.truth[0], "ittc57")
    places = [population.place(population.recipes[name]) for name in names]
    many_ships = population.trials(rng, archive, np.tile(np.arange(len(population.hulls)), 10))
    errors = np.concatenate([case.errors(places)[0] for case in many_ships])
    first_rms, second_rms = np.sqrt(np.mean(np.expm1(errors - errors.mean(axis=0)) ** 2, axis=0))
    covered = []
    for _ in range(fleets):
        hulls = rng.permutation(len(population.hulls))[:size]
        gap = population.verdict(population.trials(rng, archive, hulls)).versus(*names).power
        covered.append(gap.low <= first_rms - second_rms <= gap.high)
    return np.mean(covered)
