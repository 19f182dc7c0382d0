"""The exact value of the six rates at a point, each by the quickest sum that gives it."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from ..channels import Model
from ..codes.linear import message_mask
from ..common.arrays import Bits, Flags, unpack
from ..decoding import corrects_up_to, needs_search
from ..experiments.point import MAX_POINTS, Point, Row
from ..experiments.rates import RATE_NAMES, RATES, Rate
from .patterns import MAX_ENUMERATED_LENGTH, mean_outcomes, undetectable
from .trellis import Trellis, more_errors_than

# Each is a few seconds of work. They count operations, so every machine leaves out the same rates.
MAX_BLOCK_WORK = 2**24  # n * 2^(n - k), for every two states
MAX_MATCHED_WORK = 2**21  # the same, where the table has to be searched for first
MAX_BIT_WORK = 2**28  # n^2 * 2^(n - k)

Sum = Callable[[Point], dict[str, float]]


def exact_rate(point: Point, name: str) -> float | None:
    """None if the sum would take too long."""
    rates = _sum_for(point, name)
    return None if rates is None else min(_cached(rates, point)[name], 1.0)


def exact_rates(point: Point) -> list[float | None]:
    """In the order of `RATES`."""
    return [exact_rate(point, name) for name in RATE_NAMES]


def exact_columns(point: Point, rates: Sequence[Rate] = RATES) -> Row:
    return {f"{rate.name}_exact": exact_rate(point, rate.name) for rate in rates}


def missing_rates_notice(points: Iterable[Point], rates: Sequence[Rate] = RATES) -> list[str]:
    """A line for each code and decoder with rates that are left null."""
    missing = {
        (point.code.name, point.decoder): names
        for point in points
        if (names := [rate.name for rate in rates if _sum_for(point, rate.name) is None])
    }
    return [
        f"The exact {', '.join(names)} of {code} ({decoder}) would take too long; left null."
        for (code, decoder), names in missing.items()
    ]


def _sum_for(point: Point, name: str) -> Sum | None:
    code, t = point.code, corrects_up_to(point.code, point.decoder)
    if name == "raw_ber" or (t == 0 and name.endswith("ber")):
        return _channel_rate
    if code.length <= MAX_ENUMERATED_LENGTH:
        return _by_patterns
    if (name == "bler" and t is not None) or (name == "message_bler" and t == 0):
        return _by_weight
    if t == 0 and _model(point).is_memoryless:
        return _by_codewords
    nodes = (code.length << code.redundancy) * max(1, point.model.states // 2)
    if nodes > (MAX_MATCHED_WORK if needs_search(point.decoder, point.channel) else MAX_BLOCK_WORK):
        return None
    if name.endswith("bler"):
        return _block_rates
    return _bit_rates if code.length * nodes <= MAX_BIT_WORK else None


@lru_cache(4 * MAX_POINTS)
def _cached(rates: Sum, point: Point) -> dict[str, float]:
    return rates(point)


def _channel_rate(point: Point) -> dict[str, float]:
    return dict.fromkeys(("raw_ber", "coded_ber", "ber"), point.model.mean_error)


def _by_weight(point: Point) -> dict[str, float]:
    """The rates that depend only on how many errors there are, which are quick for any code."""
    code, model = point.code, _model(point)
    t = corrects_up_to(code, point.decoder) or 0
    rates = {"bler": more_errors_than(model, t, np.ones(code.length, np.uint8))}
    return rates if t else rates | {"message_bler": more_errors_than(model, 0, message_mask(code))}


def _by_codewords(point: Point) -> dict[str, float]:
    return {"undetected_bler": undetectable(point.code, point.model.mean_error)}


def _by_patterns(point: Point) -> dict[str, float]:
    means = mean_outcomes(point.table, _model(point)).tolist()
    sizes = [rate.trials_per_block(point.code) for rate in RATES]
    return {name: mean / size for name, mean, size in zip(RATE_NAMES, means, sizes, strict=True)}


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


def _bit_rates(point: Point) -> dict[str, float]:
    code = point.code
    wrong = Trellis(code, _model(point)).differing(_decisions(point)[0])
    return {
        "coded_ber": math.fsum(wrong) / code.length,
        "ber": math.fsum(wrong * message_mask(code)) / code.dimension,
    }


def _model(point: Point) -> Model:
    return point.model.sampled_every(point.depth)


def _decisions(point: Point) -> tuple[Bits, Flags]:
    """For every syndrome, its correction and whether it is flagged."""
    words, flagged = point.table.look_up(np.arange(2**point.code.redundancy, dtype=np.uint64))
    return unpack(words, point.code.length), flagged
