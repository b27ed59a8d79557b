"""The search for the least bill of parallel machines, or for its front against the makespan."""

import numpy as np

from batchshop.core.problem.rules import CONTENTS, Support
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.tariffs.extremes import TariffSearch
from batchshop.heuristics.engines.tariffs.front import find_front
from batchshop.heuristics.engines.tariffs.loop import anneal_starts
from batchshop.heuristics.engines.tariffs.state import horizon, windows_of

ENTRIES = (anneal_starts,)

_SUPPORT = Support.of(CONTENTS | {"available", "release", "finish_by"}, {"energy_cost", "makespan"})
_MOST_PRICED_TICKS = 2 * 10**6
_MOST_CELLS = 10**7  # pairs of a job and a machine, and five times as many with a window
_LATEST_TIME = 2**29


def suits(task: Task) -> bool:
    """Whether only work is billed, for lone steps in whole times and in separate windows."""
    flat = task.flat
    measures = sorted([measure for measure, _ in o.terms] for o in task.objectives)
    if measures not in ([["energy_cost"]], [["energy_cost"], ["makespan"]]):
        return False
    if task.needs_repair or not (flat.problem.tariff and _SUPPORT.covers(flat, task.objectives)):
        return False
    if flat.has_batches or flat.machines.idle_power.any() or not flat.options.time.all():
        return False
    if horizon(flat) > _LATEST_TIME or flat.tariff[-1, 0] > _MOST_PRICED_TICKS:
        return False
    windows = windows_of(flat)
    opens, closes, machines = windows[np.argsort(windows[:, 2], kind="stable")].T
    limits = np.minimum(flat.operations.end_by, _LATEST_TIME)
    times = [flat.options.time, flat.jobs.release, limits, flat.tariff[:, 0], opens, closes]
    has_window = np.isin(flat.options.machine, machines)
    return bool(
        not (np.concatenate(times) % 1).any()
        and not ((opens[1:] < closes[:-1]) & (np.diff(machines) == 0)).any()
        and np.maximum.reduceat(has_window, flat.operations.first_option).all()
        and flat.operation_count * max(flat.machine_count, len(windows) / 5) <= _MOST_CELLS
    )


def search(task: Task, exchange: Exchange) -> Outcome:
    limit = RunLimit.whole(task.budget, reserve=task.seconds_to_finish(task.most_solutions))
    search = TariffSearch(WorkerPool.open(task, exchange))
    task.scoreboard.keep(lambda: map(search.shared.schedule_of, search.front))
    if not search.begin(limit):
        return Outcome([])
    if len(task.objectives) == 1:
        search.lower_bill(limit)
        plans = [search.cheapest]
    else:
        plans = find_front(search, limit)
    moves = sum(engine.pace.moves for engine in search.engines)
    return Outcome(list(map(search.shared.schedule_of, plans)), statistics={"moves": moves})
