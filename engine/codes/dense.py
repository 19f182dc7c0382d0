"""Reads a matrix that is written out in full."""

import re

import numpy as np

from ..common.arrays import Bits
from .matrix_text import Row

_BIT_STRING = re.compile(r"[01]{2,}")
_NUMBER = re.compile(r"[-+]?([01](\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")


def is_dense(rows: list[Row]) -> bool:
    """An alist starts with two sizes, and so may a dense matrix, but then only bits follow."""
    return _sizes(rows[0]) is None or all(
        _bit(value) is not None or (len(row.values) == 1 and _BIT_STRING.fullmatch(value))
        for row in rows[1:]
        for value in row.values
    )


def read_dense(rows: list[Row]) -> Bits:
    sizes = _sizes(rows[0])
    body = rows[1:] if sizes else rows
    matrix = [_bits(row) for row in body]
    for row, bits in zip(body, matrix, strict=True):
        # Empty columns may precede the matrix, as in a spreadsheet, but none stands for a value.
        if row.empty_cells != tuple(range(len(body[0].empty_cells))):
            raise row.error("a cell is empty. Write 0 or 1 in every cell.")
        if len(bits) != len(matrix[0]):
            raise row.error(
                f"this row has {len(bits)} values, but the row on line {body[0].line} has "
                f"{len(matrix[0])}. Give every row the same length."
            )
    height, width = len(matrix), len(matrix[0]) if matrix else 0
    if sizes and sorted(sizes) not in (sorted([height, width]), [width - height, width]):
        raise rows[0].error(
            f"the sizes {sizes[0]} and {sizes[1]} do not fit the {height} rows of {width} values "
            "that follow. Correct this line or remove it."
        )
    return np.array(matrix, np.uint8)


def _sizes(row: Row) -> list[int] | None:
    if len(row.values) == 2 and all(re.fullmatch("[0-9]{1,9}", value) for value in row.values):
        sizes = [int(value) for value in row.values]
        return sizes if max(sizes) > 1 else None
    return None


def _bit(value: str) -> int | None:
    if value in ("0", "1"):
        return int(value)
    return int(float(value)) if _NUMBER.fullmatch(value) and float(value) in (0, 1) else None


def _bits(row: Row) -> list[int]:
    unseparated = len(row.values) == 1 and row.values[0].isdigit()
    bits = []
    for column, value in enumerate(row.values[0] if unseparated else row.values, start=1):
        if (bit := _bit(value)) is None:
            raise row.error(
                f"value {column} is {value[:20]!r}. A matrix holds only 0 and 1, with no row or "
                "column labels."
            )
        bits.append(bit)
    return bits
