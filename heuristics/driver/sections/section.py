"""Some steps of a plan as a shop of their own, in which any valid plan fits back into the whole.

What lies outside becomes releases, deadlines and shorter hours. Where that cannot say enough, an
outside step comes along as an anchor: on a machine of its own, which is open only for it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.numbers import tidy
from batchshop.core.objectives import measures_used
from batchshop.core.problem.shop import Job, Machine, Operation, Problem
from batchshop.core.record import FrozenMap
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.task import Task
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.sections.borders import Guard, borders_of, reach_of
from batchshop.heuristics.driver.sections.cutting import Cut

_MARK = "\0"  # before the names that are made up


class Section:
    """`free` must be whole batches, and on each machine an unbroken run of them."""

    def __init__(self, whole: Task, plan: Placement, free: Ints, cut: Cut) -> None:
        flat, by_order = whole.flat, "order_tardiness" in measures_used(whole.objectives)
        self._flat, self._plan, self.free, self._allowed = flat, plan, free, cut.machines
        self._is_free = np.zeros(flat.operation_count, bool)
        self._is_free[free] = True
        self._machines: list[Machine] = []
        self._fixed: list[Batch] = []
        self._guarded: list[int] = []
        self._members: dict[int, tuple[str, int]] = {}
        numbers, (earliest, latest) = (
            np.unique(flat.operations.job[free]),
            reach_of(plan, free, cut),
        )
        excuses = self._excuses()[numbers] * by_order
        jobs = [*map(self._job, numbers.tolist(), excuses.tolist()), *self._linked()]
        named = {name for job in jobs for step in job.operations for name in step.times}
        for machine, guard in borders_of(flat, plan, self._is_free, cut, named):
            self._machines.append(machine)
            if guard:
                jobs, latest = [*jobs, self._guard(machine, guard)], max(latest, guard.end)
        jobs += self._users(numbers, earliest, latest)
        tariff = _trimmed(flat.problem.tariff, earliest, latest)
        self.problem: Problem = flat.problem.replace(
            machines=self._machines, jobs=jobs, tariff=tariff
        )

    def schedule_of(self, plan: Placement) -> Schedule:
        """Return the free steps as another plan of the whole shop has them, and all that is fixed."""
        batches: dict[int, list[int]] = {}
        for operation, batch in zip(
            self.free.tolist(), plan.batch[self.free].tolist(), strict=True
        ):
            batches.setdefault(batch, []).append(operation)
        batches.pop(-1, None)
        names = [machine.name for machine in self._flat.problem.machines]
        free = (
            Batch(
                names[plan.machine[own[0]]], *_times(plan, own[0]), [*map(self._members.get, own)]
            )
            for own in batches.values()
        )
        return Schedule([*free, *self._fixed])

    def enter(self, schedule: Schedule, plan: Placement) -> bool:
        """Write a valid schedule into a plan of the whole shop, unless it has moved what is fixed."""
        operations = {member: operation for operation, member in self._members.items()}
        fixed = (own for own in schedule.batches if not operations.keys() >= set(own.operations))
        if set(fixed) != set(self._fixed):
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
        flat, plan, job = self._flat, self._plan, self._flat.problem.jobs[number]
        first, steps = int(flat.jobs.first[number]), list(job.operations)
        own = np.flatnonzero(self._is_free[first : first + len(steps)]).tolist()
        low, high, changes = own[0], own[-1] + 1, {}
        steps = [_narrowed(step, self._allowed) for step in steps] if self._allowed else steps
        if job.after and low:
            changes["after"] = ()
        if low and steps[low - 1].blocks:
            wait = tidy(plan.start[first + low] - plan.end[first + low - 1])
            steps[low] = steps[low].replace(max_wait=max(wait, steps[low].min_wait))
        if job.holds or job.wait_limits:
            low, high = 0, len(steps)
        else:
            low -= low > 0 and steps[low].max_wait is not None
            high += high < len(steps) and (
                steps[high].max_wait is not None or steps[high - 1].blocks
            )
        if low and low == own[0]:
            changes["release"] = tidy(plan.end[first + low - 1] + steps[low].min_wait)
            steps[low] = steps[low].replace(min_wait=0)
        if own[-1] + 1 < len(steps):
            changes |= {"weight": 0, "due": None, "finish_by": None}
            if high == own[-1] + 1:
                changes["finish_by"] = tidy(plan.start[first + high] - steps[high].min_wait)
        elif excuse and job.due is not None:
            changes["due"] = job.due + excuse
        for index in range(low, high):
            member = job.name, index - low + 1
            if index in own:
                self._members[first + index] = member
                continue
            steps[index] = self._anchor(member, *_times(plan, first + index), steps[index])
            if index - 1 not in own:
                steps[index] = steps[index].replace(min_wait=0, max_wait=None)
        is_whole = len(own) == len(steps) and not self._allowed
        return (
            job if is_whole and not changes else job.replace(operations=steps[low:high], **changes)
        )

    def _linked(self) -> Iterator[Job]:
        """Yield the outside ends of links, as jobs of one anchor."""
        flat, job_of = self._flat, self._flat.operations.job
        before, after = {}, {}
        for earlier, later, _ in flat.links:
            names = (flat.problem.jobs[job_of[own]].name for own in (earlier, later))
            earlier_name, later_name = names
            if self._is_free[later] and not self._is_free[earlier]:
                before[earlier_name] = earlier
            elif self._is_free[earlier] and not self._is_free[later]:
                after.setdefault(later, []).append(earlier_name)
        for name, operation in before.items():
            yield Job(name, [self._anchor((name, 1), *_times(self._plan, operation))], weight=0)
        for operation, names in after.items():
            job = flat.problem.jobs[job_of[operation]]
            step = self._anchor((job.name, 1), *_times(self._plan, operation), job.operations[0])
            yield Job(job.name, [step], weight=0, after=names)

    def _users(self, numbers: Ints, since: float, until: float) -> Iterator[Job]:
        """Yield what outside batches and jobs hold of the resources, as jobs of one anchor."""
        flat, plan, holds = self._flat, self._plan, self._flat.holds
        uses: list[tuple[float, float, dict[str, float]]] = []
        if flat.resource_capacity.size:
            near = np.flatnonzero((plan.end > since) & (plan.start < until) & ~self._is_free)
            _, firsts, batch = np.unique(plan.batch[near], return_index=True, return_inverse=True)
            amounts = flat.machines.uses[plan.machine[near[firsts]]]
            amounts[np.isin(plan.batch[near[firsts]], self._guarded)] = 0  # They hold their own.
            np.add.at(amounts, batch, flat.operations.uses[near])
            for operation, row in zip(near[firsts].tolist(), amounts.tolist(), strict=True):
                held = {own.name: a for own, a in zip(flat.resources, row, strict=False) if a}
                uses.append((*_times(plan, operation), held))
        starts, ends = plan.start[holds.first], plan.end[holds.last] + holds.turnaround
        is_outside = ~np.isin(flat.operations.job[holds.first], numbers)
        for hold in np.flatnonzero(is_outside & (ends > since) & (starts < until)).tolist():
            held = {flat.resources[holds.resource[hold]].name: float(holds.amount[hold])}
            uses.append((tidy(starts[hold]), tidy(ends[hold]), held))
        for number, (start, end, held) in enumerate(own for own in uses if own[2]):
            name = f"{_MARK}use {number}"
            yield Job(name, [self._anchor((name, 1), start, end, uses=held)], weight=0)

    def _anchor(
        self,
        member: tuple[str, int],
        start: float,
        end: float,
        step: Operation | None = None,
        uses: Mapping[str, float] | None = None,
    ) -> Operation:
        name = f"{_MARK}anchor {len(self._fixed)}"
        self._machines.append(Machine(name, available=[(start, end)], uses=uses))
        self._fixed.append(Batch(name, start, end, [member]))
        waits = {"min_wait": step.min_wait, "max_wait": step.max_wait} if step else {}
        return Operation({name: tidy(end - start)}, label=f"{_MARK}{member[1]}", **waits)

    def _guard(self, machine: Machine, guard: Guard) -> Job:
        """It is full, so that nothing joins."""
        flat, (operation, start, end, length) = self._flat, guard
        job = flat.problem.jobs[flat.operations.job[operation]]
        step, name = job.operations[flat.operations.step[operation]], f"{_MARK}guard {machine.name}"
        self._fixed.append(Batch(machine.name, start, end, [(name, 1)]))
        self._guarded.append(self._plan.batch[operation])
        return Job(
            name,
            [Operation({machine.name: length}, sizes=machine.capacities)],
            size=machine.capacity or machine.min_load,
            weight=0,
            release=start,
            finish_by=end,
            family=job.setup_class_at(step),
        )


def _narrowed(step: Operation, machines: frozenset[str]) -> Operation:
    names = sorted(machines.intersection(step.times))
    power = step.power and {name: step.power[name] for name in names if name in step.power}
    return replace(step, times=FrozenMap((name, step.times[name]) for name in names), power=power)


def _times(plan: Placement, operation: int) -> tuple[float, float]:
    return tidy(plan.start[operation]), tidy(plan.end[operation])


def _trimmed(
    tariff: Sequence[tuple[float, float]] | None, since: float, until: float
) -> Sequence[tuple[float, float]] | None:
    if not tariff or len(tariff) < 2:
        return tariff
    first = max(bisect_right(tariff, since, key=lambda row: row[0]) - 1, 0)
    past = bisect_left(tariff, until, key=lambda row: row[0]) + 1
    while past < len(tariff) and tariff[past - 1][1] < 0:  # The last price holds for ever.
        past += 1
    return [(0, tariff[first][1]), *tariff[first + 1 : past]]
