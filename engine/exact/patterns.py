"""Sums that need no trellis: over all the patterns of a short block, or over a code's words."""

import math
from functools import lru_cache

import numpy as np

from ..channels import Model
from ..codes import Code
from ..common.arrays import Floats
from ..decoding import SyndromeTable

MAX_ENUMERATED_LENGTH = 10  # up to here, listing the patterns is quicker than the trellis


def mean_outcomes(table: SyndromeTable, model: Model) -> Floats:
    """What a block adds to each of the six counters, on average."""
    moves, chances = model.moves, model.stationary[None]  # [pattern so far, state]
    for _ in range(table.code.length):
        chances = (chances @ moves).reshape(-1, model.states)
    return np.asarray(_outcomes(table) @ chances.sum(axis=1))


def undetectable(code: Code, p: float) -> float:
    """P(independent errors form a codeword): the sum of A_w p^w (1 - p)^(n - w) over w > 0."""
    if not 0 < p < 1:
        return p * code.weight_distribution[-1]
    return math.fsum(
        # By logarithms, since p^w can underflow where A_w p^w does not.
        math.exp(math.log(words) + w * math.log(p) + (code.length - w) * math.log1p(-p))
        for w, words in enumerate(code.weight_distribution)
        if w and words
    )


@lru_cache(64)
def _outcomes(table: SyndromeTable) -> Floats:
    return table.outcomes(np.arange(2**table.code.length, dtype=np.uint64)[:, None]).astype(float)
