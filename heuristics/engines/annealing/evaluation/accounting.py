"""A machine's batch lengths, stops, setups and energy, none of which depend on start times."""

import math

from batchshop.heuristics.engines.annealing.state import Plan
from batchshop.heuristics.rules.contents import Contents
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.rules.shop import Machine, Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def power_drawn(machine: Machine, contents: Contents) -> float:
    return contents.power + machine.power_per_job * contents.count


@kernel
def _account_for_timetable(shop: Shop, plan: Plan, machine: int) -> None:
    state, family, costs = plan.machines[machine], shop.calendars[machine].initial_family, 0.0
    first_slot = shop.machines[machine].first_slot
    for slot in range(first_slot, first_slot + state.count):
        batch = plan.batches[plan.sequence[slot]]
        time, cost = changeover(shop, machine, family, batch.contents.family)
        batch.pause += time
        family, costs = batch.contents.family, costs + cost
    state.sums.setup_cost = costs


@kernel
def account_for_machine(shop: Shop, plan: Plan, machine: int) -> None:
    rules, state = shop.machines[machine], plan.machines[machine]
    busy = energy = age = overrun = 0.0
    stops, hours = 0, shop.calendars[machine]
    kept_stop = hours.frozen if hours.ends_with_stop else -1
    for position in range(state.count):
        batch = plan.batches[plan.sequence[rules.first_slot + position]]
        length = batch.contents.time
        if batch.contents.rate > 0:
            length *= math.exp(batch.contents.rate * shop.log_position[position])
            overrun += max(0.0, length - batch.contents.time_limit)
        stop_is_due = (age + length > rules.after) | (position == kept_stop)
        batch.has_stop = (position > 0) & (stop_is_due | batch.wants_stop)
        batch.length, batch.pause = length, rules.stop_duration * batch.has_stop
        age = length if batch.has_stop else age + length
        overrun += max(0.0, length - rules.after)
        stops += batch.has_stop
        busy += length
        energy += length * power_drawn(rules, batch.contents)
    state.sums.busy_time, state.sums.energy = busy, energy
    state.stops, state.last_age, state.overrun = stops, age, overrun
    if shop.is_timetabled:
        _account_for_timetable(shop, plan, machine)
