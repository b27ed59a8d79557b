"""Each job's cheapest way through machines that charge rent, in cells of delay.

A step is late on its earliest start by a whole number of cells, which never falls along its job.
So rounding costs a job one cell, however many steps it has.
"""

from typing import NamedTuple

from batchshop.heuristics.rules.costs import JobCost, cost_at
from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.table import Row, Stretch, Table, part

_GROWTH, _SPARE_CELLS = 1.3, 6


class Tenant(Row):
    cost: JobCost
    end: float  # without delay
    steps: Stretch
    reach: int  # from this delay on it pays no rent, and the cost of this delay


class Lease(Row):
    """A step on a group of machines. Times are in cells, from where the group's rents begin."""

    start: float
    end: float
    share: float
    group: int
    slower: int  # than on its fastest machines


class Market(NamedTuple):
    tenants: Table[Tenant]
    steps: Table[Stretch]  # of leases
    leases: Table[Lease]
    rents: Table[float]  # of one machine for one cell, group after group
    rises: Table[float]  # per group: of a rent, when its cell is taken on one machine
    order: Table[int]
    delays: Table[int]  # per step, on its last way
    to_go: Table[float]  # per step of one job and delay: the least cost from there on
    chosen: Table[int]  # likewise: the lease that gives it, or -1 to wait
    cell: float
    width: int


@inlined
def _rent(market: Market, lease: Lease) -> float:
    total = 0.0
    for cell in range(int(lease.start), int(lease.end) + 1):
        total += market.rents[cell] * (min(cell + 1.0, lease.end) - max(cell, lease.start))
    return total


@inlined
def _price(market: Market, number: int, row: int, reach: int) -> None:
    """Lower the costs of starting at each delay to what they are under one lease."""
    lease, rents, width = market.leases[number], market.rents, market.width
    to_go, after = part(market.to_go, row, width), part(market.to_go, row + 1, width)
    chosen, first, last = part(market.chosen, row, width), int(lease.start), int(lease.end)
    leaving, entering, rent = lease.start - first, lease.end - last, _rent(market, lease)
    share, slower = lease.share, lease.slower
    for delay in range(reach):
        cost = share * rent + after[min(delay + slower, reach)]
        is_lower = cost < to_go[delay]
        to_go[delay] = cost if is_lower else to_go[delay]
        chosen[delay] = number if is_lower else chosen[delay]
        gained = rents[last + delay] + entering * (rents[last + delay + 1] - rents[last + delay])
        lost = rents[first + delay] + leaving * (rents[first + delay + 1] - rents[first + delay])
        rent += gained - lost


@inlined
def _cheapest_way(market: Market, tenant: Tenant) -> float:
    count, reach, width = tenant.steps.past - tenant.steps.first, tenant.reach, market.width
    ends = part(market.to_go, count, width)
    for delay in range(reach + 1):
        ends[delay] = cost_at(tenant.cost, tenant.end + delay * market.cell)
    for row in range(count - 1, -1, -1):
        to_go, chosen = part(market.to_go, row, width), part(market.chosen, row, width)
        least, leases = ends[reach], market.steps[tenant.steps.first + row]
        for delay in range(reach + 1):
            to_go[delay], chosen[delay] = least, -1
        for number in range(leases.first, leases.past):
            _price(market, number, row, reach)
        for delay in range(reach - 1, -1, -1):
            chosen[delay] = -1 if least < to_go[delay] else chosen[delay]
            least = to_go[delay] = min(least, to_go[delay])
    needed = 0
    while needed < reach and ends[needed] <= market.to_go[0]:
        needed += 1
    tenant.reach = min(int(_GROWTH * needed) + _SPARE_CELLS, width - 1)
    return market.to_go[0]


@inlined
def _take(market: Market, tenant: Tenant, reach: int) -> None:
    """Raise the rents along the way at once, so that the next job looks elsewhere."""
    delay = 0
    for row in range(tenant.steps.past - tenant.steps.first):
        chosen = part(market.chosen, row, market.width)
        while delay < reach and chosen[delay] < 0:
            delay += 1
        market.delays[tenant.steps.first + row] = delay
        if delay >= reach:
            continue
        lease = market.leases[chosen[delay]]
        rise = lease.share * market.rises[lease.group]
        for cell in range(int(lease.start), int(lease.end) + 1):
            market.rents[cell + delay] += rise * (
                min(cell + 1.0, lease.end) - max(cell, lease.start)
            )
        delay += lease.slower


@entry
def let_machines(market: Market, first: int, past: int) -> float:
    """Return what some of the jobs pay, with the cost of their ends."""
    total = 0.0
    for turn in range(first, past):
        tenant = market.tenants[market.order[turn]]
        reach = tenant.reach
        total += _cheapest_way(market, tenant)
        _take(market, tenant, reach)
    return total
