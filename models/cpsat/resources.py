"""Each resource is a cumulative constraint over the batches and the frozen past."""

from typing import Any

from batchshop.models.cpsat.backend import whole_amounts
from batchshop.models.cpsat.batches import interval_of
from batchshop.models.cpsat.variables import Variables
from batchshop.models.data.past import Demands


def add_resources(v: Variables) -> None:
    for demands in v.data.demands:
        whole = _in_whole_parts(demands)
        held = [
            (v.model.new_fixed_size_interval_var(start, end - start, ""), amount)
            for amount, span in whole.held
            for start, end in [map(v.clock.at, span)]
        ]
        for users in (_batches(v, whole), _operations(v, whole)):
            if users:
                intervals, amounts = zip(*users, *held, strict=True)
                v.model.add_cumulative(intervals, amounts, int(whole.capacity))


def _in_whole_parts(demands: Demands) -> Demands:
    owners = demands.of_machines, demands.of_operations
    amounts = [*(a for own in owners for a in own.values()), *(a for a, _ in demands.held)]
    parts, capacity = whole_amounts(amounts, demands.capacity)
    whole = dict(zip(amounts, parts, strict=True))
    of_machines, of_operations = ({k: whole[a] for k, a in own.items()} for own in owners)
    return Demands(capacity, of_machines, of_operations, [(whole[a], s) for a, s in demands.held])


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
        if machines and (amount := least + demands.of_operations.get(o, 0)):
            users.append((v.model.new_interval_var(v.start[o], v.length[o], v.end[o], ""), amount))
    return users
