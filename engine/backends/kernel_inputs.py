"""Lays out the kernels' arguments: those of kernels/run.h, and `Code` of kernels/decoders.h."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..common.arrays import Words
from ..decoding import SyndromeTable
from .kernel_source import LOOKUP_BITS
from .task import Task

_FIELD_BITS = 10


@dataclass(frozen=True, eq=False)
class DecoderInputs:
    code: Words
    table: Words


_decoder_inputs: WeakKeyDictionary[SyndromeTable, DecoderInputs] = WeakKeyDictionary()


def runs_and_setups(tasks: Sequence[Task]) -> tuple[Words, Words]:
    """A `Run` for each seed, and a `Setup` for each task."""
    runs = np.empty((sum(len(task.seeds) for task in tasks), 2), np.int64)
    np.concatenate([task.seeds for task in tasks], out=runs[:, 0])
    runs[:, 1] = np.repeat(np.arange(len(tasks)), [len(task.seeds) for task in tasks])
    return runs.view(np.uint64), np.array([_setup(task) for task in tasks])


def _setup(task: Task) -> Words:
    experiment, span = task.experiment, task.trajectories
    channel, window, layout = experiment.orbiting, experiment.window, experiment.layout
    integers = [channel.key, span.start, len(span), window.burn_in(channel)]
    integers += [layout.depth, layout.trajectories, layout.base, layout.longer, layout.missing]
    reals = np.concatenate([[window.start, window.jitter], channel.constants])
    return np.concatenate([np.array(integers, np.uint64), reals.view(np.uint64)])


def decoder_inputs(table: SyndromeTable) -> DecoderInputs:
    if (inputs := _decoder_inputs.get(table)) is None:
        inputs = _decoder_inputs.setdefault(table, _lay_out(table))
    return inputs


def _lay_out(table: SyndromeTable) -> DecoderInputs:
    length = table.code.length
    lookup_blocks = LOOKUP_BITS // length
    head = np.array([length, table.radius, lookup_blocks, len(table.corrections) - 1], np.int64)
    message = np.pad(table.message_mask, (0, 4 - len(table.message_mask)))
    syndromes = np.zeros((32, 256), np.uint32)
    syndromes[: len(table.byte_syndromes)] = table.byte_syndromes
    code = np.concatenate([part.reshape(-1).view(np.uint64) for part in (head, message, syndromes)])
    entries = _outcome_table(table, lookup_blocks) if lookup_blocks else table.corrections
    return DecoderInputs(code, np.ascontiguousarray(entries).reshape(-1))


def _outcome_table(table: SyndromeTable, lookup_blocks: int) -> Words:
    outcomes = table.outcomes(np.arange(2**table.code.length, dtype=np.uint64)[:, None])
    singles = (outcomes << _FIELD_BITS * np.arange(len(outcomes))[:, None]).sum(axis=0)
    groups = singles
    for _ in range(lookup_blocks - 1):
        groups = np.add.outer(groups, singles).reshape(-1)
    return np.concatenate([singles, groups]).astype(np.uint64)
