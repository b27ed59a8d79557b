"""The one evaluator of the papers' methods. Each decoder fills the listing, and calls `score`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from batchshop.core.objectives import Objective
from batchshop.heuristics.kernels.runtime.compiling import inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import RandomStream
from batchshop.heuristics.kernels.runtime.table import Row, Table, part
from batchshop.heuristics.kernels.state.config import Goal, new_goals
from batchshop.heuristics.kernels.state.elite import Elite, Point, claim_shelf, new_elite
from batchshop.heuristics.kernels.state.listing import Listed
from batchshop.heuristics.kernels.state.plan import Measures
from batchshop.heuristics.kernels.state.shop import Shop, option_on


class Clock(Row):
    """A machine, as far as the listing has been read."""

    free: float
    age: float
    working: float
    count: int


class Verdict(Row):
    measures: Measures
    point: Point  # the makespan, energy, and earliness plus tardiness
    stream: RandomStream
    evaluations: float
    halted: bool  # set from another thread when time is up; long loops must look at it


class Judge(NamedTuple):
    shop: Shop
    goals: Table[Goal]
    elite: Elite  # the best by the user's objectives, of all that was ever scored
    listing: Table[Listed]
    clocks: Table[Clock]
    ends: Table[float]  # per operation
    verdict: Table[Verdict]


def new_judge(shop: Shop, objectives: Sequence[Objective], elite_size: int) -> Judge:
    count = len(shop.operations) - 1
    return Judge(
        shop,
        new_goals(objectives),
        new_elite(elite_size, count),
        Table(Listed, count),
        Table(Clock, len(shop.machines)),
        Table(float, count + 1),
        Table(Verdict, 1),
    )


@inlined
def list_operation(
    judge: Judge, index: int, operation: int, machine: int, opens_batch: bool
) -> None:
    item = judge.listing[index]
    item.operation, item.machine, item.opens_batch = operation, machine, opens_batch
    item.held_end = 0.0


@inlined
def batch_stop(judge: Judge, first: int) -> int:
    """Return the index just past the batch that opens at `first`."""
    stop = first + 1
    while stop < len(judge.listing) and not judge.listing[stop].opens_batch:
        stop += 1
    return stop


@inlined
def _run_batch(judge: Judge, first: int, stop: int) -> None:
    shop, head, measures = judge.shop, judge.listing[first], judge.verdict[0].measures
    machine, clock = shop.machines[head.machine], judge.clocks[head.machine]
    ready = length = power = rate = 0.0
    for index in range(first, stop):
        operation = judge.listing[index].operation
        row, option = (
            shop.operations[operation],
            shop.options[option_on(shop, operation, head.machine)],
        )
        ready = max(ready, row.release, judge.ends[row.previous])
        length, power, rate = (
            max(length, option.time),
            max(power, option.power),
            max(rate, row.rate),
        )
    if rate > 0:
        length *= math.exp(rate * shop.log_position[clock.count])
    head.has_stop = (clock.age + length > machine.after) & (clock.count > 0)
    if head.has_stop:
        clock.free, clock.age = clock.free + machine.stop_duration, 0.0
        clock.working += machine.stop_duration
        measures.energy += machine.stop_duration * machine.stop_power
    clock.free = max(max(clock.free, ready) + length, head.held_end)
    clock.age += length
    clock.working += length
    clock.count += 1
    measures.energy += length * (power + machine.power_per_job * (stop - first))
    for index in range(first, stop):
        operation = judge.listing[index].operation
        judge.ends[operation], row = clock.free, shop.operations[operation]
        if row.due < math.inf:
            measures.earliness += row.weight * max(0.0, row.due - clock.free)
            measures.tardiness += row.weight * max(0.0, clock.free - row.due)


@kernel
def score(judge: Judge) -> None:
    """Time the listing, with the stops that are due. Set the verdict, and offer it to the elite."""
    shop, verdict = judge.shop, judge.verdict[0]
    measures = verdict.measures
    measures.makespan = measures.energy = measures.earliness = measures.tardiness = 0.0
    for machine in range(len(judge.clocks)):
        clock = judge.clocks[machine]
        clock.free = clock.age = clock.working = 0.0
        clock.count = 0
    first = 0
    while first < len(judge.listing):
        stop = batch_stop(judge, first)
        if stop == first + 1:
            # Told that the batch has one member, the compiler drops both loops.
            _run_batch(judge, first, first + 1)
        else:
            _run_batch(judge, first, stop)
        first = stop
    for machine in range(len(judge.clocks)):
        measures.makespan = max(measures.makespan, judge.clocks[machine].free)
    for machine in range(len(judge.clocks)):
        clock = judge.clocks[machine]
        switched_off = measures.makespan if shop.idles_to_makespan else clock.free
        measures.energy += shop.machines[machine].idle_power * (switched_off - clock.working)
    verdict.point.first, verdict.point.second = measures.makespan, measures.energy
    verdict.point.third = measures.earliness + measures.tardiness if shop.waits else 0.0
    verdict.evaluations += 1
    shelf = claim_shelf(measures, judge.goals, judge.elite, verdict.stream)
    if shelf >= 0:
        saved = part(judge.elite.listings, shelf, len(judge.listing))
        for index in range(len(saved)):
            saved[index] = judge.listing[index]
