"""Each syndrome's lightest error pattern, by a breadth-first search over weights."""

import numpy as np

from ..arrays import Words, word_count
from ..codes.linear import Code, column_syndromes


def lightest_patterns(code: Code, max_weight: int) -> Words:
    """A pattern per syndrome, or zero where every pattern is heavier than `max_weight`.

    Of equally light patterns, the one whose last error comes earliest wins. Such a winner without
    its last error is a winner too, so each weight only needs to extend the winners before it.
    """
    patterns = np.zeros((2**code.redundancy, word_count(code.length)), np.uint64)
    unseen = np.ones(len(patterns), np.bool_)
    unseen[0] = False
    left = len(patterns) - 1
    # The last weight's syndromes, in order of last error, and how many end before each position.
    layer = np.zeros(1, np.int32)
    ending_before = [1] * code.length
    for _ in range(max_weight):
        found = []
        for position, column in enumerate(column_syndromes(code).tolist()):
            targets = layer[: ending_before[position] if left else 0] ^ column
            targets = targets[unseen.take(targets)]
            unseen[targets] = False
            left -= len(targets)
            extended = patterns.take(targets ^ column, axis=0)
            extended[:, position // 64] |= np.uint64(1 << position % 64)
            patterns[targets] = extended
            found.append(targets)
        if not left:
            break
        layer = np.concatenate(found)
        ending_before = np.cumsum([0, *map(len, found)]).tolist()
    return patterns
