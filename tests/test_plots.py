"""Figures: what they show, and that it fits."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import chaosfec
from chaosfec import GilbertElliott, Pwl, Tent

SMALL = {"blocks": 2000, "seeds": 3}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def assert_fits(ax):
    figure = ax.figure
    figure.draw_without_rendering()
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= page.x1 and drawn.y1 <= page.y1
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())
    assert ax.get_window_extent().width / figure.dpi > 4


def test_markers_are_the_estimates_and_lines_are_smooth_theory():
    results = chaosfec.sweep(channels=[Tent(p) for p in (0.02, 0.1, 0.3)], **SMALL)
    ax = chaosfec.plot(results)
    (markers, _, (bars,)), rows = ax.containers[0], results.rows()
    assert markers.get_xydata().tolist() == [[row["p"], row["bler"]] for row in rows]
    intervals = [[row["bler_low"], row["bler_high"]] for row in rows]
    assert np.array(bars.get_segments())[:, :, 1] == pytest.approx(np.array(intervals))
    p, line = ax.lines[0].get_data()
    assert len(p) > 40 and line == pytest.approx(1 - (1 - p) ** 7 - 7 * p * (1 - p) ** 6)
    assert ax.get_yscale() == "log" and legend(ax) == ["simulated, 95% interval", "exact"]
    assert_fits(ax)


def test_the_legend_names_only_what_varies():
    ax = chaosfec.plot(chaosfec.sweep(**SMALL), rate="ber")
    assert legend(ax)[:3] == ["tent", "pwl, p2 = 0.1", "pwl, p2 = 0.2"] and "uncoded" in legend(ax)
    assert ax.get_title() == "hamming:7,4, bounded decoder"


def test_a_point_with_no_errors_is_an_upper_bound():
    results = chaosfec.sweep(channels=[Tent(1e-7), Tent(1e-4), Tent(0.1)], **SMALL)
    ax = chaosfec.plot(results)
    (bounds,) = (line for line in ax.lines if line.get_marker() == "v")
    assert bounds.get_ydata().tolist() == [row["bler_high"] for row in results.rows()[:2]]
    assert ax.get_xscale() == "log"


@pytest.mark.parametrize(
    ("grid", "x", "title"),
    [
        ({"channels": Pwl(0.05, 0.2), "depths": [1, 2, 4, 16]}, None, "depth"),
        ({"channels": [Pwl(0.05, p2) for p2 in (0.1, 0.5)]}, None, "burst ends"),
        ({"channels": [GilbertElliott(b, 0.1) for b in (0.01, 0.1)]}, None, "entering the bad"),
        ({"channels": [GilbertElliott(b, 0.1) for b in (0.01, 0.1)] + [Tent(0.1)]}, "p", "$p$"),
        ({"channels": Tent(0.1), "codes": ["parity:3", "golay:23,12"]}, None, "Code"),
        ({"channels": Tent(0)}, None, "Code"),
        ({"channels": [Tent(0), Tent(0.1)]}, None, "$p$"),
        ({"channels": [Tent(0.1), Pwl(0.1, 0.2), Pwl(0.1, 0.4)]}, "p2", "burst ends"),
        ({"codes": ["hamming:7,4", "secded:8,4"], "decoders": ["bounded", "detect"]}, None, "$p$"),
    ],
)
def test_it_finds_the_swept_parameter_and_everything_fits(grid, x, title):
    ax = chaosfec.plot(chaosfec.sweep(**grid, **SMALL), x=x, rate="coded_ber")
    assert title in ax.get_xlabel()
    assert_fits(ax)


def test_it_draws_on_the_axes_it_is_given():
    ax = Figure().add_subplot()
    assert chaosfec.plot(chaosfec.sweep(channels=Tent(0.1), **SMALL), ax=ax) is ax and ax.lines


def test_a_name_stays_text():
    codes = [chaosfec.Code([[1] * n], name=name) for n, name in [(3, r"$\oops$"), (4, "_mine")]]
    ax = chaosfec.plot(chaosfec.sweep(codes=codes, channels=[Tent(0.1), Tent(0.2)], **SMALL))
    assert legend(ax)[:2] == [r"\$\oops\$", " _mine"]
    assert_fits(ax)


def test_the_seed_plots_show_every_seed_and_end_at_the_pooled_estimate():
    results = chaosfec.sweep(channels=[Tent(0.1), Pwl(0.1, 0.2)], blocks=2000, seeds=50)
    spread, closing = (chaosfec.plot(results, kind=kind) for kind in ("spread", "convergence"))
    seeds, pooled = results.rows(per_seed=True)[:50], results.rows()[0]
    assert spread.lines[0].get_xdata() == pytest.approx(
        [r["bler"] / r["bler_exact"] for r in seeds]
    )
    assert closing.lines[0].get_xydata()[-1] == pytest.approx(
        [50, pooled["bler"] / pooled["bler_exact"]]
    )
    assert_fits(spread)
    assert_fits(closing)
