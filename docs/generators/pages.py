"""What the generated pages of the manual share."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "tests/reference"


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(
        f"| {' | '.join(str(cell).replace('|', ' or ') for cell in line)} |" for line in lines
    )


def published(name: str) -> dict[str, np.ndarray]:
    import pandas

    return {
        key: column.to_numpy() for key, column in pandas.read_csv(REFERENCE / f"{name}.csv").items()
    }


def values(rows: Iterable[Mapping[str, Any]], key: str) -> np.ndarray:
    return np.array([row[key] for row in rows])


def beside(
    labels: Mapping[str, Iterable[object]],
    figures: Mapping[str, tuple[np.ndarray, np.ndarray, str]],
) -> str:
    """For each figure, its published values, ours, and the difference."""
    headers, columns = list(labels), list(labels.values())
    for name, (theirs, ours, style) in figures.items():
        headers += [f"published {name}", "ours", "[%]"]
        columns += [[format(value, style) for value in one] for one in (theirs, ours)]
        columns.append([f"{100 * difference:+.2f}" for difference in ours / theirs - 1])
    return table(headers, zip(*columns, strict=True))


def write_page(name: str, text: str) -> None:
    path = ROOT / "docs" / name
    path.write_text(text, encoding="utf-8")
    print(f"wrote {path.relative_to(ROOT)}")


def use_test_helpers() -> None:
    """The invented ships are the tests' own."""
    sys.path.append(str(ROOT / "tests"))
