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
from pages import ROOT, beside, published, table, use_test_helpers, values, write_page
from towtank_core.stages.bases import STAGE_CLASSES

use_test_helpers()

import papers  # noqa: E402

SHIPS = ("m2375j", "m2890c")

OPENING = """# Validation

Made by `python docs/generators/validation.py`. Differences are ours over the published figure, minus 1.

**These comparisons show that the formulas are built rightly. They do not show that any method
predicts a ship well.** The two examples with sea trials have reconstructed propellers: Øyan (2012)
omits them, so each is a Wageningen B-series stand-in whose diameter and pitch were fitted to
MARINTEK's prediction. Their model wakes are reconstructed too, and their load-varying runs are
simulated. `lauzier` has both a measured propeller and trials, but no model test of its hull."""


def against(
    name: str, recipe: str, speeds: Iterable[float] | None = None, figures: str = ""
) -> str:
    theirs = published(f"{name}_{figures or recipe}")
    points = towtank.predict(name, recipe, speeds=speeds).points
    return beside(
        {"ship": [name] * len(points), "V [kn]": theirs["speed [kn]"]},
        {
            "P_B [kW]": (theirs["P_B [kW]"], values(points, "brake_power_kW"), ".0f"),
            "rpm": (theirs["rpm"], values(points, "rpm"), ".1f"),
        },
    )


def oyan() -> list[str]:
    repeats = {
        "F₀ [N]": ([68.69, 67.87, 67.50, 67.47], "67.88, 0.57"),
        "rpm": ([152.94, 152.09, 152.26, 151.95], "152.31, 0.44"),
        "P_B [kW]": ([14927.82, 14651.90, 14713.13, 14614.04], "14726.72, 140.14"),
    }
    return [
        """## MARINTEK's predictions

The `marintek` recipe against Øyan's tables 8.2 and 9.2. Two numbers for each ship were fitted to
these very figures, so they check the trend with speed and the chain, but not the level.""",
        *(against(name, "marintek", published(f"{name}_marintek")["speed [kn]"]) for name in SHIPS),
        """## Øyan's load-varying results: a disagreement

The `load_varying` recipe against his tables 8.5 and 9.7, run by run at his nominal speeds. They do
not match, and no match is to be expected: his raw runs are unpublished, and ours share only F₀ with
them. Ours are simulated with the conventional test's t as their slope. As F₀ lies above the towed
resistance, they then need more thrust than the conventional test does.""",
        *(against(name, "load_varying") for name in SHIPS),
        """Table 9.7 joins his three ranges of thrust, which he advises against. He prefers the medium range
alone, in his table 9.5:""",
        against("m2890c", "load_varying", figures="medium_thrust"),
        """## Øyan's repeated runs

The mean and standard deviation of his table 8.6, against his table 8.7. This checks arithmetic.""",
        table(
            ["", "published", "ours"],
            (
                [name, theirs, "{mean:.2f}, {std:.2f}".format(**towtank.repeat_statistics(runs))]
                for name, (runs, theirs) in repeats.items()
            ),
        ),
    ]


def sea_trials() -> list[str]:
    rows = [
        [
            name,
            one.name,
            *(
                f"{100 * e:{style}}"
                for e, style in (
                    (one.power_rms, ".1f"),
                    (one.power_bias, "+.1f"),
                    (one.rpm_rms, ".1f"),
                    (one.rpm_bias, "+.1f"),
                )
            ),
        ]
        for name in SHIPS
        for one in towtank.compare(name, "marintek").standings
        if one.rank
    ]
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


def holtrop() -> list[str]:
    first = towtank.predict(
        papers.estimated(papers.SHIP_82, papers.PROPELLER_82, "holtrop82"), "holtrop82", speeds=25
    )
    steps = {step.symbol: step.values[0] for step in first.explain()}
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
    theirs = published("holtrop_1984_example")
    second = towtank.predict(
        papers.estimated(papers.SHIP_84, papers.PROPELLER_84, "holtrop84"),
        "holtrop84",
        speeds=theirs["speed [kn]"],
    ).points
    return [
        """## Holtrop and Mennen's examples

The example of 1982, at 25 kn. It prints no pitch; ours is the one that gives its rpm. Its P_S seems to
leave K_Q without the scale correction that its text prescribes, and that the example of 1984 has.""",
        beside(
            {"": list(printed)},
            {
                "value": (
                    np.array(list(printed.values())),
                    np.array([steps[key] for key in printed]),
                    ".5g",
                )
            },
        ),
        "The example of 1984, without cavitation. It prints no number of blades; five fit.",
        beside(
            {"V [kn]": theirs["speed [kn]"]},
            {
                "R [kN]": (theirs["R_total [kN]"], values(second, "resistance_kN"), ".0f"),
                "P_D [kW]": (theirs["P_D [kW]"], values(second, "delivered_power_kW"), ".0f"),
                "rpm": (theirs["rpm"], values(second, "rpm"), ".1f"),
            },
        ),
    ]


def speed_trial() -> list[str]:
    from sailed import TRUE, calm_resistance, propelled

    rows = []
    for current in ("iterative", "mean_of_means"):
        result = towtank.trials(
            "invented_trial", recipe=towtank.load_recipe(**TRUE), current=current
        )
        points = result["points"]
        power, n = np.transpose(
            [propelled(v, calm_resistance(v)) for v in values(points, "speed_knots") * 1852 / 3600]
        )
        errors = (
            1e3 * values(points, "delivered_power_kW") / power - 1,
            values(points, "rpm") / 60 / n - 1,
        )
        rows.append(
            [
                f"`{current}`",
                *(f"{100 * np.abs(own).max():.2f}" for own in errors),
                len(result["warnings"]),
            ]
        )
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
        for stage in STAGE_CLASSES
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
