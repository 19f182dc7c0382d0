"""Binary linear block codes: built in, or read from a matrix."""

from .linear import Code
from .spec import DEFAULT_CODE, CodeLike, code

__all__ = ["DEFAULT_CODE", "Code", "CodeLike", "code"]
