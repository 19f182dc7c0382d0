"""Two one-thread Dask workers against two local threads, and the cost of a task."""

import time
from typing import Any
from unittest.mock import patch

import chaosfec
from chaosfec.running import driver

from .throughput import sweep_job
from .timing import Race, print_table, print_targets, target


def dask_cluster(rounds: int) -> None:
    from distributed import Client, LocalCluster

    tent = chaosfec.Tent(0.1)
    with (
        LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster.scheduler_address) as client,  # type: ignore[no-untyped-call]
    ):
        work: dict[str, Any] = {"seeds": 4096, "blocks": 10**6}
        jobs = {
            "local": sweep_job(tent, threads=2, **work),
            "cluster": sweep_job(tent, threads=None, scheduler=client, **work),
        }
        share = Race(jobs, min(rounds, 5)).ratio("cluster", "local")

        # A task per run, and next to no work in it. The scheduler is in this process too.
        tasks = 1000
        with patch.object(driver, "_batch_steps", return_value=1):
            wall, cpu = time.perf_counter(), time.process_time()
            chaosfec.sweep(
                channels=tent, blocks=64, seeds=tasks, backend="native", scheduler=client
            )
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print_targets("Dask", [target("two one-thread workers / two local threads", share, 0.85)])
    costs = [f"{1000 * seconds / tasks:.1f}" for seconds in (cpu, wall)]
    print_table("Cost of a task", ["client and scheduler CPU, ms", "elapsed, ms"], [costs])
