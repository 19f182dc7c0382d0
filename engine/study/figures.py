"""The study's two figures: a panel for each channel, and one that compares them all."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..channels import Channel
from ..grid.point import Row
from ..plots.style import COLOURS, GREY, LINES, add_grid, legend_entry, new_figure
from .comparison import channel_at, exact
from .conclusions import P2S

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_P = np.linspace(0.01, 0.4, 40)
_MARKS: dict[str, dict[str, Any]] = {
    "published": {"marker": "s", "ms": 7.5, "mfc": "none", "mew": 0.8, "ls": ""},
    "replayed": {"marker": "x", "ms": 5, "mew": 0.8, "ls": ""},
    "simulated": {"marker": "o", "ms": 3.2, "ls": ""},
}


def figure_1(rows: list[Row]) -> "Figure":
    rates = {"raw_ber": "before decoding", "coded_ber": "after decoding"}
    figure, last = _panels(rows, rates, "Bit error rate")
    _compare(last, lambda channel: exact(channel, "coded_ber") / exact(channel, "raw_ber"))
    last.axhline(1, color=GREY, linewidth=0.6, zorder=1)
    last.set_ylabel("After / before decoding")
    last.legend(frameon=False, fontsize=7, loc="lower right", handlelength=3)
    return figure


def figure_2(rows: list[Row]) -> "Figure":
    title = "Rate of incorrect decoding"
    figure, last = _panels(rows, {"bler": ""}, title)
    _compare(last, lambda channel: exact(channel, "bler"))
    last.set_ylim(figure.axes[0].get_ylim())
    last.legend(frameon=False, fontsize=7, loc="upper left", handlelength=3)
    return figure


def _panels(rows: list[Row], rates: dict[str, str], y_title: str) -> tuple["Figure", "Axes"]:
    figure = new_figure((9.6, 6.2))
    axes = figure.subplots(2, 3, sharex=True)
    styles = dict(zip(rates, zip(COLOURS, LINES, strict=False), strict=False))
    for ax, p2 in zip(axes.flat, (None, *P2S), strict=False):
        for rate, (colour, line) in styles.items():
            curve = [exact(channel_at(p, p2), rate) for p in _P]
            ax.plot(_P, curve, color=colour, linestyle=line, linewidth=1.1)
            _mark(ax, [row for row in rows if (row["p2"], row["rate"]) == (p2, rate)], colour)
        ax.set_title(_typeset(p2), fontsize=10)
        if p2 is not None:
            ax.sharey(axes[0, 0])
    axes[0, 0].autoscale()
    for ax in axes.flat:
        add_grid(ax)
    for ax in axes[:, 0]:
        ax.set_ylabel(y_title)
    for ax in axes[1]:
        ax.set_xlabel("Channel bit error probability $p$")
    entries = [legend_entry(name, color=GREY, **mark) for name, mark in _MARKS.items()]
    entries += [
        legend_entry(f"{rates[rate]}, exact".lstrip(", "), color=colour, linestyle=line)
        for rate, (colour, line) in styles.items()
    ]
    figure.legend(handles=entries, loc="outside lower center", ncols=len(entries), frameon=False)
    return figure, axes[1, 2]


def _mark(ax: "Axes", rows: list[Row], colour: str) -> None:
    column = {
        name: np.array([row[name] for row in rows], float) for name in (*_MARKS, "p", "low", "high")
    }
    for name, mark in _MARKS.items():
        ax.plot(column["p"], column[name], color=colour, **mark)
    ax.vlines(column["p"], column["low"], column["high"], color=colour, linewidth=0.9)


def _compare(ax: "Axes", value: Callable[[Channel], float]) -> None:
    ax.set_title("All five channels, exact", fontsize=10)
    for p2, colour, line in zip((None, *P2S), (COLOURS[-1], *COLOURS[2:]), LINES, strict=False):
        curve = [value(channel_at(p, p2)) for p in _P]
        label = "independent" if p2 is None else f"$p_2$ = {p2:g}"
        ax.plot(_P, curve, color=colour, linestyle=line, linewidth=1.2, label=label)


def _typeset(p2: float | None) -> str:
    return "Independent errors (tent map)" if p2 is None else f"Bursts (PWL map), $p_2$ = {p2:g}"
