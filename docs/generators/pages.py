"""What the generated pages of the manual share."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "tests/reference"


class Comparison(NamedTuple):
    """A quantity as it is published and as towtank gives it, with the format of both."""

    published: np.ndarray
    ours: np.ndarray
    style: str


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = []
    for row in (headers, ["---"] * len(headers), *rows):
        cells = [str(cell).replace("|", " or ") for cell in row]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def read_reference(name: str) -> dict[str, np.ndarray]:
    """The columns of a published table in tests/reference."""
    import pandas

    frame = pandas.read_csv(REFERENCE / f"{name}.csv")
    return {header: column.to_numpy() for header, column in frame.items()}


def column_of(records: Iterable[Mapping[str, object]], key: str) -> np.ndarray:
    return np.array([record[key] for record in records])


def comparison_table(
    labels: Mapping[str, Iterable[object]], comparisons: Mapping[str, Comparison]
) -> str:
    """The columns of `labels`; then for each quantity its published value, ours, and the difference."""
    headers, columns = list(labels), list(labels.values())
    for name, (published, ours, style) in comparisons.items():
        headers += [f"published {name}", "ours", "[%]"]
        columns.append([format(value, style) for value in published])
        columns.append([format(value, style) for value in ours])
        columns.append([f"{100 * difference:+.2f}" for difference in ours / published - 1])
    return table(headers, zip(*columns, strict=True))


def write_page(name: str, text: str) -> None:
    path = ROOT / "docs" / name
    path.write_text(text, encoding="utf-8")
    print(f"wrote {path.relative_to(ROOT)}")


def use_test_helpers() -> None:
    """The invented ships are the tests' own."""
    sys.path.append(str(ROOT / "tests"))
