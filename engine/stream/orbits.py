"""Many trajectories of a channel, in NumPy. The reference for kernels/error_stream.h."""

import numpy as np

from ..channels import Orbiting
from ..channels.maps import fraction
from ..common.arrays import Flags, Floats, Integers, Words
from .sfc64 import Sfc64
from .window import Window

RENEWAL_PERIOD = 16


class Orbits:
    """One trajectory for each pair (seeds[i], trajectories[i]), past its burn-in."""

    def __init__(
        self, channel: Orbiting, window: Window, seeds: Integers, trajectories: Integers
    ) -> None:
        self._channel = channel
        keys = np.full(len(seeds), channel.key, np.uint64)
        self._generator = Sfc64(keys, seeds.astype(np.uint64), trajectories.astype(np.uint64))
        self._steps = 0
        x = window.start + fraction(self._draw() >> np.uint64(12)) * window.jitter
        self.x: Floats = np.where(x >= 1, x - 1, x)  # [orbit, trajectory]
        for _ in range(window.burn_in(channel)):
            self.step()

    def step(self) -> Flags:
        """The next error bit of each trajectory."""
        errors = self._channel.step(self.x)
        self._steps += 1
        if self._steps % (2 * RENEWAL_PERIOD) == RENEWAL_PERIOD:
            self._fresh = self._draw()
            self._channel.renew(self.x, self._fresh & np.uint64(0xFFFFFFFF))
        elif self._steps % RENEWAL_PERIOD == 0:
            self._channel.renew(self.x, self._fresh >> np.uint64(32))
        return errors

    def errors(self, steps: int) -> Flags:
        """The next error bits, as [step, trajectory]."""
        errors = np.empty((steps, self.x.shape[1]), np.bool_)
        for row in errors:
            row[:] = self.step()
        return errors

    def _draw(self) -> Words:
        return np.stack([self._generator.next() for _ in range(self._channel.orbits)])
