"""The part of the validation page that proves the statistics of a fitted option."""

import numpy as np
from scipy.special import stdtrit

import towtank
from pages import table, use_test_helpers

use_test_helpers()

from planted import C_P, Noise, PowerLaw, planted_fleet  # noqa: E402

FLEETS, SIZES, EXPONENT, KEY = 60, (4, 8, 24), 0.8, "wake_scaling.exponent"


def row(size):
    registry = towtank.discover()
    recipe = towtank.load_recipe(
        "ittc57", form_factor="holtrop84", wake_scaling=PowerLaw(exponent=EXPONENT)
    )
    fits = [
        towtank.calibrate(
            planted_fleet(size, recipe, Noise(ship=0.01, rpm=0.003), seed, registry),
            recipe,
            fit=f"{KEY},c_p,c_n",
            wake_scaling=PowerLaw(),
            registry=registry,
        ).to_dict()
        for seed in range(FLEETS)
    ]
    warned = np.mean([any("cannot fix" in w["message"] for w in fit["warnings"]) for fit in fits])
    fits = [fit for fit in fits if fit["standard_error"][KEY] is not None]

    def across_fits(part, name):
        return np.array([fit[part][name] for fit in fits])

    exponent, errors = across_fits("fitted", KEY), across_fits("standard_error", KEY)
    c_p, c_p_errors = across_fits("fitted", "c_p"), across_fits("standard_error", "c_p")
    t = stdtrit(size - 1, 0.975)
    return [
        size,
        f"{exponent.mean():.3f}",
        f"{exponent.std(ddof=1):.3f}",
        f"{np.median(errors):.3f}",
        f"{100 * np.mean(np.abs(exponent - EXPONENT) < t * errors):.0f}",
        f"{100 * np.mean(np.abs(c_p - C_P) < t * c_p_errors):.0f}",
        f"{np.corrcoef(exponent, c_p)[0, 1]:+.2f}",
        f"{np.median([fit['correlations'][KEY]['c_p'] for fit in fits]):+.2f}",
        f"{100 * warned:.0f}",
    ]


def sections() -> list[str]:
    headers = [
        "ships",
        "mean exponent",
        "its scatter",
        "stated standard error",
        "95 % interval holds it [%]",
        "holds C_P [%]",
        "correlation with C_P",
        "stated",
        "warned [%]",
    ]
    return [
        f"""## Fitted options, on invented fleets

The tutorial's wake law is planted with the exponent {EXPONENT}, and fitted with C_P and C_N. Ships scatter 1 % in
power and 0.3 % in rpm at equal power. Each size has {FLEETS} fleets; stated figures are medians. A fit that ends at
a bound has no standard error, and counts only as warned.""",
        table(headers, map(row, SIZES)),
    ]


if __name__ == "__main__":
    print(*sections(), sep="\n\n")
