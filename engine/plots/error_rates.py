"""Error-rate curves: estimates as markers with intervals, and theory as lines."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from ..experiments.point import Point, Row
from ..experiments.rates import Rate
from . import labels
from .curves import Curve, curves_along, exact_line, position
from .style import COLOURS, GREY, LINES, MARKERS, Look, add_legend, legend_entry, plain

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

MAX_CURVES = 60
_LOG_RATIO = 30  # values further apart than this get a logarithmic axis


def draw_error_rates(
    ax: "Axes", points: Sequence[Point], rows: Sequence[Row], rate: Rate, x: str, confidence: float
) -> None:
    curves = curves_along(x, points, rows)
    if len(curves) > MAX_CURVES:
        raise InputError(
            f"Along {x} these results make {len(curves)} curves, past the limit of {MAX_CURVES}. "
            "Choose another --x, or sweep a smaller grid into a file of its own."
        )
    log_x = _scale_x(ax, rows, x)
    names = labels.varying([curve.label_row for curve in curves], labels.COLUMNS)
    entries = []
    for number, (curve, look) in enumerate(zip(curves, _looks(curves), strict=True)):
        if curve.swept is None:
            _draw_level(ax, curve.rows[0], rate, look)
        elif x in labels.NAMES:
            categories = list(dict.fromkeys(row[x] for row in rows))
            xs = np.array([categories.index(row[x]) for row in curve.rows], float)
            xs += 0.5 * ((number + 0.5) / len(curves) - 0.5)
            exact = _column(curve.rows, f"{rate.name}_exact")
            ax.plot(xs, _shown(exact), "_", color=look.colour, markersize=16)
            _draw_estimates(ax, xs, curve.rows, rate, look)
        else:
            xs, exact = exact_line(curve, x, rate.name, log_x)
            lone = "_" if len(xs) == 1 else ""
            ax.plot(
                xs, exact, color=look.colour, linestyle=look.line, linewidth=1.2, marker=lone, ms=16
            )
            xs = np.array([position(row, x) for row in curve.rows], float)
            _draw_estimates(ax, xs, curve.rows, rate, look)
        if len(curves) > 1:
            marker = look.marker if curve.swept else ""
            label = labels.describe(curve.label_row, names)
            entries.append(legend_entry(label, color=look.colour, marker=marker, ls=look.line))

    if rate.per != "block" and (uncoded := _uncoded_line(rows, x, log_x)):
        if np.ptp(uncoded[0]):
            ax.plot(*uncoded, ":", color=GREY, linewidth=1.2, zorder=1)
        else:
            ax.axhline(uncoded[1][0], linestyle=":", color=GREY, linewidth=1.2)
        entries.append(legend_entry("uncoded", color=GREY, linestyle=":"))
    entries += _key(rows, rate, confidence)
    if _wants_log(rows, rate):
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel=labels.AXIS_TITLES[x], ylabel=rate.title)
    ax.set_title(labels.title(rows, [x, *(str(curve.swept) for curve in curves)]), fontsize=10)
    add_legend(ax, entries)


def _draw_estimates(ax: "Axes", xs: Floats, rows: Sequence[Row], rate: Rate, look: Look) -> None:
    """A point with no errors is drawn as its upper bound: an open triangle that points down."""
    value, low, high = (_column(rows, rate.name + end) for end in ("", "_low", "_high"))
    seen = value > 0
    ax.errorbar(
        xs[seen],
        value[seen],
        [(value - low)[seen], (high - value)[seen]],
        fmt=look.marker,
        color=look.colour,
        markersize=4.5,
        elinewidth=0.9,
        capsize=2,
    )
    if not seen.all():
        ax.plot(xs[~seen], high[~seen], "v", color=look.colour, markerfacecolor="none", ms=6)


def _key(rows: Sequence[Row], rate: Rate, confidence: float) -> list["Artist"]:
    """What the markers and lines mean."""
    seen = _column(rows, rate.name) > 0
    entries = []
    if seen.any():
        label = f"simulated, {100 * confidence:g}% interval"
        entries.append(legend_entry(label, color=GREY, marker="o", linestyle=""))
    if not seen.all():
        label = "no errors: upper bound"
        entries.append(legend_entry(label, color=GREY, marker="v", mfc="none", ms=6, linestyle=""))
    if not np.isnan(_column(rows, f"{rate.name}_exact")).all():
        entries.append(legend_entry("exact", color=GREY))
    return entries


def _wants_log(rows: Sequence[Row], rate: Rate) -> bool:
    values = np.concatenate([_column(rows, rate.name + end) for end in ("", "_high", "_exact")])
    values = values[values > 0]
    return bool(values.max() > _LOG_RATIO * values.min())


def _column(rows: Sequence[Row], name: str) -> Floats:
    return np.array([row[name] for row in rows], float)


def _shown(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _draw_level(ax: "Axes", row: Row, rate: Rate, look: Look) -> None:
    """A point that does not depend on x: its interval as a band, and its exact value as a line."""
    low, high, exact = (_column([row], rate.name + end)[0] for end in ("_low", "_high", "_exact"))
    ax.axhspan(low, high, color=look.colour, alpha=0.2, linewidth=0)
    if exact > 0:
        ax.axhline(exact, color=look.colour, linestyle=look.line, linewidth=1.2)


def _scale_x(ax: "Axes", rows: Sequence[Row], x: str) -> bool:
    """Sets the x axis up, and tells whether it is logarithmic."""
    from matplotlib.ticker import MaxNLocator

    values = [value for value in dict.fromkeys(position(r, x) for r in rows) if value is not None]
    if x in labels.NAMES:
        names = [plain(str(value)) for value in values]
        crowded = len(names) * max(map(len, names)) > 50
        align = "right" if crowded else "center"
        ax.set_xticks(range(len(names)), names, rotation=30 * crowded, ha=align)
        ax.set_xlim(-0.5, len(values) - 0.5)
        return False
    numbers = np.array(values, float)
    low, high = numbers.min(), numbers.max()
    # Far apart, and crowded at the low end as a geometric series is.
    is_log = bool(low > 0 and high > 15 * low and np.median(numbers) < 0.3 * high)
    is_log |= bool(low > 0 and high > 100 * low and len(numbers) == 2)
    if x == "depth" and is_log:
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:g}")
    elif x == "depth":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    elif is_log:
        ax.set_xscale("log")
    return is_log


def _uncoded_line(rows: Sequence[Row], x: str, log_x: bool) -> tuple[Floats, Floats] | None:
    """The channel's own error rate, where it is one function of x."""
    placed = [row for row in rows if position(row, x) is not None]
    if x in labels.NAMES:
        levels = np.unique(_column(rows, "mean_p"))
        ends = np.array([-0.5, len({row[x] for row in rows}) - 0.5])
        return (ends, levels.repeat(2)) if len(levels) == 1 else None
    pairs = np.unique(
        np.array([(position(row, x), row["mean_p"]) for row in placed], float), axis=0
    )
    if x == "p":
        line = (np.geomspace if log_x else np.linspace)(pairs[0, 0], pairs[-1, 0], 200)
        return line, line
    return (pairs[:, 0], pairs[:, 1]) if (np.diff(pairs[:, 0]) > 0).all() else None


def _looks(curves: Sequence[Curve]) -> list[Look]:
    """Where both vary, colour tells the channel, and line and marker the coding; or the reverse."""
    others = [name for name in labels.COLUMNS if name not in labels.CODING]
    factors = []
    for columns in (others, labels.CODING):
        keys = [labels.describe(curve.label_row, columns) for curve in curves]
        factors.append([list(dict.fromkeys(keys)).index(key) for key in keys])
    by_colour, by_line = sorted(factors, key=max, reverse=True)
    if 0 < max(by_line) < len(LINES) and max(by_colour) < len(COLOURS):
        return [
            Look(COLOURS[c], MARKERS[s], LINES[s]) for c, s in zip(by_colour, by_line, strict=True)
        ]
    return [Look.numbered(number) for number in range(len(curves))]
