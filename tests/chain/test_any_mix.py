"""Every named recipe, on any mix of tests and estimates, returns a planted ship or says why not.

The planted ship obeys Holtrop's estimate, and its model tests are simulated from that. So a test
and an estimate of the same section describe the same ship, whichever of them a recipe reads.
"""

import itertools
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import towtank
from helpers import messages, steps
from invented import AT_15, KQ, KT, SEA, Invented
from towtank_core import LowSpeedFit

RECIPES = towtank.discover().recipes()
ESTIMATORS = {
    "resistance": "holtrop84",
    "open_water": "wageningen_b",
    "propulsion_factors": "holtrop84",
}
FROUDE_NUMBERS = (0.11, 0.13, 0.15, 0.17, 0.19, 0.21)
CHECKED = 4  # the index of the speed at which results are checked
APPENDAGE_SHARE, APPENDAGE_FORM_FACTOR = 0.02, 3.0
# The model's appendages are planted with this ΔC_F + C_A. The recipes' own are within 0.0004 of
# it, which is 0.3 % of C_TS. To count the appendages twice, or not at all, would be 3 %.
USUAL_ALLOWANCE, TOLERANCE = 0.0002, 0.004

# Each mix is a tuple of sections; a section that is estimated has "~" in front.
MIXES = [
    tuple(" ".join(parts).split())
    for parts in itertools.product(
        ("resistance", "~resistance", ""),
        ("open_water", "~open_water", ""),
        (
            "self_propulsion",
            "load_varying",
            "propulsion_factors",
            "~propulsion_factors",
            "load_varying ~propulsion_factors",
            "",
        ),
    )
    if any(parts)
]


@dataclass(frozen=True)
class Planted(Invented):
    particulars: dict = field(default_factory=dict)
    residuary: tuple = ()  # C_R of the bare hull at each of the speeds

    def speeds(self, froude=FROUDE_NUMBERS):
        return super().speeds(froude)

    def cw(self, speed):
        """What a test of the appended model leaves beside the hull's friction."""
        appendages = APPENDAGE_FORM_FACTOR * self.cf(speed)[1] + USUAL_ALLOWANCE
        return np.interp(speed, self.speeds(), self.residuary) + APPENDAGE_SHARE * appendages

    def mixed(self, sections, **changes):
        measured = [name for name in sections if not name.startswith("~")]
        estimated = [name[1:] for name in sections if name.startswith("~")]
        tables = {name: getattr(self.tested, name) for name in measured}
        tables |= {name: {"estimate": ESTIMATORS[name]} for name in estimated}
        propeller = {"count": self.count, "diameter": self.diameter, "pitch_ratio": 0.9}
        propeller |= {"blades": 4, "area_ratio": 0.55}
        keys = {"scale": self.scale, "ship": self.particulars, "propeller": propeller}
        return towtank.Case(**keys | tables | changes)

    @cached_property
    def tested(self):
        return self.case()


@cache
def planted(seed):
    rng = np.random.default_rng(seed)
    length = rng.uniform(110, 260)
    breadth = length / rng.uniform(6, 7)
    draught = breadth / rng.uniform(3, 3.4)
    surface = 0.8 * length * (breadth + 2 * draught)
    appendage = {"area": APPENDAGE_SHARE * surface, "form_factor": APPENDAGE_FORM_FACTOR}
    particulars = {
        "length_waterline": length,
        "length_perpendiculars": 0.98 * length,
        "breadth": breadth,
        "draught_fore": draught,
        "draught_aft": draught,
        "volume": rng.uniform(0.6, 0.7) * length * breadth * draught,
        "wetted_surface": surface,
        "midship_coefficient": 0.98,
        "waterplane_coefficient": 0.8,
        "lcb": rng.uniform(-1, 1),
        "bulb_area": rng.uniform(0.05, 0.08) * breadth * draught,
        "bulb_height": 0.5 * draught,
        "transom_area": rng.uniform(0.01, 0.03) * breadth * draught,
        "frontal_area": 0.6 * breadth**2,
        "appendages": [appendage],
        "water": AT_15,
    }
    count = 1 + seed % 2
    ship = Planted(
        scale=length / rng.uniform(5, 9),
        length=length,
        surface=surface,
        diameter=0.75 * draught / count**0.3,
        count=count,
        particulars=particulars,
    )
    all_estimated = ship.mixed([f"~{name}" for name in ESTIMATORS])
    values = steps(towtank.predict(all_estimated, "holtrop84", speeds=ship.knots(ship.speeds())))
    return replace(
        ship,
        residuary=tuple(values["C_R"]),
        k=values["k_M"][CHECKED],
        t=values["t"][CHECKED],
        w=values["w_S"][CHECKED],
        eta_r=values["η_R"][CHECKED],
    )


def true_resistance(ship, speed, values):
    """R_TS [N] of the planted ship, under the k and the allowances that the recipe chose."""
    cf_model, cf_ship = ship.cf(speed)
    total_model = ship.resistance(speed) / ship.q(speed)
    total = total_model - (1 + values["k_M"]) * (cf_model - cf_ship)
    total += values["ΔC_F"] + values["C_A"] + values["X_S"] - values["X_M"]
    return 0.5 * SEA[0] * ship.surface * speed**2 * ship.scale * total


def true_power(ship, speed, values):
    """P_D [W] of the planted ship, under the recipe's scale effects on the wake and the screw."""
    inflow = speed * np.sqrt(ship.scale) * (1 - ship.w) * values["(1 − w_S)/(1 − w_M)"]
    thrust = true_resistance(ship, speed, values) / (1 - ship.t)
    load = thrust / (ship.count * SEA[0] * ship.diameter**2 * inflow**2)
    j = brentq(lambda j: KT(j) - values["ΔK_T"] - load * j**2, 0, 1)
    n = inflow / (j * ship.diameter)
    torque = SEA[0] * n**2 * ship.diameter**5 * (KQ(j) - values["ΔK_Q"]) / ship.eta_r
    return ship.count * 2 * np.pi * n * torque


def lacking_section(recipe, mix):
    """The section that the recipe cannot do without, if the mix lacks it."""
    sections = {name.removeprefix("~") for name in mix}
    if recipe == "load_varying" and "load_varying" in sections:
        return None
    if "resistance" not in sections:
        return "load_varying" if recipe == "load_varying" else "resistance"
    if "load_varying" in sections and "open_water" not in sections:
        return "open_water"
    has_propulsion = "open_water" in sections and len(sections) > 2
    return "load_varying" if recipe == "load_varying" and has_propulsion else None


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_returns_the_planted_ship_or_names_what_it_lacks(recipe, seed):
    ship = planted(seed)
    speed = ship.speeds()[CHECKED]
    fits_k = isinstance(RECIPES[recipe].choices["form_factor"].method, LowSpeedFit)
    for mix in MIXES:
        lacking = lacking_section(recipe, mix)
        if lacking:
            with pytest.raises(towtank.TowtankError, match=rf"\[{lacking}\]"):
                towtank.predict(ship.mixed(mix), recipe, speeds=ship.knots(speed))
            continue
        result = towtank.predict(ship.mixed(mix), recipe, speeds=ship.knots(speed))
        values = {symbol: by_speed[0] for symbol, by_speed in steps(result).items()}
        if fits_k and "~resistance" in mix:
            assert values["k_M"] == approx(ship.k), mix
        assert result.resistance == approx(true_resistance(ship, speed, values), TOLERANCE), mix
        if result.has_propulsion:
            assert values["t"] == approx(ship.t, abs=TOLERANCE), mix
            assert result.delivered_power == approx(true_power(ship, speed, values), TOLERANCE), mix
        else:
            assert "only as far as the effective power" in messages(result), mix


@pytest.mark.parametrize(
    "choices",
    [
        *({"recipe": name} for name in RECIPES),
        {"recipe": "holtrop84", "friction_line": "schoenherr"},
        {"recipe": "holtrop84", "air_and_transom": "marintek"},
        {"recipe": "ittc78", "form_factor": "garcia_gomez"},
    ],
    ids=lambda choices: "-".join(choices.values()),
)
def test_a_result_says_so_exactly_where_it_moves_with_an_imagined_model(choices):
    ship = planted(0)
    small, large = (
        towtank.predict(ship.mixed(["~resistance"], scale=scale), speeds=12, **choices)
        for scale in (10, 50)
    )
    moves = small.resistance != approx(large.resistance, rel=1e-9)
    assert ("changes with scale" in messages(small)) == moves
