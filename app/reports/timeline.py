"""What every report shows of a valid schedule, beyond what the schedule itself says."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import Member, members_of, setups_before
from batchshop.core.checker.values import Account, machine_accounts, measure_schedule
from batchshop.core.numbers import Number, tidy
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import (
    Batch,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)
from batchshop.reports.orders import job_deliveries, order_deliveries

Period = tuple[float, float]


@dataclass(slots=True)
class Run:
    """A batch in its place on the machine."""

    batch: Batch
    position: int  # from 1
    members: list[Member]
    sizes: list[Number]
    family: str | None
    fill: float | None
    setup_time: Number
    setup_start: Number
    working_periods: Sequence[Period]
    stop: Stop | None  # before it
    is_critical: bool = False

    @property
    def pauses(self) -> list[Period]:
        if self.working_periods == [(self.batch.start, self.batch.end)]:
            return []
        edges = [
            self.batch.start,
            *(t for own in self.working_periods for t in own),
            self.batch.end,
        ]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


class Timeline:
    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.problem, self._jobs = problem, {job.name: job for job in problem.jobs}
        self.schedule = schedule
        sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
        self.lanes = {
            m.name: list(self._runs(m, sequences.get(m.name, []), stops.get(m.name, [])))
            for m in problem.machines
        }
        self.home = {
            m: run for lane in self.lanes.values() for run in lane for m in run.batch.operations
        }
        self.deliveries = job_deliveries(problem, schedule)
        self.orders = order_deliveries(problem, self.deliveries)
        self.makespan = max(order.end for order in self.orders)
        run: Run | None = max(self.home.values(), key=lambda run: run.batch.end)
        while run and not run.is_critical:
            run.is_critical = True
            run = self._waited_for(run)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        return dict(zip(self.lanes, machine_accounts(self.problem, self.schedule), strict=True))

    @cached_property
    def measures(self) -> dict[str, float]:
        """Without those that are 0, or that need prices where there are none."""
        return {
            name: value
            for name, value in measure_schedule(self.problem, self.schedule).items()
            if value and (self.problem.tariff or "price" not in MEASURES[name].unit)
        }

    def _runs(self, machine: Machine, batches: list[Batch], stops: list[Stop]) -> Iterator[Run]:
        contents = [members_of(batch, self._jobs) for batch in batches]
        stop_before = stops_by_position(batches, stops)
        hours, setups = Hours(machine), setups_before(machine, contents)
        for index, (batch, members, setup) in enumerate(
            zip(batches, contents, setups, strict=True)
        ):
            sizes = [job.size_at(step) for job, step in members]
            yield Run(
                batch,
                index + 1,
                members,
                sizes,
                members[0][0].family_at(members[0][1]),
                sum(sizes) / machine.capacity if machine.capacity else None,
                setup.time if setup else 0,
                tidy(max(0, hours.setup_begins(batch.start, setup.time))) if setup else batch.start,
                hours.working(batch.start, batch.end),
                stop_before.get(index),
            )

    def _waited_for(self, run: Run) -> Run | None:
        """Return the batch that held this one up last; None if a release did, or nothing."""
        causes = [
            ((earlier := self.home[job, step - 1]).batch.end + operation.min_wait, earlier)
            for (job, step), (_, operation) in zip(run.batch.operations, run.members, strict=True)
            if step > 1
        ]
        if run.position > 1:
            before = self.lanes[run.batch.machine][run.position - 2]
            causes.append(((run.stop or before.batch).end + run.setup_time, before))
        if not causes:
            return None
        time, cause = max(causes, key=itemgetter(0))
        return cause if time >= max(job.release for job, _ in run.members) else None


_latest: deque[Timeline] = deque(maxlen=1)


def timeline_of(problem: Problem, schedule: Schedule) -> Timeline:
    """One plan is often written in several forms, so the latest timeline is kept."""
    for timeline in list(_latest):
        if timeline.problem is problem and timeline.schedule is schedule:
            return timeline
    _latest.append(timeline := Timeline(problem, schedule))
    return timeline


def closed_hours(machine: Machine, until: float) -> list[Period]:
    if machine.available is None:
        return []
    closed, begin = [], 0.0
    for opens, closes in [*sorted(machine.available), (math.inf, math.inf)]:
        if begin < min(opens, until):
            closed.append((begin, min(opens, until)))
        begin = max(begin, closes)
    return closed
