"""The GPU backend: CuPy raw kernels that generate, decode and sum on the device."""

import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from ..common.arrays import Integers, Words
from ..common.errors import BackendError
from ..experiments.point import Experiment
from ..experiments.rates import SUM_NAMES
from ..stream.layout import GROUP
from .kernel_inputs import DecoderInputs, decoder_inputs, run_rows
from .kernel_source import ENTRY_POINT, Variant
from .self_check import check_against_numpy
from .task import Task

# A fused multiply-add would round differently from the CPU backends.
NVRTC_OPTIONS = ("--fmad=false",)

# Windows resets a display GPU after 2 s. At an estimated 5e9 steps a second for the slowest variant
# on a small laptop GPU, a launch this long takes a fifth of that. It still fills 128 SMs.
LAUNCH_STEPS = 2**31
_LAUNCH_RUNS = 2**16  # bounds the memory of a launch at 25 MB beside the table
_MAX_GRID_Y = 65535
_COUNT_COLUMN, _FIRST_COLUMN = 3, 2  # of a `Run`


def device_count() -> int:
    with _cupy() as cupy:
        count = int(cupy.cuda.runtime.getDeviceCount())
    if count == 0:
        raise BackendError("no CUDA device is visible")
    return count


class CudaBackend:
    """One GPU."""

    name = "cuda"
    grain = 4 * LAUNCH_STEPS

    def __init__(self, number: int, block_size: int = GROUP) -> None:
        with _cupy() as cupy:
            model = cupy.cuda.runtime.getDeviceProperties(number)["name"].decode(errors="replace")
        self.device = f"GPU {number} ({model})"
        self._number, self._block_size = number, block_size
        self._launch_steps = LAUNCH_STEPS
        self._kernels: dict[Variant, Any] = {}
        self._uploaded: tuple[DecoderInputs, Any, Any] | None = None
        self._lock = threading.Lock()

    def prepare(self, experiment: Experiment) -> None:
        with self._selected() as cupy:
            self._kernel(cupy, Variant.of(experiment.point))

    def count(self, tasks: Sequence[Task]) -> list[Integers]:
        def shared(task: Task) -> tuple[Variant, DecoderInputs]:
            return Variant.of(task.experiment.point), decoder_inputs(task.experiment.point.table)

        results: list[Integers] = []
        with self._selected() as cupy:
            for (variant, _), alike in groupby(tasks, shared):
                results += self._count_alike(cupy, self._kernel(cupy, variant), list(alike))
        return results

    @contextmanager
    def _selected(self) -> Iterator[Any]:
        """CUDA's current device is per thread, so every call chooses it anew."""
        with self._lock, _cupy() as cupy, cupy.cuda.Device(self._number):
            yield cupy

    def _kernel(self, cupy: Any, variant: Variant) -> Any:
        if variant not in self._kernels:
            kernel = cupy.RawKernel(variant.source("cuda.cu"), ENTRY_POINT, options=NVRTC_OPTIONS)
            count = partial(self._count_alike, cupy, kernel)
            check_against_numpy(variant, lambda task: count([task])[0], self.device)
            self._kernels[variant] = kernel
        return self._kernels[variant]

    def _count_alike(self, cupy: Any, kernel: Any, tasks: list[Task]) -> list[Integers]:
        """Tasks with one kernel and one table, in as few launches as the limits allow."""
        inputs = decoder_inputs(tasks[0].experiment.point.table)
        runs = np.concatenate([run_rows(task) for task in tasks])
        steps = max(task.experiment.trajectory_steps for task in tasks)
        while True:
            threads = min(max(1, self._launch_steps // steps), _MAX_GRID_Y * self._block_size)
            try:
                sums = np.zeros((len(runs), len(SUM_NAMES)), np.int64)
                for rows, part in _launches(runs, threads):
                    sums[rows] += self._launch(cupy, kernel, inputs, part)
                return np.split(
                    sums, np.cumsum([len(task.seeds) for task in tasks[:-1]], dtype=int)
                )
            except cupy.cuda.memory.OutOfMemoryError:
                self._uploaded = None
                cupy.get_default_memory_pool().free_all_blocks()
                used = min(threads, int(runs[:, _COUNT_COLUMN].sum()))
                if used <= GROUP:
                    raise
                self._launch_steps = used // 2 * steps

    def _launch(self, cupy: Any, kernel: Any, inputs: DecoderInputs, runs: Words) -> Integers:
        if self._uploaded is None or self._uploaded[0] is not inputs:
            self._uploaded = None  # frees the old table first
            self._uploaded = inputs, cupy.asarray(inputs.code), cupy.asarray(inputs.table)
        _, code, table = self._uploaded
        sums = cupy.zeros((len(runs), len(SUM_NAMES)), np.uint64)
        grid = (len(runs), -(-int(runs[:, _COUNT_COLUMN].max()) // self._block_size))
        kernel(grid, (self._block_size,), (cupy.asarray(runs), code, table, sums))
        return np.asarray(sums.get(), np.int64)


def _launches(runs: Words, threads: int) -> Iterator[tuple[slice, Words]]:
    """Cuts the runs, and long ones too, into parts of at most `threads` trajectories."""
    most = int(runs[:, _COUNT_COLUMN].max())
    launches = -(-len(runs) // min(max(1, threads // most), _LAUNCH_RUNS))
    at_once = -(-len(runs) // launches)  # evenly, so that no launch is left half empty
    for start in range(0, len(runs), at_once):
        rows = slice(start, start + at_once)
        counts = runs[rows, _COUNT_COLUMN].astype(np.int64)
        for done in range(0, int(counts.max()), threads):
            part = runs[rows].copy()
            part[:, _FIRST_COLUMN] += np.uint64(done)
            part[:, _COUNT_COLUMN] = np.clip(counts - done, 0, threads)
            yield rows, part


@contextmanager
def _cupy() -> Iterator[Any]:
    """CuPy, with whatever it raises turned into one line."""
    try:
        # It warns at length of a missing toolkit. Filters are global, so later calls, which come
        # from several threads, must leave them alone.
        with nullcontext() if "cupy" in sys.modules else warnings.catch_warnings(action="ignore"):
            import cupy
    except Exception as error:
        missing = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        cause = "is not installed" if missing else f"does not load ({_first_line(error)})"
        raise BackendError(f"CuPy {cause}; install the cuda12 or cuda13 extra") from None
    try:
        yield cupy
    except BackendError:
        raise
    except Exception as error:  # the runtime, the driver and NVRTC each have their own kinds
        if "InsufficientDriver" in str(error):
            raise BackendError("the NVIDIA driver is missing or too old for this CuPy") from error
        raise BackendError(f"CUDA failed ({_first_line(error)})") from error


def _first_line(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip(" =")]
    return lines[0][:200] if lines else type(error).__name__
