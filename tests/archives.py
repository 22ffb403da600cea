"""Invented archives as tanks have them.

The model tests are noisy. The trials follow a planted recipe on the tests without their noise, with
a tank's bias and random errors on top. The hulls are extrapolated once by every combination, so
that each further fleet costs little.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from types import SimpleNamespace

import numpy as np

import towtank
from helpers import changed
from planted import C_N, C_P, merchant_ship, tested
from towtank_core import STAGES, LowSpeedFit
from towtank_core.chain.blocks import evaluate_grid
from towtank_core.chain.findings import mask_of
from towtank_core.chain.recipe import index_of, shape_of
from towtank_core.chain.scope import Scope, declared_conflicts
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import GridErrors
from towtank_core.study.verdict.judging import Field, judge_fleet
from towtank_core.trials.factors.fleet import Fleet
from towtank_core.trials.scoring import Score

GRID = {
    "friction_line": "ittc57,grigson,hughes",
    "form_factor": "none,prohaska,holtrop78_power,holtrop78_exponential,holtrop78_regression,"
    "holtrop84,marintek,watanabe,conn_ferguson",
    "air_and_transom": "none,ittc78,ittc78_revised,marintek",
    "correlation": "none,ittc57,ittc78_revised,holtrop78,marintek",
    "propulsion_point": "thrust_identity",
    "wake_scaling": "none,ittc78,holtrop78,friction_ratio",
}
TEST_ERROR = 0.005  # of R, T and Q: a bias in each test, and as much again in each run
MIDDLE_LENGTH, MIDDLE_BLOCK = 210, 0.71
POINTS = 4  # in each trial


def in_ballast(ship, block, breadth, draught, volume):
    """A ship from `merchant_ship` at 60 % of its draught."""
    draught, volume = round(0.6 * draught, 2), round(0.56 * volume)
    surface = round(1.7 * ship.length * draught + volume / draught)
    lighter = replace(ship, surface=surface, k=0.85 * ship.k, w=ship.w + 0.04, t=ship.t + 0.01)
    return lighter, block, breadth, draught, volume


def with_noisy_tests(case, rng):
    def noisy(values):
        return values * (
            1 + TEST_ERROR * (rng.standard_normal() + rng.standard_normal(len(values)))
        )

    propelled = case.self_propulsion
    case = changed(case, "resistance", R=noisy(case.resistance.R))
    return changed(case, "self_propulsion", T=noisy(propelled.T), Q=noisy(propelled.Q))


@dataclass(frozen=True)
class Archive:
    """What is untidy about a tank's archive. Scatters are standard deviations of logarithms.

    Attributes:
        truth: The planted recipe; or two, whose geometric mean the ships follow.
        length_slope, block_slope: Of ln C_P in ln L and in C_B.
        ballast: The share of the hulls whose only trial was in ballast.
        two_draughts: The share of the hulls with trials at both draughts.
        ballast_bias: What ln C_P gains in ballast.
        sisters: The share of the cases that are entered as three sister ships.
        bad_trials: The share of the trials whose power is 15 to 25 % off.
        no_low_speeds, no_rpm: The shares of the cases that lack these.
        by: The label to group by. Each case has the label "condition".
    """

    truth: tuple = ("ittc78_revised",)
    length_slope: float = 0.0
    block_slope: float = 0.0
    ballast: float = 0.0
    two_draughts: float = 0.0
    ballast_bias: float = 0.06
    sisters: float = 0.0
    bad_trials: float = 0.0
    no_low_speeds: float = 0.0
    no_rpm: float = 0.0
    by: str | None = None
    ship_scatter: float = 0.03
    rpm_scatter: float = 0.009  # at equal power
    point_scatter: float = 0.007
    shared_by_hull: float = 0.6  # of a ship's variance, for its sisters and its other draught

    def log_c_p(self, case):
        bias = np.log(C_P) + self.length_slope * np.log(case.hull.length_waterline / MIDDLE_LENGTH)
        bias += self.block_slope * (case.hull.block_coefficient - MIDDLE_BLOCK)
        return bias + (self.ballast_bias if case.labels["condition"] == "ballast" else 0)

    def conditions(self, rng):
        """The trials of one hull, each as the name of its condition."""
        conditions = ["ballast" if rng.random() < self.ballast else "design"]
        if rng.random() < self.two_draughts:
            conditions = ["design", "ballast"]
        return conditions * (3 if rng.random() < self.sisters else 1)

    def errors(self, rng, case, of_hull, is_bad=False):
        """ln(trial/truth) in power and in rpm. `of_hull` holds two standard normal numbers."""
        of_ship = rng.standard_normal(2) * (1 - self.shared_by_hull) ** 0.5
        power, rpm = of_ship + of_hull * self.shared_by_hull**0.5
        power = self.ship_scatter * power + self.point_scatter * rng.standard_normal(POINTS)
        rpm = self.rpm_scatter * rpm + self.point_scatter / 3 * rng.standard_normal(POINTS)
        rpm += np.log(C_N) + (power + self.log_c_p(case) - np.log(C_P)) / 3
        slip = rng.choice([-1, 1]) * rng.uniform(0.15, 0.25) if is_bad else 0
        return self.log_c_p(case) + power + slip, rpm


ARCHIVES = {
    "tidy": Archive(),
    "a trend in length": Archive(length_slope=-0.08),
    "a trend in fullness": Archive(block_slope=0.4),
    "ballast trials": Archive(ballast=0.5),
    "two draughts of each hull": Archive(two_draughts=1, by="condition"),
    "sisters": Archive(sisters=0.5),
    "6 % of bad trials": Archive(bad_trials=0.06),
    "missing runs and rpm": Archive(no_low_speeds=0.15, no_rpm=0.25),
    "a truth between two recipes": Archive(truth=("ittc78_revised", "marintek")),
    "all of these": Archive(
        truth=("ittc78_revised", "marintek"),
        length_slope=-0.08,
        block_slope=0.4,
        ballast=0.4,
        two_draughts=0.3,
        sisters=0.25,
        bad_trials=0.06,
        no_low_speeds=0.15,
        no_rpm=0.25,
        by="condition",
    ),
    "`marintek`, a trend in length": Archive(truth=("marintek",), length_slope=-0.08),
    "`holtrop78`, a trend in fullness": Archive(truth=("holtrop78",), block_slope=0.4),
}


def planted_archive(size, archive, seed=0, registry=None):
    """The cases of `size` hulls, with their trials. None has a bad trial or lacks any data."""
    rng, registry = np.random.default_rng(seed), registry or towtank.discover()
    cases = []
    for number in range(size):
        design, of_hull = merchant_ship(rng), rng.standard_normal(2)
        conditions = archive.conditions(rng)
        for condition, count in Counter(conditions).items():
            exact, speed = tested(
                rng, "", *(design if condition == "design" else in_ballast(*design))
            )
            labels = {"condition": condition}
            case = with_noisy_tests(exact, rng).replace(hull=f"H{101 + number}", labels=labels)
            knots = speed * 3600 / 1852
            truths = [
                towtank.predict(exact, r, speeds=knots, registry=registry) for r in archive.truth
            ]
            logs = np.log([[truth.delivered_power, truth.revolutions] for truth in truths]).mean(
                axis=0
            )
            for sister in range(count):
                power, n = np.exp(logs + archive.errors(rng, case, of_hull))
                name = case.hull_name + (f"-{sister + 1}" if count > 1 else "")
                name += " ballast" if condition == "ballast" else ""
                cases.append(case.replace(name=name, trials={"V": speed, "P_D": power, "n": n}))
    return cases


def without_low_speeds(case):
    """The case with no resistance run below Fr 0.17, so that k cannot be fitted."""
    test = case.resistance
    return case.replace(resistance=test.select(case.model_flow(test.V, test).froude_number > 0.17))


@dataclass
class Extrapolated:
    """One hull at one draught. `logs` and `truths` hold ln P and ln n, less those of one recipe.

    Attributes:
        logs: From the noisy tests, on the axes (power or rpm, point, combination).
        truths: From the tests without noise, by named recipe.
    """

    case: towtank.Case
    logs: np.ndarray
    truths: dict
    unphysical: np.ndarray


@dataclass
class SimulatedCase:
    """A case with its trial, in the form in which the verdict takes one."""

    population: "Population"
    extrapolated: Extrapolated
    case: towtank.Case
    trial: np.ndarray  # ln P and ln n, like `Extrapolated.logs`
    has_rpm: bool = True
    has_low_speeds: bool = True
    is_bad: bool = False
    named: dict = field(default_factory=dict)
    unphysical: dict = field(default_factory=dict)

    def errors(self, places):
        return self.extrapolated.logs[:, :, places] - self.trial[..., np.newaxis].astype(np.float32)

    def grid_errors(self):
        power, rpm = np.exp(self.errors(slice(None)))
        return GridErrors.of(power, rpm if self.has_rpm else None)

    def score(self, recipe):
        place = self.population.place(recipe)
        if self.population.needs_low_speeds[place] and not self.has_low_speeds:
            return "it needs low-speed runs"
        power, rpm = np.exp(self.errors([place])[..., 0].astype(float))
        return Score(SimpleNamespace(power=1.0, n=1.0), power, rpm if self.has_rpm else None)


class Population:
    """Invented hulls, each at its design draught and in ballast, extrapolated by a grid."""

    def __init__(self, size, seed=0, **methods):
        rng, registry = np.random.default_rng(seed), towtank.discover()
        first_case, _ = tested(rng, "", *merchant_ship(rng))
        study = towtank.compare(first_case, registry=registry, **methods)
        self.grid = {}
        for stage in STAGES:
            working = study.influence.effects[stage]
            self.grid[stage] = tuple(c for c in study.grid[stage] if c.label in working)
        self.shape = shape_of(self.grid)
        recipes = registry.recipes().items()
        self.recipes = {name: r for name, r in recipes if index_of(self.grid, r) is not None}
        self._places = {}
        twice = [f for f in declared_conflicts(self.grid) if f.kind == "double_counting"]
        self.counts_twice = mask_of(twice, self.shape).ravel()
        is_fit = [isinstance(choice.method, LowSpeedFit) for choice in self.grid["form_factor"]]
        form_factors = np.indices(self.shape)[STAGES.index("form_factor")].ravel()
        self.needs_low_speeds = np.array(is_fit)[form_factors]
        self.hulls = []
        for number in range(size):
            design = merchant_ship(rng)
            conditions = {"design": design, "ballast": in_ballast(*design)}
            self.hulls.append(
                {name: self._extrapolate(rng, number, name, s) for name, s in conditions.items()}
            )

    def _extrapolate(self, rng, number, condition, ship):
        exact, speed = tested(rng, "", *ship)
        case = with_noisy_tests(exact, rng)
        case = case.replace(hull=f"H{number}", labels={"condition": condition})
        evaluation = evaluate_grid(Scope(case, self.grid), speed)
        logs = np.log([values.reshape(-1, POINTS).T for values in evaluation.arrays])
        origin = logs[..., self.place(next(iter(self.recipes.values())))]
        truths = {}
        for name, recipe in self.recipes.items():
            truth = evaluate_grid(Scope(exact, recipe.grid()), speed).arrays
            truths[name] = np.log(truth).reshape(2, POINTS) - origin
        flaws = [f for f in evaluation.findings if f.kind == "unphysical" or f.is_fault]
        logs = (logs - origin[..., np.newaxis]).astype(np.float32)
        return Extrapolated(case, logs, truths, mask_of(flaws, self.shape).ravel())

    def place(self, recipe):
        labels = tuple(recipe.labels().values())
        if labels not in self._places:
            self._places[labels] = np.ravel_multi_index(index_of(self.grid, recipe), self.shape)
        return self._places[labels]

    def trials(self, rng, archive, hulls):
        """The cases that these hulls leave in the archive."""
        cases = []
        for hull in hulls:
            of_hull, has_low_speeds = rng.standard_normal(2), rng.random() >= archive.no_low_speeds
            for condition in archive.conditions(rng):
                extrapolated = self.hulls[hull][condition]
                case = extrapolated.case.model_copy(update={"name": f"ship {len(cases) + 1}"})
                is_bad = rng.random() < archive.bad_trials
                truth = np.mean([extrapolated.truths[name] for name in archive.truth], axis=0)
                trial = truth + archive.errors(rng, case, of_hull, is_bad)
                has_rpm = rng.random() >= archive.no_rpm
                cases.append(
                    SimulatedCase(self, extrapolated, case, trial, has_rpm, has_low_speeds, is_bad)
                )
        return cases

    def verdict(self, cases, by=None):
        for case in cases:
            for name, recipe in self.recipes.items():
                case.named[name] = case.score(recipe)
                if case.extrapolated.unphysical[self.place(recipe)]:
                    case.unphysical[name] = "unphysical"
        included = np.arange(np.prod(self.shape))
        if not all(case.has_low_speeds for case in cases):
            included = included[~self.needs_low_speeds]
        unphysical = np.any([case.extrapolated.unphysical for case in cases], axis=0)
        physical = included[~unphysical[included]]
        judged = Field(
            grid=self.grid,
            included=included,
            physical=physical,
            without_double_counting=physical[~self.counts_twice[physical]],
            recipes=self.recipes,
            asked=(),
            within_study=self.recipes,
        )
        fleet = Fleet.of([case.case for case in cases], by)
        return judge_fleet(judged, Evidence.of(fleet, (c.grid_errors() for c in cases)), cases)
