"""What every channel provides: a map step, and the exact model that the step follows."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import ClassVar, Self, get_args

from ..common.arrays import Flags, Floats, Words
from ..common.checks import real_number
from ..common.errors import InputError
from .maps import Map
from .model import Model

# A float64 places a cut to within 1e-16, which is 0.01% of a branch this narrow.
SMALLEST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Parameter:
    """What the options, the checks and the plots know of one field of a channel."""

    help: str
    axis_title: str
    ends: str = "[]"  # which of 0 and 1 it may be


@dataclass(frozen=True)
class Channel(ABC):
    """A binary channel. Its dataclass fields, each annotated with a `Parameter`, describe it."""

    name: ClassVar[str]
    summary: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    orbits: ClassVar[int] = 1

    def __post_init__(self) -> None:
        for name, parameter in self.described().items():
            value = real_number(name, getattr(self, name), 0, 1, parameter.ends)
            object.__setattr__(self, name, value)

    @classmethod
    @cache
    def described(cls) -> dict[str, Parameter]:
        return {field.name: get_args(field.type)[1] for field in fields(cls)}

    @classmethod
    def defaults(cls) -> dict[str, object]:
        return {field.name: field.default for field in fields(cls) if field.default is not MISSING}

    @classmethod
    @abstractmethod
    def example(cls) -> Self:
        """A noisy instance that visits every branch, for checking a backend."""

    @property
    @abstractmethod
    def model(self) -> Model: ...

    @property
    @abstractmethod
    def maps(self) -> tuple[Map, ...]:
        """The maps, in the order of the fields of the channel's struct in kernels/."""

    @abstractmethod
    def step(self, x: Floats) -> Flags:
        """Moves x[orbit, trajectory] one step, in place, and returns the error bits."""

    @abstractmethod
    def renew(self, x: Floats, fresh: Words) -> None:
        """Renews the low digits of x[orbit, trajectory], in place."""

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.described()}

    @property
    def key(self) -> int:
        """64 bits that give each channel its own streams."""
        text = " ".join([self.name, *(value.hex() for value in self.parameters.values())])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")

    def check_simulable(self) -> None:
        """Refuses probabilities too fine for a float64 orbit. Theory has no such limit."""
        for name, value in self.parameters.items():
            if 0 < value < SMALLEST_PROBABILITY or 0 < 1 - value < 0.999 * SMALLEST_PROBABILITY:
                raise InputError(
                    f"{name} = {value} is within {SMALLEST_PROBABILITY:g} of {round(value)}, "
                    "finer than a simulation resolves. Use `theory` for its exact rates."
                )

    def __str__(self) -> str:
        return " ".join([self.name, *(f"{k}={v:.12g}" for k, v in self.parameters.items())])


def check_is_channel(value: object) -> None:
    if not isinstance(value, Channel):
        raise InputError(f"{value!r} is not a channel. Use one such as Tent(p=0.1).")
