"""Figures of results."""

from typing import TYPE_CHECKING

from ..common.checks import known_name
from ..common.errors import InputError
from ..experiments.rates import rate_named
from ..results.collection import Results, as_results, series_of
from ..results.store import PathLike
from .curves import swept_parameter
from .error_rates import draw_error_rates
from .labels import AXIS_TITLES
from .seeds import draw_convergence, draw_spread
from .style import add_grid, new_figure, widen_for_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("curves", "spread", "convergence")


def plot(
    results: Results | PathLike,
    *,
    rate: str = "bler",
    x: str | None = None,
    kind: str = "curves",
    confidence: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draws a rate on `ax`, or on a new figure, which `ax.figure.savefig(...)` writes.

    `curves` plots it against `x`, by default the parameter that was swept. `spread` shows how the
    seeds scatter, and `convergence` how their pooled estimate approaches the exact value.
    """
    chosen, kind = rate_named(rate), known_name("kind", kind, KINDS)
    if x is not None and kind != "curves":
        raise InputError(f"A {kind} plot has its own x axis. Leave x out.")
    x = x and known_name("x", x, AXIS_TITLES)
    results = as_results(results)
    rows, series = results.rows(confidence=confidence), series_of(results)
    if not rows:
        raise InputError("There are no runs to plot. Run a sweep first.")
    level = results.confidence if confidence is None else confidence

    axes = ax or new_figure().add_subplot()
    add_grid(axes)
    if kind == "spread":
        draw_spread(axes, series, rows, chosen)
    elif kind == "convergence":
        draw_convergence(axes, series, rows, chosen, level)
    else:
        points = [part.experiment.point for part in series]
        draw_error_rates(axes, points, rows, chosen, x or swept_parameter(rows), level)
    if ax is None:
        widen_for_labels(axes)
    return axes
