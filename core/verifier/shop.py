"""The plain shop that certificates are about, in exact numbers.

Any schedule becomes one of the plain shop, at no higher cost, if each batch keeps its end and
lasts as long as its longest member. The rules that are left out only remove schedules.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import floor, gcd, inf, lcm
from typing import NamedTuple

from batchshop.core.certificate import StepName
from batchshop.core.numbers import NOISE, TOLERANCE, common_denominator
from batchshop.core.problem.census import amounts_in, time_denominator
from batchshop.core.problem.shop import Job, Machine, Operation, Problem

_MOST_ROOM = 960  # units in a knapsack. Finer sizes are rounded down, which admits more batches
_PRICE_BITS = 40


Hours = tuple[tuple[int, int], ...] | None
"""The windows of which each batch lies within one; None if it need not."""


class Flaw(Exception):
    """The certificate is not one of this problem."""


@lru_cache(4096)
def exact(number: float) -> Fraction:
    """Return the fraction that a number in a problem stands for."""
    parts = common_denominator([number], 10**9)
    return Fraction(round(Fraction(number) * parts), parts) if parts else Fraction(number)


def price_unit(prices: Iterable[float]) -> Fraction:
    """Any prices prove something, so they may be rounded to whole multiples of this."""
    return Fraction(max(map(abs, prices), default=0) or 1) / (1 << _PRICE_BITS)


class Step(NamedTuple):
    """Times are in ticks. `head` and `tail` are the least that the job needs before and after."""

    name: StepName
    job: Job
    operation: Operation
    times: dict[str, int]
    max_time: float
    head: int
    tail: int


class Shop:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.machines = problem, {m.name: m for m in problem.machines}
        times = amounts_in(problem, "moment", "duration")
        self.ticks = time_denominator(problem) or lcm(*(Fraction(t).denominator for t in times))
        self.tick = lru_cache(None)(lambda time: round(Fraction(time) * self.ticks))
        self.forgiven = floor(Fraction(TOLERANCE) * self.ticks)  # by the checker; 0 on any grid
        self.hours = {m.name: self._hours(m) for m in problem.machines}
        self.steps: dict[StepName, Step] = {}
        self.end_alone: dict[str, int] = {}
        for job in problem.jobs:
            self._add(job)
        self.steps_on: dict[str, list[Step]] = {name: [] for name in self.machines}
        for step in self.steps.values():
            for name in step.times:
                self.steps_on[name].append(step)

    def _hours(self, machine: Machine) -> Hours:
        if machine.available is None or machine.breaks != "avoid":
            return None
        room, windows = self.forgiven, sorted(machine.available)
        return tuple((self.tick(a) - room, self.tick(b) + room) for a, b in windows)

    def _first_end(self, machine: str, ready: int, time: int) -> float:
        if (hours := self.hours[machine]) is None:
            return ready + time
        ends = ((max(opens, ready) + time, closes) for opens, closes in hours)
        return next((end for end, closes in ends if end <= closes), inf)

    def _add(self, job: Job) -> None:
        end, work, route = self.tick(job.release), 0, list[Step]()
        for number, own in enumerate(job.operations, 1):
            most = inf if own.max_time is None else self.tick(own.max_time) + self.forgiven
            times = {
                name: self.tick(time)
                for name, time in own.times.items()
                if self.machines[name].holds(job.size_at(own)) and self.machines[name].endures(time)
                if self.tick(time) <= most
            }
            wait = self.tick(own.min_wait) if route else 0
            head, work = end + wait, work + wait + min(times.values(), default=0)
            ends = (self._first_end(name, head, time) for name, time in times.items())
            end = int(min((own for own in ends if own < inf), default=head))
            route.append(Step((job.name, number), job, own, times, most, head, -work))
        self.end_alone[job.name] = end
        self.steps |= {step.name: step._replace(tail=work + step.tail) for step in route}

    def named(
        self, names: Sequence[StepName], numbers: Sequence[float] | None = None
    ) -> list[Step]:
        """Return the steps that a certificate lists, with a number each if it has any."""
        for job, step in names:
            if (job, step) not in self.steps:
                raise Flaw(f"names job {job!r} step {step}, which the problem lacks")
        if len(set(names)) < len(names):
            raise Flaw("names a step twice")
        if numbers is not None and len(numbers) != len(names):
            raise Flaw(f"has {len(numbers)} prices for {len(names)} steps")
        return [self.steps[name] for name in names]


def sizes_on(machine: Machine, steps: Sequence[Step]) -> tuple[list[int], int]:
    """Return whole sizes, and a room that every batch fits."""
    if machine.capacity is None:
        size = 0 if machine.runs_batches else 1
        return [size] * len(steps), size
    sizes = [exact(step.job.size_at(step.operation)) for step in steps]
    parts, capacity = lcm(*(s.denominator for s in sizes)), exact(machine.capacity) + exact(NOISE)
    scale = Fraction(parts, gcd(*(int(size * parts) for size in sizes)) or 1)
    capacity = min(capacity, sum(sizes, exact(NOISE)))
    scale = min(scale, _MOST_ROOM / capacity)
    room = floor(capacity * scale)
    return [min(floor(size * scale), room) for size in sizes], room
