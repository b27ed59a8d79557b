"""A chromosome is the jobs in order, then a machine for each place. Four rules decode it."""

import math
from typing import NamedTuple

from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.table import Row, Table
from batchshop.heuristics.kernels.state.shop import Option, Shop, option_on
from batchshop.heuristics.papers.evaluator import Judge, list_operation, score
from batchshop.heuristics.papers.operators import sort_by
from batchshop.heuristics.papers.population import Genes

LEAST_WASTE, EARLIEST_START, LEAST_TIME, LEAST_ENERGY = 1, 2, 3, 4


class Load(Row):
    """A batch being filled."""

    time: float
    power: float
    release: float
    volume: float  # the members' time × size
    family: int
    first_member: int


class Opening(Row):
    room: float  # negative once a machine without capacity has its one job
    load: int


class Bay(NamedTuple):
    loads: Table[Load]  # in each machine's slots
    openings: Table[Opening]  # likewise, but sorted by room, so that a scan can stop early
    counts: Table[int]
    busy: Table[float]
    next_member: Table[int]
    order: Table[int]
    keys: Table[float]


def new_bay(shop: Shop) -> Bay:
    size, machines = len(shop.operations), len(shop.machines)
    return Bay(
        Table(Load, shop.slot_count),
        Table(Opening, shop.slot_count),
        Table(int, machines),
        Table(float, machines),
        Table(int, size),
        Table(int, size),
        Table(float, size),
    )


@inlined
def _joining_cost(shop: Shop, rule: int, load: Load, job: int, option: Option) -> float:
    row = shop.operations[job]
    time, power = max(load.time, option.time), max(load.power, option.power)
    if rule == LEAST_WASTE:  # equation (12)
        capacity = shop.machines[option.machine].capacity
        return power * (time * capacity - load.volume - option.time * row.size)
    if rule == EARLIEST_START:
        return max(load.release, row.release)
    return time - load.time if rule == LEAST_TIME else time * power - load.time * load.power


@inlined
def _cheapest_load(shop: Shop, bay: Bay, rule: int, job: int, option: Option) -> tuple[float, int]:
    """Return the least cost of joining a batch on the option's machine, and its slot; or slot 0."""
    row, first = shop.operations[job], shop.machines[option.machine].first_slot
    least, chosen = math.inf, 0
    for slot in range(first + bay.counts[option.machine] - 1, first - 1, -1):
        if bay.openings[slot].room < row.size:
            break
        load = bay.loads[bay.openings[slot].load]
        cost = (
            _joining_cost(shop, rule, load, job, option) if load.family == row.family else math.inf
        )
        chosen = slot if cost <= least and cost < math.inf else chosen
        least = min(least, cost)
    return least, chosen


@inlined
def _cheapest_place(shop: Shop, bay: Bay, rule: int, job: int) -> tuple[int, int]:
    """Rules 3 and 4: of equal increments, the machine with the least work so far wins."""
    row = shop.operations[job]
    least, least_busy, best_option, best_slot = math.inf, math.inf, 0, 0
    for index in range(row.first_option, row.first_option + row.option_count):
        option = shop.options[index]
        cost, slot = _cheapest_load(shop, bay, rule, job, option)
        alone, busy = (
            option.time * (1.0 if rule == LEAST_TIME else option.power),
            bay.busy[option.machine],
        )
        if alone < cost:
            cost, slot = alone, 0
        if cost < least or (cost == least and busy < least_busy):
            least, least_busy, best_option, best_slot = cost, busy, index, slot
    return best_option, best_slot


@inlined
def _put(shop: Shop, bay: Bay, job: int, option: Option, slot: int) -> None:
    row, machine = shop.operations[job], shop.machines[option.machine]
    if not slot:
        slot = machine.first_slot + bay.counts[option.machine]
        bay.counts[option.machine] += 1
        load, bay.openings[slot].load = bay.loads[slot], slot
        bay.openings[slot].room = machine.capacity if machine.max_members > 1 else -1.0
        load.time = load.power = load.release = load.volume = 0.0
        load.family, load.first_member = row.family, 0
    number, room = bay.openings[slot].load, bay.openings[slot].room - row.size
    load = bay.loads[number]
    bay.busy[option.machine] += max(0.0, option.time - load.time)
    load.volume += option.time * row.size
    load.time, load.power = max(load.time, option.time), max(load.power, option.power)
    load.release = max(load.release, row.release)
    bay.next_member[job], load.first_member = load.first_member, job
    while slot > machine.first_slot and bay.openings[slot - 1].room > room:
        bay.openings[slot], slot = bay.openings[slot - 1], slot - 1
    bay.openings[slot].room, bay.openings[slot].load = room, number


@inlined
def _list_by_arrival(judge: Judge, bay: Bay) -> None:
    """Algorithm 1."""
    listed = 0
    for machine in range(len(bay.counts)):
        first, count = judge.shop.machines[machine].first_slot, bay.counts[machine]
        for index in range(count):
            bay.order[index], bay.keys[index] = index, bay.loads[first + index].release
        sort_by(bay.order, count, bay.keys)
        for index in range(count):
            job = leader = bay.loads[first + bay.order[index]].first_member
            while job:
                list_operation(judge, listed, job, machine, job == leader)
                job, listed = bay.next_member[job], listed + 1


@kernel
def decode_by(judge: Judge, bay: Bay, genes: Genes, rule: int) -> None:
    """Rules 3 and 4 choose the machines themselves, and write them into the chromosome."""
    shop, size = judge.shop, len(judge.listing)
    for machine in range(len(bay.counts)):
        bay.counts[machine], bay.busy[machine] = 0, 0.0
    for place in range(size):
        job = genes[place]
        if rule >= LEAST_TIME:
            option, slot = _cheapest_place(shop, bay, rule, job)
            genes[size + place] = shop.options[option].machine
        else:
            option = option_on(shop, job, genes[size + place])
            _, slot = _cheapest_load(shop, bay, rule, job, shop.options[option])
        _put(shop, bay, job, shop.options[option], slot)
    _list_by_arrival(judge, bay)
    score(judge)


@entry
def decode(judge: Judge, bay: Bay, genes: Genes, rule: int) -> None:
    decode_by(judge, bay, genes, rule)
