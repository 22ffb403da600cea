"""Raw tank records: ramps, tares, open-water runs and blockage."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import changed, column, copy_example, edit, messages, reference, run_json, steps
from invented import AT_15, FRESH, KQ, KT, PLAIN, SHIP, TWIN
from towtank_core import InputError, Tank, open_water_curves
from towtank_core.chain.prepared import prepare
from towtank_core.reduction.blockage import speed_increase

SPEEDS = SHIP.speeds([0.15, 0.17, 0.19])
LOAD_VARYING = PLAIN | {"propulsion_point": "load_varying"}


def ramp(rng, speed, shares=(0.25, 1.0), samples=4000):
    """One run, with an oscillating and noisy dynamometer and a jittering carriage."""
    time = np.linspace(0, 80, samples)
    n = np.linspace(*(SHIP.revolutions(speed, share) for share in shares), samples)
    carriage = speed * (1 + 0.002 * np.sin(3.1 * time) + 0.001 * rng.standard_normal(samples))
    thrust, torque, force = SHIP.behind(carriage, n)
    size, noise = SHIP.resistance(speed), rng.standard_normal((5, samples))
    return {
        "V": carriage * (1 + 0.001 * noise[0]),
        "n": n * (1 + 0.001 * noise[1]),
        "T": thrust + size * (0.05 * noise[2] + 0.02 * np.sin(9 * time)),
        "Q": torque + 0.05 * torque.mean() * noise[3],
        "F": force + size * (0.05 * noise[4] + 0.15 * np.sin(4 * time + rng.uniform(0, 6))),
    }


def record(runs, named=True, **keys):
    table = {key: np.concatenate([run[key] for run in runs]) for key in "VnTQF"}
    if named:
        table["run"] = np.repeat(np.arange(len(runs)), [len(run["V"]) for run in runs])
    return SHIP.case("resistance", load_varying=table | {"water": AT_15} | keys)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_ramp_gives_the_planted_power(seed, named):
    rng = np.random.default_rng(seed)
    result = towtank.predict(record([ramp(rng, speed) for speed in SPEEDS], named), **LOAD_VARYING)
    assert result.delivered_power == approx(SHIP.truths(SPEEDS)[0], rel=0.01)
    assert column(result, "thrust_deduction") == approx(0.18, abs=0.02)


def test_ranges_are_merged_and_cut():
    rng = np.random.default_rng(5)
    runs = [ramp(rng, SPEEDS[0], shares) for shares in ((0.1, 0.55), (0.55, 1.0))]
    runs[1]["F"][-400:] += 30  # the carriage brakes
    cut = {"1": (0, runs[1]["n"][-450])}
    result = towtank.predict(record(runs, run_revolutions=cut), **LOAD_VARYING)
    assert result.delivered_power == approx(SHIP.truth(SPEEDS[0])[0], rel=0.01)
    assert "outside the chosen revolutions" in messages(result)
    assert towtank.runs(record(runs, revolutions=cut["1"]))["repeats"] == []
    with pytest.raises(InputError, match="no sample is left"):
        towtank.predict(record(runs, revolutions=(300, 600)))


def test_an_accelerating_carriage_is_refused():
    run = ramp(np.random.default_rng(0), SPEEDS[0])
    run["V"][:300] *= np.linspace(0.5, 1, 300)
    with pytest.raises(InputError, match="acceleration"):
        towtank.predict(record([run], named=False), "load_varying")


def test_repeats_are_extrapolated_one_by_one():
    exact, scales = SHIP.propelled([0.3, 0.5, 0.7, 0.9], SPEEDS[:1]), np.array([0.99, 1.0, 1.03])
    force = SHIP.resistance(SPEEDS[0])
    analysis = towtank.runs(
        record([exact | {"F": exact["F"] + (s - 1) * force} for s in scales]), **LOAD_VARYING
    )
    powers = [
        SHIP.truth(SPEEDS[0], added=(s - 1) * force / SHIP.q(SPEEDS[0]))[0] / 970 for s in scales
    ]
    statistics = analysis["repeats"][0]["statistics"]
    assert statistics["zero_thrust_force_N"]["std"] == approx(force * scales.std(ddof=1))
    assert statistics["brake_power_kW"]["mean"] == approx(np.mean(powers), rel=1e-3)
    assert analysis["fits"][0]["zero_thrust_excess"] == approx(scales.mean() - 1)
    assert analysis["fits"][0]["force_scatter_N"] == approx(force * scales.std())


@pytest.mark.parametrize(
    ("table_8_6", "table_8_7"),
    [
        ([68.69, 67.87, 67.50, 67.47], [67.88, 0.57, 0.84]),
        ([152.94, 152.09, 152.26, 151.95], [152.31, 0.44, 0.29]),
        ([14927.82, 14651.90, 14713.13, 14614.04], [14726.72, 140.14, 0.95]),
    ],
)
def test_oyans_repeatability(table_8_6, table_8_7):
    statistics = towtank.repeat_statistics(table_8_6)
    assert [statistics["mean"], statistics["std"], 100 * statistics["relative_std"]] == approx(
        table_8_7, abs=0.005
    )


def test_zero_thrust_force_against_oyans_table_8_5():
    excess = [100 * fit["zero_thrust_excess"] for fit in run_json("runs", "m2375j")["fits"]]
    assert excess == approx([1.74, 1.27, 2.08, 1.50, 1.50, 1.67], abs=0.015)  # he rounds R_TM first


def test_files_merge_as_runs(tmp_path):
    folder = copy_example("m2890c", tmp_path)
    (folder / "again.csv").write_bytes((folder / "load_varying.csv").read_bytes())
    edit(folder / "case.toml", '"load_varying.csv"', '["load_varying.csv", "again.csv"]')
    repeats = run_json("runs", folder)["repeats"]
    assert [[run["run"] for run in repeat["runs"]] for repeat in repeats] == [
        ["load_varying", "again"]
    ] * 4


def test_planning_a_ramp():
    plan = run_json("plan", "--length", 100, "--speed", 2.5, "--revolutions", "9.6,13.6")
    assert (plan["time_s"], plan["increment_per_s2"], plan["warnings"]) == (40, approx(0.1), [])
    assert "split" in towtank.plan(20, 2.5, (5, 15))["warnings"][0]["message"]


@pytest.mark.parametrize("section", ["self_propulsion", "load_varying"])
def test_tares_are_taken_off_each_shaft(section):
    clean = TWIN.case("resistance", "open_water", section)
    test = getattr(clean, section)
    raw = changed(
        clean,
        section,
        Q=test.Q + 0.03 + 0.005 * test.n,
        T=test.T - 0.7 * test.V**2,
        torque_tare=[[0.01, 0.002], [0.02, 0.003]],
        thrust_tare=[[0, 0, -0.3], [0, 0, -0.4]],
    )
    assert towtank.predict(raw).delivered_power == approx(towtank.predict(clean).delivered_power)
    with pytest.raises(InputError, match="each of the 2 shafts"):
        towtank.predict(changed(raw, section, torque_tare=[[0.01]]))


def test_raw_open_water_series_with_shaft_friction():
    j, n = np.tile(np.linspace(0, 0.9, 10), 2), np.repeat([12.0, 17.0], 10)
    force = FRESH[0] * n**2 * 0.28**4
    raw = {
        "V": j * n * 0.28,
        "n": n,
        "T": force * KT(j),
        "Q": force * 0.28 * KQ(j) + 0.1 + 0.01 * n,
    }
    case = SHIP.case(open_water=raw | {"torque_tare": [0.1, 0.01]})
    assert towtank.predict(case, **PLAIN).delivered_power == approx(SHIP.truths()[0])
    values = steps(towtank.predict(case))
    assert values["Re_c"] == approx(
        values["c"] / 25 * 14.5 * 0.28 * np.hypot(0.45, 0.75 * np.pi) / FRESH[1]
    )


@pytest.mark.parametrize("side", ["left", "right"])
def test_hopkins_merged_series_land_near_his_faired_curves(side):
    runs, faired = (
        reference("hopkins_4_6_open_water_runs"),
        reference("hopkins_4_7_open_water_faired"),
    )
    on_side = runs["propeller"] == side
    merged = {"J": runs["J"][on_side], "KT": runs["KT"][on_side], "KQ": runs["10KQ"][on_side] / 10}
    curves = open_water_curves(prepare(SHIP.case("resistance", open_water=merged)).case)
    # Within the scatter between his own two series: 0.015 in K_T and 0.047 in 10 K_Q at J = 0.
    assert curves.thrust_coefficient(faired["J"]) == approx(faired[f"KT {side}"], abs=0.015)
    assert 10 * curves.torque_coefficient(faired["J"]) == approx(faired[f"10KQ {side}"], abs=0.047)


@pytest.mark.parametrize(
    ("formula", "increase"), [("schuster", 0.00864028), ("tamura", 0.00485480)]
)
def test_blockage(formula, increase):
    tank = Tank(breadth=10, depth=5, blockage=formula, viscous_share=0.7)
    assert speed_increase(tank, 0.4, 8, 1.8, 0.7) == approx(increase, abs=5e-9)
    case = SHIP.case("open_water", resistance={"V": [1.8], "R": [78], "tank": tank})
    case = changed(case, "ship", midship_coefficient=0.4 * 625 / 320, volume=40000)
    assert prepare(case).case.resistance.V[0] == approx(1.8 * (1 + increase))
    with pytest.raises(InputError, match="beyond any blockage correction"):
        prepare(changed(case, "resistance", tank={"breadth": 2, "depth": 0.5}))
