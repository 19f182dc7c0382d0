"""Linear block codes: built in, or read from a matrix."""

from .block_code import BlockCode
from .linear import Code
from .spec import DEFAULT_CODE, CodeLike, code

__all__ = ["DEFAULT_CODE", "BlockCode", "Code", "CodeLike", "code"]
