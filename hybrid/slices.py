"""Re-solves slices of a schedule around blocks of its critical path, with CP-SAT."""

from collections.abc import Iterator, Sequence

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.graph import DisjunctiveGraph, disjunctive_graph
from batchshop.models.arrangement import arrangement_of, schedule_of
from batchshop.models.cpsat.fixing import solve_window

_SLICE_SECONDS = 0.2
_FIRST_SIZE, _LEAST_SIZE = 20, 4  # operations
_GROWTH, _SHRINKAGE = 1.15, 0.85


def improvements(flat: FlatProblem, schedule: Schedule, budget: Budget) -> Iterator[Schedule]:
    """Yield ever shorter schedules. Slices grow while CP-SAT finishes them, and else shrink."""
    rng, size = np.random.default_rng(budget.seed), float(_FIRST_SIZE)
    graph = disjunctive_graph(flat.problem, schedule)
    while budget.remaining:
        part = Budget(min(_SLICE_SECONDS, budget.remaining), seed=int(rng.integers(2**31)))
        changed, is_proven = _resolved(flat, graph, *_cut(graph, schedule, size, rng), part)
        size = min(
            max(size * (_GROWTH if is_proven else _SHRINKAGE), _LEAST_SIZE), flat.operation_count
        )
        if changed and not check_schedule(flat.problem, changed):
            after = disjunctive_graph(flat.problem, changed)
            if after.makespan < graph.makespan:
                yield changed
            if after.makespan <= graph.makespan:
                schedule, graph = changed, after


def _cut(
    graph: DisjunctiveGraph, schedule: Schedule, size: float, rng: np.random.Generator
) -> tuple[list[Batch], list[Batch], list[Batch]]:
    """Split the batches in three, so that none waits for one in a later part."""
    lateness, block = rng.random(), graph.blocks[rng.integers(len(graph.blocks))]

    def middle(batch: Batch) -> float:
        step = batch.operations[0]
        start: float = graph.graph.nodes[step]["head"] + lateness * graph.slack[step]
        return start + (batch.end - batch.start) / 2

    batches = sorted(schedule.batches, key=middle)
    counts = np.cumsum([len(batch.operations) for batch in batches])
    # Only a change at either end of a block can shorten the path.
    centre = counts[batches.index(block[-int(rng.integers(2))])]
    low = np.clip(centre - size / 2, 0, counts[-1] - size)
    first, last = np.searchsorted(counts, [low, low + size], "right").tolist()
    first = min(first, len(batches) - 1)
    return batches[:first], batches[first : max(last, first + 1)], batches[max(last, first + 1) :]


def _slice_of(
    problem: Problem, graph: DisjunctiveGraph, inside: Sequence[Batch]
) -> Iterator[tuple[Job, int, float]]:
    """Yield what the slice holds of each job, its first step, and the work that follows."""
    steps: dict[str, list[int]] = {}
    for name, step in (member for batch in inside for member in batch.operations):
        steps.setdefault(name, []).append(step)
    nodes = graph.graph.nodes
    for job in (job for job in problem.jobs if job.name in steps):
        first, last = min(steps[job.name]), max(steps[job.name])
        before, after = nodes.get((job.name, first - 1)), nodes.get((job.name, last + 1))
        release = before["head"] + before["duration"] if before else job.release
        yield (
            job.replace(operations=job.operations[first - 1 : last], release=release),
            first,
            after["duration"] + after["tail"] if after else 0,
        )


def _resolved(
    flat: FlatProblem,
    graph: DisjunctiveGraph,
    before: list[Batch],
    inside: list[Batch],
    after: list[Batch],
    budget: Budget,
) -> tuple[Schedule | None, bool]:
    problem, nodes = flat.problem, graph.graph.nodes
    jobs, first_steps, tails = zip(*_slice_of(problem, graph, inside), strict=True)
    free = {b.machine: (n := nodes[b.operations[0]])["head"] + n["duration"] for b in before}
    work = {b.machine: (n := nodes[b.operations[0]])["duration"] + n["tail"] for b in after[::-1]}
    margins = {
        m: (free.get(machine.name, 0), work.get(machine.name, 0))
        for m, machine in enumerate(problem.machines)
    }
    part = flatten(problem.replace(jobs=jobs))
    arrangement, is_proven = solve_window(part, list(tails), margins, graph.makespan, budget)
    if arrangement is None:
        return None, False
    number = {job.name: index for index, job in enumerate(problem.jobs)}
    firsts = flat.jobs.first[[number[job.name] for job in jobs]] + np.array(first_steps) - 1
    whole = (firsts[part.operations.job] + part.operations.step).tolist()
    machines = [
        [
            *earlier,
            *(run._replace(operations=tuple(whole[o] for o in run.operations)) for run in runs),
            *later,
        ]
        for earlier, runs, later in zip(
            arrangement_of(flat, Schedule(before)),
            arrangement,
            arrangement_of(flat, Schedule(after)),
            strict=True,
        )
    ]
    return schedule_of(flat, machines, waits=False), is_proven
