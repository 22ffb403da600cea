"""What the generated pages of the manual share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(
        f"| {' | '.join(str(cell).replace('|', ' or ') for cell in line)} |" for line in lines
    )


def write_page(name: str, text: str) -> None:
    path = ROOT / "docs" / name
    path.write_text(text, encoding="utf-8")
    print(f"wrote {path.relative_to(ROOT)}")
