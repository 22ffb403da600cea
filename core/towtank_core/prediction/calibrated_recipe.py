"""Put a fleet's factors and trends into a recipe, and say what they do to one ship."""

from typing import TypedDict, cast

import attrs

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Recipe
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.factors.trends import (
    NOT_GIVEN,
    VARIABLES,
    Factors,
    Trends,
    combined_trends,
    label_of,
)


class SlopeDict(TypedDict):
    centre: float
    fleet_range: list[float]
    c_p: float
    c_n: float


class TrendsDict(TypedDict):
    """The trends as a recipe file has them. `c_p` and `c_n` are their factors for one ship."""

    slopes: dict[str, SlopeDict]
    by: str | None
    groups: dict[str, dict[str, float]]
    c_p: float
    c_n: float


@attrs.frozen
class TrendFactor:
    """What one trend does to a ship's C_P and C_N.

    Attributes:
        variable: The particular's symbol, or the label.
        value: The ship's value of it, as text.
        formulas: Of the factors on C_P and on C_N. Those of a group are empty.
    """

    variable: str
    value: str
    factors: Factors
    formulas: tuple[str, str] = ("", "")


def trends_of(recipe: Recipe) -> Trends | None:
    return recipe.choices[Correlation.stage].trends


def trends_dict(trends: Trends, case: Case) -> TrendsDict:
    saved, factors = trends.model_dump(mode="json"), trends.factors(case)
    return TrendsDict(
        slopes=saved["slopes"],
        by=trends.by,
        groups=saved["groups"],
        c_p=factors.c_p,
        c_n=factors.c_n,
    )


def trend_factors(trends: Trends, case: Case) -> list[TrendFactor]:
    """The factors whose product is `trends.factors(case)`."""
    parts = []
    for name, slope in trends.slopes.items():
        symbol = VARIABLES[name].symbol
        if VARIABLES[name].is_logarithmic:
            formula = f"({symbol} / {slope.centre:.6g})^{{:.6g}}"
        else:
            formula = f"exp({{:.6g}} ({symbol} − {slope.centre:.6g}))"
        formulas = (formula.format(slope.c_p), formula.format(slope.c_n))
        factors = Trends(slopes={name: slope}).factors(case)
        parts.append(TrendFactor(symbol, f"{getattr(case.hull, name):.6g}", factors, formulas))
    if trends.by is not None:
        factors = Trends(by=trends.by, groups=trends.groups).factors(case)
        parts.append(TrendFactor(trends.by, label_of(case, trends.by) or NOT_GIVEN, factors))
    return parts


def describe_trends(trends: Trends) -> str:
    """What the trends go by: "trends in L, C_B and factors by type"."""
    phrases = []
    if trends.slopes:
        phrases.append(f"trends in {', '.join(VARIABLES[name].symbol for name in trends.slopes)}")
    if trends.by is not None:
        phrases.append(f"factors by {trends.by}")
    return " and ".join(phrases) or "empty trends"


def with_fitted_factors(recipe: Recipe, fit: FactorFit) -> Recipe:
    """The recipe with these factors and trends, on top of any that it has."""
    choice = recipe.choices[Correlation.stage]
    correlation = cast(Correlation, choice.method)
    factors = Factors(c_p=fit.shift.c_p, c_n=fit.shift.c_n or 1.0)
    trends = fit.trends or choice.trends
    if choice.trends is not None and fit.trends is not None:
        trends, constant = combined_trends(choice.trends, fit.trends)
        factors = factors.times(constant)
    choice = choice.with_options(
        c_p=correlation.c_p * factors.c_p, c_n=correlation.c_n * factors.c_n
    )
    return recipe.using(attrs.evolve(choice, trends=trends))
