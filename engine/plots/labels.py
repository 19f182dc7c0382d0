"""Names for groups of rows: what varies goes in the legend, and the rest in the title."""

import textwrap
from collections.abc import Sequence

from ..channels import PARAMETERS
from ..experiments.point import Row
from .style import plain

NAMES = ("code", "decoder", "channel")
CODING = ("code", "decoder", "depth")
SETTINGS = ("run_blocks", "x0", "jitter")
COLUMNS = (*CODING, "channel", *PARAMETERS, *SETTINGS)

AXIS_TITLES = {
    "p": "Channel bit error probability $p$",
    "p2": "Chance that a burst ends, $p_2$",
    "depth": "Interleaver depth",
    "to_bad": "Chance of entering the bad state",
    "to_good": "Chance of entering the good state",
    "p_good": "Error probability in the good state",
    "p_bad": "Error probability in the bad state",
    "code": "Code",
    "decoder": "Decoder",
    "channel": "Channel",
}


def varying(rows: Sequence[Row], columns: Sequence[str]) -> list[str]:
    """A parameter that some channels lack still varies only if it takes two values."""
    return [name for name in columns if len({row[name] for row in rows} - {None}) > 1]


def describe(row: Row, columns: Sequence[str]) -> str:
    return ", ".join(
        str(value) if name in NAMES else f"{name} = {value:.6g}"
        for name in columns
        if (value := row[name]) is not None
    )


def title(rows: Sequence[Row], leave_out: Sequence[str]) -> str:
    """What all the rows share, apart from settings that are not worth a mention."""
    shared: Row = {
        name: next((row[name] for row in rows if row[name] is not None), None) for name in COLUMNS
    }
    hidden = {*leave_out, *varying(rows, COLUMNS), *SETTINGS}
    if shared["depth"] == 1:
        hidden.add("depth")
    shared["decoder"] = f"{shared['decoder']} decoder"
    text = describe(shared, [name for name in COLUMNS if name not in hidden])
    lines = textwrap.wrap(text.replace(" = ", "\0"), 54)
    return plain("\n".join(lines).replace("\0", " = "))
