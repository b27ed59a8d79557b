"""Each resource is a cumulative constraint over the batches, the holds and what is fixed."""

from collections import Counter
from itertools import compress
from typing import Any

from batchshop.models.cpsat.backend import whole_amounts
from batchshop.models.cpsat.batches import interval_of
from batchshop.models.cpsat.variables import Variables
from batchshop.models.data.demands import Demands, Holding


def add_resources(v: Variables) -> None:
    for demands in v.data.demands:
        whole = _in_whole_parts(demands)
        held = [
            (v.model.new_fixed_size_interval_var(start, end - start, ""), amount)
            for amount, span in whole.held
            for start, end in [map(v.clock.at, span)]
        ]
        since: Any = v.clock.at(v.flat.freeze.until if v.flat.freeze else 0)
        if demands.is_overdrawn:
            latest = v.clock.at(v.data.last_return) + 1
            if demands.counts_by <= v.data.last_return:
                latest = v.clock.at(demands.counts_by)
            since = v.model.new_int_var(since, latest, "")
        holds = [(_span_of(v, holding, since), holding.amount) for holding in whole.holdings]
        batches, operations = _batches(v, whole), _operations(v, whole)
        for users in [batches + holds, *[operations + holds] * bool(operations)]:
            if users:
                intervals, amounts = zip(*users, *held, strict=True)
                v.model.add_cumulative(intervals, amounts, int(whole.capacity))
        _limit_loads(v, whole)
        if demands.is_overdrawn:
            is_new = (not holding.has_begun for holding in whole.holdings)
            _keep_out_until(v, since, [*batches, *compress(holds, is_new)])


def _in_whole_parts(demands: Demands) -> Demands:
    owners = demands.of_machines, demands.of_operations
    amounts = [*(a for own in owners for a in own.values()), *(a for a, _ in demands.held)]
    amounts += (holding.amount for holding in demands.holdings)
    parts, capacity = whole_amounts(amounts, demands.capacity)
    whole = dict(zip(amounts, parts, strict=True))
    of_machines, of_operations = ({k: whole[a] for k, a in own.items()} for own in owners)
    return demands._replace(
        capacity=capacity,
        of_machines=of_machines,
        of_operations=of_operations,
        holdings=[holding._replace(amount=whole[holding.amount]) for holding in demands.holdings],
        held=[(whole[amount], span) for amount, span in demands.held],
    )


def _span_of(v: Variables, holding: Holding, since: Any) -> Any:
    """A hold that has begun counts from `since`, if it lasts so long."""
    turnaround, last = v.clock.down(holding.turnaround), v.clock.at(v.data.last_return) + 1
    start, end = v.start[holding.first], v.end[holding.last] + turnaround
    if holding.has_begun:
        start, given_back, end = since, end, v.model.new_int_var(0, last + turnaround, "")
        v.model.add_max_equality(end, [since, given_back])
    least = 0 if holding.has_begun else sum(v.shortest[holding.first : holding.last + 1])
    size = v.model.new_int_var(least, max(least, last + turnaround), "")
    return v.model.new_interval_var(start, size, end, "")


def _keep_out_until(v: Variables, time: Any, users: list[tuple[Any, Any]]) -> None:
    if users:
        intervals, amounts = zip(*users, strict=True)
        most = sum(a if isinstance(a, int) else a.domain.max() for a in amounts)
        before = v.model.new_interval_var(0, time, time, "")
        v.model.add_cumulative([before, *intervals], [most, *amounts], most)


def _limit_loads(v: Variables, demands: Demands) -> None:
    """Redundant. Holds that one batch ties together would push each other on, a tick at a step."""
    held = Counter[int]()
    for own in (own for own in demands.holdings if not own.has_begun):
        held.update(dict.fromkeys(range(own.first, own.last + 1), int(own.amount)))
    for machine, unit in v.machines.items() if held else ():
        instant = {choice.operation for choice in v.data.choices[machine] if not choice.time}
        base = demands.of(machine, ())
        for slot in unit.slots:
            lasting = slot.members.keys() - instant
            amounts = {o: held[o] + demands.of(machine, [o]) - base for o in lasting}
            own_use = base if len(lasting) == len(slot.members) else 0
            if own_use + sum(amounts.values()) > demands.capacity:
                members = sum(amount * slot.members[o] for o, amount in amounts.items())
                v.model.add(own_use * slot.used + members <= int(demands.capacity))


def _batches(v: Variables, demands: Demands) -> list[tuple[Any, Any]]:
    users = []
    for machine, unit in v.machines.items():
        for slot in unit.slots:
            amount: Any = demands.of(machine, slot.members)
            if amount and len(slot.members) > 1:
                members = (demands.of_operations.get(o, 0) * x for o, x in slot.members.items())
                amount = v.model.new_int_var(int(demands.of(machine, ())), amount, "")
                v.model.add(amount == demands.of(machine, ()) + sum(members))
            if not isinstance(amount, int) or amount:
                users.append((interval_of(v, slot), amount))
    return users


def _operations(v: Variables, demands: Demands) -> list[tuple[Any, Any]]:
    """Redundant: what an operation holds wherever it runs, before its batch is chosen."""
    users, batching = [], v.flat.machines.batching
    for o, machines in enumerate(v.uses):
        least = min((demands.of(m, ()) * (not batching[m]) for m in machines), default=0)
        if (
            machines
            and demands.paused.isdisjoint(machines)
            and (amount := least + demands.of_operations.get(o, 0))
        ):
            users.append((v.model.new_interval_var(v.start[o], v.length[o], v.end[o], ""), amount))
    return users
