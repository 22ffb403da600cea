"""The workloads that run in a process of their own, so that each has its own peak memory."""

import sys
import time
from collections.abc import Callable

import numpy as np

import towtank


def bare_solve(load: np.ndarray, block: int = 8192) -> np.ndarray:
    """Four Newton steps on a quartic K_T, and one look-up of K_Q, in cache-sized blocks."""
    a0, a1, a2, a3, a4 = 0.2978, -0.2187, -0.2197, 0.0551, 0.0001
    b0, b1, b2, b3, b4 = 0.0322, -0.0194, -0.0099, -0.0089, 0.0001
    torque = np.empty_like(load)
    for start in range(0, len(load), block):
        c2 = a2 - load[start : start + block]
        j = np.full_like(c2, 0.4)
        for _ in range(4):
            value = a0 + j * (a1 + j * (c2 + j * (a3 + j * a4)))
            j -= value / (a1 + j * (2 * c2 + j * (3 * a3 + j * (4 * a4))))
        torque[start : start + block] = b0 + j * (b1 + j * (b2 + j * (b3 + j * b4)))
    return torque


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def per_point() -> list[float]:
    """Seconds a point for the study and for the bare solve, taken in turn; and the points."""
    case = towtank.load_case("m2890c")
    points = towtank.compare(case).combinations * 5
    load = np.random.default_rng(0).uniform(0.6, 1.8, points)
    rounds = [
        (seconds(lambda: towtank.compare(case).ranking()), seconds(lambda: bare_solve(load)))
        for _ in range(25)
    ]
    return [*(np.min(rounds, axis=0) / points), points]


def wide(times: str) -> list[float]:
    """Seconds to rank a grid with this many times the form factors; and its combinations."""
    case, extra = towtank.load_case("m2890c"), 10 * (int(times) - 1)
    factors = ["all", *(f"given:k={0.1 + i / 1000:.3f}" for i in range(extra))]
    sizes = []

    def study() -> None:
        found = towtank.compare(case, form_factor=factors)
        found.ranking()
        sizes.append(found.combinations)

    return [min(seconds(study) for _ in range(3)), sizes[0]]


def monte_carlo() -> list[float]:
    case = towtank.load_case("invented_waves")
    return [min(seconds(lambda: towtank.predict(case, uncertainty=True)) for _ in range(3))]


def load(case: str) -> list[float]:
    return [seconds(lambda: towtank.load_case(case))]


if __name__ == "__main__":
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
