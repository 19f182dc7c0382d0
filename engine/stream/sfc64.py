"""Chris Doty-Humphrey's SFC64 generator, one per trajectory. Mirrored by kernels/sfc64.h.

It needs no multiplication, so it is cheap in SIMD lanes, in GPU threads and in NumPy alike. Its
step is invertible and includes a counter, so streams with different seed words never meet.
"""

import numpy as np

from ..common.arrays import Words

WARM_UP = 20  # outputs thrown away, so that neighbouring seeds are unrelated


class Sfc64:
    def __init__(self, a: Words, b: Words, c: Words) -> None:
        self._a, self._b, self._c = a, b, c
        self._counter = 0
        for _ in range(WARM_UP):
            self.next()

    def next(self) -> Words:
        self._counter += 1
        a, b, c = self._a, self._b, self._c
        output = a + b + np.uint64(self._counter)
        self._a = b ^ (b >> np.uint64(11))
        self._b = c + (c << np.uint64(3))
        self._c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + output
        return output
