"""Sorts rows into curves, and works out the exact line through each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..channels import PARAMETERS
from ..common.arrays import Floats
from ..common.errors import InputError
from ..exact import exact_rate
from ..experiments.point import Point, Row
from .labels import COLUMNS, NAMES, varying

NUMERIC_AXES = (*PARAMETERS, "depth")
_LINE_SAMPLES = 48
_LINE_WORK = 2**26  # a line costs about as much as one point of a large code


@dataclass(frozen=True)
class Curve:
    """Points that differ only in `swept`, which is None if their channel has no such parameter."""

    swept: str | None
    points: list[Point]
    rows: list[Row]

    @property
    def label_row(self) -> Row:
        return self.rows[0] | ({self.swept: None} if self.swept else {})


def swept_parameter(rows: Sequence[Row]) -> str:
    """The parameter with the most values; failing that, a name that varies."""
    if numeric := varying(rows, NUMERIC_AXES):
        return max(numeric, key=lambda name: len({row[name] for row in rows} - {None}))
    return [*varying(rows, NAMES), "code"][0]


def position(row: Row, x: str) -> str | float | None:
    """On the p axis, a channel without that parameter stands at its mean error rate."""
    return row["mean_p" if x == "p" else x]


def curves_along(x: str, points: Sequence[Point], rows: Sequence[Row]) -> list[Curve]:
    lacking = [row for row in rows if row[x] is None]
    if len(lacking) == len(rows) and x != "p":
        raise InputError(f"No point here has {x}. Try --x {swept_parameter(rows)}.")
    stand_in = None
    if x == "p" and lacking:
        own = [name for name in PARAMETERS if lacking[0][name] is not None]
        stand_in = max(own, key=lambda name: len({row[name] for row in lacking}))
    curves: dict[object, Curve] = {}
    for point, row in zip(points, rows, strict=True):
        swept = stand_in if row[x] is None else x
        key = tuple(row[name] for name in COLUMNS if name != swept)
        curve = curves.setdefault(key, Curve(swept, [], []))
        curve.points.append(point)
        curve.rows.append(row)
    return list(curves.values())


def exact_line(curve: Curve, x: str, rate: str, log_x: bool) -> tuple[Floats, Floats]:
    """The exact rate at the curve's points and between them, NaN where it cannot be had."""
    name, first = str(curve.swept), curve.points[0]
    known = np.array([row[name] for row in curve.rows], float)
    work = first.code.length << first.code.redundancy
    if rate in ("coded_ber", "ber") or first.decoder == "matched":
        work *= first.code.length
    low, high, samples = known.min(), known.max(), min(_LINE_SAMPLES, _LINE_WORK // work)
    if log_x and low > 0:
        between = np.geomspace(low, high, samples)
    else:  # closest at the low end, where a curve bends most on a logarithmic y axis
        between = low + (high - low) * np.linspace(0, 1, samples) ** 2
    values = np.union1d(known, between.round() if name == "depth" else between[1:-1])
    points = [
        replace(first, depth=int(value))
        if name == "depth"
        else replace(first, channel=replace(first.channel, **{name: value}))
        for value in values
    ]
    xs = np.array([position(point.row(), x) for point in points], float)
    return xs, np.array([exact_rate(point, rate) for point in points], float)
