"""Parts of a problem that are easier than the whole: if one has no schedule, the whole has none.

Leaving a job out is no relaxation by itself, and nor is dropping a field. Each step here says why
a schedule of the whole gives one of the part, and tests/support/witnesses.py builds that schedule.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from batchshop.core.checker.schedules import is_past
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.fields import Field, fields_of
from batchshop.core.problem.rules import FORWARD, PLANT, TRADES, Support
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule

SUPPORT = Support.of(FORWARD | PLANT | TRADES, CLASSIC_MEASURES)
"""`Part.of` makes up for every way in which, under these, one job can help another."""

_ONLY_FORBID = frozenset(
    {"release", "finish_by", "min_wait", "max_wait", "max_time", "uses", "keep_batches"}
    | {"setups", "maintenance", "after", "wait_limits", "holds", "blocks", "min_load", "levels"}
)
"""Without one of these, the same batches at the same times are still a schedule."""
_MOST_SETUP_PAIRS = 20_000


class Limit(NamedTuple):
    """A rule's field on a job, a step (from 1), a machine or a resource, or else on the problem."""

    field: Field
    value: Any
    job: str = ""
    step: int = 0
    machine: str = ""
    resource: str = ""


class Part(NamedTuple):
    """The open work of some `jobs`, after the whole of the frozen past."""

    problem: Problem
    freeze: Freeze | None
    pins: tuple[Batch, ...]
    jobs: tuple[str, ...]

    @classmethod
    def of(cls, flat: FlatProblem, names: Collection[str]) -> "Part":
        """Take the other jobs out of a schedule, and let each batch that is left keep its start.

        It then lasts no longer, holds no more, and ages its machine no more. Of the stops before
        it, the last will do. What can break is a wait after it, its least load, its setup, a
        frozen stop's need of a follower, and the companions that frozen batches prescribe. Each is
        loosened.
        """
        problem, freeze = flat.problem, flat.freeze
        frozen = sorted(m for b in (freeze.kept.batches if freeze else ()) for m in b.operations)
        done, absent = dict(frozen), _Absent(problem, names)
        if absent.longest:
            jobs = [
                job
                if job.name in names
                else job.replace(operations=job.operations[: done[job.name]], finish_by=None)
                for job in problem.jobs
                if job.name in names or job.name in done
            ]
            machines = (_with_least_load(absent, jobs, machine) for machine in problem.machines)
            problem = problem.replace(
                jobs=list(_with_room(absent, problem, _cut_loose(jobs, problem))),
                machines=[_with_quickest_setups(absent, jobs, machine) for machine in machines],
                keep_batches=problem.keep_batches and not freeze,
            )
            stopped = frozenset(t.machine.name for t in flat.timetables if t.past.stop)
            freeze = freeze and freeze._replace(optional_stops=stopped)
        pins = (
            pin.replace(operations=[m for m in pin.operations if _is_left(m, names, done)])
            for pin in (flat.baseline.pins if flat.baseline else ())
            if pin.operations[0] not in frozen
        )
        return cls(problem, freeze, tuple(pin for pin in pins if pin.operations), tuple(names))

    def flattened(self) -> FlatProblem:
        baseline = Baseline(Schedule(self.pins), self.pins) if self.pins else None
        return flatten(self.problem, self.freeze, baseline)

    def limits(self) -> Iterator[Limit]:
        """Yield every declared rule that is in force on these jobs and their machines."""
        problem = self.problem
        jobs = [job for job in problem.jobs if job.name in self.jobs]
        usable = {name for job in jobs for step in job.operations for name in step.times}
        holders: list[tuple[Any, dict[str, Any]]] = [(problem, {})]
        holders += [(m, {"machine": m.name}) for m in problem.machines if m.name in usable]
        holders += [(resource, {"resource": resource.name}) for resource in problem.resources]
        for job in jobs:
            holders.append((job, {"job": job.name}))
            holders += [(o, {"job": job.name, "step": k}) for k, o in enumerate(job.operations, 1)]
        for holder, place in holders:
            # Going back to a choice's default loosens nothing.
            for field in (f for f in fields_of(type(holder)) if f.is_rule and f.unit != "choice"):
                if (value := getattr(holder, field.name)) != field.default:
                    yield Limit(field, value, **place)

    def without(self, limits: Collection[Limit]) -> "Part | None":
        """Return the part without those limits; None if that might make it harder."""
        if any(limit.field.name == "capacities" for limit in limits):
            return None  # The machine might stop batching. Without their sizes, they bind nothing.
        bare = self.with_limits([limit._replace(value=limit.field.default) for limit in limits])
        return bare if all(self._loosens(limit, bare.problem) for limit in limits) else None

    def _loosens(self, limit: Limit, bare: Problem) -> bool:
        machines = {machine.name: machine for machine in bare.machines}
        steps = [(job, step) for job in bare.jobs for step in job.operations]
        waits = any(step.max_wait is not None or job.wait_limits for job, step in steps)
        past, until = (self.freeze.kept, self.freeze.until) if self.freeze else (Schedule([]), 0)
        match limit.field.name:
            case "setups":  # A named pair may be what spares a longer catch-all.
                return not machines[limit.machine].catch_all_setups
            case "maintenance":  # A frozen stop needs its rule.
                return all(stop.machine != limit.machine for stop in past.maintenance)
            # Without the next two, work ends sooner. The next wait grows, and a kept batch's
            # times no longer fit its work.
            case "available" | "downtime":
                has_past = any(batch.machine == limit.machine for batch in past.batches)
                # A batch that no longer pauses would need its staff then, too.
                is_tied = waits or has_past or any(own.levels for own in bare.resources)
                return not (machines[limit.machine].breaks == "pause" and is_tied)
            case "deterioration":
                return not waits and all(is_past(batch, until) for batch in past.batches)
            case "family":  # A job alone would lose its companions, and meet other setups.
                used = {name for _, step in steps for name in step.times}
                mixes = {job.family_at(step) for job, step in steps if job.name in self.jobs}
                return (
                    mixes == {None}
                    and not any(machines[name].all_setups for name in used)
                    and not self._hangs()
                )
            case "sizes":  # A step's own may be what spares it the job's larger ones.
                return not any(job.sizes for job in bare.jobs if job.name == limit.job)
        return (limit.field.rule or limit.field.name) in _ONLY_FORBID

    def _hangs(self) -> bool:
        """Whether another job has open steps, before a batch that is being set up."""
        batches = self.freeze.kept.batches if self.freeze else ()
        frozen = sum(name not in self.jobs for batch in batches for name, _ in batch.operations)
        return frozen < sum(len(j.operations) for j in self.problem.jobs if j.name not in self.jobs)

    def with_limits(self, limits: Collection[Limit]) -> "Part":
        """Return the part with each of those fields set to the limit's value."""

        def changed(holder: Any, **place: Any) -> Any:
            own = (limit for limit in limits if limit[2:] == Limit(limit.field, 0, **place)[2:])
            values = {limit.field.name: limit.value for limit in own}
            return holder.replace(**values) if values else holder

        def changed_job(job: Job) -> Job:
            steps = [changed(o, job=job.name, step=k) for k, o in enumerate(job.operations, 1)]
            return _without_idle_waits(changed(job.replace(operations=steps), job=job.name))

        problem = changed(self.problem).replace(
            machines=[changed(m, machine=m.name) for m in self.problem.machines],
            resources=[changed(own, resource=own.name) for own in self.problem.resources],
            jobs=[changed_job(job) if job.name in self.jobs else job for job in self.problem.jobs],
        )
        return self._replace(problem=problem)


def _is_left(member: tuple[str, int], names: Collection[str], done: dict[str, int]) -> bool:
    name, step = member
    return name in names or step <= done.get(name, 0)


class _Absent:
    """The jobs that are left out, per machine and family."""

    def __init__(self, problem: Problem, names: Collection[str]) -> None:
        self.longest: dict[tuple[str, str | None], float] = {}
        self.sizes: dict[tuple[str, str | None], float] = defaultdict(int)
        self.classes: dict[str, set[str | None]] = defaultdict(set)
        for job in (job for job in problem.jobs if job.name not in names):
            for step in job.operations:
                for machine, time in step.times.items():
                    key = machine, job.family_at(step)
                    self.longest[key] = max(self.longest.get(key, 0), time)
                    self.sizes[key] += job.size_at(step)
                    self.classes[machine].add(job.setup_class_at(step))


def _cut_loose(jobs: list[Job], whole: Problem) -> list[Job]:
    """Drop whatever refers to a step that is gone."""
    steps = {job.name: len(job.operations) for job in whole.jobs}
    complete = {job.name for job in jobs if len(job.operations) == steps[job.name]}

    def loose(job: Job) -> Job:
        *earlier, last = job.operations
        return _without_idle_waits(
            job.replace(
                operations=[*earlier, last.replace(blocks=False)],
                after=[name for name in job.after if name in complete],
                wait_limits=[own for own in job.wait_limits if own.to_step <= len(job.operations)],
                holds=[own for own in job.holds if own.to_step <= len(job.operations)],
            )
        )

    return [job if job.name in complete and not job.after else loose(job) for job in jobs]


def _without_idle_waits(job: Job) -> Job:
    """A first step's waits count from the jobs that it is after."""
    first, *later = job.operations
    if job.after or (not first.min_wait and first.max_wait is None):
        return job
    return job.replace(operations=[first.replace(min_wait=0, max_wait=None), *later])


def _with_room(absent: _Absent, problem: Problem, jobs: list[Job]) -> Iterator[Job]:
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


def _with_least_load(absent: _Absent, jobs: list[Job], machine: Machine) -> Machine:
    """All that is left out of a family might have made up one load."""
    if not machine.min_load:
        return machine
    own = {j.family_at(step) for j in jobs for step in j.operations if machine.name in step.times}
    helps = (absent.sizes.get((machine.name, family), 0) for family in own)
    return machine.replace(
        min_load=max(0, machine.min_load - max(helps, default=0) * machine.runs_batches)
    )


def _with_quickest_setups(absent: _Absent, jobs: list[Job], machine: Machine) -> Machine:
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
