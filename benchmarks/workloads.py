"""The workloads that run in a process of their own, so that each has its own peak memory."""

import gc
import json
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

import towtank
from towtank.cli import main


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


def side_by_side(rounds: int, *works: Callable[[], object]) -> list[float]:
    """The best time of each, taken in turn."""
    return np.min([[seconds(work) for work in works] for _ in range(rounds)], axis=0).tolist()


def ship(number: int = 0, air: bool = False) -> towtank.Case:
    """m2890c, with a roughness of its own. With `air`, no two of its combinations agree."""
    case = towtank.load_case("m2890c")
    changes = {"frontal_area": 900, "transom_area": 20} if air else {}
    changes["hull_roughness"] = 150e-6 + 1e-8 * number
    return case.replace(name=f"ship {number}", ship=dict(case.ship) | changes)


def bare(points: int) -> Callable[[], object]:
    load = np.random.default_rng(0).uniform(0.6, 1.8, points)
    return lambda: bare_solve(load)


def per_point(air: str = "") -> list[float]:
    """Seconds a point for the study and for the bare solve; and the points."""
    case = ship(air=bool(air))
    points = towtank.compare(case).combinations * 5
    times = side_by_side(25, lambda: towtank.compare(case).ranking(), bare(points))
    return [*(time / points for time in times), points]


def calibration() -> list[float]:
    ships = towtank.load_fleet("invented_fleet")[:12]
    registry = towtank.discover()
    return side_by_side(
        7,
        lambda: towtank.calibrate(ships, fit="c_p,c_n", registry=registry),
        lambda: [towtank.predict(one, registry=registry) for one in ships],
    )


def export(path: str) -> list[float]:
    """Seconds for the command with its whole ranking, and for pandas to write that table."""
    import pandas

    def command() -> None:
        sys.argv = ["towtank", "compare", "m2890c", "--top", "0", "-o", path]
        with suppress(SystemExit):
            main()

    command()
    if path.endswith(".csv"):
        write = partial(pandas.read_csv(path).to_csv, path, index=False)
    else:
        table = pandas.DataFrame(json.loads(Path(path).read_text())["ranking"])
        write = partial(table.to_json, path, orient="records", double_precision=15)
    gc.freeze()  # or each collection would walk pandas's table
    return side_by_side(5, command, write)


def fleet(size: str, air: str = "") -> list[float]:
    """Seconds for the cases, for the verdict, and for the rest; then the bare solve of as much."""
    ships, done = [ship(number, bool(air)) for number in range(int(size))], []
    cases = seconds(lambda: done.append(towtank.compare(ships)))
    verdict, rest = seconds(lambda: done[0].verdict.to_dict()), seconds(done[0].to_dict)
    return [cases, verdict, rest, len(ships) * side_by_side(25, bare(done[0].combinations * 5))[0]]


def wide(times: str) -> list[float]:
    """Seconds to rank a grid with this many times the form factors; and its combinations."""
    case, extra = ship(air=True), 14 * (int(times) - 1)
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
