"""The columns of manoeuvring and seakeeping tables."""

from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank.readers.tables.vocabulary import WAVE_FREQUENCIES, WAVE_SIZES

TRANSLATIONS, ROTATIONS = ("surge", "sway", "heave"), ("roll", "pitch", "yaw")
MOTIONS = (*TRANSLATIONS, *ROTATIONS)
_TIME = Quantity("time", "time", "t")
_MOTIONS = tuple(Quantity(name, "length" if name in TRANSLATIONS else "angle") for name in MOTIONS)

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

WAVE_RECORD = Layout(
    (_TIME, Quantity("elevation", "length", "wave, wave elevation, zeta, eta"), *_MOTIONS),
    (f"time elevation|{'|'.join(MOTIONS)}",),
    at_model_scale=False,
)

# A motion is an amplitude [m] beside the wave's, or already per metre of wave [m/m]: by its unit.
RAO = Layout(
    (
        *WAVE_FREQUENCIES,
        *WAVE_SIZES,
        *(Quantity(q.key, q.dimension, incidental=True) for q in _MOTIONS),
        *(
            Quantity(
                f"{q.key}_rao",
                f"{q.dimension} per length",
                f"{q.key}, RAO {q.key}",
                incidental=True,
            )
            for q in _MOTIONS
        ),
    ),
    (f"{'|'.join(q.key for q in WAVE_FREQUENCIES)} {'|'.join(f'{m}|{m}_rao' for m in MOTIONS)}",),
    at_model_scale=False,
)

# Figures at ship scale, by the names that towtank's own results have.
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
    **{
        f"{q.key}_rms_{'m' if q.key in TRANSLATIONS else 'deg'}": Quantity(
            f"{q.key}_rms", q.dimension, f"{q.key}, rms {q.key}"
        )
        for q in _MOTIONS
    },
}
RESULTS = Layout(
    (Quantity("condition", TEXT, "speed, run"), *FIGURES.values()),
    ("|".join(quantity.key for quantity in FIGURES.values()),),
    at_model_scale=False,
)
