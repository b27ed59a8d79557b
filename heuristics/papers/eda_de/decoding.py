"""Heuristic 1 batches the jobs of each first-stage machine, in one fixed job order."""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.papers.evaluator import Evaluator, evaluate, is_halted, list_operation
from batchshop.heuristics.papers.operators import sort_by, swap
from batchshop.heuristics.rules.contents import Contents, admits, clear_contents, include
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table, part


class FormedBatch(Row):
    contents: Contents
    first_member: int


class Decoder(NamedTuple):
    """Jobs are known by their first operation, and the next operation is their second."""

    fixed_order: Table[int]
    job_order: Table[int]  # the same, machine after machine
    cuts: Table[int]  # the number of jobs on the first 1, 2, ... machines
    first_stage: Table[int]
    second_stage: Table[int]
    is_batched: Table[bool]
    next_member: Table[int]
    batches: Table[FormedBatch]
    batch_order: Table[int]
    batch_ends: Table[float]
    free: Table[float]
    position: Table[int]


def new_decoder(flat: FlatProblem, job_order: Ints) -> Decoder:
    operations, jobs, machines = flat.operation_count + 1, len(job_order), flat.machine_count
    stages = (
        Table.of(int, flat.options.machine[flat.options.operation == step]) for step in (0, 1)
    )
    return Decoder(
        Table.of(int, flat.jobs.first[job_order] + 1),
        Table(int, jobs),
        Table(int, machines),
        next(stages),
        next(stages),
        Table(bool, operations),
        Table(int, operations),
        Table(FormedBatch, jobs),
        Table(int, jobs),
        Table(float, jobs),
        Table(float, machines),
        Table(int, machines),
    )


def job_order(flat: FlatProblem, rule: str) -> Ints:
    """Section 3.2."""
    first, second = flat.shortest_time[flat.jobs.first], flat.shortest_time[flat.jobs.last]
    if rule == "johnson":
        return np.lexsort((np.where(first <= second, first, -second), first > second))
    return np.argsort((first + second) * (1 if rule == "snpt" else -1), kind="stable")


@inlined
def _length(shop: Shop, time: float, rate: float, position: int) -> float:
    return time * math.exp(rate * shop.log_position[position])


@inlined
def _wastes_no_more(shop: Shop, contents: Contents, machine: int, job: int, position: int) -> bool:
    """Lemma 2, turned round: the batch's volume grows by no more than the job's own."""
    row = shop.operations[job]
    time = shop.options[row.first_option].time
    longer = _length(shop, max(contents.time, time), max(contents.rate, row.rate), position)
    growth = longer - _length(shop, contents.time, contents.rate, position)
    return shop.machines[machine].capacity * growth <= row.size * _length(
        shop, time, row.rate, position
    )


@kernel
def _form_batches(
    shop: Shop, decoder: Decoder, machine: int, begin: int, end: int, count: int
) -> int:
    """Heuristic 1, steps 1 to 4, on a part of the job order. Return the new number of batches."""
    first_batch, second_capacity = count, shop.machines[decoder.second_stage[0]].capacity
    for leader in range(begin, end):
        if decoder.is_batched[decoder.job_order[leader]]:
            continue
        batch, second_load = decoder.batches[count], 0.0
        clear_contents(batch.contents)
        batch.first_member = 0
        place = leader
        while place < end:
            job, place = decoder.job_order[place], place + 1
            if decoder.is_batched[job] or not admits(shop, batch.contents, machine, job):
                continue
            size = shop.operations[job + 1].size
            if not batch.first_member or (
                second_load + size <= second_capacity
                and _wastes_no_more(shop, batch.contents, machine, job, count - first_batch)
            ):
                time, rate = batch.contents.time, batch.contents.rate
                include(shop, batch.contents, job, shop.operations[job].first_option)
                decoder.is_batched[job], second_load = True, second_load + size
                decoder.next_member[job], batch.first_member = batch.first_member, job
                if batch.contents.time > time or batch.contents.rate > rate:
                    place = leader + 1  # Step 3: a longer batch may suit jobs that it refused.
        decoder.batch_order[count] = count
        count += 1
    return count


@inlined
def _run_batch(
    evaluator: Evaluator, decoder: Decoder, batch: int, step: int, machine: int, listed: int
) -> int:
    shop, job, time, first = evaluator.shop, decoder.batches[batch].first_member, 0.0, listed
    while job:
        list_operation(evaluator, listed, job + step, machine, listed == first)
        time = max(time, shop.options[shop.operations[job + step].first_option].time)
        job, listed = decoder.next_member[job], listed + 1
    start = max(decoder.free[machine], decoder.batch_ends[batch] if step else 0.0)
    length = _length(shop, time, decoder.batches[batch].contents.rate, decoder.position[machine])
    decoder.free[machine] = decoder.batch_ends[batch] = start + length
    decoder.position[machine] += 1
    return listed


@inlined
def _share_out(decoder: Decoder, ranks: Table[int]) -> None:
    count = 0
    for rank in range(len(decoder.first_stage)):
        for place in range(len(ranks)):
            if ranks[place] == rank:
                job = decoder.fixed_order[place]
                decoder.job_order[count], decoder.is_batched[job] = job, False
                count += 1
        decoder.cuts[rank] = count


@kernel
def _makespan(evaluator: Evaluator, decoder: Decoder, ranks: Table[int]) -> float:
    """`ranks` say which machine of the first stage takes each job of the fixed order."""
    _share_out(decoder, ranks)
    cuts = decoder.cuts
    for machine in range(len(decoder.free)):
        decoder.free[machine], decoder.position[machine] = 0.0, 0
    count = listed = 0
    for rank in range(len(decoder.first_stage)):
        machine, first = decoder.first_stage[rank], count
        count = _form_batches(
            evaluator.shop, decoder, machine, cuts[rank - 1] if rank else 0, cuts[rank], count
        )
        for place in range(first, count - 1):  # steps 5 and 6, by Lemma 4
            a, b = (
                decoder.batches[decoder.batch_order[place]].contents,
                decoder.batches[decoder.batch_order[place + 1]].contents,
            )
            if a.rate <= b.rate and a.time < b.time:
                swap(decoder.batch_order, place, place + 1)
        for place in range(first, count):
            listed = _run_batch(evaluator, decoder, decoder.batch_order[place], 0, machine, listed)
    sort_by(decoder.batch_order, count, decoder.batch_ends)
    for place in range(count):
        machine = decoder.second_stage[0]
        for rank in range(len(decoder.second_stage)):
            if decoder.free[decoder.second_stage[rank]] < decoder.free[machine]:
                machine = decoder.second_stage[rank]
        listed = _run_batch(evaluator, decoder, decoder.batch_order[place], 1, machine, listed)
    evaluate(evaluator)
    return evaluator.evaluation[0].measures.makespan


@entry
def decode_all(
    evaluator: Evaluator, decoder: Decoder, ranks: Table[int], makespans: Table[float]
) -> None:
    for index in range(len(makespans)):
        makespans[index] = math.inf
        if not (index and is_halted(evaluator)):
            makespans[index] = _makespan(
                evaluator, decoder, part(ranks, index, len(decoder.fixed_order))
            )
