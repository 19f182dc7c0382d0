"""What a figure is drawn from: results, points with their exact rates, or bare rows."""

import math
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..channels.kinds import all_parameters, is_derived
from ..common.errors import InputError
from ..grid.columns import CODING
from ..grid.point import Point, Row
from ..grid.product import Names
from ..grid.rates import RATE_NAMES, Rate, rates_named
from ..results.caveats import is_in_doubt
from ..results.collection import Results, as_results, series_of
from ..results.series import Series
from .labels import NAMES_MAP, compares_maps

# Columns that a figure adds to its rows.
HAS_WARNING, UNCODED, POINT_NAME = "_has_warning", "_uncoded", "_point_name"


@dataclass(frozen=True)
class PlotData:
    rows: Sequence[Row]
    rates: Sequence[Rate]
    points: Sequence[Point] = ()  # of each row, for exact lines between them
    series: Sequence[Series] = ()  # of each row, for plots of seeds
    confidence: float | None = None  # rows do not say

    def __post_init__(self) -> None:
        # What was worked out from a parameter is no setting, and would part a curve's points.
        rows = [row | {name: None for name in row if is_derived(name, row)} for row in self.rows]
        rows = [{UNCODED: _uncoded(row)} | row for row in rows]
        if compares_maps(rows):
            rows = [row | {NAMES_MAP: True} for row in rows]
        object.__setattr__(self, "rows", rows)

    @classmethod
    def of(
        cls, source: Any, rate: Names, confidence: float | None, filters: Mapping[str, Any]
    ) -> "PlotData":
        rates = rates_named(rate)
        if not isinstance(source, Results | str | os.PathLike):
            if filters:
                raise InputError("Filters apply to results. Pick the rows before you plot them.")
            return cls(_checked_rows(source, rates), rates, confidence=confidence)
        results = as_results(source).select(**filters)
        rows = results.rows(confidence=confidence, rate=[each.name for each in rates])
        series = series_of(results)
        for row, part in zip(rows, series, strict=True):
            row[HAS_WARNING] = is_in_doubt(part, rates)
        level = confidence or results.confidence
        return cls(rows, rates, [part.experiment.point for part in series], series, level)


def _uncoded(row: Mapping[str, Any]) -> Any:
    """The bit error rate with no code, which at one Eb/N0 is lower than it is under a code."""
    for name, parameter in all_parameters().items():
        if parameter.uncoded and row.get(name) is not None:
            return parameter.uncoded(row[name])
    return row["mean_p"]


def _checked_rows(source: Any, rates: Sequence[Rate]) -> list[Row]:
    try:
        records = source.to_dict("records") if hasattr(source, "to_dict") else source
        rows = [{name: _plain(value) for name, value in row.items()} for row in records]
    except (TypeError, AttributeError):
        raise InputError(
            f"Cannot plot a {type(source).__name__}. Give results, their file, or a list of rows."
        ) from None
    for row, rate in product(rows, rates):  # beside a trace, a model's rates are the line
        if f"{rate.name}_model" in row:
            row[f"{rate.name}_exact"] = row[f"{rate.name}_model"]
    columns = dict.fromkeys(name for row in rows for name in row)
    needed = [*CODING, "channel", "mean_p"]
    for rate in rates:
        ends = ("_low", "_high") if rate.name in columns else ("_exact",)
        needed += [rate.name + end for end in ends]
    if rows and (missing := [name for name in needed if name not in columns]):
        held = [name for name in RATE_NAMES if f"{name}_exact" in columns]
        fix = "Keep the columns of rows()."
        if held and missing[0].startswith(RATE_NAMES):
            fix = f"Give rate={held[0]!r}."
        raise InputError(f"The rows lack {', '.join(missing)}. {fix}")
    if any(isinstance(row.get("mean_p"), str) for row in rows):
        raise InputError("The rows hold numbers as text. Read CSV with pandas.read_csv.")
    return [columns | row for row in rows]


def _plain(value: Any) -> Any:
    """pandas writes NaN for null."""
    return None if isinstance(value, numbers.Real) and math.isnan(value) else value
