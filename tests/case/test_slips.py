"""Slips that give a plausible number: each is named with its likely cause."""

import pytest

import towtank
from helpers import changed, copy_example, edit, messages, run_json


def scaled(section, **factors):
    return lambda case: changed(
        case, section, **{k: getattr(getattr(case, section), k) * f for k, f in factors.items()}
    )


def stating(section, **keys):
    return lambda case: changed(case, section, **keys)


SLIPS = {
    "check that Q and T": ("kcs", scaled("self_propulsion", Q=0.5)),
    "t is far above w": (
        "m2890c",
        lambda c: changed(
            c, "propulsion_factors", t=c.propulsion_factors.w, w=c.propulsion_factors.t
        ),
    ),
    "propeller.count is not given": (
        "kcs",
        lambda c: c.replace(propeller=c.propeller.model_dump(exclude={"count"})),
    ),
    "check scale, wetted_surface": ("m2890c", lambda c: c.replace(scale=59.048, load_varying=None)),
    "0.74 times a plate's": (
        "m2890c",
        lambda c: scaled("resistance", R=0.62)(c.replace(load_varying=None)),
    ),
    "does not suit the length": ("kcs", scaled("ship", wetted_surface=0.7)),
    "k is above": ("m2890c", scaled("resistance", R=2.105)),
    "10 times the usual": ("kcs", stating("ship", hull_roughness=150e-5)),
    "looks like the loss": ("kcs", stating("ship", mechanical_efficiency=0.03)),
    "metres from aft": ("kcs", stating("ship", lcb=19.2)),
    "block coefficient comes to 0.2": ("kcs", scaled("ship", volume=0.4)),
    "the power falls": ("m2890c", lambda c: changed(c, "trials", P_B=c.trials.P_B[::-1])),
    "towtank trials": (
        "m2890c",
        stating("trials", V=[7.6, 6.8, 8.1, 7.3], P_B=[13e6, 13e6, 17e6, 17e6], n=None),
    ),
}


@pytest.mark.parametrize("cause", SLIPS)
def test_a_slip_is_named(request, cause):
    example, slip = SLIPS[cause]
    clean = request.getfixturevalue(example)
    assert cause in messages(towtank.predict(slip(clean)))
    assert cause not in messages(towtank.predict(clean))


@pytest.mark.parametrize("example", ["kcs", "m2890c", "m2375j", "invented_waves"])
def test_the_examples_stay_quiet(example):
    warnings = towtank.predict(example, "marintek").warnings
    assert len(warnings) <= 1, warnings


def test_a_run_too_fast_for_a_blockage_correction_is_left_out(kcs):
    result = towtank.predict(
        changed(kcs, "resistance", tank={"breadth": 10, "depth": 1.14}), "ittc57"
    )
    assert len(result.case.resistance.V) == len(kcs.resistance.V) - 1
    assert "left out" in messages(result)


def test_check_finds_bad_keys_and_bad_physics_in_one_pass(tmp_path):
    folder = copy_example("m2890c", tmp_path)
    edit(folder / "case.toml", "breadth = 65.0", "bredth = 65.0\nhull_roughness = 150")
    edit(folder / "case.toml", "reynolds_number", "reynolds")
    edit(folder / "open_water.csv", "KQ", "KQ [kN]")
    edit(folder / "resistance.csv", "R [N]", "R [kN]")
    problems = "\n".join(run_json("check", folder, status=2)["problems"])
    assert all(
        p in problems
        for p in ("'breadth'", "150e-6", "'reynolds_number'", "'kN' is a unit", "thousand times")
    )
