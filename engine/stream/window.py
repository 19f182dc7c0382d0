"""Where trajectories start, and how long they take to forget it."""

import math
from dataclasses import dataclass

from ..channels import Orbiting
from ..common.checks import real_number
from ..common.errors import InputError
from .layout import TRAJECTORY_BITS

DEFAULT_X0 = 0.333333
MAX_BURN_IN = 64 * TRAJECTORY_BITS
_LEFTOVER = 1e-9  # the share of trajectories that may still remember the window


@dataclass(frozen=True)
class Window:
    """Initial values are uniform over a width of `jitter` around `x0`, modulo 1."""

    x0: float = DEFAULT_X0
    jitter: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "x0", real_number("x0", self.x0, 0, 1))
        object.__setattr__(self, "jitter", real_number("jitter", self.jitter, 0, 1, "(]"))

    @property
    def start(self) -> float:
        return (self.x0 - self.jitter / 2) % 1.0

    def burn_in(self, channel: Orbiting) -> int:
        """Steps to throw away before the errors are stationary, as a multiple of 64.

        After t steps the window has been cut into pieces that each cover [0, 1) evenly, but for
        the two at its ends, which are at most exp(-t * mixing_rate) wide. The Lyapunov exponent
        would give a shorter wait, which holds only for a typical x0.
        """
        if self.jitter == 1:
            return 0
        rate = channel.mixing_rate
        steps = (math.log(2 / _LEFTOVER) - math.log(self.jitter)) / rate if rate else math.inf
        if steps > MAX_BURN_IN:
            raise InputError(
                f"With jitter = {self.jitter:g}, the trajectories of {channel} need a burn-in of "
                f"{steps:.2g} steps each to part, which would dwarf the run (the limit is "
                f"{MAX_BURN_IN:,}). Use jitter = 1, which needs none."
            )
        return 64 * math.ceil(steps / 64)
