"""The workloads that run in a process of their own, so that each has its own peak memory.

`python benchmarks/workloads.py NAME ARGUMENT...` prints the numbers that one of them returns.
"""

import gc
import json
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

import towtank
from towtank.cli import main
from towtank.cli.workers import workers
from towtank.output.formats import as_json
from towtank.output.views.study import study_view

TRIAL_POINTS = 5  # of m2890c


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
    """The best time of each piece of work. They take turns, so that they meet the same load."""
    times = np.empty((rounds, len(works)))
    for round_number in range(rounds):
        times[round_number] = [seconds(work) for work in works]
    return times.min(axis=0).tolist()


@cache
def example() -> towtank.Case:
    return towtank.load_case("m2890c")


def ship(number: int = 0, air: bool = False) -> towtank.Case:
    """m2890c, as a hull of its own. With `air`, its results do not repeat."""
    case = example()
    changes = {"frontal_area": 900, "transom_area": 20} if air else {}
    changes["hull_roughness"] = 150e-6 + 1e-8 * number
    assert case.resistance is not None
    # Cases with the same resistance runs would be one hull, and would get no verdict.
    resistance = dict(case.resistance) | {"R": case.resistance.R * (1 + 1e-5 * number)}
    return case.replace(
        name=f"ship {number}", ship=dict(case.ship) | changes, resistance=resistance
    )


def bare(points: int) -> Callable[[], object]:
    load = np.random.default_rng(0).uniform(0.6, 1.8, points)
    return lambda: bare_solve(load)


def per_point(air: str = "") -> list[float]:
    """Seconds a point for the study and for the bare solve; and the points."""
    case = ship(air=bool(air))
    points = towtank.compare(case).combinations * TRIAL_POINTS
    study, solve = side_by_side(25, lambda: towtank.compare(case).ranking(), bare(points))
    return [study / points, solve / points, points]


def calibration() -> list[float]:
    """Seconds to calibrate on 12 ships, and to predict them."""
    ships = towtank.load_fleet("invented_fleet")[:12]
    registry = towtank.discover()
    return side_by_side(
        7,
        lambda: towtank.calibrate(ships, fit="c_p,c_n", registry=registry),
        lambda: [towtank.predict(case, registry=registry) for case in ships],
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
    ships = [ship(number, bool(air)) for number in range(int(size))]
    start = time.perf_counter()
    study = towtank.compare(ships)
    cases = time.perf_counter() - start
    verdict = seconds(lambda: study.verdict)
    rest = seconds(study.to_dict)
    [solve] = side_by_side(25, bare(study.combinations * TRIAL_POINTS))
    return [cases, verdict, rest, len(ships) * solve]


def jobs(size: str, job_count: str) -> list[float]:
    """What `compare --jobs N --format json` does with a fleet whose results do not repeat.

    Returns the seconds on the clock, the processor seconds of the parent, and those of the workers.
    """
    ships = [ship(number, air=True) for number in range(int(size))]
    start, processor_start = time.perf_counter(), time.process_time()
    with workers(int(job_count), []) as executor:
        view = study_view(towtank.compare(ships, executor=executor), 10, "raw", "json")
    as_json(view.document)
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return [
        time.perf_counter() - start,
        time.process_time() - processor_start,
        children.ru_utime + children.ru_stime,
    ]


def wide(times: str) -> list[float]:
    """Seconds to rank a grid with this many times the form factors; and its combinations."""
    case = ship(air=True)
    extra_count = 14 * (int(times) - 1)
    form_factors = ["all", *(f"given:k={0.1 + step / 1000:.3f}" for step in range(extra_count))]
    sizes = []

    def rank() -> None:
        study = towtank.compare(case, form_factor=form_factors)
        study.ranking()
        sizes.append(study.combinations)

    return [min(seconds(rank) for _ in range(3)), sizes[0]]


def monte_carlo() -> list[float]:
    case = towtank.load_case("invented_waves")
    return [min(seconds(lambda: towtank.predict(case, uncertainty=True)) for _ in range(3))]


def load(case: str) -> list[float]:
    return [seconds(lambda: towtank.load_case(case))]


if __name__ == "__main__":
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
