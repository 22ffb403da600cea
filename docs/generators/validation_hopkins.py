"""The part of the validation page that rests on Hopkins (2003)."""

import numpy as np

import towtank
from pages import REFERENCE, beside, published, table, values
from towtank_core import Curves


def open_water() -> str:
    runs, faired = (
        published("hopkins_4_6_open_water_runs"),
        published("hopkins_4_7_open_water_faired"),
    )
    rows = []
    for side in ("left", "right"):
        own = runs["propeller"] == side
        curves = Curves.fitted(runs["J"][own], runs["KT"][own], runs["10KQ"][own], degree=4)
        for key, ours in (
            ("KT", curves.thrust_coefficient(faired["J"])),
            ("10KQ", curves.torque_coefficient(faired["J"])),
        ):
            theirs = faired[f"{key} {side}"]
            worst = np.abs(ours - theirs).argmax()
            rms = np.sqrt(np.mean((ours - theirs) ** 2))
            rows.append(
                [side, key, f"{rms:.4f}", faired["J"][worst], theirs[worst], f"{ours[worst]:.3f}"]
            )
    return table(["propeller", "", "rms difference", "worst at J", "published", "ours"], rows)


def trials() -> list[str]:
    runs, faired = published("hopkins_3_5_trial_runs"), published("hopkins_3_6_faired_trials")
    reduced = towtank.trials(REFERENCE / "hopkins_3_5_trial_runs.csv")["points"]
    ours = towtank.trials(REFERENCE / "hopkins_3_5_trial_powers.csv", speeds=faired["V [kn]"])[
        "points"
    ]
    return [
        "**Shaft power** from torque and rpm (table 3-5). He takes the shafts' mean rpm; we take each shaft's own.",
        beside(
            {"V [kn]": runs["V [kn]"]},
            {"P_S [kW]": (runs["published [kW]"], values(reduced, "shaft_power_kW"), ".2f")},
        ),
        "**Faired curves** (table 3-6). His speeds are printed to 0.01 kn, which accounts for differences of this size.",
        beside(
            {"V [kn]": faired["V [kn]"]},
            {
                "P_S [kW]": (faired["P_S [kW]"], values(ours, "shaft_power_kW"), ".2f"),
                "rpm": (faired["n [rpm]"], values(ours, "rpm"), ".2f"),
            },
        ),
    ]


def comparisons() -> list[str]:
    scored = towtank.score(
        REFERENCE / "hopkins_5_1_predictions.csv", REFERENCE / "hopkins_5_1_trials.csv"
    )["scores"]
    theirs = published("hopkins_5_1_predictions")
    in_waves = towtank.added_power(
        REFERENCE / "hopkins_3_11_trials_in_waves.csv",
        REFERENCE / "hopkins_3_11_calm_regression.csv",
    )["points"]
    differences = published("hopkins_5_differences")

    def row(name: str, printed: np.ndarray, fractions: np.ndarray) -> list[str]:
        return [
            name,
            *(", ".join(f"{v:.1f}" for v in one) for one in (printed, 100 * np.abs(fractions))),
        ]

    rows = [
        row(
            f"5-1, {one['method']}",
            theirs["difference [%]"][theirs["method"] == one["method"]],
            values(one["points"], "power_error"),
        )
        for one in scored
    ]
    rows.append(
        row(
            "3-11, power in waves",
            published("hopkins_3_11_trials_in_waves")["difference [%]"],
            values(in_waves, "share_of_power_in_waves"),
        )
    )
    for number, name in ((2, "turn at 15°"), (3, "turn at full rudder"), (4, "zigzag")):
        found = towtank.correlate(
            *(REFERENCE / f"hopkins_5_{number}_{who}.csv" for who in ("model", "ship"))
        )
        printed = differences["difference [%]"][differences["table"] == number]
        rows.append(
            row(
                f"5-{number}, {name}",
                printed,
                values(found["differences"], "relative_difference")[: len(printed)],
            )
        )
    return [
        """**His differences**, in per cent and without sign as he prints them, from his own figures. These check
only the comparison, for his records are unpublished. The 8 kn row of table 5-3 is illegible in the
copy at hand. Table 3-11 is in per cent of the power in waves, with speeds rounded to 0.01 kn.""",
        table(["table", "published", "ours"], rows),
    ]


def estimate() -> list[str]:
    measured, theirs = published("hopkins_5_1_trials"), published("hopkins_5_1_predictions")
    ship = towtank.load_case("lauzier")
    powers = {
        name: theirs["P_D [kW]"][theirs["method"] == name]
        for name in dict.fromkeys(theirs["method"])
    }
    for name, keys in (
        ("ours", {}),
        ("ours, clean", {"days_out_of_dock": 0}),
        ("ours, no bulb", {"bulb_area": 0}),
    ):
        case = ship.replace(ship=dict(ship.ship) | keys)
        powers[name] = values(
            towtank.predict(case, "holtrop84", speeds=measured["V [kn]"]).points,
            "delivered_power_kW",
        )
    rows = [
        [
            speed,
            trial,
            *(f"{own[i]:.1f} ({100 * (own[i] / trial - 1):+.0f} %)" for own in powers.values()),
        ]
        for i, (speed, trial) in enumerate(zip(*measured.values(), strict=True))
    ]
    return [
        """**An estimate against the trials: a disagreement.** P_D in kW, beside his table 5-1. Ours is the
example `lauzier` by `holtrop84`, with 390 days of fouling as in his two predictions from model tests.
NavCAD's is also by Holtrop 1984, but for a clean hull and a guessed propeller. The bulb's printed
area is 61 % of the midship section, far beyond any hull that the regression knew; the last two
columns show what the fouling and the bulb do. Nothing is tuned.""",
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
        *comparisons(),
    ]
