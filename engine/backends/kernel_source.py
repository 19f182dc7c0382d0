"""The variants of the kernel, and the one source text of each.

A variant fixes only types. Every number, the code's included, reaches the kernel as data, so there
are few variants and nothing that a user wrote ever becomes source.
"""

import re
from dataclasses import dataclass
from importlib.resources import files
from itertools import product

from ..channels import CHANNELS
from ..codes.linear import MAX_LENGTH
from ..common.arrays import word_count
from ..experiments.point import Point

ENTRY_POINT = "count_errors"
LOOKUP_BITS = 14  # codes this short are decoded by a table of whole patterns


@dataclass(frozen=True)
class Variant:
    channel: str
    words: int  # 64-bit words in a block, or 0 for a short code
    interleaved: bool

    @classmethod
    def of(cls, point: Point) -> "Variant":
        length = point.code.length
        words = 0 if length <= LOOKUP_BITS else word_count(length)
        return cls(point.channel.name, words, point.depth > 1)

    def source(self, entry_file: str) -> str:
        """One text with no includes, because CuPy's cache does not notice a changed header."""
        decoder = f"LongDecoder<{self.words}>" if self.words else "ShortDecoder"
        return with_includes(
            f'#include "{self.channel.replace("-", "_")}.h"\n'
            '#include "decoders.h"\n'
            f"using Channel = {CHANNELS[self.channel].__name__};\n"
            f"using Decoder = {decoder};\n"
            f"constexpr bool INTERLEAVED = {str(self.interleaved).lower()};\n"
            f'#include "{entry_file}"\n'
        )


def all_variants() -> list[Variant]:
    words = range(word_count(MAX_LENGTH) + 1)
    return [Variant(*fields) for fields in product(CHANNELS, words, (False, True))]


def with_includes(text: str) -> str:
    """Pastes in each file of kernels/ where it is first included."""
    seen = set()

    def paste(include: re.Match[str]) -> str:
        if include[1] in seen:
            return ""
        seen.add(include[1])
        return expand(files("chaosfec.kernels").joinpath(include[1]).read_text("utf-8"))

    def expand(source: str) -> str:
        return re.sub(
            r'^#include "(.+)"\n', paste, source.replace("#pragma once\n", ""), flags=re.M
        )

    return expand(text)
