"""Names for the array types, and the packing of bits into words."""

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Words = NDArray[np.uint64]


def word_count(length: int) -> int:
    return -(-length // 64)


def pack(bits: Bits | Flags) -> Words:
    """Packs the last axis into 64-bit words, first bit lowest."""
    length = bits.shape[-1]
    padded = np.zeros((*bits.shape[:-1], 64 * word_count(length)), np.uint8)
    padded[..., :length] = bits
    words = np.packbits(padded.reshape(-1), bitorder="little").view(np.uint64)
    return words.reshape(*bits.shape[:-1], word_count(length))


def unpack(words: Words, length: int) -> Bits:
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=length, bitorder="little")


def weights_of(words: Words) -> Integers:
    """The number of ones along the last axis."""
    total = np.zeros(words.shape[:-1], np.int64)
    for index in range(words.shape[-1]):
        total += np.bitwise_count(words[..., index])
    return total


def span(rows: Words) -> Words:
    """Every XOR of the rows; bit i of an entry's index says whether it includes row i."""
    sums = np.zeros((1, *rows.shape[1:]), np.uint64)
    for row in rows:
        sums = np.concatenate([sums, sums ^ row])
    return sums
