"""A resistance test alone, and an open-water test alone."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, edit, messages, run, run_json, steps
from invented import FRESH, KQ, KT, PLAIN, SEA, SHIP, J

TOWED = SHIP.case("resistance", propeller=None)


def test_resistance_alone_gives_the_planted_effective_power():
    result, speed = towtank.predict(TOWED, **PLAIN), SHIP.speeds()
    total = 1.2 * SHIP.cf(speed)[1] + SHIP.cw(speed)
    assert result.effective_power == approx(0.5 * SEA[0] * 8000 * (5 * speed) ** 3 * total)
    assert steps(result)["C_R"] == approx(SHIP.cw(speed))
    assert {result.points[0][key] for key in ("rpm", "delivered_power_kW", "wake_ship")} == {None}
    assert messages(result).count("[open_water]") == 1
    with pytest.raises(towtank.NotApplicable, match=r"add \[propeller\]"):
        _ = result.brake_power
    with pytest.raises(towtank.NotApplicable, match="stated power"):
        towtank.predict(TOWED, power=5000)


def test_its_spread_is_that_of_its_recipes():
    study = towtank.compare(TOWED, "ittc78", vary="form_factor,wake_scaling")
    power = study.to_xarray().effective_power.squeeze()
    assert study.combinations == power.form_factor.size
    assert 1e3 * power.sel(form_factor="prohaska").values == approx(
        towtank.predict(TOWED).effective_power
    )
    spread = study.to_dict()["cases"][0]["spread"][0]
    assert (spread["effective_power_kW"]["max"], spread["rpm"]) == (approx(power[:, 0].max()), None)
    assert (
        "end at the resistance"
        in towtank.compare([TOWED, SHIP.case()], "ittc78").failed_cases[0].reason
    )


def test_its_uncertainty_in_closed_form():
    case = TOWED.replace(uncertainty={"resistance": {"bias": 0.01}})
    points = towtank.predict(case, **PLAIN, uncertainty=True).uncertainty["points"]
    expected = 0.01 * SHIP.resistance(SHIP.speeds()) * 25**3 * SEA[0] / FRESH[0] / 1e3
    assert [point["resistance_kN"]["std"] for point in points] == approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("sinkage [mm],trim [deg]", "4,0.0573"),
        ("z_FP [mm],z_AP [mm]", "8,0"),
        ("sinkage [cm],trim [mm]", "0.4,8"),
    ],
)
def test_from_init_to_a_plot(tmp_path, headers, cells):
    run("init", tmp_path)
    for key, value in {"scale": 25, "length_waterline": 200, "wetted_surface": 8000}.items():
        edit(tmp_path / "case.toml", f"# {key} = ", f"{key} = {value}")
    rows = "".join(f"{v},{SHIP.resistance(v)},{cells}\n" for v in SHIP.speeds())
    (tmp_path / "resistance.csv").write_text(f"V [m/s],R [N],{headers}\n{rows}")
    assert run_json("check", tmp_path)["gives"] == ["resistance and effective power"]
    point = run_json("predict", tmp_path, "--plot", tmp_path / "power.svg")["points"][0]
    assert [point[key] for key in ("form_factor", "sinkage_m", "trim_deg")] == approx(
        [0.2, 0.1, 0.0573], rel=1e-3
    )
    assert all(
        words in (tmp_path / "power.svg").read_text("utf-8")
        for words in ("Effective power", "Sinkage")
    )


@pytest.mark.parametrize("command", ["predict --explain", "compare --vary roughness"])
def test_its_tables_and_reports(tmp_path, command):
    (tmp_path / "r.csv").write_text(
        "V [m/s],R [N]\n" + "".join(f"{v},{SHIP.resistance(v)}\n" for v in SHIP.speeds())
    )
    (tmp_path / "case.toml").write_text(
        "format = 1\nscale = 25\nship = { length_waterline = 200, wetted_surface = 8000 "
        '}\nresistance = { file = "r.csv" }\n'
    )
    assert "P_E" in run(*command.split(), tmp_path, "--report", tmp_path / "r.html").stdout
    assert "Speed and resistance" in (tmp_path / "r.html").read_text("utf-8")


def test_open_water_alone(tmp_path):
    n, diameter = 15, 0.28
    unit = FRESH[0] * n**2 * diameter**4
    runs = np.c_[J * n * diameter, n + 0 * J, unit * KT(J), unit * diameter * KQ(J)]
    np.savetxt(
        path := tmp_path / "runs.csv", runs, delimiter=",", header="V [m/s],n [Hz],T [N],Q [Nm]"
    )
    assert "--diameter" in run("open-water", path, status=2).stderr
    diagram = run_json("open-water", path, "--diameter", 0.28, "--plot", tmp_path / "diagram.svg")
    rise = np.polynomial.Polynomial([0, 1]) * KT
    (best,) = [
        j.real
        for j in (rise.deriv() * KQ - rise * KQ.deriv()).roots()
        if 0 < j.real < 0.95 and not j.imag
    ]
    assert [diagram["peak"]["J"], diagram["peak"]["eta_O"]] == approx(
        [best, rise(best) / (2 * np.pi * KQ(best))], rel=1e-4
    )
    assert diagram["ship"] is None

    blades = (
        "--diameter",
        7,
        "--scale",
        25,
        "--pitch-ratio",
        0.9,
        "--blades",
        4,
        "--area-ratio",
        0.55,
    )
    ship = run_json("open-water", path, *blades)["ship"]
    chain = steps(
        towtank.predict(
            changed(SHIP.case(), "open_water", reynolds_number=None, rate_of_revolutions=n)
        )
    )
    assert ship["points"][4]["KQ"] == approx(KQ(0.2) - chain["ΔK_Q"][0])
    assert "peaks at" in run("open-water", "kcs").stdout
