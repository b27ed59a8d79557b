"""A machine's batch lengths, stops, busy time and energy, none of which depend on start times."""

import math

from batchshop.heuristics.kernels.compiling import inlined, kernel
from batchshop.heuristics.kernels.plan import Contents, Plan
from batchshop.heuristics.kernels.shop import Machine, Shop


@inlined
def power_drawn(machine: Machine, contents: Contents) -> float:
    return contents.power + machine.power_per_job * contents.count


@kernel
def account_for_machine(shop: Shop, plan: Plan, machine: int) -> None:
    rules, lane = shop.machines[machine], plan.lanes[machine]
    busy = energy = age = overrun = 0.0
    stops = 0
    for position in range(lane.count):
        batch = plan.batches[plan.sequence[rules.first_slot + position]]
        length = batch.contents.time
        if batch.contents.rate > 0:
            length *= math.exp(batch.contents.rate * shop.log_position[position])
        stop_is_due = age + length > rules.after
        batch.has_stop = (position > 0) & (stop_is_due | batch.wants_stop)
        batch.length, batch.pause = length, rules.stop_duration * batch.has_stop
        age = length if batch.has_stop else age + length
        overrun += max(0.0, length - rules.after)
        stops += batch.has_stop
        busy += length
        energy += length * power_drawn(rules, batch.contents)
    lane.sums.busy_time, lane.sums.energy = busy, energy
    lane.stops, lane.last_age, lane.overrun = stops, age, overrun
