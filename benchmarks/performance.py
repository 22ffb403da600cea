"""Measure a fresh install, and print the figures as JSON. Needs Linux, and a few minutes."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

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


def best(*command: object, status: int = 0) -> Run:
    return min((run(*command, status=status) for _ in range(7)), key=lambda one: one.seconds)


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


def measure(folder: Path) -> tuple[list[tuple[str, str, str]], str]:
    ours, theirs = (
        environment(folder / "ours", str(ROOT)),
        environment(folder / "peer", "ship-model-lib"),
    )
    towtank, workload = ours / "towtank", (ours / "python", ROOT / "benchmarks/workloads.py")
    study, bare, points = run(*workload, "per_point").numbers
    (peer,) = run(theirs / "python", ROOT / "benchmarks/peer.py").numbers
    rows = [
        (
            f"A study of m2890c with its ranking, {points:,.0f} points",
            f"{study / bare:.1f} times the bare solve: {study * 1e6:.3f} µs a point",
            "3 times",
        ),
        ("The same, beside ship-model-lib", f"{peer / study:,.0f} times faster", "1,000 times"),
    ]
    study, bare, _ = run(*workload, "per_point", "air").numbers
    rows.append(
        (
            "The same with air drag, so that no results repeat",
            f"{study / bare:.1f} times the bare solve",
            "",
        )
    )
    fitted, predicted = run(*workload, "calibration").numbers
    rows.append(
        (
            "`calibrate --fit c_p,c_n` on 12 ships",
            f"{fitted / predicted:.1f} times predicting them",
            "5 times",
        )
    )
    for kind in ("csv", "json"):
        whole, pandas = run(*workload, "export", folder / f"ranking.{kind}").numbers
        rows.append(
            (
                f"`compare m2890c --top 0` to {kind.upper()}, study included",
                f"{whole / pandas:.1f} times pandas's writing: {whole:.1f} s",
                "2 times",
            )
        )
    for size, air, target in (
        (100, "", "6.4 times"),
        (100, "air", ""),
        (1000, "", "Linear; 2 GB"),
        (1000, "air", "Linear; 2 GB"),
    ):
        fleet = run(*workload, "fleet", size, air)
        cases, verdict, rest, bare = fleet.numbers
        whole = cases + verdict + rest
        rows.append(
            (
                f"{size:,} ships{' with air drag' * bool(air)}, with the verdict and all tables",
                f"{whole / bare:.1f} times the bare solve: {whole:.0f} s, {fleet.megabytes:,.0f} "
                f"MB; the verdict is {verdict / whole:.0%}",
                target,
            )
        )
    for command, target in (("--help", "0.3"), ("predict m2890c", "1.5"), ("compare m2890c", "3")):
        rows.append(
            (
                f"`towtank {command}`, whole process",
                f"{best(towtank, *command.split()).seconds:.2f} s",
                f"About {target} s",
            )
        )
    rows.append(
        (
            "10,000 Monte Carlo samples, 10 sources, 7 speeds",
            f"{run(*workload, 'monte_carlo').numbers[0]:.1f} s",
            "About 5 s",
        )
    )
    one, two = (run(towtank, "compare", *["m2890c"] * 100, "--jobs", jobs) for jobs in (1, 2))
    rows.append(
        ("100 cases, `--jobs 2`", f"{one.seconds / two.seconds:.1f} times as fast as one job", "")
    )
    for times in (1, 8):
        wide = run(*workload, "wide", times)
        rows.append(
            (
                f"{wide.numbers[1]:,.0f} combinations, ranked",
                f"{wide.numbers[0]:.2f} s, {wide.megabytes:.0f} MB",
                "Linear; under 1 GB",
            )
        )
    too_many = ",".join(f"given:k={k / 1000}" for k in range(500))
    refusal = best(towtank, "compare", "m2890c", "--use", f"form_factor={too_many}", status=2)
    rows.append(
        (
            "9,408,000 combinations, whole process",
            f"Refused in {refusal.seconds:.2f} s",
            "Refused at once",
        )
    )
    for size in (250_000, 1_000_000):
        loaded = run(*workload, "load", long_record(folder / str(size), size))
        rows.append(
            (
                f"Load and reduce a record of {size:,} rows",
                f"{loaded.numbers[0]:.1f} s, {loaded.megabytes:.0f} MB",
                "Linear; a few seconds",
            )
        )
    versions = "import numpy, scipy; print(f'numpy {numpy.__version__}, scipy {scipy.__version__}')"
    return rows, run(ours / "python", "-c", versions).output.strip()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows, versions = measure(Path(scratch))
    print(json.dumps({"rows": rows, "versions": versions}, indent=1))
