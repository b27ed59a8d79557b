"""Parts of a problem that are easier than the whole: if one has no schedule, the whole has none.

Leaving a job out is no relaxation by itself, and nor is dropping a field. Each step here says why
a schedule of the whole gives one of the part, and tests/support/witnesses.py builds that schedule.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from batchshop.core.checker.schedules import is_past
from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.pins import with_pins
from batchshop.core.objectives import CLASSIC_MEASURES
from batchshop.core.problem.census import has_negative_sizes
from batchshop.core.problem.fields import Field, fields_of
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.rules import FORWARD, ORDER_PINS, PLANT, TRADES, Support
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule
from batchshop.hybrid.easing import (
    Absent,
    cut_loose,
    with_least_load,
    with_lent_room,
    with_quickest_setups,
    with_room,
    without_idle_waits,
)

SUPPORT = Support.of(FORWARD | PLANT | TRADES | ORDER_PINS, CLASSIC_MEASURES)
"""`Part.of` makes up for every way in which, under these, one job can help another."""

_ONLY_FORBID = frozenset(
    {"release", "finish_by", "min_wait", "max_wait", "max_time", "uses", "keep_batches"}
    | {"setups", "maintenance", "after", "wait_limits", "holds", "blocks", "min_load", "levels"}
)
"""Without one of these, the same batches at the same times are still a schedule."""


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
    pins: tuple[Batch, ...]  # of both kinds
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
        done, absent = dict(frozen), Absent(problem, names)
        if absent.longest:
            jobs = [
                job
                if job.name in names
                else job.replace(operations=job.operations[: done[job.name]], finish_by=None)
                for job in problem.jobs
                if job.name in names or job.name in done
            ]
            machines = (
                with_least_load(absent, jobs, with_lent_room(absent, m)) for m in problem.machines
            )
            problem = problem.replace(
                jobs=list(with_room(absent, problem, cut_loose(jobs, problem))),
                machines=[with_quickest_setups(absent, jobs, machine) for machine in machines],
                keep_batches=problem.keep_batches and not freeze,
            )
            stopped = frozenset(t.machine.name for t in flat.timetables if t.past.stop)
            freeze = freeze and freeze._replace(optional_stops=stopped)
        pins = (
            pin.replace(operations=[m for m in pin.operations if _is_left(m, names, done)])
            for pin, *_ in flat.pinned_loads
        )
        return cls(problem, freeze, tuple(pin for pin in pins if pin.operations), tuple(names))

    @property
    def baseline(self) -> Baseline | None:
        return with_pins(Schedule(self.pins), self.pins) if self.pins else None

    def flattened(self) -> FlatProblem:
        return flatten(self.problem, self.freeze, self.baseline)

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
        try:
            bare = self.with_limits(list(map(self.lifted, limits)))
        except InputError:  # Without its own sizes, a step has its job's, which may fit nowhere.
            return None
        return bare if all(self._loosens(limit, bare.problem) for limit in limits) else None

    def lifted(self, limit: Limit) -> Limit:
        """Named capacities stay, with room for all: without them a machine might stop batching."""
        if limit.field.name != "capacities":
            return limit._replace(value=limit.field.default)
        sizes = [job.sizes_at(step) for job in self.problem.jobs for step in job.operations]
        totals = {n: math.ceil(sum(max(own.get(n, 0), 0) for own in sizes)) for n in limit.value}
        return limit._replace(value={name: min(own, MAX_NUMBER) for name, own in totals.items()})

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
            # A job alone would lose its companions, and meet other setups. So would one whose
            # family is the class that another names.
            case "family" | "setup_class" as name:
                used = {machine for _, step in steps for machine in step.times}
                owners = (
                    own for job, step in steps if job.name in self.jobs for own in (job, step)
                )
                return (
                    all(getattr(own, name) is None and own.setup_class is None for own in owners)
                    and not any(machines[machine].all_setups for machine in used)
                    and not self._meets_other_jobs()
                )
            case "capacities":
                return MAX_NUMBER not in (machines[limit.machine].capacities or {}).values()
            case "sizes":  # A step's own may be what spares it the job's larger ones.
                lends = has_negative_sizes(self.problem)
                return not (lends or any(job.sizes for job in bare.jobs if job.name == limit.job))
        return (limit.field.rule or limit.field.name) in _ONLY_FORBID

    def _meets_other_jobs(self) -> bool:
        """Whether another job has a step that has not begun, in or before a batch being set up.

        That job keeps its family, and only the past is excused from the rules.
        """
        kept, until = (self.freeze.kept.batches, self.freeze.until) if self.freeze else ((), 0)
        begun = (name for batch in kept if is_past(batch, until) for name, _ in batch.operations)
        others = (job for job in self.problem.jobs if job.name not in self.jobs)
        return sum(name not in self.jobs for name in begun) < sum(len(j.operations) for j in others)

    def with_limits(self, limits: Collection[Limit]) -> "Part":
        """Return the part with each of those fields set to the limit's value."""

        def changed(holder: Any, **place: Any) -> Any:
            own = (limit for limit in limits if limit[2:] == Limit(limit.field, 0, **place)[2:])
            values = {limit.field.name: limit.value for limit in own}
            return holder.replace(**values) if values else holder

        def changed_job(job: Job) -> Job:
            steps = [changed(o, job=job.name, step=k) for k, o in enumerate(job.operations, 1)]
            return without_idle_waits(changed(job.replace(operations=steps), job=job.name))

        problem = changed(self.problem).replace(
            machines=[changed(m, machine=m.name) for m in self.problem.machines],
            resources=[changed(own, resource=own.name) for own in self.problem.resources],
            jobs=[changed_job(job) if job.name in self.jobs else job for job in self.problem.jobs],
        )
        return self._replace(problem=problem)


def _is_left(member: tuple[str, int], names: Collection[str], done: dict[str, int]) -> bool:
    name, step = member
    return name in names or step <= done.get(name, 0)
