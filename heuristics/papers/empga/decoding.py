"""Two layers: job numbers in order, then a choice of machine for each operation.

An operation for a batch machine waits in that machine's queue. Its job's later operations wait
with it and run as soon as the batch has left, so no chromosome can deadlock.
"""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.table import Row, Table
from batchshop.heuristics.kernels.state.shop import Shop
from batchshop.heuristics.papers.evaluator import Judge, list_operation, score
from batchshop.heuristics.papers.population import Genes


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


class Floor(NamedTuple):
    jobs: Table[JobState]
    queues: Table[Queue]
    machine_of: Table[int]
    woken: Table[int]  # jobs whose batch has left, in that order
    cursor: Table[Cursor]
    genes_by_place: bool


def new_floor(flat: FlatProblem, genes_by_place: bool) -> Floor:
    return Floor(
        Table(JobState, len(flat.jobs.first)).fill(first_operation=flat.jobs.first + 1),
        Table(Queue, flat.machine_count),
        Table(int, flat.operation_count + 1),
        Table(int, flat.operation_count),
        Table(Cursor, 1),
        genes_by_place,
    )


@kernel
def _launch(judge: Judge, floor: Floor, machine: int) -> None:
    queue, cursor = floor.queues[machine], floor.cursor[0]
    job = queue.first_job
    for place in range(queue.count):
        state = floor.jobs[job]
        list_operation(judge, cursor.listed, state.next_operation - 1, machine, place == 0)
        floor.woken[cursor.woken] = job
        cursor.listed, cursor.woken = cursor.listed + 1, cursor.woken + 1
        state.is_queued, job = False, state.next_in_queue
    queue.count, queue.load = 0, 0.0


@kernel
def _enqueue(judge: Judge, floor: Floor, job: int, operation: int, machine: int) -> None:
    """The batch leaves when it is full, when the next does not fit, or when no more will come."""
    queue, size = floor.queues[machine], judge.shop.operations[operation].size
    capacity = judge.shop.machines[machine].capacity
    if queue.load + size > capacity:
        _launch(judge, floor, machine)
    if queue.count:
        floor.jobs[queue.last_job].next_in_queue = job
    else:
        queue.first_job = job
    floor.jobs[job].is_queued = True
    queue.last_job, queue.count, queue.load = job, queue.count + 1, queue.load + size
    queue.still_to_come -= 1
    if queue.load >= capacity - 2 * NOISE or not queue.still_to_come:
        _launch(judge, floor, machine)


@inlined
def _advance(judge: Judge, floor: Floor, job: int) -> None:
    state, cursor = floor.jobs[job], floor.cursor[0]
    while not state.is_queued and state.next_operation < state.read:
        operation = state.next_operation
        machine, state.next_operation = floor.machine_of[operation], operation + 1
        if judge.shop.machines[machine].max_members > 1:
            _enqueue(judge, floor, job, operation, machine)
        else:
            list_operation(judge, cursor.listed, operation, machine, True)
            cursor.listed += 1


@inlined
def chosen_machine(shop: Shop, operation: int, gene: int) -> int:
    """Count round the operation's eligible machines."""
    row = shop.operations[operation]
    return shop.options[
        row.first_option + int(np.uint32(gene) % np.uint32(row.option_count))
    ].machine


@inlined
def _choose_machines(judge: Judge, floor: Floor, genes: Genes) -> None:
    shop, size = judge.shop, len(judge.listing)
    for job in range(len(floor.jobs)):
        floor.jobs[job].read = floor.jobs[job].next_operation = floor.jobs[job].first_operation
    for place in range(size):
        operation = place + 1
        if floor.genes_by_place:
            operation = floor.jobs[genes[place]].read
            floor.jobs[genes[place]].read += 1
        floor.machine_of[operation] = machine = chosen_machine(shop, operation, genes[size + place])
        if shop.machines[machine].max_members > 1:
            floor.queues[machine].still_to_come += 1
    for job in range(len(floor.jobs)):
        floor.jobs[job].read = floor.jobs[job].first_operation


@kernel
def makespan_of(judge: Judge, floor: Floor, genes: Genes) -> float:
    _choose_machines(judge, floor, genes)
    cursor, place, resumed, stuck = floor.cursor[0], 0, 0, 0
    cursor.listed = cursor.woken = 0
    while cursor.listed < len(judge.listing):
        if resumed < cursor.woken:
            job, resumed = floor.woken[resumed], resumed + 1
        elif place < len(judge.listing):
            job, place = genes[place], place + 1
            state = floor.jobs[job]
            operation, state.read = state.read, state.read + 1
            machine = floor.machine_of[operation]
            if not state.is_queued and judge.shop.machines[machine].max_members == 1:
                list_operation(judge, cursor.listed, operation, machine, True)
                cursor.listed, state.next_operation = cursor.listed + 1, operation + 1
                continue
        else:
            # Every queue waits for a job that is held in a queue, so one must leave part full.
            _launch(judge, floor, stuck)
            stuck = (stuck + 1) % len(floor.queues)
            continue
        _advance(judge, floor, job)
    score(judge)
    return judge.verdict[0].measures.makespan


@entry
def decode(judge: Judge, floor: Floor, genes: Genes) -> float:
    return makespan_of(judge, floor, genes)
