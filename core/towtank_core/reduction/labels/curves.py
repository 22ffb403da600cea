"""What each kind of table measures, as smooth curves on which true repeats must agree."""

import attrs
import numpy as np

from towtank_core.case.base_table import Table
from towtank_core.case.tables import (
    LoadVarying,
    OpenWater,
    PropulsionFactors,
    Resistance,
    SelfPropulsion,
    Trials,
    Waves,
)
from towtank_core.numerics.arrays import Array
from towtank_core.trials.runs import TrialRuns

# The standard deviation of a whole series from its true repeat, as a fraction. Series count as
# different from five times this: 2 % in a force, 1 % in revolutions, and 12.5 % in a trial's power.
_FORCE = 0.004
_REVOLUTIONS = 0.002
_UNSTEADY_FORCE = 0.006  # in ramps and in waves
_UNKNOWN_QUANTITY = 0.01  # in a plugin's table
_SISTER_SHIPS_POWER = 0.025
_SISTER_SHIPS_REVOLUTIONS = 0.01


@attrs.frozen(eq=False)
class Curve:
    """A measured quantity, scaled so that a difference of 0.01 in its values is 1 %."""

    symbol: str
    values: Array
    repeatability: float


@attrs.frozen(eq=False)
class Curves:
    """The curves of a table, over its settings: the speed, and perhaps the load or the waves.

    Attributes:
        settings: One row for each run, and one column for each setting.
        setting_names: The settings in words, for a message.
    """

    settings: Array
    setting_names: str
    curves: tuple[Curve, ...]


def curves_of(table: Table) -> Curves | None:
    """The curves of a table. There are none where its rows are not expected to agree."""
    if isinstance(table, Resistance):
        return _over_speed(table.V, _logarithms(table, R=_FORCE))
    if isinstance(table, SelfPropulsion):
        curves = _logarithms(table, n=_REVOLUTIONS, T=_FORCE, Q=_FORCE, R=_FORCE)
        power = Curve("the power", np.log(table.n * table.Q), _FORCE * 1.25)
        return _over_speed(table.V, [power, *curves])
    if isinstance(table, PropulsionFactors):
        curves = [Curve("1 − t", -table.t / 0.8, _FORCE), Curve("1 − w", -table.w / 0.8, _FORCE)]
        return _over_speed(table.V, [*curves, *_logarithms(table, eta_R=_FORCE)])
    if isinstance(table, Trials):
        powers = dict.fromkeys(("P_D", "P_S", "P_B"), _SISTER_SHIPS_POWER)
        return _over_speed(table.V, _logarithms(table, **powers, n=_SISTER_SHIPS_REVOLUTIONS))
    if isinstance(table, OpenWater):
        return _open_water_curves(table)
    if isinstance(table, LoadVarying):
        return _load_varying_curves(table)
    if isinstance(table, Waves):
        return _wave_curves(table)
    if isinstance(table, TrialRuns):
        return None  # Current and weather make single runs differ, and are corrected later.
    return _plugin_curves(table)


def _over_speed(speed: Array, curves: list[Curve]) -> Curves:
    return Curves(np.log(speed)[:, np.newaxis], "speed", tuple(curves))


def _logarithms(table: Table, **repeatabilities: float) -> list[Curve]:
    """A curve for each of these columns that the table has in full. They are all above zero."""
    columns = table.given()
    return [
        Curve(key, np.log(columns[key]), repeatability)
        for key, repeatability in repeatabilities.items()
        if key in columns and not np.isnan(columns[key]).any()
    ]


def _usual_size(values: Array) -> float:
    return float(np.abs(values).mean()) or 1.0


def _relative(values: Array) -> Array:
    """Values whose differences are fractions: their logarithms, if they have them."""
    if (values > 0).all():
        return np.log(values)
    return values / _usual_size(values)


def _open_water_curves(test: OpenWater) -> Curves | None:
    if test.J is None or test.KT is None or test.KQ is None:
        return None  # Raw runs are judged when they have become coefficients.
    curves = (
        Curve("K_T", test.KT / _usual_size(test.KT), _FORCE),
        Curve("K_Q", test.KQ / _usual_size(test.KQ), _FORCE),
    )
    return Curves(test.J[:, np.newaxis], "J", curves)


def _load_varying_curves(test: LoadVarying) -> Curves:
    # Over V², the forces depend on n/V and only a little on the speed.
    thrust, torque, force = (column / test.V**2 for column in (test.T, test.Q, test.F))
    curves = (
        Curve("T", thrust / _usual_size(thrust), _UNSTEADY_FORCE),
        Curve("Q", torque / _usual_size(torque), _UNSTEADY_FORCE),
        Curve("F, as a share of T,", force / _usual_size(thrust), _UNSTEADY_FORCE),
    )
    return Curves(np.column_stack([np.log(test.V), test.n / test.V]), "speed and n", curves)


def _wave_curves(test: Waves) -> Curves:
    curves = _logarithms(
        test, n=_UNSTEADY_FORCE / 2, T=_UNSTEADY_FORCE, Q=_UNSTEADY_FORCE, R=_UNSTEADY_FORCE
    )
    settings = np.column_stack([np.log(test.V), np.nan_to_num(test.omega), test.amplitude])
    return Curves(settings, "speed and waves", tuple(curves))


def _plugin_curves(table: Table) -> Curves | None:
    """The first column is taken for a setting, and so is any that mostly repeats its values."""
    columns = {
        key: column for key, column in table.given().items() if isinstance(column, np.ndarray)
    }
    settings: dict[str, Array] = {}
    curves = []
    for key, column in columns.items():
        if not settings or 2 * len(np.unique(column)) <= len(column):
            settings[key] = _relative(column)
        else:
            curves.append(Curve(key, _relative(column), _UNKNOWN_QUANTITY))
    if not curves:
        return None
    return Curves(np.column_stack(list(settings.values())), " and ".join(settings), tuple(curves))
