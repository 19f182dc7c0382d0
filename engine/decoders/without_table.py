"""The decoders of codes that are too long for a table. Mirrored by kernels/long_code.h."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..channels import Channel
from ..codes import BlockCode
from ..codes.long_codes import AlgebraicCode
from ..common.arrays import Bits, Flags, Integers, Words, as_words, bits_of_symbols, span
from ..common.checks import counted
from . import algebraic
from .block_decoder import BlockDecoder, Decisions, DecoderInputs, DecoderKernel

# Its sample often fails, and often miscorrects.
POLYNOMIAL_KERNEL = DecoderKernel(
    "polynomial", "long_code.h", "ByPolynomial", None, "rs:27,23,m=5,first=3,step=2"
)

# In steps of the tent map. They decide default sizes, and so counts, so they are fixed.
_PLACING_COST, _OPERATION_COST = 60, 4


@dataclass(frozen=True, eq=False)
class LongDecoder(BlockDecoder):
    """Corrects up to `limit` wrong symbols. An ideal one flags every other block."""

    code: BlockCode
    limit: int
    is_ideal: bool

    @property
    def radius(self) -> int:
        return self.limit

    @property
    def radius_text(self) -> str:
        unit = "wrong symbol" if self.code.symbol_bits > 1 else "wrong bit"
        return f"up to {counted(self.limit, unit)}" if self.limit else "nothing"

    @property
    def surely_flagged(self) -> int:
        """With more wrong symbols than `radius` and up to this many, no codeword is near enough."""
        return self.code.length if self.is_ideal else self._known_distance - 1 - self.radius

    @property
    @abstractmethod
    def _known_distance(self) -> int: ...

    @abstractmethod
    def decode_at(
        self, blocks: Integers, bits: Integers, count: int
    ) -> tuple[Integers, Integers, Integers, Flags]:
        """Of words with ones there: syndromes, the corrections' blocks and bits, and flags."""

    @abstractmethod
    def _algebra(self) -> tuple[list[int], Words]:
        """The last three fields of the kernel's `Code`, and its table."""

    def _operations(self, errors: float) -> float:
        """In the field, for a block that fails when blocks have so many errors on average."""
        return 0.0

    def outcomes_at(self, blocks: Integers, bits: Integers, count: int) -> Integers:
        code = self.code
        is_new_symbol = np.diff(blocks * code.length + bits // code.symbol_bits, prepend=-1) != 0
        symbols = np.bincount(blocks[is_new_symbol], minlength=count)
        is_open = symbols > max(self.surely_flagged, self.radius)
        opened, asked = np.flatnonzero(is_open), is_open[blocks]
        numbers = (np.cumsum(is_open) - 1)[blocks[asked]]
        _, changed_blocks, changed_bits, flags = self.decode_at(numbers, bits[asked], len(opened))
        flagged = np.ones(count, np.bool_)
        flagged[opened] = flags

        failing = (blocks * code.bits + bits)[symbols[blocks] > self.radius]
        residue = np.setxor1d(failing, opened[changed_blocks] * code.bits + changed_bits, True)
        wrong_blocks, wrong_bits = np.divmod(residue, code.bits)
        in_message = wrong_blocks[wrong_bits < code.dimension * code.symbol_bits]
        errors, wrong, message = (
            np.bincount(b, minlength=count) for b in (blocks, wrong_blocks, in_message)
        )
        return np.stack([errors, wrong, message, wrong > 0, message > 0, (wrong > 0) & ~flagged])

    def decide(self, received: Bits) -> Decisions:
        blocks, bits = np.nonzero(received)
        syndromes, blocks, bits, flagged = self.decode_at(blocks, bits, len(received))
        corrections = np.zeros_like(received)
        corrections[blocks, bits] = 1
        return Decisions(syndromes, corrections, flagged)

    def by_syndrome(self) -> tuple[Bits, Flags]:
        return _correctable_patterns(self.code, self.radius)

    @property
    def _grouping(self) -> int:
        """The kernel lists a block's errors by pieces of 2^grouping symbols."""
        return 4 if self.code.symbol_bits == 1 else 0

    @property
    def list_words(self) -> int:
        return -(-self.code.length // (2 << self._grouping))

    @cached_property
    def kernel_inputs(self) -> DecoderInputs:
        code, (algebra, table) = self.code, self._algebra()
        head = np.array([code.length, self.radius], np.uint64)
        sizes = [code.dimension, code.symbol_bits, self.surely_flagged, self._grouping]
        sizes += [self.list_words, *algebra]
        return DecoderInputs(as_words([head, np.array(sizes, np.uint32)]), table)

    def cost(self, channel: Channel, depth: int, is_sifted: bool) -> float:
        """Roughly, of a block. With memory it is the most that the channel's errors could cost."""
        p = channel.mean_error or 0.0
        placed = self._placed(channel, p, depth, is_sifted)
        failing = self._share_beyond(self.radius, channel, p)
        return (
            _PLACING_COST * placed
            + min(placed, 1) * self.code.bits / 16
            + _OPERATION_COST * failing * self._operations(p * self.code.bits)
        )

    def gpu_lookups(self, channel: Channel, p: float, depth: int, is_sifted: bool) -> float:
        """A block's reads of its errors and of the field's tables. They decide no count."""
        lookups, bits = 2 * self._placed(channel, p, depth, is_sifted), self.code.bits
        if self.is_ideal:
            return lookups
        spared = max(self.surely_flagged, self.radius)
        decoded = self._share_beyond(spared, channel, p)
        return lookups + decoded * self._operations(max(p * bits, spared + 1))

    def failure_lookups(self, errors: float) -> float:
        """In the field, for a block with so many errors that has to be decoded."""
        return 0.0 if self.is_ideal else self._operations(max(errors, self.surely_flagged + 1))

    def _placed(self, channel: Channel, p: float, depth: int, is_sifted: bool) -> float:
        """The errors of a block that reach the decoder."""
        from scipy.special import bdtrc

        bits, t = self.code.bits, self.radius
        if not (is_sifted and t and _is_memoryless(channel)):
            return p * bits
        # An error is in t + 1 windows, of which a few are crowded at once.
        return p * bits * min(1.0, 4 * float(bdtrc(min(t, 32) - 1, bits * depth, p)))

    def _share_beyond(self, errors: int, channel: Channel, p: float) -> float:
        """Of blocks with more errors than that. With memory it is the most that there can be."""
        from scipy.special import bdtrc

        if _is_memoryless(channel):
            return float(bdtrc(errors, self.code.bits, p))
        return min(1.0, p * self.code.bits / (errors + 1))


@dataclass(frozen=True, eq=False)
class AlgebraicDecoder(LongDecoder):
    """Of Reed-Solomon and BCH codes."""

    code: AlgebraicCode

    @property
    def _known_distance(self) -> int:
        return self.code.designed_distance

    def decode_at(
        self, blocks: Integers, bits: Integers, count: int
    ) -> tuple[Integers, Integers, Integers, Flags]:
        syndromes = algebraic.syndromes_at(self.code, blocks, bits, count)
        return syndromes, *algebraic.corrections(self.code, syndromes, self.radius)

    def _algebra(self) -> tuple[list[int], Words]:
        code, field = self.code, self.code.field
        return [code.roots, field.order, field.degree], algebraic.kernel_tables(code)

    def _operations(self, errors: float) -> float:
        code, t = self.code, self.radius
        if self.surely_flagged >= max(2 * t + 1, errors):
            return 0.0
        # Only a locator that has all its roots is searched.
        search: float = code.length * t / max(1, t) ** t
        return code.roots * (max(errors, t) + t) + code.field.degree * t * t + search


class RemainderCheck(LongDecoder):
    """Of a code that is only a polynomial, as a CRC is."""

    @property
    def _known_distance(self) -> int:
        return 1

    @cached_property
    def _remainders(self) -> Words:
        return self.code.bit_syndromes()

    def decode_at(
        self, blocks: Integers, bits: Integers, count: int
    ) -> tuple[Integers, Integers, Integers, Flags]:
        packed = np.zeros(count, np.uint64)
        np.bitwise_xor.at(packed, blocks, self._remainders[bits])
        digits = packed[:, None] >> np.arange(self.code.redundancy, dtype=np.uint64)[::-1]
        return (digits & np.uint64(1)).astype(np.int64), blocks[:0], bits[:0], packed != 0

    def _algebra(self) -> tuple[list[int], Words]:
        return [0] * 3, self._remainders


class LossCount(LongDecoder):
    """Of a code against erasures. It knows which symbols are lost, and so checks nothing."""

    @property
    def radius_text(self) -> str:
        return f"up to {counted(self.limit, 'lost packet')}"

    @property
    def _known_distance(self) -> int:
        return self.code.designed_distance

    def decode_at(
        self, blocks: Integers, bits: Integers, count: int
    ) -> tuple[Integers, Integers, Integers, Flags]:
        return np.zeros((count, 0), np.int64), blocks[:0], bits[:0], np.ones(count, np.bool_)

    def _algebra(self) -> tuple[list[int], Words]:
        return [0] * 3, np.zeros(1, np.uint64)


@lru_cache(256)
def long_decoder(code: BlockCode, limit: int, is_ideal: bool = False) -> LongDecoder:
    if code.algebraic_form:
        return AlgebraicDecoder(code.algebraic_form, limit, is_ideal)
    if not code.has_codewords:
        return LossCount(code, limit, is_ideal)
    return RemainderCheck(code, limit, is_ideal)


def _is_memoryless(channel: Channel) -> bool:
    return channel.has_model and channel.model.states == 1


@lru_cache(1)
def _correctable_patterns(code: BlockCode, limit: int) -> tuple[Bits, Flags]:
    """For each syndrome its pattern of up to `limit` wrong symbols, and whether it has none.

    They are listed, with no decoder, so the rates that follow are a check on the decoder.
    """
    width, syndromes = code.symbol_bits, 2 ** (code.redundancy * code.symbol_bits)
    patterns, symbols = np.zeros((syndromes, code.bits), np.uint8), np.full(syndromes, limit + 1)
    symbols[0] = 0
    values = bits_of_symbols(np.arange(1, 2**width)[:, None], width)
    for place, columns in enumerate(code.bit_syndromes().reshape(-1, width) if limit else ()):
        earlier = np.flatnonzero(symbols < limit)
        reached = earlier[:, None] ^ span(columns[::-1])[1:].astype(np.intp)
        patterns[reached], symbols[reached] = patterns[earlier, None], symbols[earlier, None] + 1
        patterns[reached, place * width : (place + 1) * width] = values
    return patterns, symbols > limit
