"""What runs on a Dask worker. A task uses one thread, which keeps to the worker's allowance."""

import pickle
import threading

from ..backends.kernel_source import Variant
from ..backends.selection import Hardware, open_backends
from ..backends.task import Backend, Task
from ..common.errors import BackendError, ChaosfecError
from .workers import Outcome, run_batch

_backends: dict[tuple[str, frozenset[Variant]], Backend] = {}
_lock = threading.Lock()


def run_payload(payload: bytes) -> Outcome | str:
    """`payload` comes from our own client, by the road that all of Dask's pickles take."""
    choice, batch = pickle.loads(payload)
    try:
        backend = _backend(choice, batch)
        try:
            return run_batch(backend, batch)
        except BackendError:
            if choice != "auto" or backend.name != "cuda":
                raise
            return run_batch(_backend(choice, batch, gpu_failed=True), batch)
    except ChaosfecError as error:
        return f"cannot do the work: {str(error).rstrip('.')}"


def _backend(choice: str, batch: list[Task], gpu_failed: bool = False) -> Backend:
    """The best one here. dask-cuda shows each worker its own GPU as number 0."""
    key = choice, frozenset(Variant.of(task.experiment.point) for task in batch)
    with _lock:
        if key not in _backends or gpu_failed:
            devices = [0] if choice in ("auto", "cuda") and not gpu_failed else None
            experiments = [task.experiment for task in batch]
            _backends[key] = open_backends(Hardware(choice, devices=devices), experiments)[0]
        return _backends[key]
