"""What a channel is: its parameters, and then a model, an orbit, or both.

| has       | gives                      |
| a model   | exact rates, and `jump`    |
| an orbit  | `step`                     |
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cache, cached_property
from itertools import product
from typing import Any, ClassVar, Literal, Self, get_args

from ..common.arrays import Flags, Floats
from ..common.checks import real_number
from ..common.errors import InputError
from ..common.sfc64 import Sfc64
from .model import Model

# Of `step`. Long enough that starting one costs little, short enough to give a GPU many threads.
TRAJECTORY_BITS = 8192


@dataclass(frozen=True)
class Parameter:
    """What the options, the checks and the plots know of one thing that a channel takes."""

    help: str
    axis_title: str
    ends: str = "[]"  # which of 0 and 1 it may be
    metavar: str = "LIST"  # of numbers; anything else is text
    example: str = ""  # a value that would do, where the kind's `example` has none
    # Where it stands in a row: among the numbers near the start, the labels at the end, or nowhere.
    column: Literal["number", "label"] | None = "number"


@dataclass(frozen=True)
class Channel(ABC):
    """A binary channel. It describes itself, so that nothing else need list its parameters.

    By default they are its dataclass fields: probabilities, each annotated with a `Parameter`.
    """

    name: ClassVar[str]
    summary: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, parameter in self.described().items():
            value = real_number(name, getattr(self, name), 0, 1, parameter.ends)
            object.__setattr__(self, name, value)

    @classmethod
    @abstractmethod
    def example(cls) -> Self:
        """A noisy instance that visits every branch, for checking a backend."""

    @classmethod
    def described(cls) -> dict[str, Parameter]:
        return _annotated_fields(cls)

    @classmethod
    def defaults(cls) -> dict[str, object]:
        return {field.name: field.default for field in fields(cls) if field.default is not MISSING}

    @classmethod
    def takes(cls, given: Mapping[str, object]) -> list[str]:
        """The parameters that it uses, when these were given."""
        return list(cls.described())

    @classmethod
    def grid(cls, values: Mapping[str, Sequence[Any]]) -> list[Self]:
        """Every combination. The first varies fastest, so that a curve's points come together."""
        lists = [values[name] for name in reversed(cls.described())]
        return [cls(*row[::-1]) for row in product(*lists)]

    @classmethod
    def restore(cls, cells: Mapping[str, Any], definition: Any) -> Self:
        """From the `parameters` and the `definition` that a results file holds."""
        return cls(*(cells[name] for name in cls.described()))

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.described()}

    @property
    def labels(self) -> dict[str, str | float]:
        """The columns that tell it from others of its kind, beside its parameters."""
        return {}

    @property
    def definition(self) -> Any:
        """All that its parameters do not say, as plain data for JSON."""
        return None

    @property
    @abstractmethod
    def mean_error(self) -> float | None: ...

    @cached_property
    def key(self) -> int:
        """64 bits that give each channel its own streams."""
        text = " ".join([self.name, *self._key_words()])
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")

    def _key_words(self) -> list[str]:
        return [value.hex() for value in self.parameters.values()]

    def __str__(self) -> str:
        cells = {**self.labels, **self.parameters}
        words = (v if isinstance(v, str) else f"{k}={v:.12g}" for k, v in cells.items())
        return " ".join([self.name, *words])


class Modelled(Channel):
    """A channel whose errors follow a hidden Markov model exactly."""

    @property
    @abstractmethod
    def model(self) -> Model: ...

    @property
    def mean_error(self) -> float:
        return self.parameters.get("p", self.model.mean_error)


class Orbiting(Channel):
    """A channel whose errors come from a chaotic map, a step for each bit."""

    orbits: ClassVar[int] = 1

    @property
    def step_cost(self) -> float:
        """In steps of the tent map, on a CPU."""
        return 1

    @property
    def trajectory_bits(self) -> int:
        return TRAJECTORY_BITS

    @property
    @abstractmethod
    def constants(self) -> Floats:
        """The fields of its struct in kernels/, in order."""

    @abstractmethod
    def settling_steps(self, jitter: float) -> int:
        """The burn-in of orbits that start in a window this wide, as a multiple of 64."""

    @abstractmethod
    def errors(self, x: Floats, generator: Sfc64) -> Iterator[Flags]:
        """The error bits of each step. It moves x[orbit, trajectory], from [0, 1), in place."""

    @abstractmethod
    def check_simulable(self) -> None:
        """Refuses what a float64 orbit cannot follow."""


def check_is_channel(value: object) -> None:
    if not isinstance(value, Channel):
        raise InputError(f"{value!r} is not a channel. Use one such as Tent(p=0.1).")


def model_of(channel: Channel, use: str) -> Model:
    """`use` names what needs it, for the message if there is none."""
    if not isinstance(channel, Modelled):
        raise InputError(
            f"{use} needs a channel with a model, and a {channel.name} has none. "
            "Use `sweep` with another decoder than matched, or `draw` a trace and `fit` a model."
        )
    return channel.model


@cache
def _annotated_fields(kind: type[Channel]) -> dict[str, Parameter]:
    return {field.name: get_args(field.type)[1] for field in fields(kind)}
