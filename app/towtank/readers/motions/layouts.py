"""The columns of manoeuvring and seakeeping tables."""

from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.vocabulary import WAVE_FREQUENCIES, WAVE_SIZES
from towtank_motions.seakeeping.modes import MOTIONS, ROTATIONS, unit_of


def _dimension_of(motion: str) -> str:
    return "angle" if motion in ROTATIONS else "length"


def _any_of(*quantities: Quantity) -> str:
    """The part of a layout's form that any one of these columns satisfies."""
    return "|".join(quantity.key for quantity in quantities)


_TIME = Quantity("time", "time", "t")

MANOEUVRE = Layout(
    (
        _TIME,
        Quantity("x", "length", "x0, north, northing"),
        Quantity("y", "length", "y0, east, easting"),
        Quantity("heading", "angle", "psi, yaw, yaw angle, HDG"),
        Quantity("rudder", "angle", "delta, rudder angle"),
        Quantity("yaw_rate", "angular rate", "r, rate of turn, ROT"),
        Quantity("speed", "speed", "STW, SOG"),
        Quantity("heel", "angle", "roll, heel angle, roll angle, phi", dispensable=True),
    ),
    ("time heading rudder",),
    at_model_scale=False,
)

_SIGNALS = (
    Quantity("elevation", "length", "wave, wave elevation, zeta, eta"),
    *(Quantity(motion, _dimension_of(motion)) for motion in MOTIONS),
)
WAVE_RECORD = Layout((_TIME, *_SIGNALS), (f"time {_any_of(*_SIGNALS)}",), at_model_scale=False)


def _rao_columns() -> list[Quantity]:
    """The unit tells an amplitude [m] from an amplitude per metre of wave [m/m]."""
    columns = []
    for motion in MOTIONS:
        dimension = _dimension_of(motion)
        aliases = f"{motion}, RAO {motion}"
        columns += [
            Quantity(motion, dimension, incidental=True),
            Quantity(f"{motion}_rao", f"{dimension} per length", aliases, incidental=True),
        ]
    return columns


RAO = Layout(
    (*WAVE_FREQUENCIES, *WAVE_SIZES, *_rao_columns()),
    (f"{_any_of(*WAVE_FREQUENCIES)} {_any_of(*_rao_columns())}",),
    at_model_scale=False,
)


def _rms_columns() -> dict[str, Quantity]:
    columns = {}
    for motion in MOTIONS:
        quantity = Quantity(f"{motion}_rms", _dimension_of(motion), f"{motion}, rms {motion}")
        columns[f"{motion}_rms_{unit_of(motion)}"] = quantity
    return columns


# The columns of a table of figures at ship scale, by the keys that the figures have in JSON.
FIGURES = {
    "advance_m": Quantity("advance", "length"),
    "transfer_m": Quantity("transfer", "length"),
    "tactical_diameter_m": Quantity("tactical_diameter", "length"),
    "final_diameter_m": Quantity("final_diameter", "length"),
    "steady_yaw_rate_deg_s": Quantity("steady_yaw_rate", "angular rate"),
    "steady_speed_m_s": Quantity("steady_speed", "speed"),
    "steady_heel_deg": Quantity("steady_heel", "angle", "heel, heel angle"),
    "overshoot_width_m": Quantity("overshoot_width", "length"),
    "time_to_execute_s": Quantity("time_to_execute", "time", "TRE"),
    "reach_s": Quantity("reach", "time"),
    "period_s": Quantity("period", "time"),
    "overshoot_1_deg": Quantity("overshoot_1", "angle", "first overshoot"),
    "overshoot_2_deg": Quantity("overshoot_2", "angle", "second overshoot"),
    "nomoto_k_per_s": Quantity("nomoto_k", "revolutions", "K"),
    "nomoto_t_s": Quantity("nomoto_t", "time", "T"),
    "residual_yaw_rate_deg_s": Quantity("residual_yaw_rate", "angular rate"),
    "hs_m": Quantity("hs", "length", "significant height"),
    "t1_s": Quantity("t1", "time"),
    "tz_s": Quantity("tz", "time"),
    "tp_s": Quantity("tp", "time"),
    **_rms_columns(),
}
RESULTS = Layout(
    (Quantity("condition", TEXT, "speed, run"), *FIGURES.values()),
    (_any_of(*FIGURES.values()),),
    at_model_scale=False,
)
