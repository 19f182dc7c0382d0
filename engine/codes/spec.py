"""From what a user writes, such as `hamming:7,4` or a file name, to a code."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from numpy.typing import ArrayLike

from ..common.checks import known_name, whole_number
from ..common.errors import InputError
from . import families
from .linear import MAX_LENGTH, Code, check_size
from .matrix_file import read_matrix

CodeLike = Code | str | os.PathLike[str] | ArrayLike
DEFAULT_CODE = "hamming:7,4"

_EXAMPLES = {
    "hamming": DEFAULT_CODE,
    "secded": "secded:72,64",
    "bch": "bch:63,51",
    "golay": "golay:23,12",
    "repetition": "repetition:3",
    "parity": "parity:8",
    "uncoded": "uncoded:8",
    "cyclic": "cyclic:40,0x107",
    "generator": "generator:G.txt",
}


def code(spec: CodeLike) -> Code:
    """The code for a name, a parity-check matrix, a file that holds one, or `generator:FILE`.

    >>> code("golay:23,12").distance
    7
    """
    if isinstance(spec, Code):
        return spec
    if isinstance(spec, os.PathLike):
        return _from_file(Path(spec), Code)
    if not isinstance(spec, str):
        return Code(spec)
    head, colon, tail = (part.strip() for part in spec.partition(":"))
    if not (colon and head.lower() in _EXAMPLES) and _is_path(spec):
        return _from_file(Path(spec), Code)
    family = known_name("code", head, _EXAMPLES)
    if family == "generator" and tail:
        return _from_file(Path(tail), Code.from_generator)
    return _built_in(family, tail)


def _is_path(spec: str) -> bool:
    return os.path.lexists(spec) or bool(re.search(r"[/\\]|\.[A-Za-z]\w*$", spec))


def _from_file(path: Path, build: Callable[..., Code]) -> Code:
    try:
        return build(read_matrix(Path(os.path.expanduser(path))), name=path.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _built_in(family: str, arguments: str) -> Code:
    second = r"\s*,\s*(0x[0-9a-f]{1,40})" if family == "cyclic" else r"\s*,\s*([0-9]{1,9})"
    pattern = "([0-9]{1,9})" + ("" if family in families.BY_LENGTH else second)
    if not (match := re.fullmatch(pattern, arguments.lower())):
        raise InputError(
            f"Cannot read the code {family}:{arguments}. Write it as {_EXAMPLES[family]}."
        )
    length = int(match[1])
    if family == "cyclic":
        return _cyclic(length, int(match[2], 16))
    if family in families.BY_LENGTH:
        whole_number(f"N in {family}:N", length, 2 if family == "parity" else 1, MAX_LENGTH)
        return Code(families.BY_LENGTH[family](length), name=f"{family}:{length}")
    dimension = int(match[2])
    if (length, dimension) not in families.BY_SIZE[family].sizes():
        raise InputError(_no_such_size(family, length, dimension))
    matrix = families.BY_SIZE[family].matrix(length, dimension)
    return Code(matrix, name=f"{family}:{length},{dimension}")


def _cyclic(length: int, generator: int) -> Code:
    degree = generator.bit_length() - 1
    if degree < 1 or generator % 2 == 0 or degree >= length:
        raise InputError(
            f"cyclic:{length},{generator:#x} needs a polynomial with a constant term and a degree "
            "from 1 to N - 1. Give the whole polynomial: CRC-8, x^8 + x^2 + x + 1, is 0x107."
        )
    check_size(length, length - degree)
    return Code(families.cyclic(length, generator), name=f"cyclic:{length},{generator:#x}")


def _no_such_size(family: str, length: int, dimension: int) -> str:
    sizes = list(families.BY_SIZE[family].sizes())
    # The nearest with that length, with that message size, and overall.
    nearest = dict.fromkeys(
        min(sizes, key=lambda size: a * abs(size[0] - length) + b * abs(size[1] - dimension))
        for a, b in ((1000, 1), (1, 1000), (1, 1))
    )
    names = [f"{family}:{n},{k}" for n, k in nearest]
    names += [
        f"{other}:{length},{dimension}"
        for other, entry in families.BY_SIZE.items()
        if (length, dimension) in entry.sizes()
    ]
    try:
        check_size(length, max(dimension, 1))
    except InputError as error:
        return f"{family}:{length},{dimension}: {error} The nearest are {', '.join(names)}."
    return f"There is no {family}:{length},{dimension}. The nearest are {', '.join(names)}."
