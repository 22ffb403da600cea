"""What a calibrated recipe keeps of the fleet that it came from: its trends and its scatter."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, TypeAlias

import attrs
from pydantic import Field

from towtank_core.case.model import Case
from towtank_core.errors import InputError, NotApplicable
from towtank_core.notes import Note
from towtank_core.settings import Count, NonNegative, Number, Positive, Settings

ParticularName: TypeAlias = Literal[
    "length_waterline", "block_coefficient", "breadth_draught_ratio"
]
NOT_GIVEN = "not given"  # the group of the cases that lack the label
_PLAUSIBLE_C_P = (0.85, 1.2)


@attrs.frozen
class Variable:
    """A particular of the ship, with which ln C_P and ln C_N may vary linearly.

    Attributes:
        symbol: Of the particular, such as "L".
        is_logarithmic: Whether the trend is linear in its logarithm.
        least_spread: A fleet that spreads less than this cannot show a trend, so its slope is
            shrunk the more.
    """

    symbol: str
    is_logarithmic: bool
    least_spread: float

    @property
    def formula(self) -> str:
        return f"ln {self.symbol}" if self.is_logarithmic else self.symbol

    def coordinate(self, particular: float) -> float:
        return math.log(particular) if self.is_logarithmic else particular

    def particular(self, coordinate: float) -> float:
        return math.exp(coordinate) if self.is_logarithmic else coordinate


VARIABLES: Mapping[ParticularName, Variable] = {
    "length_waterline": Variable("L", is_logarithmic=True, least_spread=0.05),
    "block_coefficient": Variable("C_B", is_logarithmic=False, least_spread=0.02),
    "breadth_draught_ratio": Variable("B/T", is_logarithmic=True, least_spread=0.05),
}


def implausible_c_p(c_p: float) -> list[Note]:
    low, high = _PLAUSIBLE_C_P
    if low <= c_p <= high:
        return []
    message = (
        f"the recipe needs a C_P of {c_p:.3f}, outside the usual {low} to {high}. Such a factor "
        "hides a fault: check the kind of power in the trials, and the recipe's allowances"
    )
    return [Note("data_quality", message)]


def plain_text(text: str) -> str:
    """Text in the form in which it is compared: without regard to case or spaces."""
    return "".join(text.casefold().split())


def label_of(case: Case, label: str) -> str | None:
    values = {plain_text(name): value for name, value in case.labels.items()}
    return values.get(plain_text(label))


class Slope(Settings):
    """The slopes of ln C_P and ln C_N in one variable. Both factors are 1 at the `centre`.

    Attributes:
        fleet_range: The least and the largest value of the particular among the ships fitted.
    """

    centre: Positive
    fleet_range: tuple[Positive, Positive]
    c_p: Number
    c_n: Number = 0.0


class Factors(Settings):
    c_p: Positive = 1.0
    c_n: Positive = 1.0

    def times(self, other: "Factors") -> "Factors":
        return Factors(c_p=self.c_p * other.c_p, c_n=self.c_n * other.c_n)


class Trends(Settings):
    """How C_P and C_N vary from ship to ship. They multiply the correlation's c_p and c_n.

    Attributes:
        by: A label of the cases. `groups` has the factors for each of its values.
    """

    slopes: dict[ParticularName, Slope] = {}
    by: str | None = None
    groups: dict[str, Factors] = {}

    def factors(self, case: Case) -> Factors:
        """The factors for this ship. Raises `NotApplicable` if its case lacks what they need."""
        particulars = {name: getattr(case.hull, name) for name in self.slopes}
        return self._along_slopes(particulars).times(self._of_group(case))

    def extrapolations(self, case: Case) -> list[str]:
        """A sentence for each particular of this ship that is outside the fleet's range."""
        sentences = []
        for name, slope in self.slopes.items():
            value, (least, largest) = getattr(case.hull, name), slope.fleet_range
            if not least <= value <= largest:
                sentences.append(
                    f"the ship's {VARIABLES[name].symbol} of {value:.4g} is outside the range of "
                    f"the ships that gave the trends in C_P and C_N, {least:.4g} to {largest:.4g}"
                )
        return sentences

    def _along_slopes(self, particulars: Mapping[ParticularName, float]) -> Factors:
        log_c_p = log_c_n = 0.0
        for name, slope in self.slopes.items():
            variable = VARIABLES[name]
            distance = variable.coordinate(particulars[name]) - variable.coordinate(slope.centre)
            log_c_p += slope.c_p * distance
            log_c_n += slope.c_n * distance
        return Factors(c_p=math.exp(log_c_p), c_n=math.exp(log_c_n))

    def _of_group(self, case: Case) -> Factors:
        if self.by is None:
            return Factors()
        factors_by_value = {plain_text(value): factors for value, factors in self.groups.items()}
        factors = factors_by_value.get(plain_text(label_of(case, self.by) or NOT_GIVEN))
        if factors is None:
            values = " or ".join(f'"{value}"' for value in self.groups if value != NOT_GIVEN)
            raise NotApplicable.needs(
                f'the label "{self.by}" in the case\'s [labels], with the value {values}, because '
                "the recipe has its own C_P and C_N for each"
            )
        return factors


def combined_trends(earlier: Trends, later: Trends) -> tuple[Trends, Factors]:
    """Trends and constant factors that together act as both of these trends do."""
    if earlier.by and later.by and plain_text(earlier.by) != plain_text(later.by):
        raise InputError(
            f"the recipe has factors by '{earlier.by}' already, and cannot take those by "
            f"'{later.by}' too; start from a recipe that is not calibrated"
        )
    slopes = {**later.slopes, **earlier.slopes}
    for name in earlier.slopes.keys() & later.slopes.keys():
        first, second = earlier.slopes[name], later.slopes[name]
        slopes[name] = Slope(
            centre=first.centre,
            fleet_range=second.fleet_range,
            c_p=first.c_p + second.c_p,
            c_n=first.c_n + second.c_n,
        )
    groups = dict(earlier.groups)
    earlier_spellings = {plain_text(value): value for value in earlier.groups}
    for value, factors in later.groups.items():
        spelling = earlier_spellings.get(plain_text(value), value)
        groups[spelling] = groups.get(spelling, Factors()).times(factors)
    # The later slopes now turn about the earlier centres, which takes a constant out of them.
    constant = later._along_slopes({name: slope.centre for name, slope in slopes.items()})
    return Trends(slopes=slopes, by=earlier.by or later.by, groups=groups), constant


class Scatter(Settings):
    """The held-out rms of one logarithmic error, and the hulls that it was taken from."""

    rms: NonNegative
    hulls: Annotated[Count, Field(ge=2)]
    degrees_of_freedom: Positive

    def half_width(self, level: float) -> float:
        """Of the interval that holds this share of a new ship's trial points, as a logarithm."""
        from scipy.special import stdtrit

        return self.rms * float(stdtrit(self.degrees_of_freedom, (1 + level) / 2))


class FleetRecord(Settings):
    """How well a calibrated recipe predicted the ships that were held out.

    Attributes:
        ranges: The least and the largest value of each particular in the fleet.
    """

    power: Scatter
    rpm: Scatter | None = None
    rpm_at_equal_power: Scatter | None = None
    ranges: dict[ParticularName, tuple[Positive, Positive]] = {}
