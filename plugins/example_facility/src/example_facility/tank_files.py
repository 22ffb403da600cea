"""The tank's own record format, as rows of cells for towtank's table reader.

EXAMPLE TANK
CHANNEL Carriage speed; m/s
CHANNEL Resistance; N
RUN 1.20 18.41
"""

from pathlib import Path

from towtank_plugins import Rows


def read_record(path: Path) -> Rows | None:
    lines = path.read_text("latin-1").splitlines()
    if lines[:1] != ["EXAMPLE TANK"]:
        return None  # another program's file with the same ending
    # One row for each line, so that towtank's messages name the right one.
    rows: list[list[str]] = [[] for _ in lines]
    header: list[str] = []
    for number, line in enumerate(lines):
        keyword, _, rest = line.partition(" ")
        if keyword == "CHANNEL":
            name, _, unit = rest.partition(";")
            # The header grows by one channel, and moves down to the last channel's line.
            rows[number - 1] = []
            rows[number] = header
            header.append(f"{name.strip()} [{unit.strip()}]")
        elif keyword == "RUN":
            rows[number] = rest.split()
    return rows
