"""Decoders: a syndrome table for a short code, and algebra for a long one."""

from .decoders import (
    DECODERS,
    check_affordable,
    corrects_up_to,
    decoder_for,
    decoder_named,
    long_decoder,
    needs_search,
    syndrome_table,
)
from .long_codes import LongDecoder
from .positions import BlockDecoder, Tally
from .table import IdealTable, SyndromeTable

__all__ = [
    "DECODERS",
    "BlockDecoder",
    "IdealTable",
    "LongDecoder",
    "SyndromeTable",
    "Tally",
    "check_affordable",
    "corrects_up_to",
    "decoder_for",
    "decoder_named",
    "long_decoder",
    "needs_search",
    "syndrome_table",
]
