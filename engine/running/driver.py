"""Keeps the workers fed until the plan is done or the time is up."""

import queue
import time
from collections.abc import Callable
from typing import Any

from ..backends.task import Task
from ..common.errors import BackendError
from ..common.notices import notices
from .plan import Plan
from .workers import BATCHES_PER_THREAD, BatchLostError, Worker

_TICK_SECONDS = 0.1


def drive(plan: Plan, workers: list[Worker], deadline: float, tick: Callable[[], None]) -> set[str]:
    """Calls `tick` several times a second, and returns the names of the backends that worked.

    A worker asks for more whenever it has finished something, so a faster one takes more.
    """
    healthy, backends = list(workers), set()
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    in_flight: dict[Any, tuple[Worker, list[Task]]] = {}
    try:
        while (plan.has_work or in_flight) and time.monotonic() < deadline:
            while (ready := [worker for worker in healthy if worker.has_room]) and plan.has_work:
                worker = min(ready, key=lambda worker: worker.in_flight)
                batch = plan.take(_batch_steps(worker, healthy, plan))
                future = worker.submit(batch)
                worker.in_flight += 1
                in_flight[future] = worker, batch
                future.add_done_callback(finished.put)
            tick()
            try:
                future = finished.get(timeout=_TICK_SECONDS)
            except queue.Empty:
                continue
            worker, batch = in_flight.pop(future)
            worker.in_flight -= 1
            try:
                sums, seconds, origin = future.result()
            except (BackendError, BatchLostError) as error:
                plan.give_back(batch)
                if isinstance(error, BackendError):
                    _retire(worker, healthy, error)
                continue
            plan.record(batch, sums, seconds, origin)
            worker.steps_per_second = sum(task.steps for task in batch) / max(seconds, 1e-6)
            backends.add(origin.backend)
    finally:
        for future in in_flight:
            future.cancel()
    return backends


def _batch_steps(worker: Worker, healthy: list[Worker], plan: Plan) -> int:
    """Sized by time, and smaller towards the end so that all threads finish together."""
    slots = BATCHES_PER_THREAD * sum(other.threads() for other in healthy)
    timed = int(worker.steps_per_second * worker.batch_seconds)
    return max(worker.grain, min(timed, plan.waiting_steps // max(slots, 1)))


def _retire(worker: Worker, healthy: list[Worker], error: BackendError) -> None:
    if worker in healthy:
        healthy.remove(worker)
        if not healthy:
            raise BackendError(f"{worker.name} failed: {error}.") from None
        notices.warning("%s failed, and its runs go to the others: %s.", worker.name, error)
