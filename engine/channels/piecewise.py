"""What the study's kind of channel shares: piecewise-linear maps whose errors have a model."""

import math
from abc import abstractmethod

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError
from .channel import Modelled, Orbiting
from .maps import LinearMap

# A float64 places a cut to within 1e-16, which is 0.01% of a branch this narrow.
SMALLEST_PROBABILITY = 1e-12


class PiecewiseLinear(Modelled, Orbiting):
    @property
    @abstractmethod
    def maps(self) -> tuple[LinearMap, ...]:
        """In the order of the fields of the channel's struct in kernels/."""

    @property
    def constants(self) -> Floats:
        return np.concatenate([each.constants for each in self.maps])

    @property
    def mixing_rate(self) -> float:
        return min(each.mixing_rate for each in self.maps) if self.model.mean_error else math.inf

    def check_simulable(self) -> None:
        for name, value in self.parameters.items():
            if 0 < value < SMALLEST_PROBABILITY or 0 < 1 - value < 0.999 * SMALLEST_PROBABILITY:
                raise InputError(
                    f"{name} = {value} is within {SMALLEST_PROBABILITY:g} of {round(value)}, "
                    "finer than a stepped orbit resolves. Use --method jump."
                )
