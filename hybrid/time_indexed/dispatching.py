"""A plan from the prices, for a shop of one step.

The machine that is free first runs the first batch of its best path. The prices of the jobs that
are left are then adjusted, so that they know what is gone.
"""

from collections import deque
from itertools import islice

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.objectives import CLASSIC_MEASURES, Objective
from batchshop.core.problem.rules import CONTENTS, HOURS, Support
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.time_indexed.ascent import settle
from batchshop.hybrid.time_indexed.batch_types import machine_groups
from batchshop.hybrid.time_indexed.kernels.machine_paths import earnings
from batchshop.hybrid.time_indexed.kernels.network import Group
from batchshop.hybrid.time_indexed.relaxation import Relaxation

_SUPPORT = Support.of(CONTENTS | HOURS | {"release", "finish_by", "breaks"}, CLASSIC_MEASURES)
_STEPS_PER_BATCH = 40
# Both are shares of a usual price. The lift breaks ties in favour of placing jobs.
_HOPE_PER_JOB, _LIFT = 0.1, 0.003


def can_dispatch(flat: FlatProblem, objective: Objective) -> bool:
    return _SUPPORT.covers(flat, [objective])


def dispatch(relaxed: Relaxation, budget: Budget) -> Schedule:
    """Return a draft. It lacks the jobs that never pay, and its times only give the order."""
    flat, seconds = relaxed.flat, budget.remaining
    own = Relaxation(flat, relaxed.objective, relaxed.grid, machine_groups(flat, apart=True))
    prices, groups, jobs = own.prices, own.network.groups.array, flat.problem.jobs
    prices.point = relaxed.prices.point.copy()
    usual_price, batches, left = (prices.point - prices.lowest).mean(), [], len(jobs)
    while left and groups["count"].any() and budget.remaining:
        index = int(np.argmin(np.where(groups["count"], groups["free"], own.grid.horizon)))
        prices.post(prices.point + _LIFT * usual_price)
        members = _run_first_batch(own, index)
        if len(members):
            machine = flat.problem.machines[own.groups[index].machines[0]].name
            end = int(groups["free"][index])
            batches.append(Batch(machine, end, end, [(jobs[job].name, 1) for job in members]))
            left -= len(members)
        # Steps get cheaper as jobs go. Adjusting gives way to the clock, so that the plan ends.
        if budget.remaining >= seconds * (left / len(jobs)) ** 2:
            deque(islice(settle(prices, _HOPE_PER_JOB * usual_price * left), _STEPS_PER_BATCH), 0)
    return Schedule(batches)


def _run_first_batch(relaxation: Relaxation, index: int) -> Ints:
    """Take the batch's members out of the network. A machine that has none is done."""
    network, prices = relaxation.network, relaxation.prices
    groups, visits = network.groups.array, prices.paths.visits.array
    visits["end"] = network.horizon
    earnings(network._replace(groups=Table.of(Group, groups[index : index + 1])), prices.paths)
    end, group = visits["end"].min(), groups[index]
    if end == network.horizon:
        group["count"] = 0
        return np.zeros(0, np.int64)
    members = np.flatnonzero(visits["end"] == end)
    state, states = network.types.array["state"][visits["type"][members[0]]], group["states"]
    setups = network.setups.array[group["first_setup"] :][: states**2]
    setups[::states] = setups[state::states]  # its family is now the initial one
    group["free"], network.steps.array["last_end"][members] = end, -1
    prices.point[members] = prices.lowest[members] = prices.highest[members] = 0
    return members
