"""Ships other than a seagoing merchant monohull: valid particulars pass, and slips do not."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, messages
from towtank_core import GRAVITY, InputError, NotApplicable, plate_friction

KEYS = ("length_waterline", "breadth", "draught_fore", "draught_aft", "volume", "wetted_surface")


def ship(*main_dimensions, **other_keys):
    keys = dict(zip(KEYS, main_dimensions, strict=True))
    usual = {"length_perpendiculars": keys["length_waterline"], "water": {"temperature": 15}}
    return usual | keys | other_keys


def towed(ship_keys, diameter=None):
    """A case with an invented resistance test of a model that is at most 5 m long."""
    scale = max(ship_keys["length_waterline"] / 5, 1)
    length = ship_keys["length_waterline"] / scale
    froude = np.linspace(0.12, 0.24, 7)
    speed = froude * np.sqrt(GRAVITY * length)
    ct = 1.2 * plate_friction(speed * length / 1.1386e-6) + 0.1 * froude**4
    resistance = ct * 0.5 * 999.1 * ship_keys["wetted_surface"] / scale**2 * speed**2
    return towtank.Case(
        scale=scale,
        ship=ship_keys,
        propeller={"diameter": diameter, "count": 2} if diameter else None,
        resistance={"V": speed, "R": resistance, "water": {"temperature": 15}},
    )


def warnings_of(case, recipe="ittc57"):
    # At scale 1 the test is the ship's own, so an allowance on top of it is rightly warned of.
    methods = {"correlation": "none"} if case.scale == 1 else {}
    warnings = towtank.predict(case, recipe, **methods).warnings
    return [note.message for note in warnings if "effective power" not in note.message]


TANK = {"temperature": 15, "kind": "fresh"}
RIVER = {"temperature": 12, "kind": "fresh"}
CATAMARAN = ship(60, 17, 2, 2, 520, 640, hull_count=2)
DEMIHULLS = {"hull_breadth": 4.2, "midship_coefficient": 0.8}
SHIPS = {
    "tug": (ship(30, 11, 3.8, 4.6, 760, 430, frontal_area=110, lcb=-2.5), 2.8),
    "trawler": (ship(24, 7, 2.4, 3.8, 250, 225, frontal_area=45, bilge_keel_area=9), 2.2),
    "barge": (ship(76.5, 11.4, 3, 3, 2510, 1310, midship_coefficient=0.999), None),
    "pontoon": (ship(30.3, 12.2, 1.9, 1.9, 703, 531, transom_area=23.2), None),
    "pushboat": (ship(22, 10, 1.7, 1.7, 290, 270, transom_area=15, water=RIVER), 1.6),
    "river convoy": (ship(269.5, 22.8, 3, 3, 16800, 7500, water=RIVER), 2.05),
    "fast monohull ferry": (ship(125, 18, 2.7, 2.7, 2500, 1750, lcb=-11, transom_area=30), None),
    "patrol boat": (ship(22, 5.2, 1.1, 1.2, 55, 105, lcb=-9.5, transom_area=4), 0.9),
    "submarine": (ship(70, 7, 7, 7, 2200, 1560), 3.5),
    "ballast with trim": (ship(180, 32, 2.5, 7.5, 21000, 5800, lcb=-8.5, frontal_area=850), 6.2),
    "model": (ship(4.5, 0.7, 0.25, 0.25, 0.55, 4.2, hull_roughness=2e-6, water=TANK), 0.16),
    "catamaran": (CATAMARAN, None),
    "catamaran with its hulls' breadth": (CATAMARAN | DEMIHULLS | {"lcb": -9}, 1.5),
    "trimaran": (ship(100, 27, 3.5, 3.5, 1500, 1350, hull_count=3), None),
}


@pytest.mark.parametrize("kind", SHIPS)
def test_valid_particulars_get_no_warning(kind):
    assert warnings_of(towed(*SHIPS[kind])) == []


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (ship(180, 32, 11, 11, 61000, 8400), "block coefficient comes to 0.96"),
        (ship(180, 32, 11, 11, 50700, 8400, lcb=-9), "if metres from the middle, -5.0"),
        (ship(180, 32, 11, 11, 50700, 8400, transom_area=450), "the whole transom"),
        (ship(180, 32, 11, 11, 50700, 8400, hull_roughness=15e-6), "check its exponent"),
        (CATAMARAN | {"wetted_surface": 320}, "totals of all hulls"),
        (CATAMARAN | {"hull_breadth": 8.4}, "hull_breadth is that of one hull"),
    ],
)
def test_a_slip_still_gets_its_warning(keys, warning):
    assert warning in "\n".join(warnings_of(towed(keys)))


def test_a_models_diameter_is_still_refused_on_a_convoy():
    keys, diameter = SHIPS["river convoy"]
    with pytest.raises(InputError, match="the model's diameter"):
        warnings_of(towed(keys, diameter / 16))


def test_an_undeclared_catamaran_is_told_the_key():
    warnings = warnings_of(towed(CATAMARAN | {"hull_count": 1}))
    assert ["hull_count = 2" in warning for warning in warnings] == [True, True]


def test_the_ratios_of_a_catamaran_are_those_of_one_hull():
    hull = towed(CATAMARAN | DEMIHULLS).hull
    assert hull.block_coefficient == approx(260 / (60 * 4.2 * 2))
    assert hull.prismatic_coefficient == approx(260 / (60 * 4.2 * 2 * 0.8))
    assert hull.length_breadth_ratio == approx(60 / 4.2)
    assert hull.breadth_draught_ratio == approx(2.1)
    assert hull.slenderness == approx(60 / 260 ** (1 / 3))
    assert hull.midship_area == approx(2 * 4.2 * 2 * 0.8)


def test_the_ratios_of_a_catamaran_never_use_its_overall_breadth():
    with pytest.raises(NotApplicable, match=r"ship\.hull_breadth"):
        _ = towed(CATAMARAN).hull.block_coefficient


def test_the_number_of_hulls_does_not_change_a_measured_resistance():
    declared = towtank.predict(towed(CATAMARAN), "ittc57")
    undeclared = towtank.predict(towed(CATAMARAN | {"hull_count": 1}), "ittc57")
    assert declared.to_dict()["points"] == undeclared.to_dict()["points"]


@pytest.mark.parametrize("recipe", ["holtrop84", "marintek"])
def test_a_monohulls_formula_declines_a_catamaran(recipe):
    with pytest.raises(towtank.TowtankError, match="monohull"):
        towtank.predict(towed(CATAMARAN | DEMIHULLS | {"lcb": -3}), recipe)


def test_a_monohulls_estimate_declines_a_catamaran():
    keys = CATAMARAN | DEMIHULLS | {"lcb": -3, "waterplane_coefficient": 0.8}
    with pytest.raises(InputError, match="monohull"):
        towtank.predict(towtank.Case(ship=keys, resistance={"estimate": "holtrop84"}))


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"hull_count": 1, "hull_breadth": 4.2}, "add hull_count"),
        ({"hull_breadth": 17}, "do not fit"),
        ({"bulb_area": 4, "bulb_height": 0}, "0 means no bulb, but bulb_area is 4"),
        ({"lateral_area": 0, "deck_lateral_area": 50}, "lateral_area is 0"),
        ({"hull_roughness": 0}, "roughness=none"),
        ({"bulb_height": -1}, "greater than or equal to 0"),
    ],
)
def test_contradictory_particulars_are_refused(keys, problem):
    with pytest.raises(InputError, match=problem):
        towed(CATAMARAN | keys)


def test_a_bulb_of_zero_area_and_height_is_no_bulb():
    keys = ship(130, 21, 6.2, 6.2, 11800, None, length_perpendiculars=None)
    keys |= {"midship_coefficient": 0.985, "waterplane_coefficient": 0.82, "lcb": 0.3}
    case = towtank.Case(ship=keys, resistance={"estimate": "holtrop84"})
    with_zeros = changed(case, "ship", bulb_area=0, bulb_height=0)
    (point,) = towtank.predict(with_zeros, "holtrop84", speeds=[14]).to_dict()["points"]
    assert point["resistance_kN"] == approx(252.0, abs=0.05)  # as without the keys


@pytest.mark.parametrize(
    "zeros",
    [
        {"bulb_area": 0, "bulb_height": 0},
        {"transom_area": 0, "frontal_area": 0, "bilge_keel_area": 0},
        {"half_entrance_angle": 0},
        {"lateral_area": 0, "lateral_height": 0, "bridge_height": 0},
        {"appendages": [{"area": 0, "form_factor": 0}]},
    ],
)
def test_a_zero_that_means_none_is_the_same_case_as_no_key(zeros):
    assert towed(CATAMARAN | zeros).fingerprint() == towed(CATAMARAN).fingerprint()


def test_a_blade_thickness_of_zero_is_estimated_with_a_warning(kcs):
    with_zeros = towtank.predict(changed(kcs, "propeller", thickness=0))
    without_keys = towtank.predict(changed(kcs, "propeller", thickness=None))
    assert with_zeros.to_dict()["points"] == without_keys.to_dict()["points"]
    assert "thickness; estimated" in messages(with_zeros)
