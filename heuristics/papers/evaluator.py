"""The one evaluator of the papers' methods. A decoder fills the listing and calls `evaluate`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from batchshop.core.objectives import Objective
from batchshop.heuristics.driver.elite import Elite, Point, claim_shelf, new_elite
from batchshop.heuristics.driver.listings import Listed
from batchshop.heuristics.rules.costs import Goal, Measures, new_goals
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Row, Table, part


class MachineState(Row):
    """A machine, as far as the listing has been read."""

    free: float
    age: float
    working: float
    count: int


class Evaluation(Row):
    measures: Measures
    point: Point  # the makespan, energy, and earliness plus tardiness
    stream: RandomStream
    evaluations: float


class Allowance(Row):
    """What is left of a run. All its evaluators share one."""

    evaluations: float  # infinite unless they are limited
    halted: bool  # also set from another thread when time is up; long loops must look at it


class Evaluator(NamedTuple):
    shop: Shop
    goals: Table[Goal]
    elite: Elite  # the best by the user's objectives, of all that was ever evaluated
    listing: Table[Listed]
    machine_states: Table[MachineState]
    ends: Table[float]  # per operation
    evaluation: Table[Evaluation]
    allowance: Table[Allowance]


def new_evaluator(
    shop: Shop, objectives: Sequence[Objective], elite_size: int, allowance: Table[Allowance]
) -> Evaluator:
    count = len(shop.operations) - 1
    return Evaluator(
        shop,
        new_goals(objectives),
        new_elite(elite_size, count),
        Table(Listed, count),
        Table(MachineState, len(shop.machines)),
        Table(float, count + 1),
        Table(Evaluation, 1),
        allowance,
    )


@inlined
def is_halted(evaluator: Evaluator) -> bool:
    return evaluator.allowance[0].halted


@inlined
def _is_allowed(allowance: Allowance) -> bool:
    """Spend one evaluation. A move may finish beyond the limit, but what it finds is not kept."""
    if allowance.evaluations < math.inf:
        allowance.evaluations -= 1
        if allowance.evaluations <= 0:
            allowance.halted = True
    return allowance.evaluations >= 0


@inlined
def list_operation(
    evaluator: Evaluator, index: int, operation: int, machine: int, opens_batch: bool
) -> None:
    item = evaluator.listing[index]
    item.operation, item.machine, item.opens_batch = operation, machine, opens_batch
    item.held_end = 0.0


@inlined
def batch_stop(evaluator: Evaluator, first: int) -> int:
    """Return the index just past the batch that opens at `first`."""
    stop = first + 1
    while stop < len(evaluator.listing) and not evaluator.listing[stop].opens_batch:
        stop += 1
    return stop


@inlined
def _run_batch(evaluator: Evaluator, first: int, stop: int) -> None:
    shop, head, measures = (
        evaluator.shop,
        evaluator.listing[first],
        evaluator.evaluation[0].measures,
    )
    machine, state = shop.machines[head.machine], evaluator.machine_states[head.machine]
    ready = length = power = rate = 0.0
    for index in range(first, stop):
        operation = evaluator.listing[index].operation
        row, option = (
            shop.operations[operation],
            shop.options[option_on(shop, operation, head.machine)],
        )
        ready = max(ready, row.release, evaluator.ends[row.previous])
        length, power, rate = (
            max(length, option.time),
            max(power, option.power),
            max(rate, row.rate),
        )
    if rate > 0:
        length *= math.exp(rate * shop.log_position[state.count])
    head.has_stop = (state.age + length > machine.after) & (state.count > 0)
    if head.has_stop:
        state.free, state.age = state.free + machine.stop_duration, 0.0
        state.working += machine.stop_duration
        measures.energy += machine.stop_duration * machine.stop_power
    state.free = max(max(state.free, ready) + length, head.held_end)
    state.age += length
    state.working += length
    state.count += 1
    measures.energy += length * (power + machine.power_per_job * (stop - first))
    for index in range(first, stop):
        operation = evaluator.listing[index].operation
        evaluator.ends[operation], row = state.free, shop.operations[operation]
        if row.due < math.inf:
            measures.earliness += row.weight * max(0.0, row.due - state.free)
            measures.tardiness += row.weight * max(0.0, state.free - row.due)


@kernel
def evaluate(evaluator: Evaluator) -> None:
    """Time the listing, with the stops that are due, and offer it to the elite."""
    shop, evaluation = evaluator.shop, evaluator.evaluation[0]
    measures = evaluation.measures
    measures.makespan = measures.energy = measures.earliness = measures.tardiness = 0.0
    for machine in range(len(evaluator.machine_states)):
        state = evaluator.machine_states[machine]
        state.free = state.age = state.working = 0.0
        state.count = 0
    first = 0
    while first < len(evaluator.listing):
        stop = batch_stop(evaluator, first)
        if stop == first + 1:
            # Told that the batch has one member, the compiler drops both loops.
            _run_batch(evaluator, first, first + 1)
        else:
            _run_batch(evaluator, first, stop)
        first = stop
    for machine in range(len(evaluator.machine_states)):
        measures.makespan = max(measures.makespan, evaluator.machine_states[machine].free)
    for machine in range(len(evaluator.machine_states)):
        state = evaluator.machine_states[machine]
        switched_off = measures.makespan if shop.idles_to_makespan else state.free
        measures.energy += shop.machines[machine].idle_power * (switched_off - state.working)
    evaluation.point.first, evaluation.point.second = measures.makespan, measures.energy
    evaluation.point.third = measures.earliness + measures.tardiness if shop.waits else 0.0
    if not _is_allowed(evaluator.allowance[0]):
        return
    evaluation.evaluations += 1
    shelf = claim_shelf(measures, evaluator.goals, evaluator.elite, evaluation.stream)
    if shelf >= 0:
        saved = part(evaluator.elite.listings, shelf, len(evaluator.listing))
        for index in range(len(saved)):
            saved[index] = evaluator.listing[index]
