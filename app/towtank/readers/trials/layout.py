"""The columns that the table of a speed trial's runs may have."""

import attrs

from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.vocabulary import POWERS, REVOLUTIONS, SHIP_NAME, TORQUE

_NOT_RELATIVE = (
    (
        r"true|absolute|\bTW[SAD]\b",
        "the correction needs the relative wind, as the anemometer gives it",
    ),
)
_BY_COMPASS = (("true|absolute|compass", "name a compass direction wave_direction"),)
_UNDER_KEEL = (
    ("keel|UKC|clearance", "the correction needs the water's whole depth; add the draught"),
)


def _with_bare_power_as_shaft_power(power: Quantity) -> Quantity:
    """A trial measures shaft power, so a column that is called only "power" holds that."""
    if power.key != "P_S":
        return power
    return attrs.evolve(power, aliases=f"{power.aliases}, P, power")


def _date(key: str, aliases: str, instead_of: str = "") -> Quantity:
    return Quantity(
        key, "time", aliases, may_be_empty=True, dispensable=True, clock=True, instead_of=instead_of
    )


def _of_seaway(key: str, dimension: str) -> Quantity:
    """A period, an angle or a direction, which a run without such waves may leave empty."""
    return Quantity(key, dimension, may_be_empty=True, dispensable=True)


RUNS_LAYOUT = Layout(
    (
        Quantity("setting", TEXT, "engine setting, power setting"),
        Quantity("V", "speed", "VG, VS, SOG, speed, speed over ground, ground speed"),
        Quantity("distance", "length", "course length, mile", instead_of="V"),
        Quantity(
            "duration",
            "time",
            "elapsed time, run time, time over distance",
            clock=True,
            instead_of="V",
        ),
        Quantity(
            "time",
            "time",
            "t, time of day, mid time, start time, clock, date time",
            clock=True,
            dispensable=True,
        ),
        Quantity(
            "timestamp",
            "time",
            "date/time, date and time, date & time, time UTC, UTC, local time, time local, "
            "ship's time, mid-run time, time mid, time mid-run, time middle, time of run, "
            "time LT, Zeit, Uhrzeit, heure, hora",
            clock=True,
            dispensable=True,
            instead_of="time",
        ),
        _date("date", "trial date, run date, date of run, date UTC, Datum, dato, fecha"),
        _date("day", "trial day", instead_of="date"),
        REVOLUTIONS,
        TORQUE,
        *map(_with_bare_power_as_shaft_power, POWERS),
        Quantity("heading", "angle", "course, HDG"),
        Quantity(
            "wind_speed",
            "speed",
            "V_WR, relative wind speed, wind speed relative, apparent wind speed, AWS",
            cautions=_NOT_RELATIVE,
        ),
        Quantity(
            "wind_angle",
            "angle",
            "psi, psi_WR, relative wind angle, relative wind direction, apparent wind angle, AWA",
            cautions=_NOT_RELATIVE,
        ),
        SHIP_NAME,
        Quantity("depth", "length", "water depth", dispensable=True, cautions=_UNDER_KEEL),
        Quantity(
            "water_temperature",
            "temperature",
            "water temp, sea temperature, sea water temperature, T water",
            dispensable=True,
        ),
        Quantity("water_density", "density", "sea water density, rho", dispensable=True),
        Quantity(
            "wave_height", "length", "Hs, significant wave height, sea height", dispensable=True
        ),
        Quantity(
            "wave_angle",
            "angle",
            "relative wave angle, relative wave direction",
            may_be_empty=True,
            dispensable=True,
            cautions=_BY_COMPASS,
        ),
        _of_seaway("wave_period", "time"),
        _of_seaway("wave_direction", "angle"),
        Quantity("swell_height", "length", dispensable=True),
        _of_seaway("swell_period", "time"),
        _of_seaway("swell_angle", "angle"),
        _of_seaway("swell_direction", "angle"),
    ),
    ("setting V|distance n Q|P_D|P_S|P_B",),
    at_model_scale=False,
)
