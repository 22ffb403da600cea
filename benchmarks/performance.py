"""Measure speed and memory, and print the figures as JSON. It needs Linux.

With no argument, it measures everything on a fresh install, which takes about a quarter of an hour.
`python benchmarks/performance.py ship jobs --installed` measures only those two, with no install.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "app/towtank/examples/m2890c"


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str

    @property
    def numbers(self) -> list[float]:
        return [float(word) for word in self.output.split()]


def environment(folder: Path, *requirements: str) -> Path:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "--quiet", *requirements], check=True)
    return folder / "bin"


def run(*command: object, status: int = 0) -> Run:
    """One whole process: its wall time, and the peak memory of it or any one of its children."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=errors, text=True
        )
        output = process.stdout.read()
        _, waited, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(waited) != status:
            errors.seek(0)
            raise RuntimeError(errors.read())
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def best_of_seven(*command: object, status: int = 0) -> Run:
    return min((run(*command, status=status) for _ in range(7)), key=attrgetter("seconds"))


def long_record(folder: Path, rows: int) -> Path:
    """The example, with its load-varying runs repeated as noisy samples."""
    shutil.copytree(EXAMPLE, folder)
    header, *lines = (folder / "load_varying.csv").read_text().splitlines()
    runs = np.loadtxt(lines, delimiter=",")
    with (folder / "load_varying.csv").open("w") as file:
        print(header, file=file)
        for seed in range(rows // 10_000):  # in parts: a child's peak memory counts this process's
            noise = 1 + 0.001 * np.random.default_rng(seed).standard_normal((10_000, 5))
            np.savetxt(file, np.resize(runs, (10_000, 5)) * noise, "%.5f", ",")
    return folder


@dataclass
class Bench:
    """A folder for scratch files, and the folder that holds the programs to measure."""

    scratch: Path
    programs: Path

    def workload(self, *arguments: object) -> Run:
        return run(self.programs / "python", ROOT / "benchmarks/workloads.py", *arguments)

    def command(self, *arguments: object, status: int = 0) -> Run:
        return best_of_seven(self.programs / "towtank", *arguments, status=status)


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""


def ship(bench: Bench) -> Iterator[Row]:
    study, bare, points = bench.workload("per_point", "air").numbers
    yield Row(
        f"**A study of one ship whose results do not repeat**, ranked, {points:,.0f} points",
        f"{study / bare:.1f} times the bare solve: {study * 1e6:.3f} µs a point",
        "3 times",
    )
    study, bare, _ = bench.workload("per_point").numbers
    yield Row(
        "The same without air drag or a transom, so that each result occurs four times",
        f"{study / bare:.1f} times the bare solve",
    )


def peer(bench: Bench) -> Iterator[Row]:
    peer_programs = environment(bench.scratch / "peer", "ship-model-lib")
    [peer_time] = run(peer_programs / "python", ROOT / "benchmarks/peer.py").numbers
    study, _, _ = bench.workload("per_point", "air").numbers
    measured = f"{peer_time / study:,.0f} times faster"
    yield Row("The first ship, beside ship-model-lib", measured, "1,000 times")


def jobs(bench: Bench) -> Iterator[Row]:
    one_job, _, _ = bench.workload("jobs", 240, 1).numbers
    two_jobs, parent, workers = bench.workload("jobs", 240, 2).numbers
    yield Row(
        "240 ships whose results do not repeat, `--jobs 2`",
        f"{one_job / two_jobs:.2f} times as fast as one job: {two_jobs:.0f} s; the workers do "
        f"{workers / (parent + workers):.0%} of the work",
        "1.6 times",
    )


def fleet_rows(bench: Bench, size: int, target: str) -> Iterator[Row]:
    for air, description in (("air", "do not repeat"), ("", "repeat")):
        process = bench.workload("fleet", size, air)
        cases, verdict, rest, bare = process.numbers
        whole = cases + verdict + rest
        yield Row(
            f"{size:,} ships whose results {description}, with the verdict and all tables",
            f"{whole / bare:.1f} times the bare solve: {whole:.0f} s, {process.megabytes:,.0f} "
            f"MB; the verdict, residuals and wakes are {verdict / whole:.0%}",
            target,
        )


def fleet(bench: Bench) -> Iterator[Row]:
    return fleet_rows(bench, 100, "6.4 times")


def large_fleet(bench: Bench) -> Iterator[Row]:
    return fleet_rows(bench, 1000, "Linear; 2 GB")


def calibration(bench: Bench) -> Iterator[Row]:
    fitted, predicted = bench.workload("calibration").numbers
    measured = f"{fitted / predicted:.1f} times predicting them"
    yield Row("`calibrate --fit c_p,c_n` on 12 ships", measured, "5 times")


def export(bench: Bench) -> Iterator[Row]:
    for ending in ("csv", "json"):
        whole, pandas = bench.workload("export", bench.scratch / f"ranking.{ending}").numbers
        yield Row(
            f"`compare m2890c --top 0` to {ending.upper()}, study included",
            f"{whole / pandas:.1f} times pandas's writing: {whole:.1f} s",
            "2 times",
        )


def commands(bench: Bench) -> Iterator[Row]:
    for command, target in (("--help", "0.3"), ("predict m2890c", "1.5"), ("compare m2890c", "3")):
        seconds = bench.command(*command.split()).seconds
        yield Row(f"`towtank {command}`, whole process", f"{seconds:.2f} s", f"About {target} s")


def monte_carlo(bench: Bench) -> Iterator[Row]:
    [seconds] = bench.workload("monte_carlo").numbers
    yield Row("10,000 Monte Carlo samples, 10 sources, 7 speeds", f"{seconds:.1f} s", "About 5 s")


def wide_grid(bench: Bench) -> Iterator[Row]:
    for times in (1, 8):
        process = bench.workload("wide", times)
        seconds, combinations = process.numbers
        measured = f"{seconds:.2f} s, {process.megabytes:.0f} MB"
        yield Row(f"{combinations:,.0f} combinations, ranked", measured, "Linear; under 1 GB")
    too_many = ",".join(f"given:k={k / 1000}" for k in range(500))
    refusal = bench.command("compare", "m2890c", "--use", f"form_factor={too_many}", status=2)
    measured = f"Refused in {refusal.seconds:.2f} s"
    yield Row("9,408,000 combinations, whole process", measured, "Refused at once")


def record(bench: Bench) -> Iterator[Row]:
    for size in (250_000, 1_000_000):
        process = bench.workload("load", long_record(bench.scratch / str(size), size))
        measured = f"{process.numbers[0]:.1f} s, {process.megabytes:.0f} MB"
        yield Row(f"Load and reduce a record of {size:,} rows", measured, "Linear; a few seconds")


BENCHMARKS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "ship": ship,
    "peer": peer,
    "jobs": jobs,
    "fleet": fleet,
    "large_fleet": large_fleet,
    "calibration": calibration,
    "export": export,
    "commands": commands,
    "monte_carlo": monte_carlo,
    "wide_grid": wide_grid,
    "record": record,
}
PRINT_VERSIONS = (
    "import numpy, scipy; print(f'numpy {numpy.__version__}, scipy {scipy.__version__}')"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--installed", action="store_true", help="measure this Python's towtank")
    arguments = parser.parse_args()
    unknown = [name for name in arguments.names if name not in BENCHMARKS]
    if unknown:
        parser.error(f"no benchmark {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if arguments.installed:
            programs = Path(sys.executable).parent
        else:
            programs = environment(scratch / "towtank", str(ROOT))
        rows: list[Row] = []
        for name in arguments.names or BENCHMARKS:
            rows += BENCHMARKS[name](Bench(scratch, programs))
        versions = run(programs / "python", "-c", PRINT_VERSIONS).output.strip()
    print(json.dumps({"rows": rows, "versions": versions}, indent=1))


if __name__ == "__main__":
    main()
