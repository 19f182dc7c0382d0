"""What every code has, whether it is held as a matrix or as a polynomial."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

from ..common.arrays import Bits, Words
from ..common.checks import printable
from ..common.notices import notices

C = TypeVar("C", bound="BlockCode")


class BlockCode(ABC):
    """A systematic linear code. Its length, dimension and distance count symbols."""

    name: str
    length: int
    dimension: int
    message_positions: Sequence[int]
    symbol_bits: int = 1
    default_decoder: str = "bounded"
    definition: Any = None  # for JSON, of a code that a results file cannot hold as a matrix
    doubts: tuple[str, ...] = ()  # why this may not be the code that was meant
    longer_names: tuple[str, ...] = ()  # for when another code has the same name
    _identity: Hashable

    @property
    def redundancy(self) -> int:
        return self.length - self.dimension

    @property
    def bits(self) -> int:
        """Of a codeword."""
        return self.length * self.symbol_bits

    @property
    @abstractmethod
    def distance(self) -> int | None:
        """None if it is unknown."""

    @property
    def designed_distance(self) -> int:
        """What a decoder may rely on: the distance, or else a bound on it."""
        return self.distance or 2

    @property
    @abstractmethod
    def polynomial(self) -> str | None:
        """g(x) written out, if it has one."""

    @abstractmethod
    def encode_bits(self, messages: Bits) -> Bits:
        """[block, message bit] to [block, bit]. A symbol's highest bit comes first."""

    @abstractmethod
    def bit_syndromes(self) -> Words:
        """The syndrome of an error in each bit, for a code of up to 64 parity bits."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockCode) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<Code {self.name}: n={self.length}, k={self.dimension}, d={self.distance}>"


def with_doubts(code: C, *doubts: str) -> C:
    """Gives notice of each doubt, and keeps it with a new code for the caveats of its results."""
    for doubt in doubts:
        code.doubts += (f"{code.name}: {printable(doubt)}",)
        notices.warning("%s", code.doubts[-1])
    return code
