"""Depth-first search through all schedules in which nothing waits without need.

Batches are appended in the order of their starts, so that each schedule is met once. A stage is
how far every job has come. Times are whole numbers of the problem's grain.
"""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.table import Row, Table, part


class Move(Row):
    """A batch that can follow a stage."""

    machine: int
    length: int
    jobs: int  # as bits
    stage: int  # that it leads to
    cost: float


class Unit(Row):
    """A machine. Without maintenance, `after` is beyond reach."""

    after: int
    stop_length: int
    stop_cost: float
    gap_cost: float  # per unit of time before one of its batches


class Node(Row):
    """`branch` counts two per move: without a stop before it, and with one."""

    stage: int
    branch: int
    start: int
    machine: int
    span: int
    cost: float


class Tree(NamedTuple):
    span_cost: float
    units: Table[Unit]
    moves: Table[Move]
    first_move: Table[int]  # per stage
    soonest: Table[int]  # per stage, job and machine: its next step's time there, and all later
    end_costs: Table[float]  # per job and time
    weights: Table[float]  # per bound and machine: of its time, and of its age
    to_go: Table[float]  # per stage and bound; the first bound weighs no machine's time


class Path(NamedTuple):
    """Per depth. `depth` and `ceiling` hold one number each."""

    nodes: Table[Node]
    free: Table[int]
    age: Table[int]
    ready: Table[int]
    depth: Table[int]
    ceiling: Table[float]


SEARCHING, FOUND, EXHAUSTED = 0, 1, 2
NOT_THERE = 2**29


@entry
def descend(tree: Tree, path: Path, branches: int) -> int:
    """Go on until a schedule costs less than the ceiling; it is then one deeper than the path."""
    depth, status = path.depth[0], SEARCHING
    for _ in range(branches):
        node = path.nodes[depth]
        if node.branch == 2 * tree.first_move[node.stage + 1]:
            depth -= 1
            if depth < 0:
                return EXHAUSTED
            continue
        node.branch += 1
        if _append(tree, path, depth) and _is_promising(tree, path, depth + 1):
            if path.nodes[depth + 1].stage == len(tree.first_move) - 2:
                status = FOUND
                break
            depth += 1
    path.depth[0] = depth
    return status


@inlined
def _append(tree: Tree, path: Path, depth: int) -> bool:
    node, child, machines = path.nodes[depth], path.nodes[depth + 1], len(tree.units)
    move, has_stop = tree.moves[(node.branch - 1) // 2], (node.branch - 1) % 2
    machine, jobs = move.machine, len(path.ready) // len(path.nodes)
    unit, ready = tree.units[machine], part(path.ready, depth, jobs)
    free, age = path.free[depth * machines + machine], path.age[depth * machines + machine]
    if (age == 0) if has_stop else (age + move.length > unit.after):
        return False
    start = free + has_stop * unit.stop_length
    for job in range(jobs):
        if move.jobs >> job & 1:
            start = max(start, ready[job])
    if start < node.start or (start == node.start and machine < node.machine):
        return False
    end = start + move.length
    child.stage, child.branch = move.stage, 2 * tree.first_move[move.stage]
    child.start, child.machine, child.span = start, machine, max(node.span, end)
    child.cost = node.cost + move.cost + has_stop * unit.stop_cost + unit.gap_cost * (start - free)
    for job in range(jobs):
        path.ready[(depth + 1) * jobs + job] = end if move.jobs >> job & 1 else ready[job]
    for index in range(depth * machines, (depth + 1) * machines):
        path.free[index + machines], path.age[index + machines] = path.free[index], path.age[index]
    path.free[(depth + 1) * machines + machine] = end
    if unit.after < NOT_THERE:
        path.age[(depth + 1) * machines + machine] = (0 if has_stop else age) + move.length
    return True


@inlined
def _is_promising(tree: Tree, path: Path, depth: int) -> bool:
    node, machines, jobs = path.nodes[depth], len(tree.units), len(path.ready) // len(path.nodes)
    free, age = part(path.free, depth, machines), part(path.age, depth, machines)
    cost, span, times = node.cost, node.span, len(tree.end_costs) // jobs
    for job in range(jobs):
        ready, end = path.ready[depth * jobs + job], NOT_THERE
        soonest = part(tree.soonest, node.stage * jobs + job, machines)
        for machine in range(machines):
            end = min(end, max(ready, node.start, free[machine]) + soonest[machine])
        end = end if end < NOT_THERE else ready
        cost, span = cost + tree.end_costs[job * times + end], max(span, end)
    bounds = len(tree.weights) // (2 * machines)
    to_go = part(tree.to_go, node.stage, bounds)
    if cost + tree.span_cost * span + to_go[0] >= path.ceiling[0]:
        return False
    for bound in range(1, bounds):
        total, weights = cost + to_go[bound], part(tree.weights, bound, 2 * machines)
        for machine in range(machines):
            total += weights[machine] * max(free[machine], node.start)
            total += weights[machines + machine] * (age[machine] - tree.units[machine].after)
        if total >= path.ceiling[0]:
            return False
    return True
