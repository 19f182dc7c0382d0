"""Chris Doty-Humphrey's SFC64 generator, one per trajectory. Mirrored by kernels/sfc64.h.

It needs no multiplication, so it is cheap in SIMD lanes, in GPU threads and in NumPy alike. Its
step is invertible and includes a counter, so streams with different seed words never meet.
"""

import numpy as np

from .arrays import Flags, Words

WARM_UP = 20  # outputs thrown away, so that neighbouring seeds are unrelated
_U9, _U11, _U24, _U40 = map(np.uint64, (9, 11, 24, 40))


class Sfc64:
    def __init__(self, a: Words, b: Words, c: Words) -> None:
        self._a, self._b, self._c = a.copy(), b.copy(), c.copy()
        self._counter = 0
        for _ in range(WARM_UP):
            self.next()

    def keep(self, lanes: Flags) -> None:
        self._a, self._b, self._c = self._a[lanes], self._b[lanes], self._c[lanes]

    def next(self, out: Words | None = None) -> Words:
        self._counter += 1
        a, b, c = self._a, self._b, self._c
        output: Words = np.add(a, b, out=out)
        output += np.uint64(self._counter)
        # In place, since fresh arrays would cost more than the arithmetic.
        np.bitwise_xor(b, np.right_shift(b, _U11, out=a), out=a)
        np.right_shift(c, _U40, out=b)
        rotated = c << _U24
        rotated |= b
        rotated += output
        np.multiply(c, _U9, out=b)
        self._c = rotated
        return output
