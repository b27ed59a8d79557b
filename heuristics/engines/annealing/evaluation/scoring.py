"""From times and accounts to measures, and from measures to the one cost that is annealed."""

import math

from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.heuristics.engines.annealing.config import Config, Settings
from batchshop.heuristics.engines.annealing.evaluation.hours import hours_overrun
from batchshop.heuristics.engines.annealing.state import (
    Batch,
    BatchCost,
    MachineState,
    Plan,
    batch_of,
)
from batchshop.heuristics.rules.costs import Measures, weigh
from batchshop.heuristics.rules.shop import Machine, Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel

_WALL = 1e5  # a slope, relative to earliness, that no group of early jobs overcomes


@inlined
def actual_end(shop: Shop, batch: Batch) -> float:
    return batch.held_end if shop.waits else batch.end


@kernel
def score_jobs(shop: Shop, plan: Plan, machine: int) -> None:
    """Sum the measures of the jobs that end on a machine. Releases are taken off later."""
    first_slot, state = shop.machines[machine].first_slot, plan.machines[machine]
    earliness = tardiness = tardy_jobs = flow_time = 0.0
    for slot in range(first_slot, first_slot + state.count):
        batch = plan.batches[plan.sequence[slot]]
        end, member = actual_end(shop, batch), batch.first_member
        while member:
            row = shop.operations[member]
            flow_time += row.weight * end
            if row.due < math.inf:
                earliness += row.weight * max(0.0, row.due - end)
                tardiness += row.weight * max(0.0, end - row.due)
                tardy_jobs += row.weight * (end - row.due > TOLERANCE)
            member = plan.assigned[member].next_member
    sums = state.sums
    sums.earliness, sums.tardiness = earliness, tardiness
    sums.tardy_jobs, sums.flow_time = tardy_jobs, flow_time


@inlined
def clear_batch_costs(sums: Measures) -> None:
    sums.setup_cost = sums.flow_time = sums.tardy_jobs = sums.tardiness = sums.overtime = 0.0


@inlined
def count_in(sums: Measures, batch_cost: BatchCost, end: float, sign: float) -> None:
    sums.setup_cost += sign * batch_cost.setup_cost
    sums.overtime += sign * batch_cost.overtime
    sums.flow_time += sign * batch_cost.weight * end
    sums.tardy_jobs += sign * batch_cost.late_weight
    sums.tardiness += sign * (batch_cost.late_weight * end - batch_cost.late_dues)


@inlined
def score_members(shop: Shop, plan: Plan, batch: Batch, end: float, batch_cost: BatchCost) -> None:
    weight = late_weight = late_dues = overtime = 0.0
    steady_from, steady_to, member = -math.inf, math.inf, batch.first_member
    while member:
        row = shop.operations[member]
        weight += row.weight
        if end > row.due + TOLERANCE:
            late_weight += row.weight
            late_dues += row.weight * row.due
            steady_from = max(steady_from, row.due + TOLERANCE)
        else:
            steady_to = min(steady_to, row.due + TOLERANCE)
        overtime += max(0.0, end - row.end_by)
        steady_to = min(steady_to, row.end_by)
        member = plan.assigned[member].next_member
    batch_cost.weight, batch_cost.late_weight, batch_cost.late_dues = weight, late_weight, late_dues
    batch_cost.steady_from, batch_cost.steady_to = max(steady_from, end * (overtime > 0)), steady_to
    batch_cost.overtime = overtime


@inlined
def _overtime(shop: Shop, plan: Plan) -> float:
    overtime = 0.0
    if shop.is_local:
        for machine in range(len(shop.machines)):
            overtime += plan.machines[machine].sums.overtime
        return overtime if overtime > NOISE / 2 else 0.0  # Running totals gather rounding.
    for index in range(len(shop.deadlines)):
        operation = shop.deadlines[index]
        overtime += max(0.0, batch_of(plan, operation).end - shop.operations[operation].end_by)
    return overtime


@inlined
def late_slope(shop: Shop, plan: Plan, prices: Measures, operation: int) -> float:
    """Return the price per unit of weight and time of ending after the due date."""
    is_guarded = prices.tardy_jobs > 0 and not plan.assigned[operation].may_be_late
    if is_guarded and batch_of(plan, operation).end <= shop.operations[operation].due + TOLERANCE:
        return prices.tardiness + _WALL * prices.earliness
    return prices.tardiness


@inlined
def stop_relief(settings: Settings, machine: Machine, state: MachineState) -> float:
    """Return the part of the last stop's duration that the machine is not yet charged for."""
    if not state.stops:
        return 0.0
    return machine.stop_duration * max(
        0.0, 1 - state.last_age / (settings.stop_ramp * machine.after)
    )


@kernel
def score_plan(shop: Shop, plan: Plan, config: Config) -> None:
    """Set the plan's measures and cost from its machines."""
    settings, status = config.settings[0], plan.status[0]
    makespan = eased_makespan = energy = busy_time = idle_power = guidance = overrun = 0.0
    for index in range(len(shop.machines)):
        machine, state = shop.machines[index], plan.machines[index]
        end, load, relief = state.sums.makespan, state.sums.busy_time, 0.0
        busy_time += load
        energy += state.sums.energy
        if shop.wears:
            stopped, relief = (
                state.stops * machine.stop_duration,
                stop_relief(settings, machine, state),
            )
            load += stopped
            energy += stopped * machine.stop_power
            guidance -= relief * machine.stop_power * settings.prices.energy
            overrun += state.overrun
        idle_power += machine.idle_power
        energy += machine.idle_power * ((0.0 if shop.idles_to_makespan else end) - load)
        makespan, eased_makespan = max(makespan, end), max(eased_makespan, end - relief)
        guidance += settings.load_price * (load - relief) + settings.end_price * (end - relief)
    measures = status.measures
    measures.makespan, measures.busy_time = makespan, busy_time
    measures.energy = energy + idle_power * makespan * shop.idles_to_makespan
    if shop.scores_jobs:
        measures.earliness = measures.tardiness = measures.tardy_jobs = 0.0
        measures.flow_time = -shop.weighted_releases
        for index in range(len(shop.machines)):
            sums = plan.machines[index].sums
            measures.earliness += sums.earliness
            measures.tardiness += sums.tardiness
            measures.tardy_jobs += sums.tardy_jobs
            measures.flow_time += sums.flow_time
    if shop.is_timetabled:
        measures.setup_cost = 0.0
        for index in range(len(shop.machines)):
            measures.setup_cost += plan.machines[index].sums.setup_cost
            overrun += hours_overrun(shop, plan, index)
    if len(shop.deadlines):
        overrun += _overtime(shop, plan)
    guidance += settings.prices.makespan * (eased_makespan - makespan)
    status.overrun = overrun
    status.cost = weigh(settings.prices, measures) + guidance + settings.overrun_price * overrun
    for index in range(len(config.goals)):
        goal = config.goals[index]
        if goal.penalty > 0:
            status.cost += goal.penalty * max(0.0, weigh(goal.factors, measures) - goal.aspiration)
