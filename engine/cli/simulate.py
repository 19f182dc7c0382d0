"""The commands that work out rates: sweep, theory, reproduce and doctor."""

import os
import textwrap
from typing import Annotated

from typer import Context

from .. import exact, running, study
from ..backends.doctor import doctor as examine_backends
from ..experiments.rates import rate_named
from ..reports.tables import WIDTH, theory_lines
from ..running.campaign import bits_text
from . import options as o
from .files import print_results
from .parsing import names
from .terminal import output_format, print_lines, print_rows, progress_bar, say


@o.with_point_options
def sweep(
    context: Context,
    blocks: o.Blocks = None,
    seeds: Annotated[o.Text, o.one("--seeds", "N", "Runs per point. Default: 32.")] = None,
    first_seed: Annotated[o.Text, o.one("--first-seed", "S", "Default: 0.")] = None,
    x0: o.X0 = None,
    jitter: o.Jitter = None,
    min_errors: Annotated[
        o.Text, o.one("--min-errors", "N", "Add seeds until a point has N block errors.")
    ] = None,
    precision: Annotated[
        o.Text, o.one("--precision", "R", "Add seeds until bler is known to within R times itself.")
    ] = None,
    max_seeds: Annotated[
        o.Text, o.one("--max-seeds", "N", "Cap on those two. Default: 10000, or --seeds if more.")
    ] = None,
    time_limit: Annotated[
        o.Text, o.one("--time-limit", "T", "Stop after 90, 90s, 10m or 2h. Default: none.")
    ] = None,
    confidence: o.Confidence = None,
    gpu: o.Gpu = False,
    backend: o.Backend = None,
    threads: o.Threads = None,
    devices: Annotated[o.Many, o.one("--devices", "LIST", "GPU numbers. Default: all.")] = None,
    scheduler: Annotated[o.Text, o.one("--scheduler", "ADDRESS", "Run on a Dask cluster.")] = None,
    out: Annotated[
        str, o.one("--out", "FILE", "Runs in it are kept, and not repeated. Default: results.h5.")
    ] = "results.h5",
    format: o.Format = "table",
    rate: o.Rate = "bler",
) -> None:
    """Simulate a grid, save every run and print the table.

    With no options, this is the study's grid: tent and pwl at p = 0.01, 0.05, 0.1, 0.2, 0.3, 0.4
    and p2 = 0.1, 0.2, 0.3, 0.4. A LIST is 0.01,0.05 or 0.01:0.4:20 (20 values) or log:1e-6:1e-1:6.
    Lists, codes, decoders and channels may be given more than once. Repeat a command to resume it.

    \b
    Example:
      chaosfec sweep --code golay:23,12 --channel pwl --p 0.01,0.05 --p2 0.2
    """
    form, shown = output_format(format), rate_named(rate)
    arguments = o.grid(context.params) | o.settings(context.params)
    try:
        with progress_bar() as progress:
            results = running.sweep(**arguments, out=out, progress=progress)
    except running.SweepError as error:
        print_results(error.results, form, shown)
        raise
    print_results(results, form, shown)
    say(results.summary)


@o.with_point_options
def theory(
    context: Context,
    format: o.Format = "table",
    rate: Annotated[
        o.Many, o.one("--rate", "NAME", "The table's rates. Default: ber, bler, undetected_bler.")
    ] = None,
) -> None:
    """Print the exact rates of a grid, with no simulation.

    The grid is that of `sweep`, and p may be as small as you like.

    \b
    Example:
      chaosfec theory --code secded:72,64 --channel tent --p log:1e-15:1e-3:5
    """
    form = output_format(format)
    shown = [rate_named(name) for name in names(rate or ["ber,bler,undetected_bler"])]
    rows = exact.theory(**o.grid(context.params))
    print_rows(rows, form, lambda: theory_lines(rows, shown))


def reproduce(
    context: Context,
    out: Annotated[
        str, o.one("--out", "DIR", "The folder. Default: reproduction.")
    ] = "reproduction",
    blocks: o.Blocks = None,
    seeds: Annotated[o.Text, o.one("--seeds", "N", "Runs per point. Default: 1.")] = None,
    gpu: o.Gpu = False,
    backend: o.Backend = None,
    threads: o.Threads = None,
) -> None:
    """Write the study's tables and figures, checked and redone.

    Each figure stands as published, as replayed in the study's own arithmetic, as simulated by
    chaosfec, and exact.

    \b
    Example:
      chaosfec reproduce --out study
    """
    with progress_bar() as progress:
        study.reproduce(out, **o.settings(context.params), progress=progress)
    print_lines(os.path.join(out, name) for name in study.OUTPUTS)


def doctor(format: o.Format = "table") -> None:
    """Tell which backends work here, and why the others do not.

    Each is checked against NumPy, and timed on one thread with Hamming(7,4).

    \b
    Example:
      chaosfec doctor
    """
    form, rows = output_format(format), examine_backends()
    lines = []
    for row in rows:
        verdict = f"unavailable: {row['problem']}"
        if row["works"]:
            verdict = f"works, {bits_text(float(row['bits_per_second'] or 0))}/s on {row['device']}"
        lines += textwrap.wrap(f"{row['backend']:8}{verdict}", WIDTH, subsequent_indent=" " * 8)
    print_rows(rows, form, lambda: lines)
