"""Put a fleet's factors and trends into a recipe."""

from typing import cast

import attrs

from towtank_core.chain.recipe import Recipe
from towtank_core.stages.bases import Correlation
from towtank_core.trials.factors.fit import FactorFit
from towtank_core.trials.factors.trends import Factors, combined_trends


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
