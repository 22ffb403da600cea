"""Weighted ridge regression, with each fold of rows left out in turn."""

from functools import cached_property

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices
from towtank_core.numerics.held_out import Folds


@attrs.frozen(eq=False, slots=False)
class Ridge:
    """The coefficients b minimise Σ weight (value − design·b)² + Σ penalty b².

    Every result is linear in the values, so one regression serves any number of data sets.
    `values` has the rows on its first axis, and the data sets on its second.

    Attributes:
        design: On the axes (row, coefficient).
        weights: A row of weight 0 takes no part in any fit.
    """

    design: Array
    weights: Array
    penalties: Array
    folds: Folds

    @cached_property
    def _fold_of_row(self) -> Indices:
        return np.array(self.folds.fold_of_case)

    @property
    def fold_count(self) -> int:
        """How many folds take part."""
        return len(np.unique(self._fold_of_row[self.weights > 0]))

    def _moments_by_fold(self, values: Array) -> Array:
        """Σ weight · design · value in each fold, on the axes (fold, coefficient, data set)."""
        weighted = self.design * self.weights[:, np.newaxis]
        moments = np.zeros((self.folds.count, self.design.shape[1], values.shape[1]))
        np.add.at(moments, self._fold_of_row, weighted[..., np.newaxis] * values[:, np.newaxis])
        return moments

    @cached_property
    def _gram_by_fold(self) -> Array:
        return self._moments_by_fold(self.design)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self._gram_by_fold.sum(axis=0) + np.diag(self.penalties))

    @cached_property
    def _inverses_without(self) -> Array:
        """For each fold, the inverse of the normal equations without it."""
        others = self._gram_by_fold.sum(axis=0) - self._gram_by_fold
        return np.linalg.inv(others + np.diag(self.penalties))

    @cached_property
    def effective_parameters(self) -> float:
        """The number of coefficients, of which a shrunk one counts only in part."""
        return float(np.trace(self._inverse @ self._gram_by_fold.sum(axis=0)))

    def coefficients(self, values: Array) -> Array:
        """On the axes (coefficient, data set)."""
        return self._inverse @ (self.design.T * self.weights) @ values

    def coefficients_without(self, values: Array) -> Array:
        """On the axes (fold left out, coefficient, data set). It needs two folds."""
        moments = self._moments_by_fold(values)
        return np.asarray(self._inverses_without @ (moments.sum(axis=0) - moments))

    def residuals(self, values: Array) -> Array:
        return values - self.design @ self.coefficients(values)

    def held_out_residuals(self, values: Array) -> Array:
        """Each row's value, less what the other folds predict for it."""
        coefficients = self.coefficients_without(values)[self._fold_of_row]
        return np.asarray(values - np.einsum("rc,rcd->rd", self.design, coefficients))

    def studentised_residuals(self, values: Array) -> Array:
        """For one data set, each held-out residual over its standard error by the other folds.

        It follows Student's t, with `fold_count − 1 − effective_parameters` degrees of freedom.
        """
        coefficients = self.coefficients_without(values[:, np.newaxis])[..., 0]
        residuals = values - coefficients @ self.design.T  # on the axes (fold left out, row)
        weights = self.folds.weights_of_others() * self.weights
        freedom = weights.sum(axis=1) - self.effective_parameters
        variances = (weights * residuals**2).sum(axis=1) / freedom
        inverses = self._inverses_without[self._fold_of_row]
        leverages = np.einsum("rc,rcd,rd->r", self.design, inverses, self.design)
        held_out = residuals[self._fold_of_row, np.arange(len(values))]
        standard_errors = np.sqrt(variances[self._fold_of_row] * (1 + leverages))
        return np.asarray(held_out / np.maximum(standard_errors, np.finfo(np.float64).tiny))
