"""From times and accounts to measures, and from measures to the one cost that is annealed."""

import math

from batchshop.core.numbers import TOLERANCE
from batchshop.heuristics.kernels.aim import Aim, Tactics
from batchshop.heuristics.kernels.compiling import inlined, kernel
from batchshop.heuristics.kernels.hours import hours_overrun
from batchshop.heuristics.kernels.plan import Batch, Lane, Measures, Plan
from batchshop.heuristics.kernels.shop import Machine, Shop


@inlined
def weigh(prices: Measures, measures: Measures) -> float:
    return (
        prices.makespan * measures.makespan
        + prices.energy * measures.energy
        + prices.busy_time * measures.busy_time
        + prices.earliness * measures.earliness
        + prices.tardiness * measures.tardiness
        + prices.tardy_jobs * measures.tardy_jobs
        + prices.flow_time * measures.flow_time
        + prices.setup_cost * measures.setup_cost
    )


@inlined
def actual_end(shop: Shop, batch: Batch) -> float:
    return batch.held_end if shop.waits else batch.end


@kernel
def score_jobs(shop: Shop, plan: Plan, machine: int) -> None:
    """Sum the measures of the jobs that end on a machine. Releases are taken off later."""
    first_slot, lane = shop.machines[machine].first_slot, plan.lanes[machine]
    earliness = tardiness = tardy_jobs = flow_time = 0.0
    for slot in range(first_slot, first_slot + lane.count):
        batch = plan.batches[plan.sequence[slot]]
        end, member = actual_end(shop, batch), batch.first_member
        while member:
            row = shop.operations[member]
            flow_time += row.weight * end
            if row.due < math.inf:
                earliness += row.weight * max(0.0, row.due - end)
                tardiness += row.weight * max(0.0, end - row.due)
                tardy_jobs += row.weight * (end - row.due > TOLERANCE)
            member = plan.seats[member].next_member
    sums = lane.sums
    sums.earliness, sums.tardiness = earliness, tardiness
    sums.tardy_jobs, sums.flow_time = tardy_jobs, flow_time


@inlined
def stop_relief(tactics: Tactics, machine: Machine, lane: Lane) -> float:
    """Return the part of the last stop's duration that the machine is not yet charged for."""
    if not lane.stops:
        return 0.0
    return machine.stop_duration * max(0.0, 1 - lane.last_age / (tactics.stop_ramp * machine.after))


@kernel
def score_plan(shop: Shop, plan: Plan, aim: Aim) -> None:
    """Set the plan's measures and cost from its lanes."""
    tactics, status = aim.tactics[0], plan.status[0]
    makespan = eased_makespan = energy = busy_time = idle_power = guidance = overrun = 0.0
    for index in range(len(shop.machines)):
        machine, lane = shop.machines[index], plan.lanes[index]
        end, load, relief = lane.sums.makespan, lane.sums.busy_time, 0.0
        busy_time += load
        energy += lane.sums.energy
        if shop.wears:
            stopped, relief = (
                lane.stops * machine.stop_duration,
                stop_relief(tactics, machine, lane),
            )
            load += stopped
            energy += stopped * machine.stop_power
            guidance -= relief * machine.stop_power * tactics.prices.energy
            overrun += lane.overrun
        idle_power += machine.idle_power
        energy += machine.idle_power * ((0.0 if shop.idles_to_makespan else end) - load)
        makespan, eased_makespan = max(makespan, end), max(eased_makespan, end - relief)
        guidance += tactics.load_price * (load - relief) + tactics.end_price * (end - relief)
    measures = status.measures
    measures.makespan, measures.busy_time = makespan, busy_time
    measures.energy = energy + idle_power * makespan * shop.idles_to_makespan
    if shop.scores_jobs:
        measures.earliness = measures.tardiness = measures.tardy_jobs = 0.0
        measures.flow_time = -shop.weighted_releases
        for index in range(len(shop.machines)):
            sums = plan.lanes[index].sums
            measures.earliness += sums.earliness
            measures.tardiness += sums.tardiness
            measures.tardy_jobs += sums.tardy_jobs
            measures.flow_time += sums.flow_time
    if shop.is_timetabled:
        measures.setup_cost = 0.0
        for index in range(len(shop.machines)):
            measures.setup_cost += plan.lanes[index].sums.setup_cost
            overrun += hours_overrun(shop, plan, index)
    guidance += tactics.prices.makespan * (eased_makespan - makespan)
    status.overrun = overrun
    status.cost = weigh(tactics.prices, measures) + guidance + tactics.overrun_price * overrun
    for index in range(len(aim.goals)):
        goal = aim.goals[index]
        if goal.penalty > 0:
            status.cost += goal.penalty * max(0.0, weigh(goal.factors, measures) - goal.aspiration)
