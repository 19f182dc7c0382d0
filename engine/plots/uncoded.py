"""The bit error rate with no code, which a figure draws where all its curves share one."""

from collections.abc import Sequence

import numpy as np

from ..channels.kinds import all_parameters, parameter_columns
from ..common.arrays import Floats
from ..grid.columns import NAMES
from ..grid.point import Row
from .axes import column
from .curves import position
from .plot_data import UNCODED

_SAMPLES = 200


def uncoded_line(rows: Sequence[Row], x: str, log_x: bool) -> tuple[Floats, Floats] | None:
    """Its x and its y. A single x stands for a level line."""
    levels = np.unique(column(rows, UNCODED))
    if x in NAMES:
        return (np.zeros(1), levels) if len(levels) == 1 else None
    if not (rows := [row for row in rows if position(row, x) is not None]):
        return None
    xs, ys = np.unique(np.array([(position(r, x), r[UNCODED]) for r in rows], float), axis=0).T
    if (parameter := all_parameters().get(x)) and parameter.uncoded:
        line = np.linspace(xs[0], xs[-1], _SAMPLES)
        return line, np.array([parameter.uncoded(value) for value in line.tolist()])
    if x == "p" and all(row[UNCODED] == row["mean_p"] for row in rows):
        line = (np.geomspace if log_x else np.linspace)(xs[0], xs[-1], _SAMPLES)
        return line, line
    is_one_function = (np.diff(xs) > 0).all() and (not np.ptp(ys) or _share_a_channel(rows, x))
    return (xs, ys) if is_one_function else None


def _share_a_channel(rows: Sequence[Row], x: str) -> bool:
    others = [name for name in ("channel", "trace", *parameter_columns(rows[0])) if name != x]
    return len({tuple(map(row.get, others)) for row in rows}) == 1
