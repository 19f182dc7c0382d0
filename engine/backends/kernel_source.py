"""The variants of the kernel, and the one source text of each.

A variant fixes only types. Every number, the code's included, reaches the kernel as data, so there
are few variants and nothing that a user wrote ever becomes source.
"""

import re
from dataclasses import dataclass
from importlib.resources import files
from itertools import product

from ..channels import CHANNELS, Orbiting
from ..codes.linear import MAX_LENGTH
from ..common.arrays import word_count
from ..experiments.point import Experiment
from ..stream.methods import JUMP

ENTRY_POINT = "count_errors"
LOOKUP_BITS = 14  # codes this short are decoded by a table of whole patterns
LONG = -1  # in place of a block's words, for a code that has no table
MEMORYLESS, CHAIN = JUMPS = ("memoryless", "chain")


@dataclass(frozen=True)
class Variant:
    errors: str  # a channel that is stepped, or one of `JUMPS`
    words: int  # 64-bit words in a block, 0 for a short code, or LONG
    interleaved: bool  # or able to be

    @classmethod
    def of(cls, experiment: Experiment) -> "Variant":
        point = experiment.point
        words = 0 if point.code.length <= LOOKUP_BITS else word_count(point.code.length)
        words = LONG if point.long_decoder else words
        if experiment.method == JUMP:
            errors = MEMORYLESS if point.model.states == 1 else CHAIN
            return cls(errors, words, point.depth > 1 or words != 0 or errors == MEMORYLESS)
        return cls(point.channel.name, words, point.depth > 1 or words == LONG)

    def source(self, entry_file: str) -> str:
        """One text with no includes, because CuPy's cache does not notice a changed header."""
        lines = self._jumping() if self.errors in JUMPS else self._stepping()
        return with_includes("".join(f"{line}\n" for line in [*lines, f'#include "{entry_file}"']))

    def _stepping(self) -> list[str]:
        channel = [
            f'#include "{self.errors.replace("-", "_")}.h"',
            f"using Channel = {CHANNELS[self.errors].__name__};",
        ]
        if self.words == LONG:
            return [*channel, *self._block_decoder(), '#include "step_by_position.h"']
        return [
            *channel,
            '#include "packet_decoders.h"',
            f"using Decoder = {f'LongDecoder<{self.words}>' if self.words else 'ShortDecoder'};",
            f"constexpr bool INTERLEAVED = {str(self.interleaved).lower()};",
            '#include "step.h"',
        ]

    def _jumping(self) -> list[str]:
        return [
            "#define WIDE_VECTORS 4",
            '#include "models.h"',
            *self._block_decoder(),
            f"using Source = {self.errors.title()};",
            f'#include "{"sieve" if self.interleaved else "short_blocks"}.h"',
            f"using Collector = {'Sieve<Decoder>' if self.interleaved else 'ShortBlocks'};",
            '#include "jump.h"',
        ]

    def _block_decoder(self) -> list[str]:
        if self.words == LONG:
            return ['#include "long_code.h"', "using Decoder = ByPolynomial;"]
        decoder = f"ByTable<{self.words}>" if self.words else "ByLookup"
        return ['#include "syndrome_table.h"', f"using Decoder = {decoder};"]


def all_variants() -> list[Variant]:
    stepped = [name for name, kind in CHANNELS.items() if issubclass(kind, Orbiting)]
    every = product([*stepped, *JUMPS], [*range(word_count(MAX_LENGTH) + 1), LONG], (False, True))
    return [
        Variant(e, words, deep)
        for e, words, deep in every
        if deep or (e in stepped and words != LONG) or (e, words) == (CHAIN, 0)
    ]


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
