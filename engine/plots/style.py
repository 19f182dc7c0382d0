"""What all figures share: colours, markers, legends and saving."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette for colour-blind readers, without the yellow that fades on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "P", "X", "<", ">", "p", "h")
LINES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (1, 1)))
GREY = "0.4"
FORMATS = (".png", ".svg", ".pdf")

_PLOT_INCHES = (5.6, 4.4)
_LEGEND_ROWS = 24


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    line: Any

    @classmethod
    def numbered(cls, number: int) -> "Look":
        turn, colour = divmod(number, len(COLOURS))
        return cls(COLOURS[colour], MARKERS[number % len(MARKERS)], LINES[turn % len(LINES)])


def new_figure(inches: tuple[float, float] = _PLOT_INCHES) -> "Figure":
    """A figure that pyplot does not know of, so it needs no display and nobody has to close it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    figure = Figure(figsize=inches, dpi=200, layout=ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.07))
    FigureCanvasAgg(figure)
    return figure


def add_grid(ax: "Axes") -> None:
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)


def plain(text: str) -> str:
    """Text that Matplotlib will neither typeset as mathematics nor hide from a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def legend_entry(label: str, **style: Any) -> "Artist":
    from matplotlib.lines import Line2D

    style = {"ms": 4.5, "lw": 1.2} | style
    return Line2D([], [], label=plain(label), **style)


def add_legend(ax: "Axes", entries: Sequence["Artist"]) -> None:
    """Beside the axes, where it can hide no data."""
    ax.legend(
        handles=entries,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        borderaxespad=0,
        ncols=-(-len(entries) // _LEGEND_ROWS),
        frameon=False,
        fontsize=8,
        handlelength=3,
        labelspacing=0.4,
    )


def widen_for_labels(ax: "Axes") -> None:
    """Grows a figure of ours, so that the plot keeps its size beside a legend or long labels."""
    figure: Any = ax.figure
    beside = [ax.get_legend(), max(ax.get_yticklabels(), key=lambda t: len(t.get_text()))]
    pixels = sum(artist.get_window_extent().width for artist in beside if artist)
    figure.set_figwidth(_PLOT_INCHES[0] + pixels / figure.dpi)


def check_figure_path(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot tell the format of {path}. End its name in {', '.join(FORMATS)}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no such folder. Create it first.")


def save_figure(figure: Any, path: Path) -> None:
    image = io.BytesIO()  # drawn in full first, so that a failure leaves an old figure alone
    figure.savefig(image, format=path.suffix[1:].lower())
    try:
        path.write_bytes(image.getvalue())
    except OSError as error:
        raise InputError(f"Cannot write {path} ({error.strerror}). Choose another place.") from None
