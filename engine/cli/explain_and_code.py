"""The commands that show how things work: explain and code."""

from typing import Annotated, Any

from typer import Argument, Context

from .. import codes
from ..channels import Channel, Pwl
from ..common.checks import known_name, whole_number
from ..common.errors import InputError
from ..decoding import DEFAULT_DECODER
from ..experiments import chain
from ..experiments.point import Point
from ..reports.chain_text import chain_lines
from ..reports.code_text import code_lines, code_row
from . import options as o
from . import parsing
from .terminal import output_format, print_lines, print_rows

_MAX_BLOCKS = 10_000
_SOURCE_P2 = 0.2


@o.with_point_options
def explain(
    context: Context,
    source: Annotated[
        str, o.one("--source", "NAME", "The messages' map: tent (default) or pwl.")
    ] = "tent",
    source_p2: Annotated[
        o.Text, o.one("--source-p2", "X", "Of a pwl source. Default: 0.2.")
    ] = None,
    blocks: Annotated[str, o.one("--blocks", "N", "Blocks in the run. Default: 4.")] = "4",
    seed: Annotated[o.Text, o.one("--seed", "S", "Default: 0.")] = None,
    x0: o.X0 = None,
    jitter: o.Jitter = None,
) -> None:
    """Follow a few blocks through every stage, bit by bit.

    The errors are those that `sweep` counts for the same point, --blocks and seed. Each option
    takes one value; the channel is tent at p = 0.1 unless they say otherwise.

    \b
    Example:
      chaosfec explain --channel pwl --p 0.2 --p2 0.3 --blocks 3 --seed 5
    """
    chosen, settings = o.one_point(context.params), o.settings(context.params)
    whole_number("blocks", settings["blocks"], 1, _MAX_BLOCKS)
    sender = _source(source, source_p2)
    stages = chain.explain(**chosen, **settings, source=sender)
    point = _point(chosen | {"code": stages.code})
    print_lines(chain_lines(stages, point, sender, settings.get("seed", 0)))


@o.with_point_options
def code(
    context: Context,
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, as for `sweep --code`.")],
    format: o.Format = "table",
) -> None:
    """Show a code's distance, matrices and tables.

    A large code shows what fits on a screen; CSV and JSON hold its whole matrices. The channel and
    the depth matter only to the matched decoder.

    \b
    Example:
      chaosfec code hamming:7,4 --decoder matched --p 0.1 --p2 0.2
    """
    form = output_format(format)
    point = _point(o.one_point(context.params) | {"code": codes.code(spec)})
    print_rows(map(code_row, [point]), form, lambda: code_lines(point))


def _point(chosen: dict[str, Any]) -> Point:
    decoder, depth = chosen.get("decoder", DEFAULT_DECODER), chosen.get("depth", 1)
    return Point(chosen["code"], decoder, depth, chosen["channel"])


def _source(name: str, p2: str | None) -> Channel:
    if known_name("source", name, ("tent", "pwl")) == "pwl":
        chosen = _SOURCE_P2 if p2 is None else parsing.real("--source-p2", p2)
        return Pwl(chain.STUDY_SOURCE.p, chosen)
    if p2 is not None:
        raise InputError("The tent source has no p2. Add --source pwl, or leave --source-p2 out.")
    return chain.STUDY_SOURCE
