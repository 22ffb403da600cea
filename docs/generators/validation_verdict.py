"""The part of the validation page that proves the verdict on fleets with a planted truth."""

import numpy as np

import towtank
from pages import table, use_test_helpers
from towtank_core.study.verdict import choice, contest
from towtank_core.study.verdict.support import FEWEST_CASES

use_test_helpers()

from planted import GRID, Noise, Population, Tally  # noqa: E402

FLEETS = 100  # for each truth and size
SIZES = (2, 4, 6, 8, 12, 24, 50, 100)
TRUTHS = {
    "`ittc78_revised`": ({"recipe": "ittc78_revised"}, Noise()),
    "`marintek`, 4 % between ships": ({"recipe": "marintek"}, Noise(ship=0.04)),
    "`holtrop78`, heavy tails": ({"recipe": "holtrop78"}, Noise(heavy_tails=True)),
    "`ittc78` with `grigson` and `friction_ratio`, 4 %": (
        {"recipe": "ittc78", "friction_line": "grigson", "wake_scaling": "friction_ratio"},
        Noise(ship=0.04),
    ),
    "`ittc78`, no rpm": ({"recipe": "ittc78"}, Noise(rpm=None)),
}
COLUMNS = {
    "method_lost": "a planted method is ruled out",
    "recipe_lost": "the planted recipe is ruled out",
    "wake_scaling": "wrong wake scalings ruled out",
    "form_factor": "wrong form factors ruled out",
    "covered": "the interval holds the true difference",
}


def cells(tallies):
    figures = {}
    for key in tallies[0].figures:
        figures[key] = np.mean(np.concatenate([tally.figures[key] for tally in tallies]))
    return [
        *(f"{100 * figures[key]:.1f}" for key in COLUMNS),
        *(f"{100 * figures[key] ** 0.5:.2f}" for key in ("held_out", "fresh")),
    ]


def sections() -> list[str]:
    population = Population(400, **GRID)
    choice.FEWEST_CASES = contest.FEWEST_CASES = 2  # to show what happens below the limit
    tallies = {
        (truth, size): Tally.of(
            population, towtank.load_recipe(**recipe), noise, size, FLEETS, seed=number
        )
        for number, (truth, (recipe, noise)) in enumerate(TRUTHS.items())
        for size in SIZES
    }
    choice.FEWEST_CASES = contest.FEWEST_CASES = FEWEST_CASES
    headers = [*COLUMNS.values(), "held-out power error", "error on fresh ships"]
    return [
        f"""## The verdict, on invented fleets

Fleets are drawn from 400 invented hulls of 110 to 330 m, and judged on {len(population.unphysical[0]):,} combinations. Their trials
follow a planted recipe, with C_P 1.07 and C_N 1.01. Unless stated, ships scatter 2 % in power and
0.6 % in rpm at equal power, and points 0.7 % more. Each size has {FLEETS} fleets for each of the five truths
below. All figures are in %. The interval is that of the planted recipe against `ittc57`.

Below {FEWEST_CASES} ships the product rules nothing out and gives no interval. As those rows show, so few rule out
little or wrongly, and their held-out error is not that of fresh ships.""",
        table(
            ["ships", *headers],
            ([size, *cells([tallies[truth, size] for truth in TRUTHS])] for size in SIZES),
        ),
        "With 24 ships, truth by truth:",
        table(["planted", *headers], ([truth, *cells([tallies[truth, 24]])] for truth in TRUTHS)),
        """One truth has few fleets, so its shares are uncertain by some 2 to 5 points.
Several wrong form factors are fits to the same runs as the planted one, and give nearly its k. Here
one of the methods tried is always the truth; for real ships none is.""",
    ]


if __name__ == "__main__":
    print(*sections(), sep="\n\n")
