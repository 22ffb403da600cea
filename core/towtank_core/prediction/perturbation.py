"""A prepared case whose readings have Monte Carlo errors, on a leading axis of samples."""

import zlib
from collections.abc import Collection

import attrs
import numpy as np

from towtank_core.case.base_table import Table, run_count
from towtank_core.case.model import Case
from towtank_core.case.tables import (
    HullTest,
    LoadVarying,
    OpenWater,
    PropelledTest,
    Resistance,
)
from towtank_core.case.uncertainty import Spread
from towtank_core.chain.findings import RANK
from towtank_core.numerics.arrays import Array, Value, frozen
from towtank_core.numerics.speeds import group_means, group_repeats
from towtank_core.propeller.loads import LoadFits

# For each column, its key in [uncertainty].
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
    if case.uncertainty is None:
        return []
    sources = []
    for quantity, spread in case.uncertainty:
        if spread is not None:
            sources += [f"{quantity} {part}" for part, size in spread if size]
    return sources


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
        """The case with errors in every table that was measured in the tank."""
        perturbed = {
            section: self._perturbed_table(section, table)
            for section, table in self.case.tables().items()
            if isinstance(table, HullTest | OpenWater) and not table.estimator
        }
        return self.case.model_copy(update=perturbed)

    def _perturbed_table(self, section: str, table: Table) -> Table:
        given = table.given().items()
        columns = {key: column for key, column in given if isinstance(column, np.ndarray)}
        runs = run_count(table)
        for key in columns.keys() & _RELATIVE.keys():
            columns[key] = columns[key] * (1 + self.error(_RELATIVE[key], section, runs))
        for key in columns.keys() & _ABSOLUTE.keys():
            columns[key] = columns[key] + self.error(_ABSOLUTE[key], section, runs)
        speed_error = self.error("speed", section, runs)
        if isinstance(speed_error, np.ndarray):
            columns |= self._at_listed_speed(table, columns, 1 + speed_error)
        update: dict[str, object] = {key: frozen(column) for key, column in columns.items()}
        if isinstance(table, HullTest) and table.water and table.water.viscosity is None:
            temperature_error = self.error("temperature", section, 1)
            temperature = np.add(table.water.temperature or 0, temperature_error)
            update["water"] = table.water.model_copy(update={"temperature": temperature})
        return table.model_copy(update=update)

    def _at_listed_speed(
        self, table: Table, columns: dict[str, Array], faster: Array
    ) -> dict[str, Array]:
        """The readings at the listed speed, if the carriage ran `faster` by this factor.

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
        towed = self.case.appended_resistance or self.case.resistance
        if isinstance(table, Resistance):
            towed = table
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
