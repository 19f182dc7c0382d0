"""Asks each channel that has no exact rates what it has against the rates that were found."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..channels.findings import Estimate, Findings
from ..common.arrays import Flags, Floats
from ..decoders import Tally
from ..grid.point import Point
from ..grid.rates import RATES, Rate
from .intervals import DEFAULT_CONFIDENCE, estimate
from .series import Series

_GOLDEN = (5**0.5 - 1) / 2  # whose multiples fall evenly modulo 1


def channel_warnings(
    series: Sequence[Series], shown: Sequence[Rate], wants_remedy: bool = True
) -> Iterator[str]:
    for part in series:
        if not (channel := part.experiment.point.channel).has_model:
            yield from channel.warnings(_findings(part, shown, wants_remedy))


def _findings(series: Series, shown: Sequence[Rate], wants_remedy: bool) -> Findings:
    experiment, point = series.experiment, series.experiment.point
    rates = list(dict.fromkeys([RATES[0], *shown]))
    if point.decoder.never_miscorrects:
        rates = [rate for rate in rates if rate.name != "undetected_bler"]
    found = estimate([experiment], len(series), series.totals[None], DEFAULT_CONFIDENCE, rates)
    estimates = map(Estimate, found.value[0].tolist(), ((found.high - found.low)[0] / 2).tolist())
    return Findings(
        window=experiment.window,
        coding=point.code.name + f" at depth {point.depth}" * (point.depth > 1),
        rates={rate.name: each for rate, each in zip(rates, estimates, strict=True)},
        frame_bits=experiment.layout.frame_bits,
        frames=experiment.layout.base,
        failing_errors=point.decoder.surely_corrects(point.code) + 1,
        effect_of=partial(_effect_of, point),
        wants_remedy=wants_remedy,
    )


def _effect_of(point: Point, errors: Flags) -> dict[str, Floats]:
    """The bursts begin evenly all over a frame."""
    code, (count, length) = point.code, errors.shape
    frame_bits = code.bits * point.depth
    starts = (np.arange(count) * _GOLDEN % 1 * frame_bits).astype(np.int64)
    blocks = (length // frame_bits + 2) * point.depth
    tally = Tally(point.block_decoder, point.depth, np.full(count, blocks))
    bursts, offsets = np.nonzero(errors)
    tally.add(bursts, starts[bursts] + offsets)
    return {
        rate.name: counts * (code.bits / rate.trials_per_block(code))
        for rate, counts in zip(RATES, tally.counts(), strict=True)
    }
