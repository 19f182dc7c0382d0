"""Turns runs into rows: counts, estimates, intervals and exact values."""

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Floats, Integers
from ..exact import exact_columns, exact_rates
from ..experiments.point import Row
from ..experiments.rates import RATES
from .intervals import estimate
from .series import Series

# Among the 600,000 rates of the largest grid, fewer than one sweep in a thousand warns by chance.
_IMPLAUSIBLE = 1 - 1e-9
_ROWS_AT_ONCE = 4096


def pooled_row(series: Series, confidence: float) -> Row:
    counts = series.sums[:, : len(RATES)].sum(axis=0, keepdims=True)
    return next(_rows(series, [{}], len(series), counts, series.totals[None], confidence))


def seed_rows(series: Series, confidence: float) -> Iterator[Row]:
    for start in range(0, len(series), _ROWS_AT_ONCE):
        runs = series.runs[start : start + _ROWS_AT_ONCE]
        labels: list[Row] = [{"seed": seed} for seed in runs["seed"].tolist()]
        yield from _rows(series, labels, 1, runs["sums"], runs["sums"].astype(float), confidence)


def implausible_rates(series: Series) -> list[str]:
    """The rates whose exact value lies further from the estimate than chance explains."""
    bounds = estimate(series.experiment, len(series), series.totals, _IMPLAUSIBLE)
    exact = exact_rates(series.experiment.point)
    return [
        rate.name
        for rate, value, low, high in zip(RATES, exact, bounds.low, bounds.high, strict=True)
        if value is not None and not low * (1 - 1e-12) <= value <= high * (1 + 1e-12)
    ]


def _rows(
    series: Series, labels: list[Row], runs: int, counts: Integers, sums: Floats, confidence: float
) -> Iterator[Row]:
    experiment = series.experiment
    point, exact = experiment.point.row(), exact_columns(experiment.point)
    work = {
        "seeds": runs,
        "blocks": runs * experiment.blocks,
        "run_blocks": experiment.blocks,
        "x0": experiment.window.x0,
        "jitter": experiment.window.jitter,
    }
    found = estimate(experiment, runs, sums, confidence)
    figures = np.stack([found.value, found.low, found.high], axis=-1).tolist()
    for label, row_counts, row_figures in zip(labels, counts.tolist(), figures, strict=True):
        row = {**point, **label, **work}
        for rate, count, (value, low, high) in zip(RATES, row_counts, row_figures, strict=False):
            name = rate.name
            row[rate.counter], row[name] = count, value
            row[f"{name}_low"], row[f"{name}_high"] = low, high
            row[f"{name}_exact"] = exact[f"{name}_exact"]
        yield row
