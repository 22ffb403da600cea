"""Trial runs as they are logged, and the slips in them."""

import numpy as np
import pytest
from pytest import approx

import towtank
from helpers import messages_of
from towtank import InputError

WINDY = (
    "setting,V [kn],n [rpm],P_S [kW],wind_speed [kn],wind_angle "
    "[deg]\nfull,15,75,16000,35,0\nfull,15,75,14000,5,180\n"
)
WIND = {"frontal_area": 1000, "eta_d": 0.7, "xi_p": 0}


@pytest.fixture
def reduce(tmp_path):
    def reduce(text, **keys):
        (tmp_path / "runs.csv").write_text(text, "utf-8")
        return towtank.trials(tmp_path / "runs.csv", **keys)

    return reduce


def shafts(first, second):
    return (
        f"setting,V [kn],n [rpm],{first} [kNm],{second} "
        "[kNm]\nfull,15.3,120,400,410\nfull,14.7,120,400,410\n"
    )


@pytest.mark.parametrize(
    "names",
    [
        ("Q port", "Q stb"),
        ("Q BB", "Q SB"),
        ("Q (PRT)", "Q (STBD)"),
        ("torque shaft 1", "torque shaft 2"),
    ],
)
def test_both_shafts_are_read(reduce, names):
    assert reduce(shafts(*names))["points"][0]["shaft_power_kW"] == approx(4 * np.pi * 810)


@pytest.mark.parametrize("names", [("Q port", "M kanan"), ("Q", "Q2"), ("Q", "Q other")])
def test_one_shaft_beside_an_unread_one_is_never_silent(reduce, names):
    assert f"'{names[1]} [kNm]' is not read" in messages_of(reduce(shafts(*names)))


def test_a_measured_mile_averages_speeds_not_times(reduce):
    for header, times in (("time [s]", (225, 257.143)), ("duration [min:s]", ("3:45", "4:17.143"))):
        rows = "".join(f"full,1,{time},75,15000\n" for time in times)
        result = reduce(f"setting,distance [NM],{header},n [rpm],P_S [kW]\n{rows}")
        assert result["points"][0]["speed_knots"] == approx(15, abs=1e-4)


@pytest.mark.parametrize(
    "times", [("time [h]", 0, 1, 2.5, 3.5), ("time", "22:00", "23:00", "00:30", "01:30")]
)
def test_unequal_gaps_have_their_own_weights(reduce, times):
    rows = "".join(
        f"a,{t},{v},75,3000\n" for t, v in zip(times[1:], (6.50, 8.52, 6.66, 8.09), strict=True)
    )
    result = reduce(f"setting,{times[0]},V [m/s],n [rpm],P_S [kW]\n{rows}")
    assert result["points"][0]["speed_knots"] * 1852 / 3600 == approx(7.5015, abs=5e-5)


def test_wind_conventions(reduce):
    around = {0: 0.8, 90: 0, 180: -0.7, 270: 0, 360: 0.8}
    assert reduce(WINDY, wind=WIND | {"coefficients": around})["points"][0][
        "shaft_power_kW"
    ] == approx(14462, abs=1)
    with pytest.raises(InputError, match="positive in a head wind"):
        reduce(WINDY, wind=WIND | {"coefficients": {0: -0.8, 180: 0.7}})
    with pytest.raises(InputError, match="needs the relative wind"):
        reduce(
            WINDY.replace("wind_speed", "wind speed (true)"), wind=WIND | {"coefficients": around}
        )


def test_slips_are_named(reduce):
    assert "units of the torque" in messages_of(
        reduce("setting,V [kn],n [rpm],Q [Nm]\na,15.3,75,1900\na,14.7,75,1900\n")
    )
    head = "setting,V [kn],n [rpm],P_S [kW]\n"
    assert "power falls" in messages_of(reduce(f"{head}a,12,60,15000\nb,15,75,7700\n"))
    assert "decimal marks" in messages_of(reduce(f"{head}a,15.3,75,15000\na,14.7,75,1500\n"))
    with pytest.raises(InputError, match="row 2: V is 153 kn"):
        reduce(f"{head}a,153,75,15000\na,14.7,75,15000\n")


def test_a_hard_space_does_not_split_a_setting(reduce):
    result = reduce("setting,V [kn],n [rpm],P_S [kW]\n50 %,15.3,75,9000\n50\u00a0%,14.7,75,9000\n")
    assert [point["runs"] for point in result["points"]] == [2]
