"""The whole chain in plain NumPy: source, encoder, channel, decoder. Bits are [block, position]."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..channels import Channel, Modelled, Tent
from ..channels.channel import check_is_channel
from ..codes import DEFAULT_CODE, Code, CodeLike
from ..codes import code as as_code
from ..codes.linear import as_bits
from ..common.arrays import Bits, Flags, Floats, pack, unpack
from ..common.checks import whole_number
from ..common.errors import InputError
from ..decoding import decoder_for, syndrome_table
from ..stream.blocks import deinterleaved
from ..stream.events import event_batches
from ..stream.layout import Layout
from ..stream.methods import JUMP, check_method, chosen_method, layout_for, modelled, orbiting
from ..stream.orbits import Orbits
from ..stream.window import DEFAULT_X0, Window
from .point import MAX_DEPTH, MAX_SEED, Experiment, Point
from .rates import RATES

STUDY_SOURCE = Tent(p=0.500001)  # c = 0.499999
MAX_DRAWN_BITS = 2**30
MAX_EXPLAINED_BITS = 2**24
_SOURCE_TRAJECTORIES = 2**62  # far from the channel's, in case the two are the same map


@dataclass(frozen=True, eq=False)
class Decoded:
    syndromes: Bits
    corrections: Bits
    words: Bits
    messages: Bits
    flagged: Flags


@dataclass(frozen=True, eq=False)
class Chain:
    """Every stage of some blocks. `orbits` is [block, position, orbit], before each bit's step.

    A run that jumps has no orbits.
    """

    code: Code
    messages: Bits
    codewords: Bits
    orbits: Floats
    errors: Bits
    received: Bits
    decoded: Decoded

    def counts(self) -> dict[str, int]:
        """The six counters, from comparing what was decoded with what was sent."""
        wrong = self.decoded.words != self.codewords
        wrong_message = self.decoded.messages != self.messages
        failed = wrong.any(axis=1)
        events = [self.received != self.codewords, wrong, wrong_message, failed]
        events += [wrong_message.any(axis=1), failed & ~self.decoded.flagged]
        return {rate.counter: int(event.sum()) for rate, event in zip(RATES, events, strict=True)}


def encode(code: CodeLike, messages: ArrayLike) -> Bits:
    """The codewords of messages[..., k].

    >>> encode("hamming:7,4", [1, 0, 0, 0]).tolist()
    [1, 0, 0, 0, 1, 1, 1]
    """
    code = as_code(code)
    return _product(_blocks("messages", messages, code.dimension), code.generator)


def decode(
    code: CodeLike,
    received: ArrayLike,
    *,
    decoder: str | None = None,
    channel: Channel | None = None,
    depth: int = 1,
) -> Decoded:
    """Decodes received[..., n] by syndrome. Only `matched` needs the channel and the depth.

    >>> decode("hamming:7,4", [1, 0, 1, 0, 1, 1, 1]).messages.tolist()
    [1, 0, 0, 0]
    """
    code = as_code(code)
    words = _blocks("received words", received, code.length)
    depth = whole_number("depth", depth, 1, MAX_DEPTH)
    if channel is not None:
        check_is_channel(channel)
    table = syndrome_table(code, decoder_for(code, decoder), channel, depth)
    found, flagged = table.look_up(table.syndromes(pack(words.reshape(-1, code.length))))
    corrections = unpack(found, code.length).reshape(words.shape)
    decoded = words ^ corrections
    return Decoded(
        syndromes=_product(words, code.parity_check.T),
        corrections=corrections,
        words=decoded,
        messages=decoded[..., code.message_positions],
        flagged=flagged.reshape(words.shape[:-1]),
    )


def draw_errors(
    channel: Channel,
    *,
    blocks: int,
    length: int,
    seed: int = 0,
    depth: int = 1,
    x0: float = DEFAULT_X0,
    jitter: float = 1.0,
    method: str = "auto",
) -> Bits:
    """The error patterns[block, position] that `sweep` counts for a code of this length.

    Bursts carry on from block to block only within a trajectory, of which a run has many. For one
    unbroken stream, ask for one long block.

    >>> draw_errors(Tent(p=0.1), blocks=1000, length=7).shape
    (1000, 7)
    """
    length = whole_number("length", length, 1, MAX_EXPLAINED_BITS)
    depth = whole_number("depth", depth, 1, min(MAX_DEPTH, MAX_EXPLAINED_BITS // length))
    blocks = whole_number("blocks", blocks, 1, MAX_DRAWN_BITS // length)
    check_is_channel(channel)
    window, seed = Window(x0, jitter), whole_number("seed", seed, 0, MAX_SEED)
    method = chosen_method(method, channel, window, blocks, length)
    check_method(method, channel, window, blocks, length)
    layout = layout_for(method, channel, blocks, length, depth)
    if method == JUMP:
        return _jumped_errors(modelled(channel), seed, layout)
    orbits = _orbits(channel, window, seed, layout)
    return _in_blocks(orbits.errors(layout.most_frames * layout.frame_bits), layout).view(np.uint8)


def explain(
    *,
    channel: Channel,
    code: CodeLike = DEFAULT_CODE,
    decoder: str | None = None,
    depth: int = 1,
    source: Channel = STUDY_SOURCE,
    blocks: int = 4,
    seed: int = 0,
    x0: float = DEFAULT_X0,
    jitter: float = 1.0,
    method: str = "auto",
) -> Chain:
    """Sends messages from a chaotic source through the run that `sweep` makes for this seed."""
    code = as_code(code)
    point = Point(code, decoder_for(code, decoder), depth, channel)
    blocks = whole_number("blocks", blocks, 1, MAX_EXPLAINED_BITS // point.code.length)
    experiment = Experiment.of(point, blocks, Window(x0, jitter), method)
    seed = whole_number("seed", seed, 0, MAX_SEED)

    layout = Layout.of(blocks, point.code.dimension, 1)
    sender = _orbits(source, Window(x0), seed, layout, _SOURCE_TRAJECTORIES)
    messages = _in_blocks(sender.errors(layout.most_frames * layout.length), layout).view(np.uint8)
    codewords = encode(point.code, messages)

    if experiment.method == JUMP:
        errors = _jumped_errors(modelled(channel), seed, experiment.layout)
        orbits = np.zeros((*errors.shape, 0))
    else:
        orbits, errors = _orbits_and_errors(experiment, seed)
    received = codewords ^ errors
    decoded = decode(point.code, received, decoder=point.decoder, channel=channel, depth=depth)
    return Chain(point.code, messages, codewords, orbits, errors, received, decoded)


def _orbits(channel: Channel, window: Window, seed: int, layout: Layout, first: int = 0) -> Orbits:
    check_is_channel(channel)
    orbiting(channel).check_simulable()
    numbers = first + np.arange(layout.trajectories)
    return Orbits(orbiting(channel), window, np.full(layout.trajectories, seed), numbers)


def _orbits_and_errors(experiment: Experiment, seed: int) -> tuple[Floats, Bits]:
    layout = experiment.layout
    noise = _orbits(experiment.point.channel, experiment.window, seed, layout)
    steps = [(noise.x.copy(), noise.step()) for _ in range(layout.most_frames * layout.frame_bits)]
    values, flips = map(np.array, zip(*steps, strict=True))
    orbits = np.stack([_in_blocks(orbit, layout) for orbit in values.swapaxes(0, 1)], axis=-1)
    return orbits, _in_blocks(flips, layout).view(np.uint8)


def _jumped_errors(channel: Modelled, seed: int, layout: Layout) -> Bits:
    numbers = np.arange(layout.trajectories)
    flips = np.zeros((layout.most_frames * layout.frame_bits, len(numbers)), np.bool_)
    seeds, ends = np.full(len(numbers), seed), layout.bits_in(numbers)
    for lanes, positions, is_error, _ in event_batches(channel, seeds, numbers, ends):
        flips[positions[is_error], lanes[np.nonzero(is_error)[1]]] = True
    return _in_blocks(flips, layout).view(np.uint8)


def _in_blocks(steps: NDArray[Any], layout: Layout) -> NDArray[Any]:
    """[step, trajectory] as [block, position], one trajectory after another."""
    by_trajectory = deinterleaved(steps, layout).T
    blocks = layout.blocks_in(np.arange(layout.trajectories))
    return np.asarray(by_trajectory[np.arange(by_trajectory.shape[1]) < blocks[:, None]])


def _blocks(name: str, values: ArrayLike, size: int) -> Bits:
    bits = as_bits(name, values)
    if bits.shape[-1:] != (size,):
        raise InputError(
            f"The {name} need a last axis of {size} bits, but have shape {bits.shape}."
        )
    return bits


def _product(bits: Bits, matrix: Bits) -> Bits:
    """Sums that wrap round at 256 keep their parity."""
    return np.asarray(bits @ matrix & 1, np.uint8)
