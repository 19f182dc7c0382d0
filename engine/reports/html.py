"""Results as a notebook shows them."""

from collections.abc import Iterable
from html import escape

from ..grid.point import Row
from ..grid.rates import Rate
from .rate_tables import estimates_table


def result_table(rows: Iterable[Row], rate: Rate, confidence: float, notes: Iterable[str]) -> str:
    table = estimates_table(rows, rate, confidence)
    titles = {name: name for name in table.labels} | table.figures
    above = [table.caption, *map(", ".join, table.preamble)] if table.rows else ["No runs."]
    body = "".join(f"<tr>{_each('td', map(row.__getitem__, titles))}</tr>" for row in table.rows)
    # These classes keep a notebook from typesetting a name that has a $ in it.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{_each("div", above)}<table>'
        f"<thead><tr>{_each('th', titles.values())}</tr></thead><tbody>{body}</tbody></table>"
        f"{_each('p', notes)}</div>"
    )


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
