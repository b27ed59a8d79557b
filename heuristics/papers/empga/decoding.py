"""Two layers: job numbers in order, then a choice of machine for each operation.

An operation for a batch machine waits in that machine's queue. Its job's later operations wait
with it and run as soon as the batch has left, so no chromosome can deadlock.
"""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.heuristics.papers.evaluator import Evaluator, evaluate, list_operation
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Row, Table


class JobState(Row):
    first_operation: int
    read: int  # the operation after the last one read from the chromosome
    next_operation: int
    next_in_queue: int  # a job, or -1
    is_queued: bool


class Queue(Row):
    first_job: int
    last_job: int
    count: int
    still_to_come: int
    load: float


class Cursor(Row):
    listed: int
    woken: int


class Decoder(NamedTuple):
    jobs: Table[JobState]
    queues: Table[Queue]
    machine_of: Table[int]
    woken: Table[int]  # jobs whose batch has left, in that order
    cursor: Table[Cursor]
    genes_by_place: bool


def new_decoder(flat: FlatProblem, genes_by_place: bool) -> Decoder:
    return Decoder(
        Table(JobState, len(flat.jobs.first)).fill(first_operation=flat.jobs.first + 1),
        Table(Queue, flat.machine_count),
        Table(int, flat.operation_count + 1),
        Table(int, flat.operation_count),
        Table(Cursor, 1),
        genes_by_place,
    )


@kernel
def _launch(evaluator: Evaluator, decoder: Decoder, machine: int) -> None:
    queue, cursor = decoder.queues[machine], decoder.cursor[0]
    job = queue.first_job
    for place in range(queue.count):
        state = decoder.jobs[job]
        list_operation(evaluator, cursor.listed, state.next_operation - 1, machine, place == 0)
        decoder.woken[cursor.woken] = job
        cursor.listed, cursor.woken = cursor.listed + 1, cursor.woken + 1
        state.is_queued, job = False, state.next_in_queue
    queue.count, queue.load = 0, 0.0


@kernel
def _enqueue(
    evaluator: Evaluator, decoder: Decoder, job: int, operation: int, machine: int
) -> None:
    """The batch leaves when it is full, when the next does not fit, or when no more will come."""
    queue, size = decoder.queues[machine], evaluator.shop.operations[operation].size
    capacity = evaluator.shop.machines[machine].capacity
    if queue.load + size > capacity:
        _launch(evaluator, decoder, machine)
    if queue.count:
        decoder.jobs[queue.last_job].next_in_queue = job
    else:
        queue.first_job = job
    decoder.jobs[job].is_queued = True
    queue.last_job, queue.count, queue.load = job, queue.count + 1, queue.load + size
    queue.still_to_come -= 1
    if queue.load >= capacity - 2 * NOISE or not queue.still_to_come:
        _launch(evaluator, decoder, machine)


@inlined
def _advance(evaluator: Evaluator, decoder: Decoder, job: int) -> None:
    state, cursor = decoder.jobs[job], decoder.cursor[0]
    while not state.is_queued and state.next_operation < state.read:
        operation = state.next_operation
        machine, state.next_operation = decoder.machine_of[operation], operation + 1
        if evaluator.shop.machines[machine].max_members > 1:
            _enqueue(evaluator, decoder, job, operation, machine)
        else:
            list_operation(evaluator, cursor.listed, operation, machine, True)
            cursor.listed += 1


@inlined
def chosen_machine(shop: Shop, operation: int, gene: int) -> int:
    """Count round the operation's eligible machines."""
    row = shop.operations[operation]
    return shop.options[
        row.first_option + int(np.uint32(gene) % np.uint32(row.option_count))
    ].machine


@inlined
def _choose_machines(evaluator: Evaluator, decoder: Decoder, genes: Genes) -> None:
    shop, size = evaluator.shop, len(evaluator.listing)
    for job in range(len(decoder.jobs)):
        decoder.jobs[job].read = decoder.jobs[job].next_operation = decoder.jobs[
            job
        ].first_operation
    for place in range(size):
        operation = place + 1
        if decoder.genes_by_place:
            operation = decoder.jobs[genes[place]].read
            decoder.jobs[genes[place]].read += 1
        decoder.machine_of[operation] = machine = chosen_machine(
            shop, operation, genes[size + place]
        )
        if shop.machines[machine].max_members > 1:
            decoder.queues[machine].still_to_come += 1
    for job in range(len(decoder.jobs)):
        decoder.jobs[job].read = decoder.jobs[job].first_operation


@kernel
def makespan_of(evaluator: Evaluator, decoder: Decoder, genes: Genes) -> float:
    _choose_machines(evaluator, decoder, genes)
    cursor, place, resumed, stuck = decoder.cursor[0], 0, 0, 0
    cursor.listed = cursor.woken = 0
    while cursor.listed < len(evaluator.listing):
        if resumed < cursor.woken:
            job, resumed = decoder.woken[resumed], resumed + 1
        elif place < len(evaluator.listing):
            job, place = genes[place], place + 1
            state = decoder.jobs[job]
            operation, state.read = state.read, state.read + 1
            machine = decoder.machine_of[operation]
            if not state.is_queued and evaluator.shop.machines[machine].max_members == 1:
                list_operation(evaluator, cursor.listed, operation, machine, True)
                cursor.listed, state.next_operation = cursor.listed + 1, operation + 1
                continue
        else:
            # Every queue waits for a job that is held in a queue, so one must leave part full.
            _launch(evaluator, decoder, stuck)
            stuck = (stuck + 1) % len(decoder.queues)
            continue
        _advance(evaluator, decoder, job)
    evaluate(evaluator)
    return evaluator.evaluation[0].measures.makespan


@entry
def decode(evaluator: Evaluator, decoder: Decoder, genes: Genes) -> float:
    return makespan_of(evaluator, decoder, genes)
