"""From what a user writes, such as `hamming:7,4` or a file name, to a code."""

import difflib
import os
import re
from contextlib import suppress
from pathlib import Path

from numpy.typing import ArrayLike

from ..common.checks import whole_number
from ..common.errors import InputError
from . import crc, families
from .algebraic_specs import algebraic_code
from .block_code import BlockCode
from .files import code_in_file
from .linear import MAX_LENGTH, Code, built_in, check_size

CodeLike = BlockCode | str | os.PathLike[str] | ArrayLike
DEFAULT_CODE = "hamming:7,4"

EXAMPLES = {
    "hamming": DEFAULT_CODE,
    "secded": "secded:72,64",
    "hsiao": "hsiao:72,64",
    "bch": "bch:63,51",
    "ebch": "ebch:32,21",
    "golay": "golay:23,12",
    "rs": "rs:255,223",
    "crc": "crc16:48,0x1021",
    "cyclic": "cyclic:40,0x107",
    "repetition": "repetition:3",
    "parity": "parity:8",
    "uncoded": "uncoded:8",
}
# hamming:7,4 or Hamming(7, 4) or CRC-16:48,0x1021
_SPEC = re.compile(r"([a-z]+)[-_ ]?([0-9]{0,9})\s*(?::(.*)|[(\[](.*)[)\]])?", re.DOTALL)
_COUNT = re.compile("[0-9]{1,9}")


def code(spec: CodeLike) -> BlockCode:
    """The code for a name, a parity-check matrix, a file that holds one, or `generator:FILE`.

    >>> code("golay:23,12").distance
    7
    """
    if isinstance(spec, BlockCode):
        return spec
    if isinstance(spec, os.PathLike):
        return code_in_file(Path(spec))
    if not isinstance(spec, str):
        return Code(spec)
    head, _, tail = (part.strip() for part in spec.partition(":"))
    if head.lower() == "generator" and tail:
        return code_in_file(Path(tail), as_generator=True)
    match = _SPEC.fullmatch(re.sub("^reed.?solomon", "rs", spec.strip().lower()))
    family, width, *written = match.groups("") if match else ("", "", "")
    if not (family in EXAMPLES and tail) and _is_path(spec):
        return code_in_file(Path(spec))
    if family not in EXAMPLES:
        raise InputError(_unknown_family(spec, family, width, "".join(written)))
    if found := _built_in(family, width, [part.strip() for part in "".join(written).split(",")]):
        return found
    raise InputError(f"Cannot read the code {spec!r}. Write it as {EXAMPLES[family]}.")


def _is_path(spec: str) -> bool:
    return os.path.lexists(spec) or bool(re.search(r"[/\\]|\.[A-Za-z]\w*$", spec))


def _built_in(family: str, width: str, arguments: list[str]) -> BlockCode | None:
    """None if the arguments do not have the family's form."""
    first, *rest = arguments
    if family in ("rs", "bch"):
        is_sized = rest and not width and all(map(_COUNT.fullmatch, (first, rest[0])))
        return algebraic_code(family, int(first), int(rest[0]), rest[1:]) if is_sized else None
    takes = 0 if family in families.BY_LENGTH else 1
    if not _COUNT.fullmatch(first) or len(rest) != takes or bool(width) != (family == "crc"):
        return None
    size = int(first)
    if family in families.BY_LENGTH:
        whole_number(f"N in {family}:N", size, 2 if family == "parity" else 1, MAX_LENGTH)
        return built_in(families.BY_LENGTH[family](size), f"{family}:{size}")
    (second,) = rest
    if family in families.BY_SIZE:
        return _by_size(family, size, int(second)) if _COUNT.fullmatch(second) else None
    if family == "cyclic":
        value = crc.read_polynomial(second)
        return None if value is None else crc.cyclic(size, second, value)
    value = crc.read_polynomial(second.removeprefix("koopman:"))
    return None if value is None else crc.crc(int(width), size, second, value)


def _by_size(family: str, length: int, dimension: int) -> BlockCode:
    if (length, dimension) not in families.BY_SIZE[family].sizes():
        raise InputError(_no_such_size(family, length, dimension))
    matrix = families.BY_SIZE[family].matrix(length, dimension)
    return built_in(matrix, f"{family}:{length},{dimension}")


def _unknown_family(spec: str, family: str, width: str, arguments: str) -> str:
    hint = ""
    for close in difflib.get_close_matches(family, EXAMPLES, n=1):
        meant = EXAMPLES[close]
        with suppress(InputError):
            found = _built_in(close, width, [part.strip() for part in arguments.split(",")])
            meant = found.name if found else meant
        hint = f" Did you mean {meant}?"
    return (
        f"Unknown code {spec!r}.{hint} Name a matrix file or generator:FILE, or write one such as "
        f"{', '.join(EXAMPLES.values())}."
    )


def _no_such_size(family: str, length: int, dimension: int) -> str:
    sizes = list(families.BY_SIZE[family].sizes())
    # The nearest with that length, with that message size, and overall.
    nearest = dict.fromkeys(
        min(sizes, key=lambda size: a * abs(size[0] - length) + b * abs(size[1] - dimension))
        for a, b in ((1000, 1), (1, 1000), (1, 1))
    )
    names = [f"{family}:{n},{k}" for n, k in nearest]
    names += families.others_of_size(length, dimension)
    try:
        check_size(length, max(dimension, 1))
    except InputError as error:
        return f"{family}:{length},{dimension}: {error} The nearest are {', '.join(names)}."
    return f"There is no {family}:{length},{dimension}. The nearest are {', '.join(names)}."
