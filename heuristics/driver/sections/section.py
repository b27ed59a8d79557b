"""Some steps of a plan as a shop of their own, in which any valid plan fits back into the whole.

What lies outside becomes releases, deadlines and shorter hours, or else anchors.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter

import numpy as np
from msgspec.structs import replace

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.numbers import tidy
from batchshop.core.objectives import measures_used
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.core.record import FrozenMap
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.task import Task
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.sections.anchors import MARK, Anchors
from batchshop.heuristics.driver.sections.borders import borders_of, reach_of
from batchshop.heuristics.driver.sections.cutting import Cut

Tariff = Sequence[tuple[float, float]]


class Section:
    """`free` must be whole batches, and on each machine and in each job an unbroken run."""

    def __init__(self, whole: Task, plan: Placement, free: Ints, cut: Cut) -> None:
        self._flat = flat = whole.flat
        self._plan, self.free, self._allowed = plan, free, cut.machines
        self._is_free = np.zeros(flat.operation_count, bool)
        self._is_free[free] = True
        self._anchors = anchors = Anchors(flat, plan, self._is_free)
        self._members: dict[int, tuple[str, int]] = {}
        numbers, (earliest, latest) = (
            np.unique(flat.operations.job[free]),
            reach_of(plan, free, cut),
        )
        excuses = self._excuses()[numbers] * ("order_tardiness" in measures_used(whole.objectives))
        jobs = [*map(self._job, numbers.tolist(), excuses.tolist()), *anchors.linked()]
        named = {name for job in jobs for step in job.operations for name in step.times}
        machines = []
        for machine, guard in borders_of(flat, plan, self._is_free, cut, named):
            machines.append(machine)
            if guard:
                jobs, latest = [*jobs, anchors.guard(machine, guard)], max(latest, guard.end)
        jobs += anchors.users(earliest, latest)
        machines += [*anchors.machines, *_lost_capacities(flat.problem.machines, machines)]
        tariff = flat.problem.tariff and _trimmed(flat.problem.tariff, earliest, latest)
        self.problem = flat.problem.replace(machines=machines, jobs=jobs, tariff=tariff)

    def schedule_of(self, plan: Placement) -> Schedule:
        """Return the free steps as some plan of the whole shop has them, and the anchors."""
        batches, machines = defaultdict(list), self._flat.problem.machines
        for operation in self.free[plan.batch[self.free] >= 0].tolist():
            batches[plan.batch[operation]].append(operation)
        free = (
            Batch(machines[plan.machine[own[0]]].name, *plan.times(own[0]), members)
            for own in batches.values()
            for members in [[self._members[operation] for operation in own]]
        )
        return Schedule([*free, *self._anchors.batches])

    def enter(self, schedule: Schedule, plan: Placement) -> bool:
        """Write a valid schedule into a plan of the whole shop, unless it has moved an anchor."""
        operations = {member: operation for operation, member in self._members.items()}
        fixed = (own for own in schedule.batches if not operations.keys() >= set(own.operations))
        if set(fixed) != set(self._anchors.batches):
            return False
        numbers = {own.name: number for number, own in enumerate(self._flat.problem.machines)}
        rows = [
            (operations[member], numbers[own.machine], own.start, own.end, number)
            for number, own in enumerate(schedule.batches, plan.batch.max() + 1)
            for member in own.operations
            if member in operations
        ]
        changed, *columns = zip(*rows, strict=True)
        for column, values in zip(plan, columns, strict=True):
            column[list(changed)] = values
        return True

    def _excuses(self) -> Floats:
        """Per job, how late it may be before it is the worst lot of its order."""
        flat, jobs = self._flat, self._flat.jobs
        late = jobs.weight * np.maximum(self._plan.end[jobs.last] - jobs.due, 0)
        worst = np.zeros(len(late))
        np.maximum.at(worst, flat.orders, late * ~self._is_free[jobs.last])
        return np.asarray(worst[flat.orders] / np.maximum(jobs.weight, 1e-9))

    def _job(self, number: int, excuse: float) -> Job:
        job, first = self._flat.problem.jobs[number], int(self._flat.jobs.first[number])
        starts, ends = self._plan.start[first:], self._plan.end[first:]
        steps = [_narrowed(step, self._allowed) for step in job.operations]
        own = np.flatnonzero(self._is_free[first : first + len(steps)]).tolist()
        low, high = own[0], own[-1] + 1
        changes: dict[str, object] = {"after": ()} if low else {}
        if low and steps[low - 1].blocks:  # It must leave that machine no later than it does.
            wait = max(tidy(starts[low] - ends[low - 1]), steps[low].min_wait)
            steps[low] = steps[low].replace(max_wait=wait)
        kept = _with_ties(job, steps, low, high)
        if low and low == kept.start:
            changes["release"] = tidy(ends[low - 1] + steps[low].min_wait)
            steps[low] = steps[low].replace(min_wait=0)
        if high < len(steps):
            deadline = tidy(starts[high] - steps[high].min_wait) if high == kept.stop else None
            changes |= {"weight": 0, "due": None, "finish_by": deadline}
        elif excuse and job.due is not None:
            changes["due"] = job.due + excuse
        for index in kept:
            member = job.name, index - kept.start + 1
            if low <= index < high:
                self._members[first + index] = member
            else:
                waits = steps[index] if index == high else None
                steps[index] = self._anchors.step(member, first + index, waits)
        if not (changes or self._allowed):
            return job
        return job.replace(operations=steps[kept.start : kept.stop], **changes)


def _with_ties(job: Job, steps: Sequence[Operation], low: int, high: int) -> range:
    """Widen a run of steps by those that a release and a deadline cannot stand for."""
    if job.holds or job.wait_limits:
        return range(len(steps))
    is_pulled = high < len(steps) and (steps[high].max_wait is not None or steps[high - 1].blocks)
    return range(low - (low > 0 and steps[low].max_wait is not None), high + is_pulled)


def _narrowed(step: Operation, machines: frozenset[str] | None) -> Operation:
    if machines is None:
        return step
    names = sorted(filter(step.times.__contains__, machines))
    power = step.power and {name: step.power[name] for name in names if name in step.power}
    return replace(step, times=FrozenMap((name, step.times[name]) for name in names), power=power)


def _lost_capacities(every: Sequence[Machine], kept: Sequence[Machine]) -> list[Machine]:
    """A job may name only those capacities that some machine has."""
    names, known = ({name for m in own for name in m.capacities or ()} for own in (every, kept))
    lost = dict.fromkeys(sorted(names - known), MAX_NUMBER)
    return [Machine(f"{MARK}capacities", capacities=lost)] if lost else []


def _trimmed(tariff: Tariff, since: float, until: float) -> Tariff:
    first = max(bisect_right(tariff, since, key=itemgetter(0)) - 1, 0)
    past = bisect_left(tariff, until, key=itemgetter(0)) + 1
    while past < len(tariff) and tariff[past - 1][1] < 0:  # The last price holds for ever.
        past += 1
    return [(0, tariff[first][1]), *tariff[first + 1 : past]]
