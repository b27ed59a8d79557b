"""Runs on a Dask cluster. Problems travel with the tasks, and results come back the same way."""

import threading
import time
from collections.abc import Generator, Mapping
from itertools import islice
from typing import Any

import batchshop
from batchshop.core.errors import InputError
from batchshop.experiments.campaign import Run
from batchshop.experiments.running import Finished, Order, Runner
from batchshop.experiments.store import RunRecord

_PATIENCE_SECONDS = 60  # for a cluster without workers
_of_this_thread = threading.local()


def run_on_worker(order: Order) -> Finished:
    if batchshop.__version__ != order.settings.version:
        raise RuntimeError(
            f"the worker has batchshop {batchshop.__version__}, not {order.settings.version}"
        )
    if not hasattr(_of_this_thread, "runner"):
        _of_this_thread.runner = Runner()
    runner: Runner = _of_this_thread.runner
    return runner.run(order)


def run_on_cluster(
    orders: Mapping[Run, Order], address: str
) -> Generator[tuple[Run, Finished], None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask. Install batchshop with its extra [dask]."
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    waiting, last_staffed = iter(orders), time.monotonic()
    running: dict[Any, Run] = {}
    with client:
        while True:
            threads = sum(client.nthreads().values()) if client.status == "running" else 0
            last_staffed = time.monotonic() if threads else last_staffed
            if client.status != "running" or time.monotonic() - last_staffed > _PATIENCE_SECONDS:
                raise InputError(
                    f"{address} has no workers, or is gone. Start them, and repeat the command."
                )
            # One run per thread: Dask would blame a waiting run for its neighbour's crash.
            for run in islice(waiting, max(0, max(threads, 1) - len(running))):
                running[client.submit(run_on_worker, orders[run], pure=False)] = run
            if not running:
                return
            done = [future for future in running if future.done()]
            for future in done:
                if future.cancelled():
                    raise InputError(
                        f"{address} cancelled the runs, or is gone. Repeat the command."
                    )
                yield running.pop(future), _outcome(future, dask)
            time.sleep(0 if done else 0.02)


def _outcome(future: Any, dask: Any) -> Finished:
    """Dask itself moves a run to another worker a few times before it gives up."""
    try:
        finished: Finished = future.result(timeout=_PATIENCE_SECONDS)
    except (dask.KilledWorker, TimeoutError) as error:
        return RunRecord("lost", error=str(error)), b""
    except Exception as error:
        return RunRecord("crashed", error=repr(error)), b""
    return finished
