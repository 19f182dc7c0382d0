"""A binary linear block code, held as a systematic parity-check matrix."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Bits, Integers
from ..common.checks import printable
from ..common.errors import InputError
from . import gf2
from .weights import weight_distribution

MAX_LENGTH = 256
MAX_REDUNDANCY = 24
_MAX_NAME = 100


class Code:
    """The code whose words satisfy a parity-check matrix.

    Redundant rows are dropped and the column order is kept. If the matrix holds an identity, the
    message lies in the other columns; if not, as far to the front as the code allows. Codes are
    equal when their words and message positions are, whatever their names.

    >>> Code([[1, 1, 0], [1, 0, 1]], name="triple").distance
    3
    """

    def __init__(self, parity_check: ArrayLike, *, name: str | None = None) -> None:
        matrix = _as_matrix(parity_check)
        self._adopt(*gf2.systematic_form(matrix, reversed(range(matrix.shape[1]))), name)

    @staticmethod
    def from_generator(generator: ArrayLike, *, name: str | None = None) -> "Code":
        """The code that the rows span, with the message where they hold an identity, if they do."""
        matrix = _as_matrix(generator)
        reduced, message = gf2.systematic_form(matrix, range(matrix.shape[1]))
        parity = [column for column in range(matrix.shape[1]) if column not in message]
        return restore(gf2.dual(reduced, message), parity, name)

    def _adopt(self, reduced: Bits, parity: list[int], name: str | None) -> None:
        redundancy, length = reduced.shape
        check_size(length, length - redundancy)
        self.length: int = length
        self.dimension: int = length - redundancy
        self.name: str = printable(name or f"matrix:{length},{self.dimension}")[:_MAX_NAME]
        self.parity_check: Bits = reduced
        self.parity_check.flags.writeable = False
        self.message_positions: tuple[int, ...] = tuple(sorted(set(range(length)) - set(parity)))
        self._parity_positions = parity
        self._identity = (length, self.message_positions, reduced.tobytes())

    @property
    def redundancy(self) -> int:
        return self.length - self.dimension

    @cached_property
    def generator(self) -> Bits:
        """The systematic generator matrix."""
        generator = gf2.dual(self.parity_check, self._parity_positions)
        generator.flags.writeable = False
        return generator

    @cached_property
    def weight_distribution(self) -> tuple[int, ...]:
        """How many codewords have each weight from 0 to n."""
        return weight_distribution(self.parity_check)

    @property
    def distance(self) -> int:
        return next(w for w, words in enumerate(self.weight_distribution) if w and words)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<Code {self.name}: n={self.length}, k={self.dimension}>"


def restore(reduced: Bits, parity: list[int], name: str | None) -> Code:
    """The code of a matrix that holds an identity in the columns `parity`."""
    code = Code.__new__(Code)
    code._adopt(reduced, parity, name)
    return code


def renamed(code: Code, name: str) -> Code:
    return restore(code.parity_check, code._parity_positions, name)


def column_syndromes(code: Code) -> Integers:
    """The syndrome of an error in each position, with the first check as the highest bit."""
    return np.asarray((1 << np.arange(code.redundancy)[::-1]) @ code.parity_check, np.int64)


def message_mask(code: Code) -> Bits:
    return np.isin(np.arange(code.length), code.message_positions).astype(np.uint8)


def check_size(length: int, dimension: int) -> None:
    if length > MAX_LENGTH:
        raise InputError(
            f"n = {length} is past the limit of n <= {MAX_LENGTH}. Use a shorter code."
        )
    if dimension < 1:
        raise InputError(
            f"With n = {length} and {length - dimension} independent checks there is no message "
            "bit. A parity-check matrix has a row per check and a column per bit."
        )
    if length - dimension > MAX_REDUNDANCY:
        raise InputError(
            f"n - k = {length - dimension} (n = {length}, k = {dimension}) is past the limit of "
            f"n - k <= {MAX_REDUNDANCY}. Use a code with fewer parity bits."
        )


def as_bits(name: str, values: ArrayLike) -> Bits:
    """An array of any numeric type that holds only 0 and 1."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of the {name} differ in length; make them equal.") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"The {name} must be an array of the numbers 0 and 1, not {array.dtype}.")
    if (wrong := (array != 0) & (array != 1)).any():
        place = np.unravel_index(wrong.argmax(), array.shape)
        raise InputError(
            f"The {name} holds {array[place]} at index {[int(i) for i in place]}; use only 0 and 1."
        )
    return array.astype(np.uint8)


def _as_matrix(values: ArrayLike) -> Bits:
    matrix = np.atleast_2d(as_bits("matrix", values))
    if matrix.ndim != 2 or matrix.shape[1] == 0:
        raise InputError(f"A matrix needs rows and columns, but this has shape {matrix.shape}.")
    if matrix.shape[1] > MAX_LENGTH:
        check_size(matrix.shape[1], 1)
    return matrix
