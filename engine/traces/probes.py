"""How well a model gives back a trace's own block failures, over codes and depths.

The likeliest model is the best at predicting the next bit. A code asks something else: how often
too many errors fall within a frame. So a fixed set of probes asks that of the trace and the model.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

from ..channels import Markov
from ..channels.measured import Measured
from ..codes import code
from ..decoders.ideal import Ideal
from ..exact import exact_rate
from ..grid.point import Point
from ..results.intervals import DEFAULT_CONFIDENCE
from .replaying import frame_bits, replayed_row
from .trace import Trace

# They fail at 2, 4, 3 and 5 wrong symbols. Only that matters, so they serve for lost packets too.
_CODES = ("hamming:7,4", "golay:23,12", "rs:7,3", "rs:31,23")
_DEPTHS = (1, 4, 16, 64, 256)
_FEWEST_FRAMES = 30


@dataclass(frozen=True)
class Probe:
    point: Point
    bler: float
    low: float
    high: float


def probes_of(trace: Trace) -> list[Probe]:
    found = []
    for spec, depth in product(_CODES, _DEPTHS):
        point = Point(code(spec), Ideal(), depth, Measured())
        if trace.packet // frame_bits(point) * trace.packets >= _FEWEST_FRAMES:
            row = replayed_row(trace, point, DEFAULT_CONFIDENCE)
            figures = (float(row[name] or 0) for name in ("bler", "bler_low", "bler_high"))
            found.append(Probe(point, *figures))
    return found


def misses(model: Markov, probes: list[Probe]) -> list[float]:
    """How far it lies from each rate, as a share of the way to the end of that rate's interval.

    It is measured in square roots, in which a count's interval is about even, also around 0.
    """
    shares = []
    for probe in probes:
        bler = exact_rate(replace(probe.point, channel=model), "bler") or 0.0
        end = probe.high if bler > probe.bler else probe.low
        room = abs(math.sqrt(end) - math.sqrt(probe.bler))
        shares.append(abs(math.sqrt(bler) - math.sqrt(probe.bler)) / room if room else 0.0)
    return shares
