"""Runs on this machine, each on cores of its own."""

import os
import queue
import threading
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed

from batchshop.core.budget import available_cores
from batchshop.experiments.campaign import Run
from batchshop.experiments.running import Finished, Order, Runner


def core_groups(workers: int, parallel: int | None) -> list[list[int]]:
    """Return each simultaneous run's cores; none where the system cannot pin them."""
    count = min(parallel or available_cores(), max(1, available_cores() // workers))
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    # With cores to spare, pinning would only make two campaigns fight over the first ones.
    is_full = count > 1 and (count + 1) * workers > len(cores)
    return [cores[k * workers : (k + 1) * workers] if is_full else [] for k in range(count)]


def run_locally(
    orders: Mapping[Run, Order], groups: list[list[int]]
) -> Generator[tuple[Run, Finished], None, None]:
    runners, stop = [Runner(cores) for cores in groups], threading.Event()
    idle: queue.SimpleQueue[Runner] = queue.SimpleQueue()
    for runner in runners:
        idle.put(runner)

    def work(run: Run) -> tuple[Run, Finished]:
        runner = idle.get()
        try:
            return run, runner.run(orders[run], stop)
        finally:
            idle.put(runner)

    pool = ThreadPoolExecutor(len(runners), "batchshop-bench")
    try:
        for future in as_completed([pool.submit(work, run) for run in orders]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for runner in runners:
            runner.close()
