"""Parts of a problem that are easier than the whole: if one has no schedule, the whole has none."""

import math
from collections.abc import Collection, Iterator
from itertools import product
from typing import Any, NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.fields import Field, fields_of
from batchshop.core.problem.rules import FORWARD, PLANT, Support
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule

SUPPORT = Support.of(FORWARD | PLANT, CLASSIC_MEASURES)
"""`Part.of` makes up for every way in which, under these, one job can help another."""

_Times = dict[tuple[str, str | None], float]


class Limit(NamedTuple):
    """A rule's field on a job, a step (from 1) or a machine; with neither, on the problem."""

    field: Field
    value: Any
    job: str = ""
    step: int = 0
    machine: str = ""


class Part(NamedTuple):
    """The open work of some `jobs`, after the whole of the frozen past."""

    problem: Problem
    freeze: Freeze | None
    pins: tuple[Batch, ...]
    jobs: tuple[str, ...]

    @classmethod
    def of(cls, flat: FlatProblem, names: Collection[str]) -> "Part":
        problem, freeze = flat.problem, flat.freeze
        frozen = sorted(m for b in (freeze.kept.batches if freeze else ()) for m in b.operations)
        done, longest = dict(frozen), _longest_times(problem, names)
        jobs = [
            _with_room_for(longest, problem, job)
            if job.name in names
            else job.replace(operations=job.operations[: done[job.name]], finish_by=None)
            for job in problem.jobs
            if job.name in names or job.name in done
        ]
        is_whole = all(job.name in names for job in problem.jobs)
        if not is_whole:
            problem = problem.replace(
                jobs=jobs,
                machines=[_with_quickest_setups(longest, m) for m in problem.machines],
                keep_batches=problem.keep_batches and not freeze,
            )
            # The batch that was to follow a frozen stop may be among those left out.
            stopped = frozenset(t.machine.name for t in flat.timetables if t.ends_with_stop)
            freeze = freeze and freeze._replace(optional_stops=stopped)
        pins = (
            pin.replace(operations=[m for m in pin.operations if m[0] in names])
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
        for job in jobs:
            holders.append((job, {"job": job.name}))
            holders += [(o, {"job": job.name, "step": k}) for k, o in enumerate(job.operations, 1)]
        for holder, place in holders:
            # Going back to a choice's default loosens nothing.
            for field in (f for f in fields_of(type(holder)) if f.is_rule and f.unit != "choice"):
                if (value := getattr(holder, field.name)) != field.default:
                    yield Limit(field, value, **place)

    def with_limits(self, limits: Collection[Limit]) -> "Part":
        """Return the part with each of those fields set to the limit's value."""

        def changed(holder: Any, **place: Any) -> Any:
            own = (limit for limit in limits if limit[2:] == Limit(limit.field, 0, **place)[2:])
            values = {limit.field.name: limit.value for limit in own}
            return holder.replace(**values) if values else holder

        def changed_job(job: Job) -> Job:
            steps = [changed(o, job=job.name, step=k) for k, o in enumerate(job.operations, 1)]
            return changed(job.replace(operations=steps), job=job.name)  # type: ignore[no-any-return]

        problem = changed(self.problem).replace(
            machines=[changed(m, machine=m.name) for m in self.problem.machines],
            jobs=[changed_job(job) if job.name in self.jobs else job for job in self.problem.jobs],
        )
        return self._replace(problem=problem)


def _longest_times(problem: Problem, names: Collection[str]) -> _Times:
    """Per machine and family, among the jobs that are left out."""
    longest: _Times = {}
    for job in (job for job in problem.jobs if job.name not in names):
        for step in job.operations:
            for machine, time in step.times.items():
                key = machine, job.family_at(step)
                longest[key] = max(longest.get(key, 0), time)
    return longest


def _with_room_for(longest: _Times, problem: Problem, job: Job) -> Job:
    """A companion that is left out might have made a batch longer, and the next wait shorter."""
    machines = {machine.name: machine for machine in problem.machines}
    deteriorates = bool(longest) and any(other.deterioration for other in problem.jobs)

    def longer_by(step: Operation) -> Iterator[float]:
        for name, time in step.times.items():
            machine, most = machines[name], math.inf if step.max_time is None else step.max_time
            other = min(longest.get((name, job.family_at(step)), 0), most)
            if deteriorates or (machine.capacity is not None and other > time):
                yield math.inf if deteriorates or machine.breaks == "pause" else other - time

    steps = list(job.operations)
    for number, step in enumerate(steps[1:], 1):
        if step.max_wait is not None and (room := max(longer_by(steps[number - 1]), default=0)):
            steps[number] = step.replace(max_wait=step.max_wait + room if room < math.inf else None)
    return job.replace(operations=steps)


def _with_quickest_setups(longest: _Times, machine: Machine) -> Machine:
    """A job that is left out might have led from one family to another more quickly."""
    times = {(setup.from_family, setup.to_family): setup.time for setup in machine.setups}
    left_out = [family for name, family in longest if name == machine.name]
    for via, (before, after) in product(left_out, list(times)):
        detour = times.get((before, via), 0) + times.get((via, after), 0)
        times[before, after] = min(times[before, after], detour)
    return machine.replace(setups=[Setup(*pair, time) for pair, time in times.items() if time])
