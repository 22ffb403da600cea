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

{table(("What", "Measured", "Target"), rows)}

## Method

- towtank is installed in a fresh virtual environment. A point is one combination at one speed.
- The two sides of a ratio run in turn in one process, and each keeps its best time. The bare solve is
  four Newton steps on a quartic K_T and one K_Q look-up, in blocks of 8,192.
- A study's time includes plugin discovery, the case's checks, scoring and sorting.
- A fleet is m2890c many times over, each with a hull roughness of its own. It runs once.
- ship-model-lib (SINTEF) takes an array of 1,000 speeds from resistance to power. It does different
  work, so only the time is compared. It is no dependency of towtank.
- Whole-process times are the best of 7. Memory is the peak resident size.

## Why it is fast

Each stage has an array axis of its own, so a method runs a few times for a whole grid, on only the
axes before it. Methods without their data leave the grid first. Where all of a stage's methods agree,
as m2890c's four for air drag do, that axis is folded, and each result is solved, scored and sorted once.
The operating point is found by Newton's method in cache-sized blocks, from a closed-form first guess.

A grid of over 1.6 million points is evaluated in blocks. A fleet keeps one grid of errors for each case,
to 7 digits beyond 30 million of them, and three more for each of at most 100 folds.
""",
    )


if __name__ == "__main__":
    main()
