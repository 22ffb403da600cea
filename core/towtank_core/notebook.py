"""How a result shows itself in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

_MOST_ROWS = 60


def notebook_table(
    title: str, records: Sequence[Mapping[str, object]], remarks: Iterable[str] = ()
) -> str:
    """HTML in which all text is escaped. Columns without any value are left out."""
    import pandas

    frame = pandas.DataFrame(records).dropna(axis="columns", how="all")
    table = frame.to_html(index=False, na_rep="", float_format="{:.5g}".format, max_rows=_MOST_ROWS)
    lines = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
    # Without these classes, a notebook would read a $ in a user's text as TeX.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>{table}'
        f"<ul>{lines}</ul></div>"
    )
