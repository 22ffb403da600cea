"""The ships of a fleet, as the rows of a regression for ln C_P and ln C_N."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

import attrs
import numpy as np

from towtank_core.case.model import Case
from towtank_core.errors import InputError, did_you_mean
from towtank_core.numerics.arrays import Array
from towtank_core.numerics.held_out import Folds
from towtank_core.numerics.ridge import Ridge
from towtank_core.trials.factors.hulls import hulls_of
from towtank_core.trials.factors.trends import (
    NOT_GIVEN,
    VARIABLES,
    ParticularName,
    Variable,
    label_of,
    plain_text,
)

# The groups of a label are hardly shrunk. This only keeps their regression solvable.
_GROUP_PENALTY = 0.01
_LOADING = Variable("T/D", is_logarithmic=True, least_spread=0.05)


@attrs.frozen
class FactorModel:
    """On what C_P and C_N depend.

    Attributes:
        ridge: The penalty on the slopes in the standardised particulars; None for no slopes.
        has_groups: Whether each value of the fleet's label has factors of its own.
        has_loading: Whether there is a slope in ln(T/D) too. The draught over the propeller's
            diameter tells a trial in ballast from a laden one, even if no label says so.
    """

    ridge: float | None = None
    has_groups: bool = False
    has_loading: bool = False


CONSTANT = FactorModel()
GROUPS = FactorModel(has_groups=True)
# More slopes and less shrinking than a prediction has, so that no method is blamed for a trend.
TRENDS_TO_JUDGE = FactorModel(ridge=1.0, has_groups=True, has_loading=True)
TRENDS_TO_PREDICT = FactorModel(ridge=4.0, has_groups=True)


@attrs.frozen(eq=False)
class FleetShip:
    """One case of a fleet.

    Attributes:
        hull: The number of its hull. The cases of one hull share the weight of one ship.
        particulars: Those of `VARIABLES` that the case gives.
        group: Its value of the fleet's label.
        loading: Its mean draught over its propeller's diameter, if the case gives both.
    """

    name: str
    hull: int
    particulars: Mapping[ParticularName, float]
    group: str = NOT_GIVEN
    loading: float | None = None


@attrs.frozen(eq=False)
class Standardised:
    """One variable over a fleet: its `values` have the mean 0, in units of `spread`."""

    centre: float
    spread: float
    values: Array


@attrs.frozen(eq=False, slots=False)
class Fleet:
    """The cases that have trials, and the label `by` which they are grouped, if any."""

    ships: Sequence[FleetShip]
    by: str | None = None
    _parts: dict[tuple[int, ...], "Fleet"] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(cls, cases: Sequence[Case], by: str | None = None) -> Self:
        """Raises `InputError` if no case has the label."""
        if by is not None and cases and not any(label_of(case, by) for case in cases):
            known = dict.fromkeys(name for case in cases for name in case.labels)
            raise InputError(f"--by: no case has the label '{by}'; {did_you_mean(by, known)}")
        return cls.of_remaining(cases, by)

    @classmethod
    def of_remaining(cls, cases: Sequence[Case], by: str | None) -> Self:
        """Of the cases that did not fail. Those that had the label may all be gone."""
        groups = [NOT_GIVEN] * len(cases) if by is None else _groups(cases, by)
        ships = []
        for case, hull, group in zip(cases, hulls_of(cases).fold_of_case, groups, strict=True):
            geometry = case.hull
            particulars = {
                name: getattr(geometry, name) for name in VARIABLES if geometry.has(name)
            }
            ships.append(FleetShip(case.name, hull, particulars, group, _loading(case)))
        return cls(ships, by)

    def part(self, numbers: Sequence[int]) -> "Fleet":
        """The fleet of only these ships."""
        if len(numbers) == len(self.ships):
            return self
        if tuple(numbers) not in self._parts:
            self._parts[tuple(numbers)] = Fleet([self.ships[number] for number in numbers], self.by)
        return self._parts[tuple(numbers)]

    @cached_property
    def hulls(self) -> Folds:
        return Folds.by_key(ship.hull for ship in self.ships)

    @cached_property
    def weights(self) -> Array:
        return self.weights_among([True] * len(self.ships))

    def weights_among(self, takes_part: Sequence[bool]) -> Array:
        """Each ship's weight, such that the ships of a hull that take part add up to 1."""
        pairs = list(zip(self.ships, takes_part, strict=True))
        counts = Counter(ship.hull for ship, is_in in pairs if is_in)
        return np.array([1 / counts[ship.hull] if is_in else 0.0 for ship, is_in in pairs])

    @cached_property
    def ranges(self) -> dict[ParticularName, tuple[float, float]]:
        """The least and the largest value of each particular that every case gives."""
        ranges = {}
        for name in VARIABLES:
            if self.ships and all(name in ship.particulars for ship in self.ships):
                values = [ship.particulars[name] for ship in self.ships]
                ranges[name] = (min(values), max(values))
        return ranges

    @cached_property
    def variables(self) -> dict[ParticularName, Standardised]:
        """The variables that every case gives, and in which the cases differ."""
        return {
            name: self._standardised(
                VARIABLES[name], [ship.particulars[name] for ship in self.ships]
            )
            for name, (least, largest) in self.ranges.items()
            if not np.isclose(least, largest)
        }

    @cached_property
    def _loading(self) -> Standardised | None:
        loadings = [ship.loading for ship in self.ships if ship.loading is not None]
        if len(loadings) < len(self.ships):
            return None
        return self._standardised(_LOADING, loadings)

    def _standardised(self, variable: Variable, particulars: Sequence[float]) -> Standardised:
        values = np.array([variable.coordinate(particular) for particular in particulars])
        centre = float(np.average(values, weights=self.weights))
        variance = np.average((values - centre) ** 2, weights=self.weights)
        spread = max(float(np.sqrt(variance)), variable.least_spread)
        return Standardised(centre, spread, (values - centre) / spread)

    @cached_property
    def groups(self) -> dict[str, Array]:
        """For each value of the label, 1 for the ships that have it, and 0 for the others."""
        if self.by is None:
            return {}
        ship_groups = np.array([ship.group for ship in self.ships])
        return {value: 1.0 * (ship_groups == value) for value in sorted(set(ship_groups.tolist()))}

    @cached_property
    def _groups_of_several_hulls(self) -> list[Array]:
        """The other groups share one factor, because one for each hull would hide the trends."""
        hull_of_ship = np.array(self.hulls.fold_of_case)
        groups = self.groups.values()
        return [members for members in groups if len(set(hull_of_ship[members > 0])) > 1]

    @property
    def why_label_groups_nothing(self) -> str | None:
        """None if it does group the hulls. A factor for each hull would only hide the trends."""
        if len(self.groups) < 2:
            return f"the label '{self.by}' does not divide the cases that are judged"
        hulls_in_groups = {(ship.group, ship.hull) for ship in self.ships}
        if len(hulls_in_groups) == len(self.groups):
            return f"no two hulls share a value of the label '{self.by}'"
        return None

    def with_useful_label(self) -> "Fleet":
        """The same fleet, without its label if that groups nothing."""
        return self if self.why_label_groups_nothing is None else Fleet(self.ships)

    @property
    def models(self) -> list[FactorModel]:
        """The models that a prediction may use, plainest first."""
        models = [CONSTANT]
        if self.groups:
            models.append(GROUPS)
        if self.variables:
            models.append(TRENDS_TO_PREDICT)
        return models

    def regression(self, model: FactorModel, weights: Array) -> Ridge:
        """Its coefficients are the mean, the slopes, the groups' departures, and that of T/D."""
        columns, penalties = [np.ones(len(self.ships))], [0.0]
        if model.ridge is not None:
            columns += [variable.values for variable in self.variables.values()]
            penalties += [model.ridge] * len(self.variables)
        if model.has_groups:
            for members in self._groups_of_several_hulls:
                columns.append(members - np.average(members, weights=self.weights))
                penalties.append(_GROUP_PENALTY)
        if model.ridge is not None and model.has_loading and self._loading is not None:
            columns.append(self._loading.values)
            penalties.append(model.ridge)
        return Ridge(np.column_stack(columns), weights, np.array(penalties), self.hulls)


def _loading(case: Case) -> float | None:
    if case.hull.has("draught") and case.screw.has("diameter"):
        return case.hull.draught / case.screw.diameter
    return None


def _groups(cases: Sequence[Case], by: str) -> list[str]:
    """Each case's value of the label, spelt as the first case with that value spells it."""
    values = [label_of(case, by) or NOT_GIVEN for case in cases]
    spellings: dict[str, str] = {}
    return [spellings.setdefault(plain_text(value), value) for value in values]
