"""Error-rate curves: estimates as markers with intervals, and theory as lines."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..channels import Channel, all_parameters
from ..channels.kinds import kind_of_row
from ..common.arrays import Floats
from ..grid.columns import CODING, NAMES
from ..grid.point import Row
from ..grid.rates import Rate
from . import labels
from .axes import column, scale_x, scale_y
from .curves import Curve, exact_line, position
from .plot_data import HAS_WARNING, POINT_NAME, UNCODED
from .style import COLOURS, GREY, LINES, MARKERS, Look, legend_entry, plain

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_FALL = 1e4
_WARNING: dict[str, Any] = {"color": "#B2182B", "marker": "o", "mfc": "none", "ms": 12, "ls": ""}


class CurvePlot:
    """The curves of one figure. They keep their looks and scales in whichever panel they stand."""

    def __init__(
        self, curves: Sequence[Curve], x: str, split: Sequence[str], confidence: float | None
    ) -> None:
        self._x, self._confidence = x, confidence
        self._rows = [row for curve in curves for row in curve.rows]
        label_rows = [curve.label_row for curve in curves]
        self.title = labels.title(label_rows)
        self._columns = labels.telling_apart(label_rows, split)
        self._examples = {self._label(curve): curve for curve in curves}
        self._looks = dict(zip(self._examples, self._choose_looks(), strict=True))
        self._has_uncoded_line = False
        # With no estimates to carry markers, lines that would differ only in colour get them.
        is_simulated = any(row.get("blocks") is not None for row in self._rows)
        styles = {look.line for look in self._looks.values()}
        needs_marks = len(styles) < len(self._looks) or POINT_NAME in self._rows[0]
        self._marks_lines = needs_marks and not is_simulated
        kinds = {kind_of_row(row) for row in self._rows}
        shared = kinds.pop() if len(kinds) == 1 else None
        self._kind = shared or Channel  # whose own words suit a mixture

    def draw(self, ax: "Axes", curves: Sequence[Curve], rate: Rate) -> None:
        x, earlier = self._x, ax.get_ylim() if ax.has_data() else None
        log_x = scale_x(ax, self._rows, x)
        for number, curve in enumerate(curves):
            look = self._looks[self._label(curve)]
            if curve.swept is None and position(curve.rows[0], x) is None:
                _draw_level(ax, curve.rows[0], rate, look)
                continue
            if x in NAMES:
                categories = list(dict.fromkeys(row[x] for row in self._rows if row[x] is not None))
                xs = np.array([categories.index(row[x]) for row in curve.rows], float)
                xs += 0.5 * ((number + 0.5) / len(curves) - 0.5)
                exact = _positive(column(curve.rows, f"{rate.name}_exact"))
                ax.plot(xs, exact, "_", color=look.colour, markersize=16)
                self._mark(ax, xs, exact, look)
            else:
                xs, exact = exact_line(curve, x, rate.name, log_x)
                lone = "_" if len(xs) == 1 else ""
                ax.plot(xs, exact, color=look.colour, ls=look.line, lw=1.2, marker=lone, ms=16)
                every = slice(number % 3 if len(xs) > 12 else 0, None, max(len(xs) // 6, 1))
                self._mark(ax, xs[every], exact[every], look)
                xs = np.array([position(row, x) for row in curve.rows], float)
                if self._kind.points_overlap:
                    xs = self._dodged(xs, (number + 0.5) / len(curves) - 0.5, log_x)
            _draw_estimates(ax, xs, curve.rows, rate, look)
            _name_points(ax, xs, curve.rows, rate)
        rows = [row for curve in curves for row in curve.rows]
        if rate.per != "block" and (uncoded := _uncoded_line(rows, x, log_x)):
            self._has_uncoded_line = True
            if np.ptp(uncoded[0]):
                ax.plot(*uncoded, ":", color=GREY, linewidth=1.2, zorder=1)
            else:
                ax.axhline(uncoded[1][0], linestyle=":", color=GREY, linewidth=1.2)
        scale_y(ax, self._rows, rate, earlier, self._floor(rate))
        ax.set(xlabel=labels.axis_title(rows, x), ylabel=rate.title_for(rows))
        if all(position(row, x) is None for row in rows):  # a panel of levels alone
            ax.set(xlabel="", xticks=[])

    def legend(self, rates: Sequence[Rate]) -> list["Artist"]:
        """An entry for each look, if there are several, and then what markers and lines mean."""
        values = np.concatenate([column(self._rows, rate.name) for rate in rates])
        exact = np.concatenate([column(self._rows, f"{rate.name}_exact") for rate in rates])
        is_simulated, entries = not np.isnan(values).all(), []
        markers, lines = self._kind.estimates_title, self._kind.line_title
        for label, look in self._looks.items() if len(self._looks) > 1 else ():
            marker = (
                look.marker
                if (is_simulated or self._marks_lines)
                and position(self._examples[label].rows[0], self._x) is not None
                else ""
            )
            rows = self._examples[label].rows
            is_exact = any(
                row.get(f"{rate.name}_exact") is not None for row in rows for rate in rates
            )
            if not is_exact and not is_simulated:
                continue
            line = look.line if is_exact or not marker else ""
            entries.append(legend_entry(label, color=look.colour, marker=marker, ls=line))
        if self._has_uncoded_line:
            entries.append(legend_entry("uncoded", color=GREY, linestyle=":"))
        if (values > 0).any():
            level = f"{100 * self._confidence:g}%" if self._confidence else "with its"
            entries.append(
                legend_entry(f"{markers}, {level} interval", color=GREY, marker="o", ls="")
            )
        if any(row.get(HAS_WARNING) for row in self._rows):
            entries.append(legend_entry("has a warning", **_WARNING))
        if (values == 0).any():
            label = "no errors: upper bound"
            entries.append(legend_entry(label, color=GREY, marker="v", mfc="none", ms=6, ls=""))
        if not np.isnan(exact).all() and (is_simulated or len(self._looks) == 1):
            entries.append(legend_entry(lines, color=GREY))
        return entries

    def _mark(self, ax: "Axes", xs: Floats, ys: Floats, look: Look) -> None:
        if self._marks_lines:
            ax.plot(xs, ys, look.marker, color=look.colour, markersize=4)

    def _floor(self, rate: Rate) -> float:
        """A strong code's waterfall may leave the plot, once every curve has been in it."""
        parameter = all_parameters().get(self._x)
        if parameter is None or parameter.uncoded is None:
            return 0.0
        uncoded = parameter.uncoded(np.nanmax(column(self._rows, self._x)))
        curves = (column(each.rows, f"{rate.name}_exact") for each in self._examples.values())
        return float(min(uncoded, *(np.nanmax(exact, initial=0) or 1 for exact in curves)) / _FALL)

    def _dodged(self, xs: Floats, share: float, log_x: bool) -> Floats:
        """Moved sideways by a share of the room that the markers at one x may take."""
        places = np.unique(np.array([position(row, self._x) for row in self._rows], float))
        places = np.log(places) if log_x else places
        room = min(np.ptp(places) / 12, np.diff(places).min() / 2) if len(places) > 1 else 0.1
        return xs * np.exp(share * room) if log_x else xs + share * room

    def _label(self, curve: Curve) -> str:
        return labels.describe(curve.label_row, self._columns)

    def _choose_looks(self) -> list[Look]:
        """Where both vary, colour tells the channel and line the coding; or the reverse.

        Each curve has a marker of its own as well, so that it can be told in grey.
        """
        factors = []
        for is_coding in (False, True):
            columns = [name for name in self._columns if (name in CODING) == is_coding]
            keys = [labels.describe(curve.label_row, columns) for curve in self._examples.values()]
            factors.append([list(dict.fromkeys(keys)).index(key) for key in keys])
        by_colour, by_line = sorted(factors, key=max, reverse=True)
        fits = max(by_colour) < len(COLOURS) and len(by_colour) <= len(MARKERS)
        if fits and 0 < max(by_line) < len(LINES):
            parts = zip(by_colour, MARKERS, by_line, strict=False)
            return [Look(COLOURS[colour], marker, LINES[line]) for colour, marker, line in parts]
        return [Look.numbered(number) for number in range(len(self._examples))]


def _draw_estimates(ax: "Axes", xs: Floats, rows: Sequence[Row], rate: Rate, look: Look) -> None:
    """A point with no errors is drawn as its upper bound: an open triangle that points down."""
    value, low, high = (column(rows, rate.name + end) for end in ("", "_low", "_high"))
    seen, unseen = value > 0, value == 0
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
    if unseen.any():
        ax.plot(xs[unseen], high[unseen], "v", color=look.colour, markerfacecolor="none", ms=6)
    if (warned := column(rows, HAS_WARNING) > 0).any():
        ax.plot(xs[warned], np.where(seen, value, high)[warned], **_WARNING)


def _name_points(ax: "Axes", xs: Floats, rows: Sequence[Row], rate: Rate) -> None:
    for x, row in zip(xs, rows, strict=True):
        y: Any = row.get(rate.name) or row.get(f"{rate.name}_high") or row.get(f"{rate.name}_exact")
        if row.get(POINT_NAME) and y:
            name = plain(str(row[POINT_NAME]))
            ax.annotate(name, (x, y), (4, 4), textcoords="offset points", fontsize=6.5)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _draw_level(ax: "Axes", row: Row, rate: Rate, look: Look) -> None:
    """A point that does not depend on x: its interval as a band, and its exact value as a line."""
    low, high, exact = (column([row], rate.name + end)[0] for end in ("_low", "_high", "_exact"))
    if high > 0:
        ax.axhspan(low, high, color=look.colour, alpha=0.2, linewidth=0)
    if exact > 0:
        ax.axhline(exact, color=look.colour, linestyle=look.line, linewidth=1.2)


def _uncoded_line(rows: Sequence[Row], x: str, log_x: bool) -> tuple[Floats, Floats] | None:
    """The channel's own error rate, where it is one function of x."""
    if x in NAMES:
        levels = np.unique(column(rows, UNCODED))
        return (np.zeros(1), levels) if len(levels) == 1 else None
    placed = [(position(row, x), row[UNCODED]) for row in rows if position(row, x) is not None]
    if not placed:
        return None
    pairs = np.unique(np.array(placed, float), axis=0)
    if (parameter := all_parameters().get(x)) and parameter.uncoded:
        line = np.linspace(pairs[0, 0], pairs[-1, 0], 200)
        return line, np.array([parameter.uncoded(value) for value in line.tolist()])
    if x == "p" and all(row[UNCODED] == row["mean_p"] for row in rows):
        line = (np.geomspace if log_x else np.linspace)(pairs[0, 0], pairs[-1, 0], 200)
        return line, line
    return (pairs[:, 0], pairs[:, 1]) if (np.diff(pairs[:, 0]) > 0).all() else None
