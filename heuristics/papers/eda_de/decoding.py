"""Flags cut a fixed job order into first-stage machines, and Heuristic 1 batches each part."""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.table import Row, Table, part
from batchshop.heuristics.kernels.state.plan import Contents, admits, clear_contents, include
from batchshop.heuristics.kernels.state.shop import Shop
from batchshop.heuristics.papers.evaluator import Judge, list_operation, score
from batchshop.heuristics.papers.operators import sort_by, swap


class Group(Row):
    contents: Contents
    first_member: int


class Line(NamedTuple):
    """Jobs are known by their first operation, and the next operation is their second."""

    job_order: Table[int]
    first_stage: Table[int]
    second_stage: Table[int]
    is_batched: Table[bool]
    next_member: Table[int]
    groups: Table[Group]
    group_order: Table[int]
    group_ends: Table[float]
    free: Table[float]
    position: Table[int]


def new_line(flat: FlatProblem, job_order: Ints) -> Line:
    operations, jobs, machines = flat.operation_count + 1, len(job_order), flat.machine_count
    stages = (
        Table.of(int, flat.options.machine[flat.options.operation == step]) for step in (0, 1)
    )
    return Line(
        Table.of(int, flat.jobs.first[job_order] + 1),
        next(stages),
        next(stages),
        Table(bool, operations),
        Table(int, operations),
        Table(Group, jobs),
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
def _form_batches(shop: Shop, line: Line, machine: int, begin: int, end: int, count: int) -> int:
    """Heuristic 1, steps 1 to 4, on a part of the job order. Return the new number of groups."""
    first_group, second_capacity = count, shop.machines[line.second_stage[0]].capacity
    for leader in range(begin, end):
        if line.is_batched[line.job_order[leader]]:
            continue
        group, second_load = line.groups[count], 0.0
        clear_contents(group.contents)
        group.first_member = 0
        for place in range(leader, end):
            job = line.job_order[place]
            if line.is_batched[job] or not admits(shop, group.contents, machine, job):
                continue
            size = shop.operations[job + 1].size
            if place == leader or (
                second_load + size <= second_capacity
                and _wastes_no_more(shop, group.contents, machine, job, count - first_group)
            ):
                include(shop, group.contents, job, shop.operations[job].first_option)
                line.is_batched[job], second_load = True, second_load + size
                line.next_member[job], group.first_member = group.first_member, job
        line.group_order[count] = count
        count += 1
    return count


@inlined
def _run_group(judge: Judge, line: Line, group: int, step: int, machine: int, listed: int) -> int:
    shop, job, time, first = judge.shop, line.groups[group].first_member, 0.0, listed
    while job:
        list_operation(judge, listed, job + step, machine, listed == first)
        time = max(time, shop.options[shop.operations[job + step].first_option].time)
        job, listed = line.next_member[job], listed + 1
    start = max(line.free[machine], line.group_ends[group] if step else 0.0)
    length = _length(shop, time, line.groups[group].contents.rate, line.position[machine])
    line.free[machine] = line.group_ends[group] = start + length
    line.position[machine] += 1
    return listed


@kernel
def _makespan(judge: Judge, line: Line, cuts: Table[int]) -> float:
    """The k-th cut is the number of jobs on the first k machines."""
    for place in range(len(line.job_order)):
        line.is_batched[line.job_order[place]] = False
    for machine in range(len(line.free)):
        line.free[machine], line.position[machine] = 0.0, 0
    count = listed = 0
    for rank in range(len(cuts)):
        machine, first = line.first_stage[rank], count
        count = _form_batches(
            judge.shop, line, machine, cuts[rank - 1] if rank else 0, cuts[rank], count
        )
        for place in range(first, count - 1):  # steps 5 and 6, by Lemma 4
            a, b = (
                line.groups[line.group_order[place]].contents,
                line.groups[line.group_order[place + 1]].contents,
            )
            if a.rate <= b.rate and a.time < b.time:
                swap(line.group_order, place, place + 1)
        for place in range(first, count):
            listed = _run_group(judge, line, line.group_order[place], 0, machine, listed)
    sort_by(line.group_order, count, line.group_ends)
    for place in range(count):
        machine = line.second_stage[0]
        for rank in range(len(line.second_stage)):
            if line.free[line.second_stage[rank]] < line.free[machine]:
                machine = line.second_stage[rank]
        listed = _run_group(judge, line, line.group_order[place], 1, machine, listed)
    score(judge)
    return judge.verdict[0].measures.makespan


@entry
def decode_all(judge: Judge, line: Line, cuts: Table[int], makespans: Table[float]) -> None:
    for index in range(len(makespans)):
        makespans[index] = math.inf
        if not (index and judge.verdict[0].halted):
            makespans[index] = _makespan(judge, line, part(cuts, index, len(line.first_stage)))
