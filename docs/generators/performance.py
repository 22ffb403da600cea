"""Run the benchmarks, and write docs/performance.md."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

from pages import ROOT, table, write_page


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> None:
    measured = subprocess.check_output([sys.executable, ROOT / "benchmarks/performance.py"])
    rows, versions = json.loads(measured).values()
    write_page(
        "performance.md",
        f"""# Performance

Made by `python docs/generators/performance.py`, on {len(os.sched_getaffinity(0))} cores
({processor()}), {platform.system()}, Python {platform.python_version()}, {versions}.

The first row is the one to judge by. Its ship is m2890c with a frontal area and a transom, so every
stage changes the result, as it does for most real ships.

{table(("What", "Measured", "Target"), rows)}

## Method

- towtank is installed in a fresh virtual environment. A point is one combination at one speed.
- The two sides of a ratio run in turn in one process, and each keeps its best time. The bare solve is
  four Newton steps on a quartic K_T and one K_Q look-up, in blocks of 8,192.
- A study's time includes plugin discovery, the case's checks, scoring and sorting.
- A fleet is one ship many times over, each time with a slightly different resistance and roughness. It runs once.
- The row for `--jobs 2` times the study, its verdict and its JSON, with the start of the workers.
- ship-model-lib (SINTEF) takes an array of 1,000 speeds from resistance to power. It does different
  work, so only the time is compared. It is no dependency of towtank.
- Whole-process times are the best of 7. Memory is the peak resident size.
- To run one benchmark alone on the towtank that you have installed, name it:
  `python benchmarks/performance.py jobs --installed`. `--help` lists the names.

## Why it is fast

Each stage has an array axis of its own, so a method runs a few times for a whole grid, on only the
axes before it. Methods without their data leave the grid first. Where all of a stage's methods agree,
as the four for air drag do on m2890c, their common result is solved, scored and sorted only once.
The operating point is found by Newton's method in cache-sized blocks, from a closed-form first guess.

A grid of over 1.6 million points is evaluated in blocks. A fleet keeps one grid of errors for each case,
to 7 digits beyond 30 million of them, and three more for each of at most 100 bins of similar cases.

A fleet's cases are studied in batches of about six, or of fewer in a small fleet. A worker adds up its
batch, and sends back only the sums and each case's error in power. The batches depend on the cases alone,
so the result is the same with any number of jobs. The workers also read the cases, and score the chosen
recipes on them. The parent process adds up the batches, resamples the fleet and writes the output.
""",
    )


if __name__ == "__main__":
    main()
