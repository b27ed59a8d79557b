"""Eases a shop's rules by all the help that the jobs left out of it might have given."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup

_MOST_SETUP_PAIRS = 20_000


class Absent:
    """The jobs that are left out, per machine and family."""

    def __init__(self, problem: Problem, names: Collection[str]) -> None:
        self.longest: dict[tuple[str, str | None], float] = {}
        self.sizes: dict[tuple[str, str | None], float] = defaultdict(int)
        self.classes: dict[str, set[str | None]] = defaultdict(set)
        self.lent_room: dict[str, float] = defaultdict(int)
        for job in (job for job in problem.jobs if job.name not in names):
            for step in job.operations:
                for name, size in job.sizes_at(step).items():
                    self.lent_room[name] -= min(size, 0)
                for machine, time in step.times.items():
                    key = machine, job.family_at(step)
                    self.longest[key] = max(self.longest.get(key, 0), time)
                    self.sizes[key] += job.size_at(step)
                    self.classes[machine].add(job.setup_class_at(step))


def cut_loose(jobs: list[Job], whole: Problem) -> list[Job]:
    """Drop whatever refers to a step that is gone."""
    steps = {job.name: len(job.operations) for job in whole.jobs}
    complete = {job.name for job in jobs if len(job.operations) == steps[job.name]}

    def loose(job: Job) -> Job:
        *earlier, last = job.operations
        return without_idle_waits(
            job.replace(
                operations=[*earlier, last.replace(blocks=False)],
                after=[name for name in job.after if name in complete],
                wait_limits=[own for own in job.wait_limits if own.to_step <= len(job.operations)],
                holds=[own for own in job.holds if own.to_step <= len(job.operations)],
            )
        )

    return [job if job.name in complete and not job.after else loose(job) for job in jobs]


def without_idle_waits(job: Job) -> Job:
    """A first step's waits count from the jobs that it is after."""
    first, *later = job.operations
    if job.after or (not first.min_wait and first.max_wait is None):
        return job
    return job.replace(operations=[first.replace(min_wait=0, max_wait=None), *later])


def with_room(absent: Absent, problem: Problem, jobs: list[Job]) -> Iterator[Job]:
    """A companion that is left out might have made a batch longer, and the next wait shorter."""
    machines, named = {m.name: m for m in problem.machines}, {job.name: job for job in jobs}
    deteriorates = any(other.deterioration for other in problem.jobs)

    def longer_by(job: Job, step: Operation) -> Iterator[float]:
        for name, time in step.times.items():
            machine, most = machines[name], math.inf if step.max_time is None else step.max_time
            other = min(absent.longest.get((name, job.family_at(step)), 0), most)
            if deteriorates or (machine.runs_batches and other > time):
                yield math.inf if deteriorates or machine.breaks == "pause" else other - time

    def widened(limit: float, awaited: list[tuple[Job, int]]) -> float | None:
        rooms = (room for job, k in awaited for room in longer_by(job, job.operations[k]))
        return limit + room if (room := max(rooms, default=0)) < math.inf else None

    for job in jobs:
        steps = list(job.operations)
        for number, step in enumerate(steps):
            if step.max_wait is not None:
                awaited = [(job, number - 1)] if number else [(named[n], -1) for n in job.after]
                steps[number] = step.replace(max_wait=widened(step.max_wait, awaited))
        limits = [(w, widened(w.max_wait, [(job, w.from_step - 1)])) for w in job.wait_limits]
        kept = [own.replace(max_wait=most) for own, most in limits if most is not None]
        yield job.replace(operations=steps, wait_limits=kept or ())


def with_lent_room(absent: Absent, machine: Machine) -> Machine:
    """A negative size that is left out might have made room."""
    if not (machine.capacities and any(absent.lent_room.values())):
        return machine
    rooms = {name: most + absent.lent_room[name] for name, most in machine.capacities.items()}
    return machine.replace(capacities={name: min(own, MAX_NUMBER) for name, own in rooms.items()})


def with_least_load(absent: Absent, jobs: list[Job], machine: Machine) -> Machine:
    """All that is left out of a family might have made up one load."""
    if not machine.min_load:
        return machine
    own = {j.family_at(step) for j in jobs for step in j.operations if machine.name in step.times}
    helps = (absent.sizes.get((machine.name, family), 0) for family in own)
    return machine.replace(
        min_load=max(0, machine.min_load - max(helps, default=0) * machine.runs_batches)
    )


def with_quickest_setups(absent: Absent, jobs: list[Job], machine: Machine) -> Machine:
    """A batch may have followed one that is left out, so it gets the quickest of those setups.

    Only that last change counts. The ones before it may have lain in other windows.
    """
    left_out = absent.classes[machine.name]
    if not (left_out and machine.all_setups):
        return machine
    own = dict.fromkeys(
        job.setup_class_at(step)
        for job in jobs
        for step in job.operations
        if machine.name in step.times
    )
    table, setups = SetupTable(machine), []

    def time(before: str | None, after: str | None) -> float:
        setup = table.between(before, after)
        return 0 if setup is None else math.inf if setup.forbidden else setup.time

    for after in own if len(own) * (len(own) + len(left_out)) <= _MOST_SETUP_PAIRS else ():
        quickest = min(time(before, after) for before in left_out)
        for before in own | {machine.initial_family: None}:
            if (least := min(time(before, after), quickest)) == math.inf:
                setups.append(Setup(before, after, forbidden=True))
            elif least:
                setups.append(Setup(before, after, least))
    return machine.replace(setups=setups, catch_all_setups=())
