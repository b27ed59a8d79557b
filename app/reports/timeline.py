"""What every report shows of a valid schedule, beyond what the schedule itself says."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.flat.timetable import useful_windows
from batchshop.core.numbers import TOLERANCE, Number, tidy
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)


@dataclass
class Run:
    """A batch in its place on the machine."""

    batch: Batch
    position: int  # from 1
    sizes: list[Number]
    family: str | None
    fill: float | None
    setup_time: Number
    stop: Stop | None  # before it
    is_critical: bool = False


class Delivery(NamedTuple):
    job: Job
    start: Number
    end: Number

    @property
    def late_by(self) -> Number:
        lateness = 0 if self.job.due is None else self.end - self.job.due
        return tidy(lateness) if lateness > TOLERANCE else 0


class Timeline:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._jobs = {job.name: job for job in problem.jobs}
        sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
        self.lanes = {
            m.name: list(self._runs(m, sequences.get(m.name, []), stops.get(m.name, [])))
            for m in problem.machines
        }
        self._home = {
            m: run for lane in self.lanes.values() for run in lane for m in run.batch.operations
        }
        self.deliveries = [
            Delivery(
                job,
                self._home[job.name, 1].batch.start,
                self._home[job.name, len(job.operations)].batch.end,
            )
            for job in problem.jobs
        ]
        self.makespan = max(delivery.end for delivery in self.deliveries)
        run: Run | None = max(self._home.values(), key=lambda run: run.batch.end)
        while run and not run.is_critical:
            run.is_critical = True
            run = self._waited_for(run)

    def _runs(self, machine: Machine, batches: list[Batch], stops: list[Stop]) -> Iterator[Run]:
        contents, stop_before = (
            [members_of(b, self._jobs) for b in batches],
            stops_by_position(batches, stops),
        )
        for index, (members, setup) in enumerate(
            zip(contents, setups_before(machine, contents), strict=True)
        ):
            sizes = [job.size_at(step) for job, step in members]
            yield Run(
                batches[index],
                index + 1,
                sizes,
                members[0][0].family_at(members[0][1]),
                sum(sizes) / machine.capacity if machine.capacity else None,
                setup.time if setup else 0,
                stop_before.get(index),
            )

    def _waited_for(self, run: Run) -> Run | None:
        """Return the batch that held this one up last; None if a release did, or nothing."""
        members = run.batch.operations
        causes = [
            (self._home[j, s - 1].batch.end, self._home[j, s - 1]) for j, s in members if s > 1
        ]
        if run.position > 1:
            before = self.lanes[run.batch.machine][run.position - 2]
            causes.append(((run.stop or before.batch).end + run.setup_time, before))
        if not causes:
            return None
        time, cause = max(causes, key=lambda pair: pair[0])
        return cause if time >= max(self._jobs[job].release for job, _ in members) else None


def closed_hours(machine: Machine, until: float) -> list[tuple[float, float]]:
    closed, begin = [], 0.0
    windows = [(0.0, math.inf)] if machine.available is None else useful_windows(machine.available)
    for opens, closes in [*windows, (math.inf, math.inf)]:
        if begin < min(opens, until):
            closed.append((begin, min(opens, until)))
        begin = closes
    return closed
