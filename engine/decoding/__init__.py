"""Syndrome decoders, each of which is a table."""

from .decoders import (
    DECODERS,
    DEFAULT_DECODER,
    check_affordable,
    corrects_up_to,
    needs_search,
    syndrome_table,
)
from .table import SyndromeTable

__all__ = [
    "DECODERS",
    "DEFAULT_DECODER",
    "SyndromeTable",
    "check_affordable",
    "corrects_up_to",
    "needs_search",
    "syndrome_table",
]
