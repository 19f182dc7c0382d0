"""Weight distributions, from the words of the dual code and the MacWilliams identity."""

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Bits, pack, span, weights_of

_ROWS_AT_ONCE = 16


def weight_distribution(parity_check: Bits) -> tuple[int, ...]:
    """How many codewords have each weight from 0 to n."""
    redundancy, length = parity_check.shape
    totals = [0] * (length + 1)
    for dual_weight, words in enumerate(_row_space_weights(parity_check)):
        if words:
            for weight, value in enumerate(_krawtchouk(length, dual_weight)):
                totals[weight] += words * value
    return tuple(total >> redundancy for total in totals)


def _row_space_weights(matrix: Bits) -> list[int]:
    rows = pack(matrix)
    block = span(rows[:_ROWS_AT_ONCE])
    counts = np.zeros(matrix.shape[1] + 1, np.int64)
    for offset in span(rows[_ROWS_AT_ONCE:]):
        counts += np.bincount(weights_of(block ^ offset), minlength=len(counts))
    return [int(count) for count in counts]


def _krawtchouk(n: int, x: int) -> Iterator[int]:
    """K_0(x) to K_n(x), by their three-term recurrence."""
    previous, current = 0, 1
    for j in range(n + 1):
        yield current
        previous, current = current, ((n - 2 * x) * current - (n - j + 1) * previous) // (j + 1)
