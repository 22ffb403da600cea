"""Fleets of invented hulls, with trials that follow a planted recipe; and the verdict on them.

The model tests come from `Invented`. The trials come from towtank's own chain, which other tests
hold to closed forms, with a tank's bias and random errors on top.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

import towtank
from invented import AT_15, OPEN_WATER, G, Invented
from towtank_core import STAGES, Wake, WakeScaling
from towtank_core.chain.blocks import evaluate_in_blocks
from towtank_core.chain.findings import mask_of
from towtank_core.chain.recipe import index_of, shape_of
from towtank_core.study.evidence import Evidence
from towtank_core.study.log_errors import GridErrors, PointErrors
from towtank_core.study.verdict import Entry, Verdict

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
        own = self.rpm * rpm + self.point / 3 * rng.standard_normal(points)
        return power, np.log(C_N) + (power - np.log(C_P)) / 3 + own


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


class Population:
    """Hulls that are extrapolated once by every combination, so that many fleets cost little."""

    def __init__(self, size, seed=0, **methods):
        rng = np.random.default_rng(seed)
        hulls = [hull(rng, "") for _ in range(size)]
        registry = towtank.discover()
        grid = towtank.compare(hulls[0][0], registry=registry, **methods)
        self.grid = {
            stage: tuple(c for c in grid.grid[stage] if c.label in grid.influence.effects[stage])
            for stage in STAGES
        }
        self.power, self.rpm, self.unphysical = [], [], []
        for case, speed in hulls:
            *results, findings = evaluate_in_blocks(case, self.grid, speed)
            for logs, result in zip((self.power, self.rpm), results, strict=True):
                logs.append(
                    np.log(result.reshape(-1, len(speed)).T / result.flat[0]).astype(np.float32)
                )
            flaws = (one for one in findings if one.kind == "unphysical" or one.is_fault)
            self.unphysical.append(mask_of(flaws, shape_of(self.grid)).ravel())

    def place(self, recipe):
        return np.ravel_multi_index(index_of(self.grid, recipe), shape_of(self.grid))

    def errors(self, ship, truth, draws, place):
        power = self.power[ship][:, place] - self.power[ship][:, truth] - draws[0]
        if draws[1] is None:
            return PointErrors(power, None)
        rpm = self.rpm[ship][:, place] - self.rpm[ship][:, truth] - draws[1]
        return PointErrors(power, rpm - power / 3)

    def verdict(self, rng, size, recipes, noise):
        """The verdict on a fleet in which `recipes["planted"]` is true; and the other ships."""
        truth = self.place(recipes["planted"])
        ships, others = np.split(rng.permutation(len(self.power)), [size])
        draws, evidence = [noise.draw(rng, 4) for _ in ships], Evidence()
        for ship, draw in zip(ships, draws, strict=True):
            ratios = [
                None
                if own is None
                else np.exp(logs[ship] - (logs[ship][:, truth] + own)[:, None].astype(np.float32))
                for logs, own in zip((self.power, self.rpm), draw, strict=True)
            ]
            evidence.add(GridErrors.of(*ratios))

        def errors_of(recipe, case):
            return self.errors(ships[case], truth, draws[case], self.place(recipe))

        entries = {
            name: Entry(r, [errors_of(r, i) for i in range(size)]) for name, r in recipes.items()
        }
        physical = ~np.any([self.unphysical[ship] for ship in ships], axis=0)
        every = np.arange(len(physical))
        return Verdict(self.grid, evidence, every, every[physical], errors_of, entries), others

    def fresh_square(self, rng, ships, planted, recipe, noise, c_p=None):
        """A recipe's mean square power error on other ships, with this C_P or with their own."""
        truth, place = self.place(planted), self.place(recipe)
        errors = np.array([self.errors(s, truth, noise.draw(rng, 4), place).power for s in ships])
        return np.mean(np.expm1(errors + (-errors.mean() if c_p is None else np.log(c_p))) ** 2)


@dataclass
class Tally:
    """What became of many fleets of one size with one truth, fleet by fleet."""

    figures: dict

    @classmethod
    def of(cls, population, planted, noise, size, fleets, seed=0):
        rng, figures = np.random.default_rng([seed, size]), defaultdict(list)
        recipes, labels = (
            {"planted": planted, "rival": towtank.load_recipe("ittc57")},
            planted.labels(),
        )
        every = np.tile(np.arange(len(population.power)), 25)
        own, rival = (
            population.fresh_square(rng, every, planted, r, noise) ** 0.5 for r in recipes.values()
        )
        for _ in range(fleets):
            verdict, others = population.verdict(rng, size, recipes, noise)
            stages, best = verdict.stages, verdict.best
            gap = verdict.versus("planted", "rival").power
            found = {
                "method_lost": any(labels[stage] in stages[stage].ruled_out for stage in STAGES),
                "recipe_lost": next(
                    one.ruled_out for one in verdict.recipes if one.name == "planted"
                ),
                "covered": gap.low <= own - rival <= gap.high,
                "held_out": best.held_out_power_rms**2,
                "fresh": population.fresh_square(
                    rng, others[:100], planted, best.recipe, noise, best.c_p
                ),
            }
            for stage in ("wake_scaling", "form_factor"):
                wrong = [c.label for c in population.grid[stage] if c.label != labels[stage]]
                found[stage] = np.mean([label in stages[stage].ruled_out for label in wrong])
            for key, value in found.items():
                figures[key].append(value)
        return cls(figures)
