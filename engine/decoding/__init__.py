"""Syndrome decoders, each of which is a table."""

from .decoders import (
    DECODERS,
    check_affordable,
    corrects_up_to,
    decoder_for,
    decoder_named,
    needs_search,
    syndrome_table,
)
from .table import SyndromeTable

__all__ = [
    "DECODERS",
    "SyndromeTable",
    "check_affordable",
    "corrects_up_to",
    "decoder_for",
    "decoder_named",
    "needs_search",
    "syndrome_table",
]
