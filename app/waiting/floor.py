"""A valid plan whose loads can be lifted and put down again, each knowing what it depends on."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from batchshop.core.flat.timetable import Span, Timetable, useful_windows
from batchshop.core.numbers import is_by
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.setups import SetupTable
from batchshop.core.problem.shop import Job, Machine
from batchshop.core.schedule import Schedule
from batchshop.reports.runs import Run, down_hours
from batchshop.reports.timeline import Timeline
from batchshop.waiting.stock import Stock

START = attrgetter("start")


class Lane:
    def __init__(self, machine: Machine, runs: list[Run]) -> None:
        self.machine, self.loads = machine, list["Load"]()
        self.hours = _hours(machine)
        self.shifts = _hours(machine.replace(downtime=())) if machine.downtime else self.hours
        self.down = down_hours(machine, math.inf) if machine.downtime else []
        self.setups = SetupTable(machine) if machine.setups or machine.catch_all_setups else None
        # Another order of loads would change their lengths, or the work between two stops.
        self.wears = any(r.stop or any(j.deterioration for j, _ in r.members) for r in runs)
        self.first_class = runs[0].class_before if runs else None
        self.last_fact: Load | None = None


def _hours(machine: Machine) -> Timetable:
    windows, joined = machine.windows, machine.breaks != "avoid"
    return Timetable(
        machine, None if windows is None else useful_windows(windows, joined), {}, [0], 0
    )


class Arrival(NamedTuple):
    """A member is ready `least` after another load's end, or after time 0 if there is none."""

    job: str
    earlier: "Load | None"
    least: float
    is_tied: bool = False

    @property
    def time(self) -> float:
        return self.least + (self.earlier.end if self.earlier else 0)


class Tie(NamedTuple):
    """A load that must start within `most` of another's end."""

    later: "Load"
    most: float
    job: str
    step: int


class Claim(NamedTuple):
    """A batch's use of a resource, or a job's hold."""

    resource: str
    amount: float
    first: "Load"
    last: "Load"
    turnaround: float | None = None  # only a hold has one


@dataclass(slots=True, eq=False)
class Load:
    run: Run
    lane: Lane
    start: float
    end: float
    length: float
    is_past: bool
    arrivals: list[Arrival] = field(default_factory=list)
    ties: list[Tie] = field(default_factory=list)
    onward: list["Load"] = field(default_factory=list)  # whose starts empty the machine
    claims: list[Claim] = field(default_factory=list)

    @property
    def emptied(self) -> float:
        return max(self.end, *map(START, self.onward)) if self.onward else self.end

    @property
    def last_in(self) -> Arrival:
        return max(self.arrivals, key=attrgetter("time"))


class Floor:
    def __init__(self, timeline: Timeline, frozen_until: float | None) -> None:
        self.timeline, self.resumes = timeline, frozen_until or 0
        problem = timeline.problem
        self.lanes = {m.name: Lane(m, timeline.lanes[m.name]) for m in problem.machines}
        self.loads = sorted(self._new_loads(), key=attrgetter("start", "end"))
        self.home = {member: load for load in self.loads for member in load.run.batch.operations}
        self._stocks = {r.name: Stock([(-math.inf, r.capacity)]) for r in problem.resources}
        self._staff = {r.name: Stock(r.levels) for r in problem.resources if r.levels}
        for job in problem.jobs:
            self._link(job)
        for name, uses in timeline.uses.items():
            for use in (use for use in uses if use.amount and not use.job):
                load = self.home[use.first.operations[0]]
                load.claims.append(Claim(name, use.amount, load, load))
        for load in (load for load in self.loads if load.claims):
            self._take([claim for claim in load.claims if claim.first is load], 1)

    def _new_loads(self) -> Iterator[Load]:
        for name, lane in self.lanes.items():
            for run in self.timeline.lanes[name]:
                length = sum(end - start for start, end in run.working_periods)
                is_past = not is_by(self.resumes, run.setup_start)
                lane.loads.append(
                    load := Load(run, lane, run.batch.start, run.batch.end, length, is_past)
                )
                if is_past and not (lane.last_fact and load.end < lane.last_fact.end):
                    lane.last_fact = load
                yield load

    def _link(self, job: Job) -> None:
        route = [self.home[job.name, step + 1] for step in range(len(job.operations))]
        route[0].arrivals.append(Arrival(job.name, None, job.release))
        for step, (operation, load) in enumerate(zip(job.operations, route, strict=True), 1):
            most = operation.max_wait
            for awaited in awaited_steps(self.timeline.jobs, job.name, step):
                earlier = self.home[awaited]
                load.arrivals.append(
                    Arrival(job.name, earlier, operation.min_wait, most is not None)
                )
                if most is not None:  # A limit that has given way holds as far as it is kept.
                    earlier.ties.append(
                        Tie(load, max(most, load.start - earlier.end), job.name, step)
                    )
            if operation.blocks:
                load.onward.append(route[step])
        for limit in job.wait_limits:
            earlier = route[limit.from_step - 1]
            room = max(limit.max_wait, route[limit.to_step - 1].start - earlier.end)
            for step in range(limit.to_step, limit.from_step, -1):  # Those between must follow too.
                earlier.ties.append(Tie(route[step - 1], room, job.name, step))
                room -= job.operations[step - 1].min_wait + route[step - 2].length
        for hold in (hold for hold in job.holds if hold.amount):
            first, last = route[hold.from_step - 1], route[hold.to_step - 1]
            for load in {first, last}:
                load.claims.append(Claim(hold.resource, hold.amount, first, last, hold.turnaround))

    def lift(self, load: Load) -> int:
        """Return the place that it had on its machine."""
        loads = load.lane.loads
        place = bisect_right(loads, load.start, key=START) - 1
        while loads[place] is not load:
            place -= 1
        del loads[place]
        self._take(load.claims, -1)
        return place

    def put(self, load: Load, start: float, end: float, place: int) -> None:
        load.start, load.end = start, end
        load.lane.loads.insert(place, load)
        self._take(load.claims, 1)

    def shortage(self, load: Load) -> tuple[str, float] | None:
        """Return a resource that a lifted load would overdraw at its times, and until when."""
        self._take(load.claims, 1)
        ends = (
            (claim.resource, until)
            for claim in load.claims
            if claim.first is load
            for stock, span in self._spans(claim)
            if (until := stock.shortage_ends(*span)) is not None
        )
        found = next(ends, None)
        self._take(load.claims, -1)
        return found

    def _take(self, claims: Collection[Claim], sign: int) -> None:
        for claim in claims:
            for stock, span in self._spans(claim):
                stock.take(*span, sign * claim.amount)

    def _spans(self, claim: Claim) -> Iterator[tuple[Stock, Span]]:
        whole = claim.first.start, claim.last.end + (claim.turnaround or 0)
        yield self._stocks[claim.resource], whole
        if staff := self._staff.get(claim.resource):
            is_hold = claim.turnaround is not None
            for span in [whole] if is_hold else claim.first.lane.hours.working(*whole):
                yield staff, span

    def schedule(self) -> Schedule:
        loads = (load for lane in self.lanes.values() for load in lane.loads)
        batches = [
            load.run.batch
            if load.start == load.run.batch.start
            else load.run.batch.replace(start=load.start, end=load.end)
            for load in sorted(loads, key=attrgetter("start", "end"))
        ]
        return Schedule(batches, self.timeline.schedule.maintenance)
