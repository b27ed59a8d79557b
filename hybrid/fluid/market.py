"""Fills the fluid bound's tables: the jobs, their leases, and what the machines have to let."""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import Objective
from batchshop.heuristics.rules.costs import job_costs
from batchshop.heuristics.runtime.table import Stretch, Table, stretches_of
from batchshop.hybrid.fluid.kernel import Lease, Market, Tenant
from batchshop.hybrid.time_indexed.grid import grain_of
from batchshop.models.bounds.bound import ROUNDING
from batchshop.models.bounds.hours import working_hours
from batchshop.models.bounds.job_costs import lot_shares
from batchshop.models.bounds.tariff import Rate

_MOST_RENTS = 1_000_000


class Supply(NamedTuple):
    """Per group and cell, how many machines are open."""

    machines: Floats
    is_exact: bool  # some best schedule starts every step at a cell's beginning


def twins_of(flat: FlatProblem) -> Ints:
    """Number the machines, alike where the same steps take the same time and share on them."""
    options, count = flat.options, flat.machine_count
    keys = np.random.default_rng(0).random(flat.operation_count)[options.operation]
    sums = [
        np.bincount(options.machine, keys * own, count) for own in (1, options.time, flat.share)
    ]
    return np.unique(np.column_stack(sums), axis=0, return_inverse=True)[1].ravel()


def market_of(
    flat: FlatProblem, objective: Objective, group: Ints, delay: float, cells: int
) -> tuple[Market, Supply]:
    """Jobs pay rent up to a `delay`, which is cut into so many cells at most."""
    options, is_open, groups = flat.options, ~flat.operations.is_frozen, group.max() + 1
    heads, grain = _heads(flat), grain_of(flat)
    origin = heads[is_open].min()
    length = heads[is_open].max() - origin + delay + options.time.max()
    cell = max(delay / cells, length * groups / _MOST_RENTS, grain, NOISE)
    reach, span = math.ceil(delay / cell) + 1, math.ceil(length / cell) + 4

    # A group is a relaxation of its machines, alike or not, as long as it has their best terms.
    own = np.flatnonzero(is_open[options.operation])
    keys = options.operation[own] * groups + group[options.machine[own]]
    order = np.argsort(keys, kind="stable")
    own, firsts = own[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
    time, share = (
        np.minimum.reduceat(column[own], firsts) for column in (options.time, flat.share)
    )
    operation, lessor = np.divmod(keys[order][firsts], groups)
    start = lessor * span + (heads[operation] - origin) / cell
    leases = Table(Lease, len(time)).fill(
        start=start,
        end=start + time / cell,
        share=share,
        group=lessor,
        slower=np.floor(
            (time - flat.shortest_time[operation]) / cell * (1 - ROUNDING * (not grain))
        ),
    )
    tenants, longest = _tenants(flat, objective, heads), int(flat.operations.step.max()) + 2
    market = Market(
        tenants=tenants.fill(reach=reach),
        steps=Table.of(Stretch, stretches_of(operation, flat.operation_count)[0]),
        leases=leases,
        rents=Table(float, groups * span),
        rises=Table(float, groups),
        order=Table.of(int, np.arange(len(tenants))),
        delays=Table(int, flat.operation_count),
        to_go=Table(float, longest * (reach + 1)),
        chosen=Table(int, longest * (reach + 1)),
        cell=float(cell),
        width=reach + 1,
    )
    machines, edges = np.zeros((groups, span)), origin + cell * np.arange(span + 1)
    for machine in np.unique(options.machine).tolist():
        machines[group[machine]] += np.diff(_open_until(flat, machine, edges)) / cell
    return market, Supply(machines, cell == grain)


def _heads(flat: FlatProblem) -> Floats:
    """The earliest starts by a job's own open steps alone, so that delays never fall along it."""
    operations, jobs = flat.operations, flat.jobs
    done = np.add.reduceat(operations.is_frozen.astype(np.int64), jobs.first)
    first = np.minimum(jobs.first + done, jobs.last)
    left = flat.tail + flat.shortest_time
    return np.asarray((flat.head + left)[first][operations.job] - left)


def _tenants(flat: FlatProblem, objective: Objective, heads: Floats) -> Table[Tenant]:
    jobs, costs = flat.jobs, job_costs(flat, objective).array
    done = np.add.reduceat(flat.operations.is_frozen.astype(np.int64), jobs.first)
    ends = np.minimum(flat.frozen_end, heads + flat.shortest_time)[jobs.last]
    by_order = objective.factor("order_tardiness") * lot_shares(flat)
    costs["late_price"] += jobs.weight * (objective.factor("earliness_tardiness") + by_order)
    costs["end_by"], costs["due"] = np.inf, jobs.due - jobs.release + ROUNDING * ends
    table = Table(Tenant, len(ends)).fill(cost=costs, end=ends - jobs.release)
    table.array["steps"]["first"], table.array["steps"]["past"] = jobs.first + done, jobs.last + 1
    return table


def _open_until(flat: FlatProblem, machine: int, times: Floats) -> Floats:
    """Work that pauses is taken to run on, so its machine counts as open throughout."""
    timetable = flat.timetables[machine]
    if timetable.windows is None or timetable.pauses:
        return np.maximum(times, timetable.past.free)
    hours = working_hours(flat, machine).clip(max=max(times[-1], timetable.past.free))
    return Rate.within(hours).integral(times) if len(hours) else 0 * times
