"""How long the work may take under hours that repeat: as an estimate, and at the very most."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from batchshop.core.problem.links import linked_in_order
from batchshop.core.problem.shop import Job, Machine, Operation
from batchshop.core.replanning.lot_jobs import takes
from batchshop.instances.tables.calendars.paces import Pace, lengths_in, pace_of
from batchshop.instances.tables.calendars.reach import ready_times
from batchshop.instances.tables.calendars.weeks import Stage, Supply, WeeklyHours, cycle_time
from batchshop.instances.tables.records.periods import Window

Stays = Callable[[str, float], bool]
_Needs = tuple[tuple[str, float], ...]
_MARGIN = 2


class _Placed(NamedTuple):
    machine: str
    time: float
    closure: float
    stage: Stage


class Weeks(NamedTuple):
    """Two weeks of each machine's repeating windows and downtime, and the resources' supplies."""

    length: float
    windows: Mapping[str, Sequence[Window]]
    downtime: Mapping[str, Sequence[Window]]
    supplies: Mapping[str, Supply]


class _Estimate:
    """Gives each step to one machine, and adds up the calendar time that each is taken for."""

    def __init__(self, machines: Sequence[Machine], weeks: Weeks, stays: Stays) -> None:
        self._machines, self._weeks, self._stays = {m.name: m for m in machines}, weeks, stays
        self._forbidding = {m.name for m in machines if any(s.forbidden for s in m.all_setups)}
        self._batches: Counter[str] = Counter()
        self._hours, self._cycle_time = cache(self._hours_of), cache(cycle_time)
        self.loads: dict[str, float] = defaultdict(float)
        self.held: dict[str, float] = defaultdict(float)

    def _hours_of(self, name: str, needs: _Needs) -> tuple[Pace, WeeklyHours, bool]:
        """Also return whether the work must keep clear of downtime, or of too few staff."""
        weeks, machine = self._weeks, self._machines[name]
        windows, barriers = weeks.windows.get(name, ()), list(weeks.downtime.get(name, ()))
        for resource, amount in (Counter(machine.uses) + Counter(dict(needs))).items():
            barriers += weeks.supplies[resource].shortages(amount)
        timetable = WeeklyHours(windows, barriers, machine.breaks, weeks.length)
        windows = timetable.free if barriers else windows
        return pace_of(machine, windows, weeks.length), timetable, bool(barriers)

    def _clock_time(self, name: str, needs: _Needs, time: float) -> float:
        pace, timetable, has_barriers = self._hours(name, needs)
        stages = (Stage(0, timetable, time + pace.setup),)
        cycle = self._cycle_time(stages, 0) if has_barriers else 0
        return max(pace.clock_time(time, self._machines[name]), cycle)

    def _able(self, job: Job, step: Operation, needs: _Needs, release: float) -> list[str]:
        """Narrow the machines down to those that can be counted on, as long as any is left."""

        def fits(name: str) -> bool:
            pace, timetable, has_barriers = self._hours(name, needs)
            has_room = not has_barriers or timetable.end_of(0, step.times[name]) < math.inf
            return has_room and pace.fits(step.times[name], self._machines[name])

        def runs_alone(name: str) -> bool:
            machine = self._machines[name]
            return machine.min_load <= job.size_at(step) and takes(machine, job, step)

        names = list(step.times)
        for test in (fits, lambda name: self._stays(name, release), runs_alone):
            names = list(filter(test, names)) or names
        return names

    def _place(self, job: Job, number: int, release: float) -> _Placed:
        step, supplies = job.operations[number - 1], self._weeks.supplies
        amounts = Counter(step.uses)
        for hold in (own for own in job.holds if own.from_step <= number <= own.to_step):
            amounts[hold.resource] += hold.amount  # type: ignore[assignment]
        needs = tuple(need for need in amounts.items() if supplies[need[0]].levels)
        lengths = {
            name: step.times[name] * (self._batches[name] + 1) ** job.deterioration
            for name in self._able(job, step, needs, release)
        }
        times = {name: self._clock_time(name, needs, time) for name, time in lengths.items()}
        name = min(times, key=lambda m: self.loads[m] + times[m])
        self._batches[name] += 1
        # A forbidden changeover may keep the step off this machine, and so put it on any other.
        for own in times if name in self._forbidding else [name]:
            self.loads[own] += times[own]
        for uses in (step.uses, self._machines[name].uses):
            for resource, amount in (uses or {}).items():
                self.held[resource] += times[name] * supplies[resource].share(amount)
        pace, timetable, _ = self._hours(name, needs)
        return _Placed(
            name, times[name], pace.closure, Stage(step.min_wait, timetable, lengths[name])
        )

    def _span(self, steps: Sequence[_Placed], rest: float) -> float:
        """Return the calendar time for which these steps keep something from the next job."""
        total = rest + sum(own.time for own in steps) + sum(own.stage.wait for own in steps[1:])
        return max(total, self._cycle_time(tuple(own.stage for own in steps), rest))

    def add(self, job: Job, release: float) -> float:
        """Return how long its route takes."""
        if not all(step.times for step in job.operations):  # That is a fault, yet to be raised.
            return 0
        steps = [self._place(job, k, release) for k in range(1, len(job.operations) + 1)]
        for hold in job.holds:
            span = self._span(steps[hold.from_step - 1 : hold.to_step], hold.turnaround)
            self.held[hold.resource] += span * self._weeks.supplies[hold.resource].share(
                hold.amount
            )
        last = len(steps)
        for index, step in reversed(list(enumerate(job.operations))):
            if step.blocks:
                self.loads[steps[index].machine] += (
                    self._span(steps[index:last], 0) - steps[index].time
                )
            else:
                last = index + 1
        rests = sum(hold.turnaround for hold in job.holds)
        return rests + sum(own.time + own.stage.wait + own.closure for own in steps)


def time_needed(
    jobs: Sequence[Job], machines: Sequence[Machine], weeks: Weeks, stays: Stays
) -> float:
    """Twice what the busiest machine or resource and the longest chain of jobs take.

    No load is taken to be shared. A step counts only on machines that it fits and that stay in
    service, if it has any.
    """
    estimate, releases = _Estimate(machines, weeks, stays), ready_times(jobs)
    routes = {job.name: estimate.add(job, releases[job.name]) for job in jobs}
    awaited = {job.name: job.after for job in jobs}
    for name in linked_in_order(jobs):
        routes[name] += max((routes[other] for other in awaited[name]), default=0)
    busiest = max([0, *estimate.loads.values(), *estimate.held.values()])
    return _MARGIN * (busiest + max(routes.values()))


def time_at_most(jobs: Sequence[Job], machines: Sequence[Machine], weeks: Weeks) -> float:
    """Within this time after the last date of any kind, some best plan ends, if there is a plan.

    From that date on, each week is like the one before. Take a plan in which no load, setup,
    stop, turnaround or least wait is under way for a whole week, and move all that follows a week
    earlier. It has the same loads in the same order, and meets the same hours, levels and prices.
    Waits, holds and blocking only shrink, and as every due date has passed, nothing becomes early.
    So no rule breaks and no measure grows, unless idling for a week earns money. In the end less
    than a week lies before each load and each stop, and the rest is their own time.
    """
    by_name, steps = {m.name: m for m in machines}, sum(len(job.operations) for job in jobs)
    week = weeks.length
    open_time = {m.name: sum(lengths_in(weeks.windows.get(m.name, ()), week)) for m in machines}
    setups = {m.name: max((own.time for own in m.all_setups), default=0) for m in machines}

    def span(machine: Machine, time: float) -> float:
        time += setups[machine.name]
        if machine.breaks == "pause" and open_time[machine.name]:
            time = week * math.ceil(time / open_time[machine.name])
        return week + time + (week + machine.maintenance.duration if machine.maintenance else 0)

    return sum(hold.turnaround for job in jobs for hold in job.holds) + sum(
        step.min_wait
        + max(span(by_name[m], t * steps**job.deterioration) for m, t in step.times.items())
        for job in jobs
        for step in job.operations
        if step.times
    )
