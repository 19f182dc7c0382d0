"""An x axis that is no setting of the runs: a column of the user's own, or one such as overhead."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import replace

from ..common.errors import InputError
from ..grid.columns import NAMES
from ..grid.point import Row
from . import labels
from .plot_data import POINT_NAME, PlotData


def along_own_column(data: PlotData, x: str) -> PlotData:
    """Without the settings that x stands for, since they would part a curve's points."""
    for row in data.rows:
        if not isinstance(value := row[x], numbers.Real) or not math.isfinite(value):
            raise InputError(f"The x axis needs a number in every row of {x!r}, and not {value!r}.")
    blank = dict.fromkeys(_stood_for(data.rows, x))
    rows = [row | blank for row in data.rows]
    if names := [name for name in blank if name in NAMES]:  # which the legend no longer gives
        rows = [
            row | {POINT_NAME: labels.describe(whole, names)}
            for row, whole in zip(rows, data.rows, strict=True)
        ]
    return replace(data, rows=rows, points=())


def _stood_for(rows: Sequence[Row], x: str) -> list[str]:
    """The fewest along which x changes: numbers before names, and those of most values first."""
    varying = labels.varying(rows)
    names = sorted(varying, key=lambda name: (name in NAMES, -len({row[name] for row in rows})))
    singles = [[name] for name in names]
    for choice in [*singles, *(names[:count] for count in range(2, len(names) + 1))]:
        curves = [tuple(row[name] for name in names if name not in choice) for row in rows]
        points = {(curve, row[x]) for curve, row in zip(curves, rows, strict=True)}
        if len(points) > len(set(curves)):
            return choice
    return []
