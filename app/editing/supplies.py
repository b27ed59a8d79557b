"""Whether there are tools and staff enough for a lifted load, at one time or another."""

import math
from collections import defaultdict
from collections.abc import Iterator

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.resources import uses_of, while_working
from batchshop.core.problem.shop import Machine
from batchshop.core.schedule import Batch, Schedule
from batchshop.editing.desk import Desk
from batchshop.editing.leeway import Leeway
from batchshop.waiting.stock import Stock


class Supplies:
    def __init__(self, desk: Desk, rest: Schedule, load: Batch, leeway: Leeway) -> None:
        self._leeway, self._now, problem = leeway, desk.now, desk.problem
        self._holds = [
            (name, hold)
            for name, step in load.operations
            for hold in desk.jobs[name].holds
            if step in (hold.from_step, hold.to_step)
        ]
        self._stocks = {own.name: Stock([(-math.inf, own.capacity)]) for own in problem.resources}
        self._staff = {own.name: Stock(own.levels) for own in problem.resources if own.levels}
        self._edges = {own.name: {time for time, _ in own.levels} for own in problem.resources}
        routes = {
            job.name: [leeway.home.get((job.name, k + 1)) for k in range(len(job.operations))]
            for job in (problem.jobs if problem.resources else ())
        }
        for name, uses in uses_of(problem, rest, routes).items() if routes else ():
            worked = while_working(problem, uses) if name in self._staff else ()
            for stocks, own in ((self._stocks, uses), (self._staff, worked)):
                for use in own:
                    stocks[name].take(use.start, use.end, use.amount)
                    self._edges[name] |= {use.start, use.end}

    def edges(self, machine: Machine) -> Iterator[float]:
        """Yield the times at which the answer may change, for the load's start or for its end."""
        for name in self._needs(machine):
            yield from self._edges[name]
        for _, hold in self._holds:
            edges = self._edges[hold.resource]
            yield from (*edges, *(edge - hold.turnaround for edge in edges))

    def allow(self, machine: Machine, hours: Hours, start: float, end: float) -> bool:
        claims: list[tuple[Stock, float, float, float]] = []
        for name, amount in self._needs(machine).items():
            claims.append((self._stocks[name], start, end, amount))
            if staff := self._staff.get(name):
                claims += ((staff, *span, amount) for span in hours.working(start, end))
        for job, hold in self._holds:
            first, last = (self._leeway.home.get((job, k)) for k in (hold.from_step, hold.to_step))
            span = first.start if first else start, (last.end if last else end) + hold.turnaround
            stocks = self._stocks[hold.resource], self._staff.get(hold.resource)
            claims += ((stock, *span, hold.amount) for stock in stocks if stock)
        for stock, since, until, amount in claims:
            stock.take(since, until, amount)
        is_enough = all(
            stock.shortage_ends(max(since, self._now), until) is None
            for stock, since, until, amount in claims
            if amount
        )
        for stock, since, until, amount in claims:
            stock.take(since, until, -amount)
        return is_enough

    def _needs(self, machine: Machine) -> dict[str, float]:
        needs: dict[str, float] = defaultdict(float)
        for uses in (machine.uses, *(step.uses for _, step in self._leeway.members)):
            for name, amount in uses.items() if uses else ():
                needs[name] += amount
        return needs
