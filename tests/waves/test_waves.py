"""The power increase in waves, against closed forms and a self-consistent invented ship."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import REFERENCE, changed, columns_of, copy_example, edit, reference, run, run_json
from invented import FRESH, PLAIN, SEA, SHIP, G, wave_runs
from towtank import InputError
from towtank_core import WaveIncrease, WavePower
from towtank_core.waves.spectra import SeaState, ittc_density, jonswap_density

SPEED = SHIP.speeds([0.17])
CASE = SHIP.case(waves=wave_runs(SHIP, SPEED))
METHODS = ["direct_power", "torque_revolution", "thrust", "resistance_thrust_identity"]
ITTC_AREA = 173 / 691 * 4  # its rounded constants give 0.14 % more than H²/16


def increases(case=CASE, **keys):
    return np.array(
        [point["power_increase_kW"] for point in towtank.waves(case, **PLAIN | keys)["points"]]
    )


def test_check_values():
    assert ittc_density(0.6, 3, 8) == approx(1.329990, abs=5e-7)
    assert jonswap_density(0.6, 3, 10) == approx(2.174953, abs=5e-7)


@pytest.mark.parametrize("spectrum", ["ittc", "jonswap"])
@pytest.mark.parametrize("kind", ["t1", "tz", "tp"])
def test_each_spectrum_returns_its_own_height_and_period(spectrum, kind):
    sampled = SeaState(hs=3, period=8, kind=kind, spectrum=spectrum).sampled()
    assert sampled.height == approx(3, rel=0.002)  # both formulas have rounded constants
    assert sampled.period(kind) == approx(8, rel=0.001)


def test_the_ratios_of_the_periods_in_closed_form():
    sea = SeaState(hs=1, period=1, kind="tp").sea()
    assert [sea.t1, sea.tz] == approx(
        [1 / (1.25**0.25 * 1.2254167), (1.25 * np.pi) ** -0.25], rel=1e-4
    )


def flat_case(c):
    """δP/ζ² is `c` on the ship; no calm-water test at all."""
    model = c * 25**2 / 25**3.5 * FRESH[0] / SEA[0]
    amplitude = np.array([0, 0.03, 0.05, 0.04])
    runs = {"V": [1.5] * 4, "omega": [0, 2, 3, 4], "amplitude": amplitude, "n": [7] * 4}
    case = SHIP.case("open_water", waves=runs | {"Q": 1.5 + model * amplitude**2 / (2 * np.pi * 7)})
    return case.replace(open_water=None)


def test_a_flat_response_gives_c_h_squared_over_8_with_no_calm_water_test():
    result = towtank.waves(flat_case(4e5), hs=3, t1=8)
    (point,) = result["points"]
    assert point["power_increase_kW"] == approx(400 * 3**2 / 8 * ITTC_AREA)
    assert point["delivered_power_kW"] is None
    assert [excluded["method"] for excluded in result["not_applicable"]] == METHODS[1:]


def test_the_tails_and_their_warning():
    below = [np.exp(-691 / (8 * omega) ** 4) for omega in (0.4, 0.8)]
    result = towtank.waves(flat_case(4e5), hs=3, t1=8, tails="zero")
    assert result["points"][0]["energy_outside"] == approx(1 - below[1] + below[0], rel=1e-4)
    assert result["points"][0]["power_increase_kW"] == approx(
        450 * ITTC_AREA * (below[1] - below[0]), rel=2e-3
    )
    assert "34% of the sea's energy" in str(result["warnings"])
    assert "energy" not in str(towtank.waves(CASE, hs=3, t1=10)["warnings"])


def test_the_increase_goes_with_the_height_squared():
    at_1_m, at_2_m = increases(hs=[1, 2], tp=10, spectrum="jonswap", method="direct_power")
    assert at_2_m == approx(4 * at_1_m)


def test_the_four_methods_agree_in_small_waves_at_equal_loading():
    response = 3000  # δR/ζ² of the model, N/m²
    case = SHIP.case(waves=wave_runs(SHIP, SPEED, amplitude=0.004, response=response))
    force = response * 25 * SEA[0] / FRESH[0] * 0.3**2 / 8 * ITTC_AREA
    added = force / (0.5 * SEA[0] * 8000 * (5 * SPEED[0]) ** 2)
    truth = (SHIP.truth(SPEED[0], added=added)[0] - SHIP.truth(SPEED[0])[0]) / 1e3
    assert increases(case, hs=0.3, t1=8) == approx([truth] * 4, rel=1e-3)


def test_totals_agree_with_one_another():
    points = run_json("waves", "invented_waves", "--hs", "2,4", "--tz", "7,9")["points"]
    assert [point["method"] for point in points] == METHODS * 8
    (calm,) = towtank.predict("invented_waves", speeds=points[0]["speed_knots"]).points
    assert points[0]["calm_power_kW"] == approx(calm["delivered_power_kW"])
    for point in points:
        assert point["delivered_power_kW"] == approx(
            point["calm_power_kW"] + point["power_increase_kW"]
        )
        assert point["delivered_power_kW"] == approx(
            2 * np.pi * point["rpm"] / 60 * point["torque_kNm"]
        )


def test_wind_adds_to_the_resistance():
    added = 5e4 / (0.5 * SEA[0] * 8000 * (5 * SPEED[0]) ** 2)
    increase = increases(hs=1e-4, t1=8, method="resistance_thrust_identity:wind_force=5e4")
    assert increase * 1e3 == approx(SHIP.truth(SPEED[0], added=added)[0] - SHIP.truth(SPEED[0])[0])


def test_a_method_without_its_column_is_not_applicable():
    case = changed(CASE, "waves", R=None)
    assert "column R" in towtank.waves(case, hs=3, t1=8)["not_applicable"][0]["reason"]
    with pytest.raises(towtank.NotApplicable, match="column R"):
        towtank.waves(case, hs=3, t1=8, method=METHODS[3])
    assert "wave_power" not in towtank.compare(case, "ittc78").grid


class FailsInTheSecondSea(WavePower):
    """An increase of 1 kW, with no revolutions."""

    name = "fails_in_second_sea"
    source = "invented"

    def compute(self, x):
        return WaveIncrease(np.array([1e3, np.nan]))


def test_a_method_that_fails_in_one_sea_loses_only_that_point():
    result = towtank.waves(CASE, hs=[1, 2], t1=8, method=[FailsInTheSecondSea(), "direct_power"])
    assert [(point["hs_m"], point["method"]) for point in result["points"]] == [
        (1, "fails_in_second_sea"),
        (1, "direct_power"),
        (2, "direct_power"),
    ]
    first = result["points"][0]
    assert first["delivered_power_kW"] == approx(first["calm_power_kW"] + 1)
    assert first["rpm"] is first["torque_kNm"] is None
    (failure,) = result["failures"]
    assert list(failure) == ["stage", "method", "reason"]
    assert (failure["method"], result["not_applicable"]) == ("fails_in_second_sea", [])


def test_a_measured_spectrum_in_hertz(tmp_path):
    omega = np.linspace(0.2, 6, 1500)
    table = np.transpose([omega / (2 * np.pi), ittc_density(omega, 3, 8) * 2 * np.pi])
    np.savetxt(tmp_path / "buoy.txt", table, header="f [Hz]  S [m²/Hz]", encoding="utf-8")
    assert increases(spectrum=tmp_path / "buoy.txt") == approx(increases(hs=3, t1=8), rel=1e-3)
    edit(tmp_path / "buoy.txt", "m²/Hz", "m²s")
    with pytest.raises(InputError, match="ambiguous"):
        increases(spectrum=tmp_path / "buoy.txt")


@pytest.mark.parametrize(
    ("header", "convert", "keys"),
    [
        ("T [s]", lambda omega, _: 2 * np.pi / omega, ""),
        ("f [Hz]", lambda omega, _: omega / (2 * np.pi), ""),
        ("λ [m]", lambda omega, _: 2 * np.pi * G / omega**2, ""),
        ("ω_e [rad/s]", lambda omega, speed: omega + omega**2 * speed / G, "head_seas = true"),
    ],
)
def test_other_ways_to_state_the_waves(tmp_path, header, convert, keys):
    folder = copy_example("invented_waves", tmp_path)
    speed, omega, amplitude, *others = columns_of(folder / "waves.csv").values()
    rows = [
        ",".join(map(str, [v, convert(w, v) if a else "", 200 * a, *rest]))
        for v, w, a, *rest in zip(speed, omega, amplitude, *others, strict=True)
    ]
    text = "\n".join([f"V [m/s],{header},H [cm],n [1/s],T [N],Q [Nm],R [N]", *rows])
    (folder / "waves.csv").write_text(text, "utf-8")
    if keys:
        for mapping in ("", 'columns = { omega = "ω_e" }'):
            edit(folder / "case.toml", "[waves]", f"[waves]\n{mapping}")
            with pytest.raises(InputError, match="of the encounter"):
                towtank.load_case(folder)
        edit(folder / "case.toml", "[waves]", f"[waves]\n{keys}")
    assert increases(folder, hs=3, t1=8) == approx(increases("invented_waves", hs=3, t1=8))


@pytest.mark.parametrize(
    ("rows", "factor", "message"),
    [
        (slice(1, None), 1, "no still-water row"),
        (slice(2), 1, "two wave frequencies"),
        (slice(None), 0.1, "at model scale"),
    ],
)
def test_incomplete_tests(rows, factor, message):
    runs = {key: values[rows] for key, values in CASE.waves.given().items()}
    with pytest.raises(InputError, match=message):
        towtank.waves(CASE.replace(waves=runs | {"omega": factor * runs["omega"]}), hs=3, t1=8)


def test_lists_give_a_table_and_a_figure(tmp_path):
    text = run(
        "waves", "invented_waves", "--hs", "1,2,3", "--t1", "7,9", "--plot", tmp_path / "w.svg"
    ).stdout
    assert max(map(len, text.splitlines())) <= 100
    assert (text.count("direct_power"), "Invented" in text) == (12, True)
    assert "Significant wave height [m]" in (tmp_path / "w.svg").read_text("utf-8")
    assert (
        "one of --t1"
        in run("waves", "invented_waves", "--hs", 3, "--t1", 8, "--tp", 9, status=2).stderr
    )


def test_hopkins_trials_in_waves():
    published = reference("hopkins_3_11_trials_in_waves")
    runs, calm = (
        REFERENCE / f"hopkins_3_11_{name}.csv" for name in ("trials_in_waves", "calm_regression")
    )
    points = run_json("added-power", runs, "--calm", calm)["points"]
    # His speeds are printed to 0.01 kn, and half of that is 0.23 % in power at 6.5 kn.
    assert [point["calm_power_kW"] for point in points] == approx(published["calm [kW]"], rel=0.003)
    assert [100 * point["share_of_power_in_waves"] for point in points] == approx(
        published["difference [%]"], abs=0.25
    )
