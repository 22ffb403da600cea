"""A recipe with the C_P and C_N that a fleet's trials give it."""

from collections.abc import Mapping, Sequence
from typing import Protocol, Self, TypedDict, cast

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.chain.recipe import Recipe
from towtank_core.errors import InputError
from towtank_core.stages.bases import Correlation
from towtank_core.trials.log_errors import PointErrors, Shift, pooled_rms
from towtank_core.trials.scoring import Score, times_factors


class JudgedCase(Protocol):
    """What the verdict needs to know of one case of a study."""

    @property
    def case(self) -> Case: ...

    @property
    def named(self) -> Mapping[str, Score | str]:
        """Each named recipe's score, or the reason why it has none."""

    @property
    def unphysical(self) -> Mapping[str, str]:
        """The named recipes that are unphysical on this case, each with the reason."""

    def score(self, recipe: Recipe) -> Score | str:
        """Any recipe's score on the same trial points, or the reason why it has none."""


class CalibratedDict(TypedDict):
    name: str
    recipe: dict[str, str]
    c_p: float | None
    c_n: float | None
    held_out_power_rms: float | None
    held_out_rpm_rms: float | None
    held_out_rpm_at_equal_power_rms: float | None
    ruled_out: bool
    reason: str | None


@attrs.frozen(repr=False)
class Calibrated:
    """A recipe with the factors by which the trials exceed it, and the errors that then remain.

    Attributes:
        recipe: The recipe as it was tried. `with_factors()` puts C_P and C_N into it.
        reason: Why the recipe could not be judged, or why it is unphysical.
        errors: The held-out errors on each case.
        scores: The recipe's score on each case before calibration, if it works on every case.
    """

    name: str
    recipe: Recipe
    c_p: float | None = None
    c_n: float | None = None
    held_out_power_rms: float | None = None
    held_out_rpm_rms: float | None = None
    held_out_rpm_at_equal_power_rms: float | None = None
    ruled_out: bool = False
    reason: str | None = None
    errors: Sequence[PointErrors] = attrs.field(default=(), eq=False)
    scores: Sequence[Score] = attrs.field(default=(), eq=False)
    _cases: Sequence[JudgedCase] = attrs.field(default=(), eq=False)

    def __repr__(self) -> str:
        parts = [self.name]
        if self.c_p is not None:
            parts.append(f"C_P {self.c_p:.3f}")
        if self.c_n is not None:
            parts.append(f"C_N {self.c_n:.3f}")
        return f"<Calibrated {', '.join(parts)}>"

    @classmethod
    def of(cls, name: str, recipe: Recipe, shift: Shift, errors: Sequence[PointErrors]) -> Self:
        """From the recipe's mean errors on the whole fleet, and its held-out errors."""
        return cls(
            name,
            recipe,
            c_p=shift.c_p,
            c_n=shift.c_n,
            held_out_power_rms=pooled_rms(errors, "power"),
            held_out_rpm_rms=pooled_rms(errors, "rpm"),
            held_out_rpm_at_equal_power_rms=pooled_rms(errors, "rpm_at_equal_power"),
            errors=errors,
        )

    def with_factors(self) -> Recipe:
        """The calibrated recipe, for `predict` or `save_recipe`."""
        choice = self.recipe.choices[Correlation.stage]
        correlation = cast(Correlation, choice.method)
        if self.c_p is None:
            raise self._refusal(str(self.reason))
        if correlation.c_np is not None:
            raise self._refusal("its c_np ties the rpm to the power; use `calibrate`")
        c_p, c_n = self.c_p, self.c_n or 1.0
        choice = choice.with_options(c_p=correlation.c_p * c_p, c_n=correlation.c_n * c_n)
        calibrated = attrs.evolve(self.recipe.using(choice), name=f"{self.name}, calibrated")

        # A correlation that overrides `corrections` is free to ignore its c_p and c_n.
        for case, before in zip(self._cases, self.scores, strict=True):
            if not _same_prediction(case.score(calibrated), times_factors(before, c_p, c_n)):
                raise self._refusal(
                    f"correlation={choice.name} does not apply its options c_p and c_n as factors "
                    f"on {case.case.name}; in its `corrections`, start from "
                    "`super().corrections(x)`, or use another correlation"
                )
        return calibrated

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.name} cannot take C_P and C_N: {reason}")

    def to_dict(self) -> CalibratedDict:
        return {
            "name": self.name,
            "recipe": self.recipe.labels(),
            "c_p": self.c_p,
            "c_n": self.c_n,
            "held_out_power_rms": self.held_out_power_rms,
            "held_out_rpm_rms": self.held_out_rpm_rms,
            "held_out_rpm_at_equal_power_rms": self.held_out_rpm_at_equal_power_rms,
            "ruled_out": self.ruled_out,
            "reason": self.reason,
        }


def total_factors(calibrated: Calibrated) -> tuple[float | None, float | None]:
    """C_P and C_N times those that the recipe had already, as a tank would write them down."""
    correlation = cast(Correlation, calibrated.recipe.choices[Correlation.stage].method)
    c_p = None if calibrated.c_p is None else calibrated.c_p * correlation.c_p
    c_n = None if calibrated.c_n is None else calibrated.c_n * correlation.c_n
    return c_p, c_n


def _same_prediction(score: Score | str, expected: Score) -> bool:
    if isinstance(score, str) or not np.allclose(score.power, expected.power, rtol=1e-6):
        return False
    if score.revolutions is None or expected.revolutions is None:
        return True
    return np.allclose(score.revolutions, expected.revolutions, rtol=1e-6)
