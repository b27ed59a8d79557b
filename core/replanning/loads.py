"""A plan while its past is being worked out: steps go by their labels, whether listed or not."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from batchshop.core.dates import SECONDS_IN
from batchshop.core.numbers import Number, is_by
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.matching import Step, labels_of, steps_today
from batchshop.core.replanning.traces import Member
from batchshop.core.schedule import Batch, Pin, Schedule, Stop

PART = " (part)"
"""Ends the label of work that took a machine's time, and did not finish its step."""
_JITTER_SECONDS, _MOST_JITTER = 180, 0.25


class Known(IntEnum):
    """How much of a load is known to have happened."""

    NOT_BEGUN = 0
    PLANNED = 1
    START = 2
    END = 3


class Load(NamedTuple):
    machine: str
    start: Number
    end: Number
    members: tuple[Member, ...]
    known: Known = Known.PLANNED
    pinned: Pin = False

    def has_begun(self, until: float) -> bool:
        return self.known > Known.NOT_BEGUN and not is_by(until, self.start)

    def as_part(self, members: Iterable[Member]) -> "Load":
        own = tuple((job, label.removesuffix(PART) + PART) for job, label in members)
        return self._replace(members=own, known=Known.END, pinned=False)


def jitter_of(problem: Problem, length: float = float("inf")) -> float:
    """Return by how much people's times for one event differ, around a load of this length."""
    most = _JITTER_SECONDS / SECONDS_IN[problem.time_unit] if problem.time_unit else 0
    return min(most, _MOST_JITTER * max(length, 0))


def steps_by_label(problem: Problem) -> dict[Member, Step]:
    return {
        (job.name, job.label_of(number)): (job.name, number)
        for job in problem.jobs
        for number in range(1, len(job.operations) + 1)
    }


def loads_of(problem: Problem, plan: Schedule, settled: float | None) -> list[Load]:
    """An earlier replan has `settled` the past until then."""
    today, jobs = steps_today(problem, plan), {job.name: job for job in problem.jobs}
    has_labels = any(batch.labels for batch in plan.batches)

    def member(step: Step, label: str) -> Member:
        is_by_position = step in today and not has_labels
        return step[0], jobs[step[0]].label_of(today[step][1]) if is_by_position else label

    def known(start: float, end: float) -> Known:
        if settled is None or is_by(settled, start):
            return Known.PLANNED
        return Known.END if is_by(end, settled) else Known.START

    loads = [
        Load(b.machine, b.start, b.end, members, known(b.start, b.end), b.pinned)
        for b in plan.batches
        if (members := tuple(dict.fromkeys(map(member, b.operations, labels_of(b)))))
    ]
    places = {(load.machine, load.start, load.end): k for k, load in enumerate(loads)}
    for done in plan.history:
        place, own = (done.machine, done.start, done.end), (done.step.job, done.step.label)
        if (k := places.setdefault(place, len(loads))) == len(loads):
            loads.append(Load(*place, (), max(Known.START, known(done.start, done.end))))
        loads[k] = loads[k]._replace(members=(*loads[k].members, own))
    return in_order(loads)


def in_order(loads: Iterable[Load]) -> list[Load]:
    return sorted((load for load in loads if load.members), key=lambda own: (own.start, own.end))


def schedule_of(problem: Problem, loads: Iterable[Load], stops: Sequence[Stop]) -> Schedule:
    """A step that the problem lacks gets a number that no step has."""
    steps, beyond = steps_by_label(problem), problem.operation_count + 1
    batches = []
    for machine, start, end, members, _, pinned in loads:
        own = [steps.setdefault(member, (member[0], beyond + len(steps))) for member in members]
        batches.append(Batch(machine, start, end, own, [label for _, label in members], pinned))
    return Schedule(batches, stops)
