"""Each resource is a cumulative constraint over batches, their members, and the frozen past."""

from batchshop.models.cpsat.backend import whole_amounts
from batchshop.models.cpsat.batches import interval_of
from batchshop.models.cpsat.variables import Variables


def add_resources(v: Variables) -> None:
    model, at = v.model, v.clock.at
    for demands in v.data.demands:
        users = [
            (interval_of(v, slot), amount)
            for machine, amount in demands.of_machines.items()
            for slot in v.slots_of(machine)
        ]
        users += [
            (model.new_interval_var(v.start[o], v.length[o], v.end[o], ""), amount)
            for o, amount in demands.of_operations.items()
            if o not in v.data.facts
        ]
        users += [
            (model.new_fixed_size_interval_var(at(start), at(end) - at(start), ""), amount)
            for amount, (start, end) in demands.held
        ]
        amounts, capacity = whole_amounts([amount for _, amount in users], demands.capacity)
        model.add_cumulative([interval for interval, _ in users], amounts, capacity)
