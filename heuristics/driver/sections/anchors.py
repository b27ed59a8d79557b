"""What a section must know of the plan around it, as steps that cannot move.

An anchor is a step on a machine of its own, which is open only for it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.core.schedule import Batch
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.sections.borders import Guard

MARK = "\0"  # before the names that are made up


class Anchors:
    def __init__(self, flat: FlatProblem, plan: Placement, is_free: NDArray[np.bool_]) -> None:
        self._flat, self._plan, self._is_free = flat, plan, is_free
        self.machines: list[Machine] = []
        self.batches: list[Batch] = []
        self._guarded: list[int] = []

    def step(self, member: tuple[str, int], operation: int, waits: Operation | None) -> Operation:
        """Hold a step where the plan has it, with any waits since the one before."""
        step = self._anchor(member, *self._plan.times(operation))
        return step.replace(min_wait=waits.min_wait, max_wait=waits.max_wait) if waits else step

    def guard(self, machine: Machine, guard: Guard) -> Job:
        """A machine's next batch stays on it. It is full, so that nothing joins."""
        flat, (operation, start, end, length) = self._flat, guard
        job, name = flat.problem.jobs[flat.operations.job[operation]], f"{MARK}guard {machine.name}"
        self.batches.append(Batch(machine.name, start, end, [(name, 1)]))
        self._guarded.append(self._plan.batch[operation])
        return Job(
            name,
            [Operation({machine.name: length}, sizes=machine.capacities)],
            size=machine.capacity or machine.min_load,
            weight=0,
            release=start,
            finish_by=end,
            family=job.setup_class_at(job.operations[flat.operations.step[operation]]),
        )

    def linked(self) -> Iterator[Job]:
        """Yield the outside ends of links."""
        jobs, job_of, is_free = self._flat.problem.jobs, self._flat.operations.job, self._is_free
        links = [link[:2] for link in self._flat.links]
        for last in sorted({a for a, b in links if is_free[b] and not is_free[a]}):
            name = jobs[job_of[last]].name
            yield Job(name, [self.step((name, 1), last, None)], weight=0)
        awaited = defaultdict(list)
        for last, first in (link for link in links if is_free[link[0]] and not is_free[link[1]]):
            awaited[first].append(jobs[job_of[last]].name)
        for first, names in awaited.items():
            job = jobs[job_of[first]]
            step = self.step((job.name, 1), first, job.operations[0])
            yield Job(job.name, [step], weight=0, after=names)

    def users(self, since: float, until: float) -> Iterator[Job]:
        """Yield what outside batches and jobs hold of the resources within a span."""
        uses = (*self._batches_uses(since, until), *self._holds(since, until))
        for number, (start, end, held) in enumerate(own for own in uses if own[2]):
            name = f"{MARK}use {number}"
            yield Job(name, [self._anchor((name, 1), start, end, held)], weight=0)

    def _batches_uses(
        self, since: float, until: float
    ) -> Iterator[tuple[float, float, dict[str, float]]]:
        flat, plan = self._flat, self._plan
        is_near = (plan.end > since) & (plan.start < until) & ~self._is_free
        near = np.flatnonzero(is_near & bool(flat.resource_capacity.size))
        numbers, firsts, batch = np.unique(plan.batch[near], return_index=True, return_inverse=True)
        amounts = flat.machines.uses[plan.machine[near[firsts]]]
        amounts[np.isin(numbers, self._guarded)] = 0  # Their machines hold that already.
        np.add.at(amounts, batch, flat.operations.uses[near])
        for operation, row in zip(near[firsts].tolist(), amounts.tolist(), strict=True):
            held = zip((resource.name for resource in flat.resources), row, strict=False)
            yield *plan.times(operation), {name: amount for name, amount in held if amount}

    def _holds(self, since: float, until: float) -> Iterator[tuple[float, float, dict[str, float]]]:
        flat, plan, holds = self._flat, self._plan, self._flat.holds
        starts, ends = plan.start[holds.first], plan.end[holds.last] + holds.turnaround
        is_inside = np.logical_or.reduceat(self._is_free, flat.jobs.first)
        is_near = (ends > since) & (starts < until) & ~is_inside[flat.operations.job[holds.first]]
        for hold in np.flatnonzero(is_near).tolist():
            held = {flat.resources[holds.resource[hold]].name: float(holds.amount[hold])}
            yield tidy(starts[hold]), tidy(ends[hold]), held

    def _anchor(
        self,
        member: tuple[str, int],
        start: float,
        end: float,
        uses: Mapping[str, float] | None = None,
    ) -> Operation:
        name = f"{MARK}anchor {len(self.batches)}"
        self.machines.append(Machine(name, available=[(start, end)], uses=uses))
        self.batches.append(Batch(name, start, end, [member]))
        return Operation({name: tidy(end - start)}, label=f"{MARK}{member[1]}")
