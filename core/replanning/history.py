"""Gives a problem back the work that has left it, so that methods and the checker need know none.

A job's earlier steps return to its front. Any other work becomes a job that costs nothing itself.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from batchshop.core.numbers import coincide, is_by, tidy
from batchshop.core.problem.paperwork import LooseEnds
from batchshop.core.problem.shop import Hold, Job, Machine, Operation, Problem, WaitLimit
from batchshop.core.replanning.loads import PART, steps_by_label
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.replanning.matching import Step
from batchshop.core.replanning.stand_ins import step_for, with_changeovers_from
from batchshop.core.schedule import Batch, Schedule, Waiver


class Restored:
    """`problem` has the `past`'s history among its jobs, and `listed` is as the user gave it."""

    def __init__(self, listed: Problem, past: Schedule) -> None:
        self.listed, self._history = listed, sorted(past.history, key=lambda d: (d.end, d.start))
        known = steps_by_label(listed)  # An order may return, as from being on hold.
        self._returned = [own for own in self._history if (own.step.job, own.step.label) in known]
        self._history = [own for own in self._history if own not in self._returned]
        self._machines = {machine.name: machine for machine in listed.machines}
        self._jobs = {job.name: job for job in listed.jobs}
        self._resources = {resource.name for resource in listed.resources}
        self._places = self._placed(past)
        self.steps: dict[Step, int] = {}
        """Where each entry of the history has gone."""
        self._offsets: dict[str, int] = {}
        leading: dict[str, list[int]] = defaultdict(list)
        last_steps: dict[str, str] = {}
        for k, done in enumerate(self._history):
            name, is_part = done.step.job, done.step.label.endswith(PART)
            # Kept batches must have the same jobs at every step, so there no job gains one.
            if name in self._jobs and not (is_part or listed.keep_batches):
                leading[name].append(k)
            elif is_part:
                self._add_job(k)
            else:
                last_steps[name] = self._add_job(k)
        for job in listed.jobs:
            ends = listed.paperwork.loose_ends_of(job)
            if job.name in leading:
                self._jobs[job.name] = self._lengthened(job, leading[job.name], ends)
            elif awaited := _awaited(job, ends, last_steps):
                steps = [_waiting(job.operations[0], ends), *job.operations[1:]]
                self._jobs[job.name] = job.replace(operations=steps, after=[*job.after, *awaited])
        placed = list(zip(self._places, self._history, strict=True))
        machines = [with_changeovers_from(own, placed, listed) for own in self._machines.values()]
        self.problem = listed.replace(machines=machines, jobs=list(self._jobs.values()))

    def _placed(self, past: Schedule) -> list[str]:
        """One member stands for a load on its machine. Spare machines take the others."""
        taken = {(batch.machine, batch.start, batch.end) for batch in past.batches}
        places, real, spare = {}, set(self._machines), dict[str, float]()
        for k, done in sorted(enumerate(self._history), key=lambda own: not own[1].step.blocks):
            if done.machine in real and (done.machine, done.start, done.end) not in taken:
                taken.add((done.machine, done.start, done.end))
                places[k] = done.machine
        for k, done in sorted(enumerate(self._history), key=lambda own: own[1].start):
            if k not in places:
                free = (name for name, end in spare.items() if is_by(end, done.start))
                name = places[k] = next(free, "") or _unused("elsewhere", self._machines)
                spare[name], self._machines[name] = done.end, Machine(name)
        return [places[k] for k in range(len(places))]

    def _step(self, k: int, job: Job | None) -> Operation:
        return step_for(self._history[k], self._machines[self._places[k]], job)

    def _holds(self, k: int, number: int) -> list[Hold]:
        tools = (own for own in self._history[k].step.tools if own[0] in self._resources)
        return [Hold(name, number, number, amount, rest) for name, amount, rest in tools]

    def _add_job(self, k: int) -> str:
        name = _unused(self._history[k].step.job, self._jobs)
        self._jobs[name] = Job(name, [self._step(k, None)], weight=0, holds=self._holds(k, 1))
        self.steps[name, 1] = k
        return name

    def _lengthened(self, job: Job, entries: Sequence[int], ends: LooseEnds) -> Job:
        """A job that has begun waits for no other, and its release binds its first listed step."""
        count = self._offsets[job.name] = len(entries)
        self.steps |= {(job.name, number): k for number, k in enumerate(entries, 1)}
        own = [step.replace(label=job.label_of(n)) for n, step in enumerate(job.operations, 1)]
        own[0] = _waiting(own[0], ends, tidy(job.release - self._history[entries[-1]].end))
        steps = [*(self._step(k, job) for k in entries), *own]
        numbers = {step.label: number for number, step in enumerate(steps, 1)}
        limits = [
            WaitLimit(w.from_step + count, w.to_step + count, w.max_wait) for w in job.wait_limits
        ]
        limits += (
            WaitLimit(numbers[since], numbers[to], most)
            for since, to, most in ends.wait_limits
            if numbers.get(since, len(steps)) < numbers.get(to, 0)
        )
        holds = [
            h.replace(from_step=h.from_step + count, to_step=h.to_step + count) for h in job.holds
        ]
        for number, k in reversed(list(enumerate(entries, 1))):
            for hold in self._holds(k, number):
                later = [
                    h for h in holds if (h.resource, h.from_step) == (hold.resource, number + 1)
                ]
                holds = [h for h in holds if h not in later]
                holds += [h.replace(from_step=number) for h in later] or [hold]
        return job.replace(operations=steps, wait_limits=limits, holds=holds, after=())

    def whole(self, plan: Schedule) -> Schedule:
        """Turn a plan of the listed problem into one of the restored."""
        batches = [
            Batch(self._places[k], self._history[k].start, self._history[k].end, [step])
            for step, k in self.steps.items()
        ]
        batches += (self._renumbered(batch, 1) for batch in plan.batches)
        return Schedule(batches, plan.maintenance)

    def parted(self, plan: Schedule) -> Schedule:
        """The way back."""
        batches, history = [], list(self._history)
        for batch in plan.batches:
            if (k := self.steps.get(batch.operations[0])) is None:
                batches.append(self._renumbered(batch, -1))
            elif not coincide(batch.end, history[k].end):
                history[k] = history[k].replace(start=batch.start, end=batch.end)
        return Schedule(batches, plan.maintenance, [*history, *self._returned])

    def step_in(self, step: Step, sign: int = 1) -> Step:
        """Return a listed step's number in the restored problem, or with -1 the other way."""
        return step[0], step[1] + sign * self._offsets.get(step[0], 0)

    def _renumbered(self, batch: Batch, sign: int) -> Batch:
        return batch.replace(operations=[self.step_in(step, sign) for step in batch.operations])

    def renumbered(self, waived: Iterable[Waiver], sign: int) -> tuple[Waiver, ...]:
        return tuple((*self.step_in((job, step), sign), rule) for job, step, rule in waived)


def _unused(name: str, taken: Mapping[str, object]) -> str:
    names = (f"{name} (done{f' {n}' * (n > 1)})" for n in range(1, len(taken) + 2))
    return next(own for own in names if own not in taken)


def _awaited(job: Job, ends: LooseEnds, last_steps: Mapping[str, str]) -> list[str]:
    if job.name in last_steps:
        return [last_steps[job.name]]
    lots = (lot for lot in last_steps if lot in ends.after or order_named_by(lot) in ends.after)
    return [last_steps[lot] for lot in lots] if ends.after else []


def _waiting(step: Operation, ends: LooseEnds, at_least: float = 0) -> Operation:
    least = max(step.min_wait, ends.min_wait, at_least)
    most = ends.max_wait if step.max_wait is None else step.max_wait
    return step.replace(min_wait=least, max_wait=None if most is None else max(most, least))
