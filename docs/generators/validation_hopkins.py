"""The part of the validation page that rests on Hopkins (2003)."""

from collections.abc import Iterator

import numpy as np

import towtank
from pages import REFERENCE, Comparison, column_of, comparison_table, read_reference, table
from towtank_core import Curves


def open_water() -> str:
    runs = read_reference("hopkins_4_6_open_water_runs")
    faired = read_reference("hopkins_4_7_open_water_faired")
    j = faired["J"]
    rows = []
    for side in ("left", "right"):
        on_side = runs["propeller"] == side
        curves = Curves.fitted(
            runs["J"][on_side], runs["KT"][on_side], runs["10KQ"][on_side], degree=4
        )
        fitted = {"KT": curves.thrust_coefficient(j), "10KQ": curves.torque_coefficient(j)}
        for key, ours in fitted.items():
            published = faired[f"{key} {side}"]
            worst = np.abs(ours - published).argmax()
            rms = np.sqrt(np.mean((ours - published) ** 2))
            rows.append([side, key, f"{rms:.4f}", j[worst], published[worst], f"{ours[worst]:.3f}"])
    return table(["propeller", "", "rms difference", "worst at J", "published", "ours"], rows)


def trials() -> list[str]:
    runs = read_reference("hopkins_3_5_trial_runs")
    faired = read_reference("hopkins_3_6_faired_trials")
    from_torques = towtank.trials(REFERENCE / "hopkins_3_5_trial_runs.csv")
    from_powers = towtank.trials(
        REFERENCE / "hopkins_3_5_trial_powers.csv", speeds=faired["V [kn]"]
    )
    run_powers = column_of(from_torques["points"], "shaft_power_kW")
    faired_powers = column_of(from_powers["points"], "shaft_power_kW")
    faired_rpm = column_of(from_powers["points"], "rpm")
    return [
        "**Shaft power** from torque and rpm (table 3-5). He takes the shafts' mean rpm; we take each shaft's own.",
        comparison_table(
            {"V [kn]": runs["V [kn]"]},
            {"P_S [kW]": Comparison(runs["published [kW]"], run_powers, ".2f")},
        ),
        "**Faired curves** (table 3-6). His speeds are printed to 0.01 kn, which accounts for differences of this size.",
        comparison_table(
            {"V [kn]": faired["V [kn]"]},
            {
                "P_S [kW]": Comparison(faired["P_S [kW]"], faired_powers, ".2f"),
                "rpm": Comparison(faired["n [rpm]"], faired_rpm, ".2f"),
            },
        ),
    ]


def difference_row(name: str, printed_percents: np.ndarray, fractions: np.ndarray) -> list[str]:
    published = ", ".join(f"{percent:.1f}" for percent in printed_percents)
    ours = ", ".join(f"{percent:.1f}" for percent in 100 * np.abs(fractions))
    return [name, published, ours]


def prediction_rows() -> Iterator[list[str]]:
    published = read_reference("hopkins_5_1_predictions")
    result = towtank.score(
        REFERENCE / "hopkins_5_1_predictions.csv", REFERENCE / "hopkins_5_1_trials.csv"
    )
    for score in result["scores"]:
        method = score["method"]
        printed = published["difference [%]"][published["method"] == method]
        yield difference_row(f"5-1, {method}", printed, column_of(score["points"], "power_error"))


def power_in_waves_row() -> list[str]:
    printed = read_reference("hopkins_3_11_trials_in_waves")["difference [%]"]
    result = towtank.added_power(
        REFERENCE / "hopkins_3_11_trials_in_waves.csv",
        REFERENCE / "hopkins_3_11_calm_regression.csv",
    )
    shares = column_of(result["points"], "share_of_power_in_waves")
    return difference_row("3-11, power in waves", printed, shares)


def manoeuvre_rows() -> Iterator[list[str]]:
    published = read_reference("hopkins_5_differences")
    for number, name in ((2, "turn at 15°"), (3, "turn at full rudder"), (4, "zigzag")):
        result = towtank.correlate(
            REFERENCE / f"hopkins_5_{number}_model.csv", REFERENCE / f"hopkins_5_{number}_ship.csv"
        )
        printed = published["difference [%]"][published["table"] == number]
        ours = column_of(result["differences"], "relative_difference")
        yield difference_row(f"5-{number}, {name}", printed, ours[: len(printed)])


def differences() -> list[str]:
    rows = [*prediction_rows(), power_in_waves_row(), *manoeuvre_rows()]
    return [
        """**His differences**, in per cent and without sign as he prints them, from his own figures. These check
only the comparison, for his records are unpublished. The 8 kn row of table 5-3 is illegible in the
copy at hand. Table 3-11 is in per cent of the power in waves, with speeds rounded to 0.01 kn.""",
        table(["table", "published", "ours"], rows),
    ]


def predicted_powers(speeds: np.ndarray) -> dict[str, np.ndarray]:
    """P_D [kW] at these speeds [kn] by each of his methods, and by three estimates of ours."""
    published = read_reference("hopkins_5_1_predictions")
    powers = {
        method: published["P_D [kW]"][published["method"] == method]
        for method in dict.fromkeys(published["method"])
    }
    lauzier = towtank.load_case("lauzier")
    variants = {
        "ours": {},
        "ours, clean": {"days_out_of_dock": 0},
        "ours, printed bulb": {"bulb_area": 7.3},
    }
    for name, changes in variants.items():
        case = lauzier.replace(ship=dict(lauzier.ship) | changes)
        prediction = towtank.predict(case, "holtrop84", speeds=speeds)
        powers[name] = column_of(prediction.points, "delivered_power_kW")
    return powers


def estimate() -> list[str]:
    speeds, trial_powers = read_reference("hopkins_5_1_trials").values()
    powers = predicted_powers(speeds)
    rows = []
    for speed, measured, *predictions in zip(speeds, trial_powers, *powers.values(), strict=True):
        cells = [f"{power:.1f} ({100 * (power / measured - 1):+.0f} %)" for power in predictions]
        rows.append([speed, measured, *cells])
    return [
        """**An estimate against the trials.** P_D in kW, beside his table 5-1. Ours is the
example `lauzier` by `holtrop84`, with 390 days of fouling as in his two predictions from model tests.
NavCAD's is also by Holtrop 1984, but for a clean hull and a guessed propeller. Ours has a bulb of
2.3 m², which his wetted surface implies; the printed 7.3 m² would be 61 % of the midship section. The
last two columns show what the fouling and that misprint do. Nothing is tuned to the trials.""",
        table(["V [kn]", "sea trial", *powers], rows),
    ]


def sections() -> list[str]:
    return [
        """## Hopkins's study of M/V *Louis M. Lauzier*

**Open water.** The two series of his table 4-6, merged and fitted, against his faired table 4-7. He
took off a shaft friction that he does not print, so the torques cannot agree fully.""",
        open_water(),
        *trials(),
        *estimate(),
        *differences(),
    ]
