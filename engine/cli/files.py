"""The commands that work on saved results: show, plot and merge."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from .. import plots, results
from ..experiments.rates import Rate, rate_named
from ..plots.style import check_figure_path, save_figure
from ..reports.tables import result_lines
from ..results.collection import iterate_rows
from ..results.intervals import DEFAULT_CONFIDENCE, checked_confidence
from . import options as o
from .terminal import output_format, print_rows, say


def print_results(found: results.Results, form: str, rate: Rate, per_seed: bool = False) -> None:
    rows = iterate_rows(found, per_seed, None)
    print_rows(rows, form, lambda: result_lines(rows, rate, found.confidence))
    if not found:
        say("There are no finished runs to show.")
    _say_caveats(found)


def show(
    context: Context,
    file: o.File,
    per_seed: Annotated[bool, Option("--per-seed", help="A row for each run.")] = False,
    confidence: o.Confidence = None,
    format: o.Format = "table",
    rate: o.Rate = "bler",
) -> None:
    """Print the table of everything in a results file.

    \b
    Example:
      chaosfec show results.h5 --rate ber --confidence 0.99
    """
    form, shown = output_format(format), rate_named(rate)
    level = checked_confidence(o.settings(context.params).get("confidence", DEFAULT_CONFIDENCE))
    print_results(replace(results.load(file), confidence=level), form, shown, per_seed)


def plot(
    context: Context,
    file: o.File,
    out: Annotated[Path, o.one("--out", "FIG", "The figure: a .png, .svg or .pdf file.")],
    rate: Annotated[str, o.one("--rate", "NAME", "Any of the six rates. Default: bler.")] = "bler",
    x: Annotated[
        o.Text, o.one("--x", "NAME", "A channel parameter, depth, code, decoder or channel.")
    ] = None,
    kind: Annotated[
        str, o.one("--kind", "NAME", "curves (default), or the seeds' spread or convergence.")
    ] = "curves",
    confidence: o.Confidence = None,
) -> None:
    """Draw error-rate curves, or how the seeds behave.

    Unless --x says otherwise, the x axis is the parameter that was swept.

    \b
    Example:
      chaosfec plot results.h5 --out ber.pdf --rate ber
    """
    check_figure_path(out)
    found = results.load(file)
    ax = plots.plot(found, rate=rate, x=x, kind=kind, **o.settings(context.params))
    save_figure(ax.figure, out)
    _say_caveats(found)
    say(f"Wrote {out}.")


def merge(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Results files.")],
    out: Annotated[str, o.one("--out", "FILE", "Where to put them. Runs in it are kept.")],
) -> None:
    """Join results from several jobs or machines.

    A run that is found twice counts once.

    \b
    Example:
      chaosfec merge job-0.h5 job-1.h5 --out all.h5
    """
    merged = results.merge(files, out=out)
    _say_caveats(merged)
    say(f"Merged {len(merged):,} distinct runs into {out}.")


def _say_caveats(found: results.Results) -> None:
    for caveat in found.caveats():
        say(caveat)
