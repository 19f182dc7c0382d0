"""The exact model of a channel: a hidden Markov chain with an error probability per state."""

from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Floats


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
    def mean_error(self) -> float:
        return float((self.stationary * self.error).sum())

    @property
    def correlation(self) -> float:
        """The chain's second eigenvalue: the state's correlation from one bit to the next."""
        return float(self.transition.trace() - 1)

    @property
    def moves(self) -> Floats:
        """moves[e, i, j] is the chance, in state i, of error bit e and then state j."""
        bits: Floats = np.stack([1 - self.error, self.error])
        return bits[:, :, None] * self.transition

    def sampled_every(self, depth: int) -> "Model":
        """The channel as one codeword of an interleaver sees it."""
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
