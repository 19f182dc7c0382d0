"""A point of the grid, and the experiment that simulates it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..channels import Channel, Model, Orbiting, channel_cells, model_of
from ..channels.channel import check_is_channel
from ..codes import Code
from ..common.arrays import Floats
from ..common.checks import whole_number
from ..common.errors import InputError
from ..decoding import SyndromeTable, check_affordable, decoder_for, syndrome_table
from ..stream.layout import Layout
from ..stream.window import Window
from .rates import RATES

MAX_DEPTH = 256  # of a simulation
MAX_EXACT_DEPTH = 10**9
MAX_RUN_BITS = 10**14  # keeps a run's sums of squares within 63 bits
MAX_SEED = 2**63 - 1

# Caches hold as many points as a grid can.
MAX_POINTS = 100_000

Row = dict[str, str | int | float | None]


@dataclass(frozen=True)
class Point:
    """All that decides the exact rates."""

    code: Code
    decoder: str
    depth: int
    channel: Channel

    def __post_init__(self) -> None:
        object.__setattr__(self, "decoder", decoder_for(self.code, self.decoder))
        object.__setattr__(self, "depth", whole_number("depth", self.depth, 1, MAX_EXACT_DEPTH))
        check_is_channel(self.channel)

    @property
    def table(self) -> SyndromeTable:
        return syndrome_table(self.code, self.decoder, self.channel, self.depth)

    @property
    def model(self) -> Model:
        return model_of(self.channel, "An exact rate")

    def row(self) -> Row:
        return {
            "code": self.code.name,
            "n": self.code.length,
            "k": self.code.dimension,
            "decoder": self.decoder,
            "depth": self.depth,
            **channel_cells(self.channel),
        }

    def details(self) -> Row:
        """The columns that end a row, so that those before them keep their places."""
        return {"d": self.code.distance, "polynomial": self.code.polynomial}

    def __str__(self) -> str:
        depth = f" depth={self.depth}" if self.depth > 1 else ""
        return f"{self.code.name} {self.decoder}{depth} {self.channel}"


@dataclass(frozen=True)
class Experiment:
    """All that decides a run's counts, but for its seed."""

    point: Point
    blocks: int
    window: Window = field(default_factory=Window)

    def __post_init__(self) -> None:
        most = MAX_RUN_BITS // self.point.code.length
        object.__setattr__(self, "blocks", whole_number("blocks", self.blocks, 1, most))

    def check_simulable(self) -> None:
        point = self.point
        if point.depth > MAX_DEPTH:
            raise InputError(
                f"A simulation takes a depth from 1 to {MAX_DEPTH}, not {point.depth}. "
                "Use `theory` for the exact rates."
            )
        self.orbiting.check_simulable()
        self.window.burn_in(self.orbiting)
        check_affordable(point.code, point.decoder, point.channel)

    @property
    def orbiting(self) -> Orbiting:
        if not isinstance(channel := self.point.channel, Orbiting):
            raise InputError(f"The {channel.name} channel has no orbit to step.")
        return channel

    @property
    def bits(self) -> int:
        return self.blocks * self.point.code.length

    @cached_property
    def trials(self) -> Floats:
        """For each rate, the bits or blocks in one run. These are small enough to be exact."""
        code = self.point.code
        per_block = [rate.trials_per_block(code.length, code.dimension) for rate in RATES]
        return np.array([self.blocks * size for size in per_block], float)

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.blocks, self.point.code.length, self.point.depth)

    @cached_property
    def trajectory_steps(self) -> int:
        """The cost of one trajectory, with its start-up counted as 128 steps."""
        burn_in = self.window.burn_in(self.orbiting)
        return 128 + burn_in + self.layout.most_frames * self.layout.frame_bits
