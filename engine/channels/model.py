"""The exact model of a channel: a hidden Markov chain with an error probability per state."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Floats

# Up to here a power is taken factor by factor, whose rounding decides the ties of `matched`.
_STEPWISE_DEPTH = 256


@dataclass(frozen=True, eq=False)
class Model:
    stationary: Floats
    transition: Floats  # [from, to]
    error: Floats

    @classmethod
    def memoryless(cls, p: float) -> "Model":
        return cls(np.ones(1), np.ones((1, 1)), np.array([p]))

    @classmethod
    def two_state(cls, enter: float, leave: float, error: tuple[float, float]) -> "Model":
        stationary = np.array([leave, enter]) / (enter + leave)
        return cls(stationary, np.array([[1 - enter, enter], [leave, 1 - leave]]), np.array(error))

    @property
    def states(self) -> int:
        return len(self.error)

    @property
    def is_memoryless(self) -> bool:
        """Whether the errors are independent, but for rounding."""
        forgets = np.allclose(self.transition, self.stationary, rtol=1e-14, atol=0)
        return bool(forgets or np.ptp(self.error) == 0)

    @cached_property
    def mean_error(self) -> float:
        return float((self.stationary * self.error).sum())

    @cached_property
    def correlation(self) -> float:
        """The chain's second eigenvalue: the state's correlation from one bit to the next."""
        return float(self.transition.trace() - 1)

    @property
    def moves(self) -> Floats:
        """moves[e, i, j] is the chance, in state i, of error bit e and then state j."""
        bits: Floats = np.array([1 - self.error, self.error])
        return bits[:, :, None] * self.transition

    def sampled_every(self, depth: int) -> "Model":
        """The channel as one codeword of an interleaver sees it."""
        if depth == 1:
            return self
        if depth > _STEPWISE_DEPTH:
            half = self.sampled_every(depth // 2).transition
            power = multiply(half, multiply(half, self.transition) if depth % 2 else half)
            return replace(self, transition=power / power.sum(axis=1, keepdims=True))
        power = self.transition
        for _ in range(depth - 1):
            power = multiply(power, self.transition)
        return replace(self, transition=power)


def multiply(rows: Floats, matrix: Floats) -> Floats:
    """rows @ matrix, rounded alike on every machine, which BLAS does not promise."""
    product: Floats = rows[:, :1] * matrix[0]
    for state in range(1, len(matrix)):
        product += rows[:, state : state + 1] * matrix[state]
    return product
