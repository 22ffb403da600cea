"""The part of the validation page that proves the verdict on archives with a planted truth."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from pages import table, use_test_helpers
from towtank_core.study.verdict.support import FEWEST_HULLS

use_test_helpers()

from archives import ARCHIVES, GRID, Population  # noqa: E402
from tallies import contest_coverage, tally  # noqa: E402

Figures = Mapping[str, Sequence[float]]

HULLS = 300
FLEETS_BY_SIZE = {12: 150, 24: 150}  # for each kind of archive
OTHER_SIZES = {FEWEST_HULLS: 100, 50: 60, 150: 30}
KINDS_AT_OTHER_SIZES = ("a trend in length", "ballast trials", "all of these")


def share(key: str, decimals: int = 0) -> Callable[[Figures], str]:
    def cell(figures: Figures) -> str:
        return f"{100 * np.mean(figures[key]):.{decimals}f}" if key in figures else "–"

    return cell


def rms(key: str) -> Callable[[Figures], str]:
    return lambda figures: f"{100 * np.sqrt(np.mean(figures[key])):.1f}"


def error_ratio(figures: Figures) -> str:
    if "recipe_lost" not in figures:  # no recipe is the true one
        return "–"
    return f"{np.sqrt(np.mean(figures['fresh_square']) / np.mean(figures['true_square'])):.2f}"


PROMISES = {
    "a planted method is ruled out": share("method_lost"),
    "the interval holds: power": share("covered", 1),
    "rpm": share("rpm_covered", 1),
    "stated error": rms("held_out_square"),
    "error on fresh ships": rms("fresh_square"),
    "times the true recipe's": error_ratio,
}
FINDINGS = {
    "wrong wake scalings ruled out": share("wrong_wake_scaling"),
    "wrong form factors ruled out": share("wrong_form_factor"),
    "the true recipe is ruled out": share("recipe_lost"),
    "the best is a named recipe": share("best_is_named"),
    "it has slopes": share("has_trends"),
    "bad trials named": share("outliers_found"),
    "a sound trial is named": share("false_outlier"),
}


def figures_table(
    columns: Mapping[str, Callable[[Figures], str]], tallies: Mapping[tuple[str, int], Figures]
) -> str:
    rows = []
    for (kind, size), figures in tallies.items():
        rows.append([kind, size, *(cell(figures) for cell in columns.values())])
    return table(["archive", "hulls", *columns], rows)


def pooled_share(tallies: Mapping[tuple[str, int], Figures], key: str) -> str:
    values = np.concatenate([figures[key] for figures in tallies.values() if key in figures])
    return f"{100 * values.mean():.0f}"


def fleet_counts() -> dict[tuple[str, int], int]:
    """How many fleets to draw of each kind of archive and each size."""
    counts = {}
    for kind in ARCHIVES:
        sizes = FLEETS_BY_SIZE | (OTHER_SIZES if kind in KINDS_AT_OTHER_SIZES else {})
        counts |= {(kind, size): sizes[size] for size in sorted(sizes)}
    return counts


def simulate(population: Population, kind: str, size: int) -> Figures:
    seed = list(ARCHIVES).index(kind)
    return dict(tally(population, ARCHIVES[kind], size, fleet_counts()[kind, size], seed))


def describe(tallies: Mapping[tuple[str, int], Figures], population: Population) -> list[str]:
    combinations = int(np.prod(population.shape))
    contests = 100 * contest_coverage(population, 24, FLEETS_BY_SIZE[24])
    at_24_hulls = {key: figures for key, figures in tallies.items() if key[1] == 24}
    other_counts = ", ".join(f"{count} of {size}" for size, count in OTHER_SIZES.items())
    return [
        f"""## The verdict, on invented archives

Fleets are drawn from {HULLS} invented hulls of 110 to 330 m, and are judged on {combinations:,} combinations and five named
recipes. The model tests are noisy: resistance, thrust and torque each have a bias of 0.5 %, and 0.5 % more in each run.
The trials follow `ittc78_revised` with C_P 1.07 and C_N 1.01. Ships scatter 3 % in power and 0.9 % in rpm at
equal power, and single points 0.7 % more. Sisters, and the two draughts of a hull, share 60 % of that variance.

- **A trend in length:** ln C_P falls by 0.08 for each unit of ln L. **In fullness:** it rises by 0.4 for each unit of C_B.
- **Ballast trials:** half of the hulls were tried only in ballast, where C_P is 6 % higher. `--by` is not used.
- **Two draughts:** each hull was tried at both draughts, and the study has `--by condition`.
- **Sisters:** half of the hulls are entered three times.
- **Bad trials** are 15 to 25 % off in power, and are left in.
- **Missing runs and rpm:** 15 % of the hulls have no low-speed runs, and 25 % of the trials give no rpm.
- **A truth between two recipes** is the geometric mean of `ittc78_revised` and `marintek`. The planted methods are those that both have.
- **All of these** has every one of these faults at once, with `--by condition`.
- In the last rows, another recipe is the truth.

Each row with 12 or 24 hulls has {FLEETS_BY_SIZE[24]} fleets, so its share of fleets is uncertain by about 2 points. The other rows have fewer
fleets: {other_counts} hulls. The interval is the 95 % interval of the best recipe, and it is tried on the sound
trials of 60 fresh hulls. The errors are rms errors in power. The true recipe has its true factors and trends, but the
same noisy tests. All figures but the last column are in %.""",
        figures_table(PROMISES, tallies),
        "What the verdict finds with 24 hulls, in %:",
        figures_table(FINDINGS, at_24_hulls),
        f"""Over all these fleets, the 95 % interval of the true recipe's slope in ln L held the planted slope in {pooled_share(tallies, "slope_covered")} %.
That of a group's C_P held the planted value in {pooled_share(tallies, "group_covered")} %. In tidy fleets of 24, the interval of the difference between
`ittc78_revised` and `ittc57` held the true difference in {contests:.0f} %.

Three limits follow from these tables. First, 24 hulls with 3 % of scatter rule out only a part of the wrong methods, so
"supported" is a weak word. Several wrong form factors are fits to the same runs as the planted one, and give nearly its k.
Second, a bad trial that is left in widens the interval and spoils the factors, so exclude it once you know its cause.
Third, a bias that follows none of the particulars in the trends can still be blamed on a method.""",
    ]


def sections() -> list[str]:
    population = Population(HULLS, **GRID)
    tallies = {(kind, size): simulate(population, kind, size) for kind, size in fleet_counts()}
    return describe(tallies, population)


if __name__ == "__main__":
    print(*sections(), sep="\n\n")
