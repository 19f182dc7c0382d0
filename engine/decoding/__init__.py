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
from .positions import BlockDecoder, Tally
from .table import SyndromeTable

__all__ = [
    "DECODERS",
    "BlockDecoder",
    "SyndromeTable",
    "Tally",
    "check_affordable",
    "corrects_up_to",
    "decoder_for",
    "decoder_named",
    "needs_search",
    "syndrome_table",
]
