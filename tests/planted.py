"""Fleets of invented hulls, with trials that follow a planted recipe; and the verdict on them.

The model tests come from `Invented`. The trials come from towtank's own chain, which other tests
hold to closed forms, with a tank's bias and random errors on top.
"""

from collections import defaultdict
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated

import numpy as np
from pydantic import Field

import towtank
from invented import AT_15, OPEN_WATER, G, Invented
from towtank_core import STAGES, Wake, WakeScaling
from towtank_core.chain.blocks import evaluate_grid
from towtank_core.chain.findings import mask_of
from towtank_core.chain.recipe import index_of, shape_of
from towtank_core.chain.scope import Scope
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import GridErrors
from towtank_core.study.verdict.judging import judge_fleet
from towtank_core.trials.scoring import Score

C_P, C_N = 1.07, 1.01
GRID = {
    "friction_line": "ittc57,grigson,hughes",
    "form_factor": "none,prohaska,holtrop78_power,holtrop78_exponential,holtrop78_regression,"
    "holtrop84,marintek,watanabe,conn_ferguson",
    "air_and_transom": "none,ittc78,ittc78_revised,marintek",
    "correlation": "none,ittc57,ittc78_revised,holtrop78,marintek",
    "propulsion_point": "thrust_identity",
    "wake_scaling": "none,ittc78,holtrop78,friction_ratio",
}


class PowerLaw(WakeScaling):
    """w_S = t + (w_M − t) (C_FS/C_FM)^exponent."""

    name = "power_law"
    exponent: Annotated[float, Field(ge=0, le=3)] = 0.5

    def compute(self, x):
        t = x.thrust_deduction
        return Wake(
            x.model_wake, t + (x.model_wake - t) * (x.cf_ship / x.cf_model) ** self.exponent
        )


@dataclass(frozen=True)
class Noise:
    """Standard deviations. A ship's error in power moves its rpm along the propeller's curve."""

    ship: float = 0.02
    point: float = 0.007
    rpm: float | None = 0.006  # of a ship, at equal power; None for trials without rpm
    heavy_tails: bool = False

    def draw(self, rng, points):
        """The logarithms of trial over truth, in power and in rpm."""
        ship, rpm = rng.standard_t(4, 2) / 2**0.5 if self.heavy_tails else rng.standard_normal(2)
        power = np.log(C_P) + self.ship * ship + self.point * rng.standard_normal(points)
        if self.rpm is None:
            return power, None
        at_equal_power = self.rpm * rpm + self.point / 3 * rng.standard_normal(points)
        return power, np.log(C_N) + (power - np.log(C_P)) / 3 + at_equal_power


def hull(rng, name):
    """A single-screw merchant ship with its model tests, and the speeds of its trials."""
    length, block = round(rng.uniform(110, 330), 1), rng.uniform(0.58, 0.84)
    breadth = round(length / rng.uniform(5.5, 7.5), 1)
    draught = round(breadth / rng.uniform(2.6, 3.6), 2)
    volume = round(block * length * breadth * draught)
    ship = Invented(
        scale=round(length / rng.uniform(5.5, 8.5), 2),
        length=length,
        surface=round(1.7 * length * draught + volume / draught),
        diameter=round(draught * rng.uniform(0.62, 0.74), 2),
        k=0.02 + 2.1 * block * breadth / length + 0.025 * rng.standard_normal(),
        wave=rng.uniform(0.15, 0.35),
        t=0.05 + 0.2 * block + 0.012 * rng.standard_normal(),
        w=0.72 * block - 0.15 + 0.03 * rng.standard_normal(),
        eta_r=rng.uniform(0.99, 1.03),
    )
    froude = (0.40 - 0.28 * block) * np.array([0.85, 0.93, 1.0, 1.06])
    towed = ship.speeds(np.arange(0.10, max(froude[-1], 0.2) + 0.02, 0.015) + 0.002)
    propelled = towed[towed > ship.speeds(froude[0] - 0.015)]
    case = towtank.Case(
        name=name,
        scale=ship.scale,
        ship={
            "length_waterline": length,
            "length_perpendiculars": length,
            "breadth": breadth,
            "draught_fore": draught,
            "draught_aft": draught,
            "volume": volume,
            "wetted_surface": ship.surface,
            "midship_coefficient": round(0.93 + 0.08 * block, 3),
            "lcb": round(18 * block - 12.5, 1),
            "frontal_area": round(breadth**2 * rng.uniform(0.5, 1.0)),
            "water": AT_15,
        },
        propeller={
            "count": 1,
            "diameter": ship.diameter,
            "pitch_ratio": 0.9,
            "blades": 4,
            "area_ratio": 0.55,
            "chord": round(0.285 * ship.diameter, 3),
            "thickness": round(0.0135 * ship.diameter, 4),
        },
        resistance={
            "V": towed,
            "R": ship.resistance(towed) * (1 + 0.001 * rng.standard_normal(len(towed))),
            "water": AT_15,
        },
        open_water={
            key: value[::2] if np.ndim(value) else value for key, value in OPEN_WATER.items()
        },
        self_propulsion=ship.propelled([0.6], propelled),
    )
    return case, froude * np.sqrt(G * length)


def planted_fleet(size, recipe, noise=None, seed=0, registry=None):
    rng, registry = np.random.default_rng(seed), registry or towtank.discover()
    cases = []
    for number in range(1, size + 1):
        case, speed = hull(rng, f"ship {number}")
        truth = towtank.predict(case, recipe, speeds=speed * 3600 / 1852, registry=registry)
        power, rpm = (noise or Noise()).draw(rng, len(speed))
        trials = {"V": speed, "P_D": truth.delivered_power * np.exp(power)}
        if rpm is not None:
            trials["n"] = truth.revolutions * np.exp(rpm)
        cases.append(case.replace(trials=trials))
    return cases


@dataclass
class SimulatedCase:
    """A ship of a `Population` with noisy trials, in the form in which the verdict takes a case.

    `truth` is the place in the grid of the planted recipe, and `noise` is what `Noise.draw` gave.
    """

    population: "Population"
    ship: int
    truth: int
    noise: tuple
    recipes: dict

    def __post_init__(self):
        self.case = SimpleNamespace(name=f"ship {self.ship}")
        self.named = {name: self.score(recipe) for name, recipe in self.recipes.items()}
        self.unphysical = {}

    def ratios(self, places):
        """Prediction/trial in power and in rpm, on the axes (point, combination)."""
        results = (self.population.power[self.ship], self.population.rpm[self.ship])
        ratios = []
        for logs, noise in zip(results, self.noise, strict=True):
            if noise is None:
                ratios.append(None)
                continue
            trial = (logs[:, self.truth] + noise).astype(np.float32)
            ratios.append(np.exp(logs[:, places] - trial[:, np.newaxis]))
        return ratios

    def grid_errors(self):
        return GridErrors.of(*self.ratios(slice(None)))

    def score(self, recipe):
        power, rpm = self.ratios([self.population.place(recipe)])
        unit_trials = SimpleNamespace(power=1.0, n=1.0)
        rpm = None if rpm is None else rpm[:, 0].astype(float)
        return Score(unit_trials, power[:, 0].astype(float), rpm)


class Population:
    """Hulls that are extrapolated once by every combination, so that many fleets cost little.

    `power` and `rpm` hold logarithms for each hull, on the axes (point, combination).
    """

    def __init__(self, size, seed=0, **methods):
        rng = np.random.default_rng(seed)
        hulls = [hull(rng, "") for _ in range(size)]
        study = towtank.compare(hulls[0][0], registry=towtank.discover(), **methods)
        self.grid = {}
        for stage in STAGES:
            working = study.influence.effects[stage]
            self.grid[stage] = tuple(c for c in study.grid[stage] if c.label in working)
        self.power, self.rpm, self.unphysical = [], [], []
        for case, speed in hulls:
            evaluation = evaluate_grid(Scope(case, self.grid), speed)
            power, revolutions = evaluation.arrays
            self.power.append(relative_logs(power))
            self.rpm.append(relative_logs(revolutions))
            flaws = (f for f in evaluation.findings if f.kind == "unphysical" or f.is_fault)
            self.unphysical.append(mask_of(flaws, shape_of(self.grid)).ravel())

    def place(self, recipe):
        return np.ravel_multi_index(index_of(self.grid, recipe), shape_of(self.grid))

    def verdict(self, rng, size, recipes, noise):
        """The verdict on a fleet in which `recipes["planted"]` is true; and the other ships."""
        truth = self.place(recipes["planted"])
        ships, others = np.split(rng.permutation(len(self.power)), [size])
        cases = [SimulatedCase(self, ship, truth, noise.draw(rng, 4), recipes) for ship in ships]
        evidence = Evidence.of(case.grid_errors() for case in cases)
        physical = ~np.any([self.unphysical[ship] for ship in ships], axis=0)
        included = np.arange(len(physical))
        verdict = judge_fleet(self.grid, evidence, included, included[physical], cases, recipes)
        return verdict, others

    def fresh_square(self, rng, ships, planted, recipe, noise, c_p=None):
        """A recipe's mean square power error on other ships, with this C_P or with theirs."""
        truth, place = self.place(planted), self.place(recipe)
        errors = []
        for ship in ships:
            power_noise, _ = noise.draw(rng, 4)
            errors.append(self.power[ship][:, place] - self.power[ship][:, truth] - power_noise)
        log_c_p = -np.mean(errors) if c_p is None else np.log(c_p)
        return np.mean(np.expm1(np.array(errors) + log_c_p) ** 2)


def relative_logs(results):
    """ln(result/first result) on the axes (point, combination), in single precision."""
    by_point = results.reshape(-1, results.shape[-1]).T
    return np.log(by_point / results.flat[0]).astype(np.float32)


@dataclass
class Tally:
    """What became of many fleets of one size with one truth, fleet by fleet."""

    figures: dict

    @classmethod
    def of(cls, population, planted, noise, size, fleets, seed=0):
        rng = np.random.default_rng([seed, size])
        recipes = {"planted": planted, "other": towtank.load_recipe("ittc57")}
        labels = planted.labels()
        many_ships = np.tile(np.arange(len(population.power)), 25)
        planted_rms, other_rms = (
            population.fresh_square(rng, many_ships, planted, recipe, noise) ** 0.5
            for recipe in recipes.values()
        )
        figures = defaultdict(list)
        for _ in range(fleets):
            verdict, others = population.verdict(rng, size, recipes, noise)
            best = verdict.best
            ruled_out = {stage: support.ruled_out for stage, support in verdict.stages.items()}
            named = {recipe.name: recipe for recipe in verdict.recipes}
            gap = verdict.versus("planted", "other").power
            figures["method_lost"].append(any(labels[s] in ruled_out[s] for s in STAGES))
            figures["recipe_lost"].append(named["planted"].ruled_out)
            figures["covered"].append(gap.low <= planted_rms - other_rms <= gap.high)
            figures["held_out"].append(best.held_out_power_rms**2)
            figures["fresh"].append(
                population.fresh_square(rng, others[:100], planted, best.recipe, noise, best.c_p)
            )
            for stage in ("wake_scaling", "form_factor"):
                wrong = [c.label for c in population.grid[stage] if c.label != labels[stage]]
                figures[stage].append(np.mean([label in ruled_out[stage] for label in wrong]))
        return cls(figures)
