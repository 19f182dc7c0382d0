"""The exact value of the six rates at a point."""

import math
from functools import lru_cache

import numpy as np

from ..channels import Model
from ..codes.linear import message_mask
from ..common.arrays import Bits, Flags, unpack
from ..decoding import corrects_up_to, needs_search
from ..experiments.grid import MAX_POINTS
from ..experiments.point import Point, Row
from ..experiments.rates import RATE_NAMES
from .trellis import Trellis, more_errors_than

# Each is a few seconds of work. They count operations, so every machine leaves out the same rates.
MAX_BLOCK_WORK = 2**24  # n * 2^(n - k)
MAX_MATCHED_WORK = 2**21  # the same, where the table has to be searched for first
MAX_BIT_WORK = 2**28  # n^2 * 2^(n - k)


def exact_rate(point: Point, name: str) -> float | None:
    """None if the sum would take too long."""
    rates = _by_weight(point)
    nodes = point.code.length << point.code.redundancy
    limit = MAX_MATCHED_WORK if needs_search(point.decoder, point.channel) else MAX_BLOCK_WORK
    if name not in rates and nodes <= limit:
        if name.endswith("bler"):
            rates = _block_rates(point)
        elif point.code.length * nodes <= MAX_BIT_WORK:
            rates = _bit_rates(point)
    return min(rates[name], 1.0) if name in rates else None


def exact_rates(point: Point) -> list[float | None]:
    """In the order of `RATES`."""
    return [exact_rate(point, name) for name in RATE_NAMES]


def exact_columns(point: Point) -> Row:
    return {
        f"{name}_exact": rate for name, rate in zip(RATE_NAMES, exact_rates(point), strict=True)
    }


def missing_rates_notice(points: list[Point]) -> list[str]:
    """A line for each code and decoder with rates that are left null."""
    missing = {
        (point.code.name, point.decoder): names
        for point in points
        if (names := [n for n, r in zip(RATE_NAMES, exact_rates(point), strict=True) if r is None])
    }
    return [
        f"The exact {', '.join(names)} of {code} ({decoder}) would take too long; left null."
        for (code, decoder), names in missing.items()
    ]


@lru_cache(MAX_POINTS)
def _by_weight(point: Point) -> dict[str, float]:
    """The rates that depend only on how many errors there are, which are quick for any code."""
    code, model = point.code, _model(point)
    rates = {"raw_ber": model.mean_error}
    if (t := corrects_up_to(code, point.decoder)) is not None:
        rates["bler"] = more_errors_than(model, t, np.ones(code.length, np.uint8))
    if t == 0:
        rates["coded_ber"] = rates["ber"] = model.mean_error
        rates["message_bler"] = more_errors_than(model, 0, message_mask(code))
    return rates


@lru_cache(MAX_POINTS)
def _block_rates(point: Point) -> dict[str, float]:
    trellis = Trellis(point.code, _model(point))
    corrections, flagged = _decisions(point)
    failing = trellis.all_but(corrections[~flagged])
    # What is not flagged ends as a codeword, and a wrong codeword has a wrong message.
    undetected = float(failing[~flagged].sum())
    passed_on = trellis.touching(message_mask(point.code))[flagged].sum() if flagged.any() else 0
    return {
        "bler": float(failing.sum()),
        "message_bler": undetected + float(passed_on),
        "undetected_bler": undetected,
    }


@lru_cache(MAX_POINTS)
def _bit_rates(point: Point) -> dict[str, float]:
    code = point.code
    wrong = Trellis(code, _model(point)).differing(_decisions(point)[0])
    return {
        "coded_ber": math.fsum(wrong) / code.length,
        "ber": math.fsum(wrong * message_mask(code)) / code.dimension,
    }


def _model(point: Point) -> Model:
    return point.channel.model.sampled_every(point.depth)


def _decisions(point: Point) -> tuple[Bits, Flags]:
    """For every syndrome, its correction and whether it is flagged."""
    words, flagged = point.table.look_up(np.arange(2**point.code.redundancy, dtype=np.uint64))
    return unpack(words, point.code.length), flagged
