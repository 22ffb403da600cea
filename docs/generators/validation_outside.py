"""The part of the validation page that needs other people's files, which are not shipped."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import towtank
from pages import column_of, table, use_test_helpers

use_test_helpers()

import series60  # noqa: E402

KVLCC2_LENGTH = 320  # m
TANK = "water = { density = 1000, viscosity = 1.14e-6 }"
WPCC = """scale = 25
ship = {{ length_waterline = 206.6, wetted_surface = 7875 }}
propeller = {{ count = 2, diameter = 5.0 }}
resistance = {{ file = '{folder}/resistance_and_self_propulsion.csv', {tank} }}
open_water = {{ file = '{folder}/open_water.csv' }}
self_propulsion = {{ file = '{folder}/resistance_and_self_propulsion.csv', {tank} }}
"""
# The hull is unpublished. Its two guessed dimensions hardly enter the model analysis.
DUCTED = """scale = 10.345
ship = {{ length_waterline = 50, wetted_surface = 700 }}
propeller = {{ count = 2, diameter = 2.0 }}
resistance = {{ file = '{folder}/resistance.csv', {tank} }}
[open_water]
file = '{folder}/open_water.csv'
columns = {{ T = ["T propeller", "T duct"] }}
{tank}
[self_propulsion]
file = '{folder}/self_propulsion.csv'
columns = {{ T = ["T propeller 1", "T propeller 2", "T duct 1", "T duct 2"] }}
{tank}
"""


def factor_rows(
    label: str, case_text: str, folder: Path, wake_header: str, method: str = "thrust_identity"
) -> list[list[str]]:
    """For t, w and η_R, the speed at which ours differs most from the published value."""
    with tempfile.TemporaryDirectory() as scratch:
        text = "format = 1\n" + case_text.format(folder=folder, tank=TANK)
        Path(scratch, "case.toml").write_text(text)
        points = towtank.predict(scratch, "ittc57", propulsion_point=method).points
    published = pd.read_csv(folder / "published_factors.csv")
    rows = []
    for symbol, header, key in (
        ("t", "t", "thrust_deduction"),
        ("w", wake_header, "wake_model"),
        ("η_R", "etaR", "relative_rotative_efficiency"),
    ):
        printed, ours = published[f"{header} [-]"].to_numpy(), column_of(points, key)
        worst = np.abs(ours - printed).argmax()
        speed = points[worst]["speed_knots"]
        rows.append([label, symbol, f"{speed:.0f}", f"{printed[worst]:.4f}", f"{ours[worst]:.4f}"])
    return rows


def series_60_row(folder: Path, estimator: str) -> list[str]:
    """How many points the estimate misses or meets, and how many of each get a warning."""
    points = list(series60.points(folder, estimator))
    far_too_low = [point for point in points if point.error < -0.15]
    good = [point for point in points if abs(point.error) <= 0.1]
    row = [f"`{estimator}`", str(len(points))]
    for group in (far_too_low, good):
        row += [str(len(group)), str(sum(point.is_warned_of for point in group))]
    return row


def series_60(folder: Path) -> list[str]:
    headers = ["estimate", "points", "over 15 % low", "warned of", "within 10 %", "warned of"]
    return [
        """## Holtrop's estimates on Series 60

Todd's 22 hulls (1963), taken back to their models and extrapolated by the estimate's own recipe. That
assumes a ship of 400 ft, Schoenherr's line with +0.0004, and models of 20 ft, none of which is confirmed.
The [speed warnings](estimates.md#warnings) were set from these same points, so this is no independent test.""",
        table(headers, [series_60_row(folder, name) for name in ("holtrop82", "holtrop84")]),
    ]


def sections(outside: Path) -> list[str]:
    interpolated_thrust_deduction, *_ = factor_rows(
        "ducted, `same_speed=0`", DUCTED, outside / "ducted", "w", "thrust_identity:same_speed=0"
    )
    rows = [
        *factor_rows("wPCC, 7 speeds", WPCC, outside / "wpcc", "wTM"),
        *factor_rows("ducted, 6 speeds", DUCTED, outside / "ducted", "w"),
        interpolated_thrust_deduction,
    ]
    manoeuvre = towtank.manoeuvre(outside / "kvlcc2_manoeuvres/marin_tc_35.csv", "turning")
    advance = manoeuvre["uncorrected"]["advance_m"] / KVLCC2_LENGTH
    diameter = manoeuvre["uncorrected"]["tactical_diameter_m"] / KVLCC2_LENGTH
    return [
        """## Two twin-screw models

Measured data, analysed by others: wPCC by its tank (from the repository martinlarsalbert/PHD),
and a model with ducted propellers by a student (NTNU course TMR4247). Each row is the speed with the
largest difference. They check the model analysis, with inferred scale, diameter and density for
wPCC. The student pairs resistance and propulsion runs by nominal speed, as towtank does by default;
the last row interpolates across the 0.1 % between their listed speeds instead.""",
        table(["model", "", "V [kn]", "published", "ours"], rows),
        f"""## KVLCC2's turning circle

MARIN's 35° turn for SIMMAN 2008, before drift correction, has an advance of {advance:.2f} and a tactical
diameter of {diameter:.2f} ship lengths. A separate reading of the same file gives 2.95 and 3.09. The advance
depends on its origin: towtank counts from the rudder's first movement, as Hopkins defines it, and
counting from the first sample past 5° gives 2.94. No published figure was at hand.""",
        *series_60(outside / "series60"),
    ]
