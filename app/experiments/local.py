"""Runs on this machine, each on cores of its own."""

import os
import queue
import threading
from collections.abc import Generator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from batchshop.core.cores import available_cores
from batchshop.experiments.campaign import Run
from batchshop.experiments.running import Finished, Order, Runner

Item = TypeVar("Item")
_POLL_SECONDS = 0.1


def core_groups(workers: int, parallel: int | None) -> list[list[int]]:
    """Return each simultaneous run's cores; none where the system cannot pin them."""
    count = min(parallel or available_cores(), max(1, available_cores() // workers))
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    # With cores to spare, pinning would only make two campaigns fight over the first ones.
    is_full = count > 1 and (count + 1) * workers > len(cores)
    return [cores[k * workers : (k + 1) * workers] if is_full else [] for k in range(count)]


def _next_of(items: "queue.SimpleQueue[Item]") -> Item:
    """On Windows, Ctrl-C cannot interrupt a wait that has no timeout."""
    while True:
        with suppress(queue.Empty):
            return items.get(timeout=_POLL_SECONDS)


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
        ended: queue.SimpleQueue[Future[tuple[Run, Finished]]] = queue.SimpleQueue()
        for run in orders:
            pool.submit(work, run).add_done_callback(ended.put)
        for _ in orders:
            yield _next_of(ended).result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        for runner in runners:
            runner.close()
