"""Write docs/validation.md: towtank's figures beside the published ones.

Usage: python docs/generators/validation.py [FOLDER], with other people's data in FOLDER.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import towtank
import validation_calibration
import validation_hopkins
import validation_outside
import validation_verdict
from pages import (
    ROOT,
    Comparison,
    column_of,
    comparison_table,
    read_reference,
    table,
    use_test_helpers,
    write_page,
)
from towtank_core import KNOT
from towtank_plugins.registry import METHOD_STAGES

use_test_helpers()

import papers  # noqa: E402
import sailed  # noqa: E402

SHIPS = ("m2375j", "m2890c")

OPENING = """# Validation

Made by `python docs/generators/validation.py`. Differences are ours over the published figure, minus 1.

**These comparisons show that the formulas are built rightly. They do not show that any method
predicts a ship well.** The two examples with sea trials have reconstructed propellers: Øyan (2012)
omits them, so each is a Wageningen B-series stand-in whose diameter and pitch were fitted to
MARINTEK's prediction. Their model wakes are reconstructed too, and their load-varying runs are
simulated. `lauzier` has both a measured propeller and trials, but no model test of its hull."""


def prediction_table(
    name: str, recipe: str, speeds: Iterable[float] | None = None, reference: str = ""
) -> str:
    """An example's power and rpm beside a published table; by default that of the same recipe."""
    published = read_reference(f"{name}_{reference or recipe}")
    points = towtank.predict(name, recipe, speeds=speeds).points
    return comparison_table(
        {"ship": [name] * len(points), "V [kn]": published["speed [kn]"]},
        {
            "P_B [kW]": Comparison(
                published["P_B [kW]"], column_of(points, "brake_power_kW"), ".0f"
            ),
            "rpm": Comparison(published["rpm"], column_of(points, "rpm"), ".1f"),
        },
    )


def marintek_table(name: str) -> str:
    return prediction_table(name, "marintek", read_reference(f"{name}_marintek")["speed [kn]"])


def repeats_table() -> str:
    repeats = {
        "F₀ [N]": ([68.69, 67.87, 67.50, 67.47], "67.88, 0.57"),
        "rpm": ([152.94, 152.09, 152.26, 151.95], "152.31, 0.44"),
        "P_B [kW]": ([14927.82, 14651.90, 14713.13, 14614.04], "14726.72, 140.14"),
    }
    rows = []
    for name, (runs, published) in repeats.items():
        statistics = towtank.repeat_statistics(runs)
        rows.append([name, published, f"{statistics['mean']:.2f}, {statistics['std']:.2f}"])
    return table(["", "published", "ours"], rows)


def oyan() -> list[str]:
    return [
        """## MARINTEK's predictions

The `marintek` recipe against Øyan's tables 8.2 and 9.2. Two numbers for each ship were fitted to
these very figures, so they check the trend with speed and the chain, but not the level.""",
        *map(marintek_table, SHIPS),
        """## Øyan's load-varying results: a disagreement

The `load_varying` recipe against his tables 8.5 and 9.7, run by run at his nominal speeds. They do
not match, and no match is to be expected: his raw runs are unpublished, and ours share only F₀ with
them. Ours are simulated with the conventional test's t as their slope. As F₀ lies above the towed
resistance, they then need more thrust than the conventional test does.""",
        *(prediction_table(name, "load_varying") for name in SHIPS),
        """Table 9.7 joins his three ranges of thrust, which he advises against. He prefers the medium range
alone, in his table 9.5:""",
        prediction_table("m2890c", "load_varying", reference="medium_thrust"),
        """## Øyan's repeated runs

The mean and standard deviation of his table 8.6, against his table 8.7. This checks arithmetic.""",
        repeats_table(),
    ]


def sea_trials() -> list[str]:
    rows = []
    for ship in SHIPS:
        for standing in towtank.compare(ship, "marintek").standings:
            if standing.power_rms is None:
                continue
            power = [f"{100 * standing.power_rms:.1f}", f"{100 * standing.power_bias:+.1f}"]
            rpm = [f"{100 * standing.rpm_rms:.1f}", f"{100 * standing.rpm_bias:+.1f}"]
            rows.append([ship, standing.name, *power, *rpm])
    return [
        """## The named recipes against sea trials

The trials are measured (Øyan, tables 8.1 and 9.1). With reconstructed propellers, the order of the
recipes is no evidence for or against any of them. m2375j has no low-speed runs, so the recipes that fit k do not apply.""",
        table(
            ["ship", "recipe", "power rms [%]", "power bias [%]", "rpm rms [%]", "rpm bias [%]"],
            rows,
        ),
    ]


def kcs() -> list[str]:
    (point,) = towtank.predict("kcs").points
    rows = [
        ["t", 0.153, f"{point['thrust_deduction']:.4f}"],
        ["w", 0.208, f"{point['wake_model']:.4f}"],
    ]
    return [
        """## KCS

All its data are measured (KRISO and NMRI, for the Tokyo workshops). This checks the model analysis
by thrust identity at one speed. No ship was built, so it says nothing of the extrapolation.""",
        table(["", "published", "ours"], rows),
    ]


def holtrop_1982_table() -> str:
    case = papers.estimated(papers.SHIP_82, papers.PROPELLER_82, "holtrop82")
    prediction = towtank.predict(case, "holtrop82", speeds=25)
    steps = {step.symbol: step.values[0] for step in prediction.explain()}
    printed = {
        "S": 7381.45,
        "L_R": 81.385,
        "C_A": 0.000352,
        "R_TS": 1793.26,
        "w_S": 0.2584,
        "t": 0.1747,
        "η_R": 0.9931,
        "ΔC_D": 0.000956,
        "n_S": 1.6594,
        "P_S": 32621,
    }
    published = np.array(list(printed.values()))
    ours = np.array([steps[symbol] for symbol in printed])
    return comparison_table({"": list(printed)}, {"value": Comparison(published, ours, ".5g")})


def holtrop_1984_table() -> str:
    published = read_reference("holtrop_1984_example")
    case = papers.estimated(papers.SHIP_84, papers.PROPELLER_84, "holtrop84")
    points = towtank.predict(case, "holtrop84", speeds=published["speed [kn]"]).points
    resistance, power = column_of(points, "resistance_kN"), column_of(points, "delivered_power_kW")
    return comparison_table(
        {"V [kn]": published["speed [kn]"]},
        {
            "R [kN]": Comparison(published["R_total [kN]"], resistance, ".0f"),
            "P_D [kW]": Comparison(published["P_D [kW]"], power, ".0f"),
            "rpm": Comparison(published["rpm"], column_of(points, "rpm"), ".1f"),
        },
    )


def holtrop() -> list[str]:
    return [
        """## Holtrop and Mennen's examples

The example of 1982, at 25 kn. It prints no pitch; ours is the one that gives its rpm. Its P_S seems to
leave K_Q without the scale correction that its text prescribes, and that the example of 1984 has.""",
        holtrop_1982_table(),
        "The example of 1984, without cavitation. It prints no number of blades; five fit.",
        holtrop_1984_table(),
    ]


def speed_trial_row(current: str) -> list[object]:
    """The largest errors against the planted curves, with this way to remove the current."""
    recipe = towtank.load_recipe(**sailed.TRUE)
    result = towtank.trials("invented_trial", recipe=recipe, current=current)
    points = result["points"]
    speeds = column_of(points, "speed_knots") * KNOT
    planted = [sailed.propelled(speed, sailed.calm_resistance(speed)) for speed in speeds]
    planted_power, planted_revolutions = np.transpose(planted)
    power_errors = 1e3 * column_of(points, "delivered_power_kW") / planted_power - 1
    rpm_errors = column_of(points, "rpm") / 60 / planted_revolutions - 1
    return [
        f"`{current}`",
        f"{100 * np.abs(power_errors).max():.2f}",
        f"{100 * np.abs(rpm_errors).max():.2f}",
        len(result["warnings"]),
    ]


def speed_trial() -> list[str]:
    rows = [speed_trial_row("iterative"), speed_trial_row("mean_of_means")]
    return [
        """## A speed trial, on an invented ship

`invented_trial` was sailed at fixed rpm through 8 m/s of wind, waves of 1.2 m, a tide of 0.9 kn, and 42 m of water at
18 °C. The ship and its propeller are computed apart from towtank. Its added resistances follow the formulas that correct
for them, so this tests the analysis, and not those formulas. The table has the largest error against the planted curves.""",
        table(["current by", "power [%]", "rpm [%]", "warnings"], rows),
    ]


def formulas() -> list[str]:
    registry = towtank.discover()
    unverified = [
        f"- `{stage}={name}`: {method.source}."
        for stage in METHOD_STAGES
        for name, method in registry.methods(stage).items()
        if method.standing == "unverified" or "unverified" in method.source
    ]
    return [
        """## Single formulas

The water table is the ITTC's own (2011). The tests also hold each formula to a value computed apart
from this code, and the whole chain to invented ships with a planted truth. That catches slips in
coding, and cannot catch a formula that is wrong at its source. The power in waves and seakeeping
rest on closed forms and invented data alone.

## Unverified formulas

These are common practice, and were checked against no source:
""".rstrip(),
        "\n".join(
            [
                *unverified,
                "- The trial corrections `delta_cfc`, `delta_wc` and `c_np`.",
                "- A speed trial's limits, its slopes ξ, and the step to the contract draught.",
            ]
        ),
        """[Methods](methods.md) marks those that rest on secondary sources. So do blockage, the mean of means,
the trials' corrections, the B-series, the ranges of Holtrop's regressions, and the two wave spectra.""",
    ]


if __name__ == "__main__":
    outside = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared/outside"
    if not outside.is_dir():
        sys.exit("other people's data are absent, and the page would lose them; name their folder")
    parts = [
        OPENING,
        *kcs(),
        *validation_outside.sections(outside.resolve()),
        *holtrop(),
        *oyan(),
        *sea_trials(),
        *speed_trial(),
        *validation_hopkins.sections(),
        *validation_verdict.sections(),
        *validation_calibration.sections(),
        *formulas(),
    ]
    write_page("validation.md", "\n\n".join(parts) + "\n")
