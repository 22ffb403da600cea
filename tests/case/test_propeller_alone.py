"""`open-water` on a TOML file that describes a propeller and no ship."""

import pytest

import towtank
from helpers import run_json
from towtank_core import InputError

PROPELLER = "[propeller]\ndiameter = 2.4\nblades = 4\narea_ratio = 0.6\npitch_ratio = 0.9\n"
B_SERIES = '[open_water]\nestimate = "wageningen_b"\n'
MEASURED = '[open_water]\nfile = "runs.csv"\n'
SHIP = "[ship]\nlength_waterline = 60\nwetted_surface = 700\n"
COEFFICIENTS = "J,KT,KQ\n" + "".join(
    f"{j / 10},{0.4 - 0.04 * j:.3f},{0.052 - 0.0045 * j:.4f}\n" for j in range(10)
)
RAW_RUNS = "V [m/s],n [1/s],T [N],Q [Nm]\n" + "".join(
    f"{0.2 * j:.1f},10,{64 - 6.4 * j:.1f},{1.664 - 0.144 * j:.3f}\n" for j in range(10)
)


def write(folder, text, runs=COEFFICIENTS):
    (folder / "runs.csv").write_text(runs)
    (folder / "case.toml").write_text(f"format = 1\n{text}")
    return folder / "case.toml"


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        (PROPELLER + B_SERIES, ""),
        (f"scale = 12\n{PROPELLER}{MEASURED}reynolds_number = 5e5\n", COEFFICIENTS),
        (f"scale = 12\n{PROPELLER}{MEASURED}water = {{ temperature = 0.5 }}\n", RAW_RUNS),
    ],
)
def test_the_curves_are_the_same_with_and_without_a_ship(tmp_path, text, runs):
    alone = run_json("open-water", write(tmp_path, text, runs).parent)
    with_ship = run_json("open-water", write(tmp_path, text + SHIP, runs))
    assert alone["ship"] is not None
    for key in ("points", "peak", "ship", "estimator", "warnings"):
        assert alone[key] == with_ship[key]


def test_measured_coefficients_need_no_scale(tmp_path):
    curves = towtank.open_water(write(tmp_path, PROPELLER + MEASURED))
    assert curves["points"][0]["KT"] == pytest.approx(0.4)
    assert curves["ship"] is None


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (PROPELLER, r"has no \[open_water\]"),
        (B_SERIES, "propeller: required"),
        (PROPELLER.replace("blades = 4\n", "") + B_SERIES, "needs propeller.blades"),
        (PROPELLER.replace("blades", "blade") + B_SERIES, "did you mean 'blades'"),
        (PROPELLER + "thickness = 40\n" + B_SERIES, "thickness does not suit"),
        (PROPELLER + MEASURED, "scale: runs of V, n, T and Q need it"),
    ],
)
def test_a_problem_names_the_file_and_not_the_ship(tmp_path, text, problem):
    with pytest.raises(InputError, match=rf"case\.toml: .*{problem}") as error:
        towtank.open_water(write(tmp_path, text, RAW_RUNS))
    assert "ship" not in str(error.value).replace(str(tmp_path), "")


def test_a_prediction_without_a_ship_points_to_open_water(tmp_path):
    with pytest.raises(InputError, match=r"ship: required.*towtank open-water"):
        towtank.predict(write(tmp_path, PROPELLER + B_SERIES))
