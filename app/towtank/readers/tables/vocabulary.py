"""The columns of each table of a case, in the field's spellings."""

from towtank.readers.cells.units import UNITS
from towtank.readers.tables.layout import TEXT, Layout, Quantity
from towtank_core.case.plugin_inputs import dimensions_of
from towtank_core.case.tables import Table
from towtank_core.errors import InputError, did_you_mean

MODEL_SPEED = Quantity("V", "speed", "Vm, V model, model speed, carriage speed, speed, Vc, U")
SHIP_SPEED = Quantity("VS", "speed", "V ship, ship speed")
RESISTANCE = Quantity("R", "force", "RT, RTm, Rm, resistance, model resistance, drag")
REVOLUTIONS = Quantity(
    "n",
    "revolutions",
    "nm, ns, rps, rpm, revolutions, revs, shaft speed, shaft rpm, rate of revolutions",
    "mean",
)
THRUST = Quantity("T", "force", "Tm, thrust", "sum")
TORQUE = Quantity("Q", "torque", "Qm, torque", "sum")
TOW_FORCE = Quantity("F", "force", "FD, Fm, tow force, towing force, tow rope force")
POWERS = (
    Quantity("P_D", "power", "DHP, delivered power", "sum"),
    Quantity("P_S", "power", "SHP, shaft power", "sum"),
    Quantity("P_B", "power", "BHP, brake power", "sum"),
)
SPEED_THROUGH_WATER = Quantity(
    "V",
    "speed",
    "VS, speed, ship speed, STW, speed through water, V STW, speed STW",
    cautions=(
        (
            r"SOG|ground|GPS|\bV_?G\b",
            "a speed over the ground holds the current; reduce the runs with "
            "`towtank trials` first",
        ),
        ("model", "[trials] takes the ship's speed"),
    ),
)
SHIP_NAME = Quantity("ship", TEXT, "vessel, hull")
# In order of preference. Still water has no frequency, so its cell may be empty.
WAVE_FREQUENCIES = (
    Quantity("omega", "frequency", "w, f, omega_0, frequency, wave frequency", may_be_empty=True),
    Quantity("period", "time", "T, Tw, wave period", may_be_empty=True),
    Quantity("wavelength", "length", "lambda, Lw", may_be_empty=True),
    Quantity("omega_e", "frequency", "we, fe, encounter frequency", may_be_empty=True),
    Quantity("period_e", "time", "Te, encounter period", may_be_empty=True),
)
WAVE_SIZES = (
    Quantity("amplitude", "length", "zeta, zeta_a, a, wave amplitude"),
    Quantity("height", "length", "H, Hw, wave height"),
)

TEMPERATURE = Quantity(
    "temperature",
    "temperature",
    "water temperature, water temp, tank temperature, temp, T, t, Tw, T water, theta",
    may_be_empty=True,
    incidental=True,
    dispensable=True,
)
_CONDITIONS = (
    MODEL_SPEED,
    SHIP_SPEED,
    Quantity("Fr", "ratio", "Fn, Froude number", instead_of="V|VS"),
    TEMPERATURE,
)
_PROPELLED = (
    *_CONDITIONS,
    REVOLUTIONS,
    THRUST,
    TORQUE,
    TOW_FORCE,
    Quantity("KT", "ratio", "KTm, thrust coefficient", instead_of="T"),
    Quantity("KQ", "ratio", "KQm, torque coefficient", instead_of="Q"),
)
_ATTITUDE = (
    ("sinkage", "length", "mean sinkage, sinkage mid, heave, z, zm"),
    ("sinkage_fore", "length", "sinkage FP, sinkage forward, sinkage bow, zF, zFP, zVF"),
    ("sinkage_aft", "length", "sinkage AP, sinkage stern, zA, zAP, zVA"),
    ("trim", "angle", "trim angle, pitch, theta, tau"),
    ("trim_length", "length", "trim"),
)
_TOWED = Layout(
    (
        *_CONDITIONS,
        RESISTANCE,
        Quantity("CT", "ratio", "CTm, total resistance coefficient", instead_of="R"),
        *(
            Quantity(key, dimension, aliases, dispensable=True, incidental=key.startswith("trim"))
            for key, dimension, aliases in _ATTITUDE
        ),
    ),
    ("V|VS|Fr R|CT",),
)

LAYOUTS = {
    "resistance": _TOWED,
    "appended_resistance": _TOWED,
    "open_water": Layout(
        (
            Quantity("J", "ratio", "J0, JO, advance ratio, advance coefficient"),
            Quantity("KT", "ratio", "KT0, KTO, KTm, thrust coefficient", "sum"),
            Quantity("KQ", "ratio", "KQ0, KQO, KQm, torque coefficient"),
            Quantity("V", "speed", f"VA, speed of advance, {MODEL_SPEED.aliases}"),
            REVOLUTIONS,
            THRUST,
            TORQUE,
            TEMPERATURE,
        ),
        ("J KT KQ", "V n T Q"),
    ),
    "self_propulsion": Layout((*_PROPELLED, RESISTANCE), ("V|VS|Fr n T|KT Q|KQ F",)),
    "propulsion_factors": Layout(
        (
            *_CONDITIONS,
            Quantity("t", "ratio", "T, tm, TM, thrust deduction"),
            Quantity("w", "ratio", "wm, wT, wTm, wake, wake fraction"),
            Quantity("eta_R", "ratio", "eta_Rm, relative rotative efficiency"),
            Quantity("1-t", "ratio", "1-tm", instead_of="t"),
            Quantity("1-w", "ratio", "1-wm, 1-wT, 1-wTm", instead_of="w"),
        ),
        ("V|VS|Fr t|1-t w|1-w eta_R",),
    ),
    "load_varying": Layout(
        (
            *_PROPELLED,
            Quantity("run", TEXT, "run no, run number, series"),
            Quantity("time", "time", "t", incidental=True),
        ),
        ("V|VS|Fr n T|KT Q|KQ F",),
    ),
    "waves": Layout(
        (
            *_CONDITIONS,
            *WAVE_FREQUENCIES,
            *WAVE_SIZES,
            REVOLUTIONS,
            THRUST,
            TORQUE,
            RESISTANCE,
        ),
        ("V|VS|Fr omega|period|wavelength|omega_e|period_e amplitude|height",),
    ),
    "trials": Layout(
        (SPEED_THROUGH_WATER, *POWERS, REVOLUTIONS, SHIP_NAME),
        ("V P_D|P_S|P_B",),
        at_model_scale=False,
    ),
}


def layout_of(kind: type[Table]) -> Layout:
    """The columns that a plugin's table declares."""
    marks = dimensions_of(kind)
    for key, mark in marks.items():
        if mark.name not in UNITS:
            raise InputError(
                f"the plugin's {kind.__name__}.{key} has the unknown dimension '{mark.name}'; "
                f"{did_you_mean(mark.name, UNITS)}"
            )
    required = [key for key in marks if kind.model_fields[key].is_required()]
    if not required:
        raise InputError(f"the plugin's {kind.__name__} needs a required column with a Dimension")
    quantities = (Quantity(key, mark.name, mark.aliases) for key, mark in marks.items())
    return Layout(tuple(quantities), (" ".join(required),), at_model_scale=False)
