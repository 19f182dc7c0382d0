"""Measured errors: a trace, and the files that hold one."""

from .reading import TraceLike, read_trace
from .trace import FORMS, Trace

__all__ = ["FORMS", "Trace", "TraceLike", "read_trace"]
