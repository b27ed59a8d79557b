"""A chromosome is the jobs in order, then a machine for each place. Four rules decode it."""

import math
from typing import NamedTuple

from batchshop.heuristics.papers.evaluator import Evaluator, evaluate, list_operation
from batchshop.heuristics.papers.operators import sort_by
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.shop import Option, Shop, option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below
from batchshop.heuristics.runtime.table import Row, Table

LEAST_WASTE, EARLIEST_START, LEAST_TIME, LEAST_ENERGY = 1, 2, 3, 4


class OpenBatch(Row):
    """A batch being filled."""

    time: float
    power: float
    release: float
    volume: float  # the members' time × size
    family: int
    first_member: int


class Rules(NamedTuple):
    """Consecutive rules, of which each decoding draws one."""

    first: int
    last: int


class Opening(Row):
    room: float  # negative once a machine without capacity has its one job
    batch: int


class Decoder(NamedTuple):
    batches: Table[OpenBatch]  # in each machine's slots
    openings: Table[Opening]  # likewise, but sorted by room, so that a scan can stop early
    counts: Table[int]
    busy: Table[float]
    next_member: Table[int]
    order: Table[int]
    keys: Table[float]


def new_decoder(shop: Shop) -> Decoder:
    size, machines = len(shop.operations), len(shop.machines)
    return Decoder(
        Table(OpenBatch, shop.slot_count),
        Table(Opening, shop.slot_count),
        Table(int, machines),
        Table(float, machines),
        Table(int, size),
        Table(int, size),
        Table(float, size),
    )


@inlined
def _joining_cost(shop: Shop, rule: int, batch: OpenBatch, job: int, option: Option) -> float:
    row = shop.operations[job]
    time, power = max(batch.time, option.time), max(batch.power, option.power)
    if rule == LEAST_WASTE:  # equation (12)
        capacity = shop.machines[option.machine].capacity
        return power * (time * capacity - batch.volume - option.time * row.size)
    if rule == EARLIEST_START:
        return max(batch.release, row.release)
    return time - batch.time if rule == LEAST_TIME else time * power - batch.time * batch.power


@inlined
def _cheapest_batch(
    shop: Shop, decoder: Decoder, rule: int, job: int, option: Option
) -> tuple[float, int]:
    """Return the least cost of joining a batch on the option's machine, and its slot; or slot 0."""
    row, first = shop.operations[job], shop.machines[option.machine].first_slot
    least, chosen = math.inf, 0
    for slot in range(first + decoder.counts[option.machine] - 1, first - 1, -1):
        if decoder.openings[slot].room < row.size:
            break
        batch = decoder.batches[decoder.openings[slot].batch]
        cost = (
            _joining_cost(shop, rule, batch, job, option)
            if batch.family == row.family
            else math.inf
        )
        chosen = slot if cost <= least and cost < math.inf else chosen
        least = min(least, cost)
    return least, chosen


@inlined
def _cheapest_place(shop: Shop, decoder: Decoder, rule: int, job: int) -> tuple[int, int]:
    """Rules 3 and 4: of equal increments, the machine with the least work so far wins."""
    row = shop.operations[job]
    least, least_busy, best_option, best_slot = math.inf, math.inf, 0, 0
    for index in range(row.first_option, row.first_option + row.option_count):
        option = shop.options[index]
        cost, slot = _cheapest_batch(shop, decoder, rule, job, option)
        alone, busy = (
            option.time * (1.0 if rule == LEAST_TIME else option.power),
            decoder.busy[option.machine],
        )
        if alone < cost:
            cost, slot = alone, 0
        if cost < least or (cost == least and busy < least_busy):
            least, least_busy, best_option, best_slot = cost, busy, index, slot
    return best_option, best_slot


@inlined
def _put(shop: Shop, decoder: Decoder, job: int, option: Option, slot: int) -> None:
    row, machine = shop.operations[job], shop.machines[option.machine]
    if not slot:
        slot = machine.first_slot + decoder.counts[option.machine]
        decoder.counts[option.machine] += 1
        batch, decoder.openings[slot].batch = decoder.batches[slot], slot
        decoder.openings[slot].room = machine.capacity if machine.max_members > 1 else -1.0
        batch.time = batch.power = batch.release = batch.volume = 0.0
        batch.family, batch.first_member = row.family, 0
    number, room = decoder.openings[slot].batch, decoder.openings[slot].room - row.size
    batch = decoder.batches[number]
    decoder.busy[option.machine] += max(0.0, option.time - batch.time)
    batch.volume += option.time * row.size
    batch.time, batch.power = max(batch.time, option.time), max(batch.power, option.power)
    batch.release = max(batch.release, row.release)
    decoder.next_member[job], batch.first_member = batch.first_member, job
    while slot > machine.first_slot and decoder.openings[slot - 1].room > room:
        decoder.openings[slot], slot = decoder.openings[slot - 1], slot - 1
    decoder.openings[slot].room, decoder.openings[slot].batch = room, number


@inlined
def _list_by_arrival(evaluator: Evaluator, decoder: Decoder) -> None:
    """Algorithm 1."""
    listed = 0
    for machine in range(len(decoder.counts)):
        first, count = evaluator.shop.machines[machine].first_slot, decoder.counts[machine]
        for index in range(count):
            decoder.order[index], decoder.keys[index] = (
                index,
                decoder.batches[first + index].release,
            )
        sort_by(decoder.order, count, decoder.keys)
        for index in range(count):
            job = leader = decoder.batches[first + decoder.order[index]].first_member
            while job:
                list_operation(evaluator, listed, job, machine, job == leader)
                job, listed = decoder.next_member[job], listed + 1


@kernel
def decode_by(evaluator: Evaluator, decoder: Decoder, genes: Genes, rules: Rules) -> None:
    """Rules 3 and 4 choose the machines themselves, and write them into the chromosome."""
    shop, size = evaluator.shop, len(evaluator.listing)
    rule = rules.first + below(evaluator.evaluation[0].stream, rules.last - rules.first + 1)
    for machine in range(len(decoder.counts)):
        decoder.counts[machine], decoder.busy[machine] = 0, 0.0
    for place in range(size):
        job = genes[place]
        if rule >= LEAST_TIME:
            option, slot = _cheapest_place(shop, decoder, rule, job)
            genes[size + place] = shop.options[option].machine
        else:
            option = option_on(shop, job, genes[size + place])
            _, slot = _cheapest_batch(shop, decoder, rule, job, shop.options[option])
        _put(shop, decoder, job, shop.options[option], slot)
    _list_by_arrival(evaluator, decoder)
    evaluate(evaluator)


@entry
def decode(evaluator: Evaluator, decoder: Decoder, genes: Genes, rules: Rules) -> None:
    decode_by(evaluator, decoder, genes, rules)
