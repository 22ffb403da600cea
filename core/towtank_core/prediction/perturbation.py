"""A prepared case whose readings carry Monte Carlo errors, on a leading axis of samples."""

import zlib
from collections.abc import Collection
from typing import Any

import attrs
import numpy as np

from towtank_core.case.model import Case, Spread
from towtank_core.case.tables import (
    HullTest,
    LoadVarying,
    OpenWater,
    PropelledTest,
    Resistance,
    Table,
)
from towtank_core.chain.findings import RANK
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.propeller.loads import LoadFits

_RELATIVE = {
    "R": "resistance",
    "T": "thrust",
    "Q": "torque",
    "n": "revolutions",
    "F": "tow_force",
    "KT": "open_water_thrust",
    "KQ": "open_water_torque",
}
_ABSOLUTE = {"t": "thrust_deduction", "w": "wake", "eta_R": "relative_rotative_efficiency"}


def sources_of(case: Case) -> list[str]:
    """The errors that `[uncertainty]` states: "thrust bias", "thrust scatter", …"""
    spreads = ((name, spread) for name, spread in case.uncertainty or () if spread is not None)
    return [f"{name} {part}" for name, spread in spreads for part, size in spread if size]


@attrs.frozen(eq=False)
class Sampler:
    """Each source has its own stream, so its draws are the same whatever else is `active`."""

    case: Case
    samples: int
    seed: int
    active: Collection[str]

    def normal(self, stream: str, runs: int = 1) -> Array:
        generator = np.random.default_rng([self.seed, zlib.crc32(stream.encode())])
        return generator.standard_normal((self.samples, *[1] * (RANK - 2), runs))

    def error(self, quantity: str, section: str, runs: int) -> Value:
        """The bias, common to all runs of all tests, plus a scatter that is new in each run."""
        spread: Spread = getattr(self.case.uncertainty, quantity, None) or Spread()
        error: Value = 0.0
        if f"{quantity} bias" in self.active:
            error = spread.bias * self.normal(f"{quantity} bias")
        if f"{quantity} scatter" in self.active:
            error = error + spread.scatter * self.normal(f"{quantity} scatter {section}", runs)
        return error

    def perturbed(self) -> Case:
        tables = self.case.tables().items()
        tests = {
            name: t for name, t in tables if isinstance(t, HullTest | OpenWater) and not t.estimator
        }
        return self.case.model_copy(
            update={name: self._table(name, t) for name, t in tests.items()}
        )

    def _table(self, section: str, table: Table) -> Table:
        columns = {k: c for k, c in table.given().items() if isinstance(c, np.ndarray)}
        runs = len(next(iter(columns.values())))
        for key in columns.keys() & _RELATIVE.keys():
            columns[key] = columns[key] * (1 + self.error(_RELATIVE[key], section, runs))
        for key in columns.keys() & _ABSOLUTE.keys():
            columns[key] = columns[key] + self.error(_ABSOLUTE[key], section, runs)
        if np.ndim(faster := 1 + self.error("speed", section, runs)):
            columns |= self._at_listed_speed(table, columns, np.asarray(faster))
        update: dict[str, Any] = {key: frozen(column) for key, column in columns.items()}
        if isinstance(table, HullTest) and (water := table.water) and water.density is None:
            temperature = np.add(water.temperature or 0, self.error("temperature", section, 1))
            update["water"] = water.model_copy(update={"temperature": temperature})
        return table.model_copy(update=update)

    def _at_listed_speed(
        self, table: Table, columns: dict[str, Array], faster: Array
    ) -> dict[str, Array]:
        """The carriage ran `faster` than listed: the readings that the listed speed would give.

        So the speeds stay the same in every sample, and one interpolation serves them all.
        """
        if isinstance(table, OpenWater):
            return {"J": columns["J"] * faster}
        if not isinstance(table, Resistance | PropelledTest):
            return {}
        force, exponent = self._resistance_law(table)
        moved = {key: columns[key] / faster**2 for key in "TQF" if key in columns}
        if "R" in columns:
            moved["R"] = columns["R"] / faster**exponent
        if isinstance(table, PropelledTest):
            moved["n"] = columns["n"] / faster
            moved["F"] = moved["F"] + force * (faster**-exponent - faster**-2)
        return moved

    def _resistance_law(self, table: Resistance | PropelledTest) -> tuple[Value, Value]:
        """At the table's speeds, the resistance and its local exponent m in R ~ Vᵐ."""
        towed = (
            table
            if isinstance(table, Resistance)
            else self.case.appended_resistance or self.case.resistance
        )
        if isinstance(table, LoadVarying):
            fits = LoadFits.of(self.case, table)
            speed, force = fits.speed, fits.zero_thrust_force
        elif towed is not None:
            groups = group_repeats(towed.V)
            speed, force = group_means(groups, towed.V), group_means(groups, towed.R)
        else:
            return 0.0, 2.0
        exponent = np.gradient(np.log(force), np.log(speed)) if len(speed) > 1 else [2.0]
        return np.interp(table.V, speed, force), np.interp(table.V, speed, exponent)
