"""What a fleet's trials say of every combination, once each has its own C_P and C_N."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from operator import add
from typing import Self

import attrs
import numpy as np

from towtank_core.numerics.arrays import Array, Indices
from towtank_core.numerics.held_out import Folds
from towtank_core.numerics.ridge import Ridge
from towtank_core.study.bin_errors import BinErrors
from towtank_core.study.bins import Place, places_in
from towtank_core.study.log_errors import Compact, GridErrors
from towtank_core.trials.factors.fleet import CONSTANT, FactorModel, Fleet
from towtank_core.trials.log_errors import RPM_WEIGHT, Shift

_CHUNK = 2048  # combinations at a time, so that the work stays in the processor's cache


@attrs.frozen(eq=False)
class _Chunk:
    """Some combinations' errors, on the axes (bin, combination).

    Attributes:
        means: The mean error in power; and that in rpm, if two folds give the rpm. The fleet's mean
            is taken out of both.
        within: The part of the loss that no factor can remove, on the axes (fold, combination).
    """

    combinations: Indices
    means: list[Compact]
    within: Compact


@attrs.frozen(eq=False, slots=False)
class _BinRegression:
    """The regression of one error on the bins, as matrices that serve every combination.

    Attributes:
        of_cases: The same regression, with a row for each case.
        shares: On the axes (fold, bin): the share of the fleet's loss that this error's square has.
    """

    ridge: Ridge
    of_cases: Ridge
    shares: Compact

    @cached_property
    def held_out(self) -> Compact:
        """The matrix that turns the bins' errors into what the other folds' fit leaves of them."""
        if self.ridge.fold_count < 2:
            return self.in_sample  # a lone hull can only be ranked by the shape of its curves
        return self.ridge.held_out_residuals(np.eye(len(self.ridge.design))).astype(np.float32)

    @cached_property
    def in_sample(self) -> Compact:
        """The matrix that turns the bins' errors into what the whole fleet's fit leaves of them."""
        return self.ridge.residuals(np.eye(len(self.ridge.design))).astype(np.float32)


@attrs.frozen(eq=False)
class Picks:
    """For each fold, the combination that fits the other folds best.

    Attributes:
        misfits: What that fit leaves of the other folds' errors.
        fold_losses: The fold's part of the loss, with that combination and that fit.
    """

    combinations: Indices
    misfits: Compact
    fold_losses: Compact

    @classmethod
    def before_any(cls, fold_count: int) -> Self:
        infinite = np.full(fold_count, np.inf, dtype=np.float32)
        return cls(np.zeros(fold_count, dtype=np.intp), infinite, infinite)

    @property
    def loss(self) -> float:
        """The loss of choosing in this way."""
        return float(self.fold_losses.sum(dtype=np.float64))

    def improved_by(self, other: Self) -> Self:
        """Each fold takes the other pick if that fits better."""
        is_better = other.misfits < self.misfits
        return type(self)(
            np.where(is_better, other.combinations, self.combinations),
            np.where(is_better, other.misfits, self.misfits),
            np.where(is_better, other.fold_losses, self.fold_losses),
        )


@attrs.frozen(eq=False, slots=False)
class Evidence:
    """Three numbers for each combination and bin, from which its loss follows for any model.

    A combination is given by its flat place in the grid. Its loss is its mean square error after
    C_P and C_N, with each fold predicted by the others. The held-out errors are a linear map of
    the errors, which is the same for all combinations, so nothing is fitted again.

    Attributes:
        places: The fold and the bin of each ship of the fleet.
        has_rpm: Whether each ship's trials give the rpm.
        errors_by_bin: In the order in which the bins first occur in `places`.
    """

    fleet: Fleet
    places: Sequence[Place]
    has_rpm: Sequence[bool]
    errors_by_bin: Sequence[BinErrors]
    _regressions: dict[FactorModel, list[_BinRegression]] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(cls, fleet: Fleet, errors_by_case: Iterable[GridErrors]) -> Self:
        """From the flat errors of each ship of the fleet."""
        cases = [BinErrors.of(errors) for errors in errors_by_case]
        places = places_in(fleet)
        errors_by_bin = []
        for members in Folds.by_key(place.bin for place in places).cases_in_each():
            errors_by_bin.append(reduce(add, [cases[number] for number in members]))
        return cls(fleet, places, [case.rpm.count > 0 for case in cases], errors_by_bin)

    @cached_property
    def folds(self) -> Folds:
        """The fold of each case."""
        return Folds.by_key(place.fold for place in self.places)

    def loss(self, combinations: Indices) -> Compact:
        """The loss of each combination, with constant factors."""
        return np.asarray(self.losses([CONSTANT], combinations)[0])

    def losses(self, models: Sequence[FactorModel], combinations: Indices) -> Compact:
        """The losses on the whole fleet, on the axes (model, combination)."""
        by_chunk = [
            [self._fold_losses(model, chunk).sum(axis=0) for model in models]
            for chunk in self._chunks(combinations)
        ]
        return np.asarray(np.concatenate(by_chunk, axis=1))

    def resampled_losses(self, model: FactorModel, draws: Array, combinations: Indices) -> Compact:
        """On the axes (combination, resample). A row of `draws` says how often each fold counts."""
        counts = draws.astype(np.float32).T
        chunks = self._chunks(combinations)
        return np.concatenate([self._fold_losses(model, chunk).T @ counts for chunk in chunks])

    def picks(self, models: Sequence[FactorModel], combinations: Indices) -> list[Picks]:
        """For each model, what each fold gets if the combination is chosen without it."""
        picks_by_model = [Picks.before_any(self.folds.count) for _ in models]
        for chunk in self._chunks(combinations):
            for number, model in enumerate(models):
                in_chunk = self._picks_in(model, chunk)
                picks_by_model[number] = picks_by_model[number].improved_by(in_chunk)
        return picks_by_model

    def held_out_shifts(self, model: FactorModel, picks: Picks) -> list[Shift]:
        """For each case, the mean errors that the other folds predict for its fold's pick."""
        bin_means = self._bin_means(picks.combinations)
        fold_of_case = np.array(self.folds.fold_of_case)
        predicted = []
        for regression, means in zip(self._regressions_of(model), bin_means, strict=True):
            coefficients = regression.ridge.coefficients_without(means.astype(np.float64))
            # The first axis is the fold left out, and the last is the fold whose pick it is.
            of_case = coefficients[fold_of_case, :, fold_of_case]
            predicted.append((regression.of_cases.design * of_case).sum(axis=1).tolist())
        rpm = predicted[1] if len(predicted) > 1 else [None] * len(fold_of_case)
        return list(map(Shift, predicted[0], rpm))

    def _fold_losses(self, model: FactorModel, chunk: _Chunk) -> Compact:
        """Each fold's part of the loss, on the axes (fold, combination)."""
        losses = chunk.within
        for regression, means in zip(self._regressions_of(model), chunk.means, strict=True):
            losses = losses + regression.shares @ np.square(regression.held_out @ means)
        return losses

    def _picks_in(self, model: FactorModel, chunk: _Chunk) -> Picks:
        """Leaving out a fold lowers the least squares by its residuals times its held-out ones."""
        misfits = chunk.within.sum(axis=0) - chunk.within  # on the axes (fold, combination)
        losses = chunk.within
        for regression, means in zip(self._regressions_of(model), chunk.means, strict=True):
            residuals = regression.in_sample @ means
            held_out = regression.held_out @ means
            least_squares = regression.shares.sum(axis=0) @ (residuals * means)
            misfits += least_squares - regression.shares @ (residuals * held_out)
            losses = losses + regression.shares @ np.square(held_out)
        folds, best = np.arange(len(misfits)), misfits.argmin(axis=1)
        return Picks(chunk.combinations[best], misfits[folds, best], losses[folds, best])

    def _chunks(self, combinations: Indices) -> Iterator[_Chunk]:
        for start in range(0, len(combinations), _CHUNK):
            yield self._chunk(combinations[start : start + _CHUNK])

    def _chunk(self, combinations: Indices) -> _Chunk:
        bin_means = self._bin_means(combinations)
        for regression, means in zip(self._regressions_of(CONSTANT), bin_means, strict=True):
            # Any factor removes the fleet's mean, and without it single precision keeps its digits.
            weights = regression.ridge.weights
            means -= (weights / weights.sum()).astype(np.float32) @ means
        squares = np.array([errors.squares[combinations] for errors in self.errors_by_bin])
        return _Chunk(combinations, bin_means, self._shares_of_squares @ squares)

    def _bin_means(self, combinations: Indices) -> list[Compact]:
        """The mean errors on the axes (bin, combination), for each of `_regressions_of`."""
        power = np.array([errors.power.mean[combinations] for errors in self.errors_by_bin])
        if len(self._regressions_of(CONSTANT)) == 1:
            return [power]
        return [power, np.array([errors.rpm.mean[combinations] for errors in self.errors_by_bin])]

    @cached_property
    def _cases_in_bins(self) -> Array:
        """On the axes (bin, case): 1 where the case is in the bin."""
        return 1 - Folds.by_key(place.bin for place in self.places).weights_of_others()

    @cached_property
    def _bin_folds(self) -> Folds:
        first_cases = self._cases_in_bins.argmax(axis=1)
        return Folds(tuple(self.folds.fold_of_case[case] for case in first_cases))

    def _shares(self, case_weights: Array) -> Compact:
        """On the axes (fold, bin): each bin's share of the fleet's weight, in its fold's row."""
        bins_in_folds = 1 - self._bin_folds.weights_of_others()
        shares = self._cases_in_bins @ case_weights / self.fleet.hulls.count
        return (bins_in_folds * shares).astype(np.float32)

    @cached_property
    def _shares_of_squares(self) -> Compact:
        """`BinErrors.squares` is a sum over the cases of a bin, so each counts as its mean."""
        case_counts = self._cases_in_bins.sum(axis=1).astype(np.float32)
        return np.asarray(self._shares(self.fleet.weights) / case_counts)

    def _regressions_of(self, model: FactorModel) -> list[_BinRegression]:
        """That of the error in power; and that of the error in rpm, if two folds give it."""
        if model not in self._regressions:
            weights = self.fleet.weights
            power = self._regression(model, weights, weights)
            rpm_weights = self.fleet.weights_among(self.has_rpm)
            rpm = self._regression(model, rpm_weights, RPM_WEIGHT * weights * self.has_rpm)
            self._regressions[model] = [power, rpm] if rpm.ridge.fold_count > 1 else [power]
        return self._regressions[model]

    def _regression(self, model: FactorModel, weights: Array, in_loss: Array) -> _BinRegression:
        of_cases = self.fleet.regression(model, weights)
        weighted_members = self._cases_in_bins * weights
        bin_weights = weighted_members.sum(axis=1)
        design = weighted_members @ of_cases.design
        design /= np.where(bin_weights > 0, bin_weights, 1)[:, np.newaxis]
        ridge = Ridge(design, bin_weights, of_cases.penalties, self._bin_folds)
        return _BinRegression(ridge, of_cases, self._shares(in_loss))
