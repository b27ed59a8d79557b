"""Finds a first plan, the cheapest and the shortest, and keeps all that no other beats in both."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from batchshop.core.numbers import meets
from batchshop.heuristics.driver.exchange import Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.engines.tariffs.engine import MOVES_PER_SECOND, SharedTables, TariffEngine
from batchshop.heuristics.engines.tariffs.state import Plan

_FINDER = "annealing of starts"
_FIRST_PACKING_SHARE = 0.01  # each further attempt is twice as long
_OPENING_SHARE = 0.02
_HEAT = 0.04
_RUN_PER_JOB, _RUN_PER_PAIR_OF_JOBS, _MOST_ROUNDS = 40_000, 200, 200  # moves, whichever are fewer
_SHORTENING_SHARE = 0.25  # of the time that is left, and of the way to the bound, for one attempt
_MOST_FAILURES = 6


class TariffSearch:
    def __init__(self, pool: WorkerPool) -> None:
        self.pool, self.shared = pool, SharedTables(pool.task.flat)
        self.engines = [TariffEngine(self.shared, rng) for rng in pool.new_rngs()]
        self.objectives = {objective.terms[0][0]: objective for objective in pool.task.objectives}
        self.front: list[Plan] = []  # from the shortest to the cheapest

    @property
    def cheapest(self) -> Plan:
        return self.front[-1]

    def add(self, plans: Iterable[Plan]) -> None:
        """Take in valid plans, and those that a solver has offered."""
        plans, exchange, front = [*self.front, *plans], self.pool.exchange, list[Plan]()
        for news in filter(None, map(exchange.take_news, self.pool.task.scoreboard.best)):
            plans.append(self._timed(self.shared.plan_of(news.schedule)))
        for plan in sorted(plans, key=lambda plan: (plan.makespan, plan.cost)):
            if plan.cost < math.inf and not (front and meets(front[-1].cost, plan.cost)):
                front.append(plan)
        if front:
            self.front = front
            self._post("energy_cost", front[-1].cost, front[-1])
            self._post("makespan", front[0].makespan, front[0])

    def _post(self, measure: str, value: float, plan: Plan) -> None:
        if objective := self.objectives.get(measure):
            build = partial(self.shared.schedule_of, plan)
            self.pool.exchange.post(
                objective.name, Posted(objective.factor(measure) * value, build)
            )
            self.is_enough(measure, value)

    def is_enough(self, measure: str, value: float) -> bool:
        """Post a value. A measure that is no objective needs no more work."""
        if measure not in self.objectives:
            return True
        objective = self.objectives[measure]
        return self.pool.is_enough(objective, objective.factor(measure) * float(value), _FINDER)

    def begin(self, limit: RunLimit) -> bool:
        """Return whether a valid plan is found."""
        shared, share = self.shared, _FIRST_PACKING_SHARE
        greedy = self.engines[0].load(shared.unplanned(), shared.horizon, is_packing=True)
        self.add([*(self._timed(shared.plan_of(start)) for start in self.pool.task.starts), greedy])
        while not (self.front or limit.is_over or self.pool.exchange.solvers.is_hopeless):
            self._pack(greedy, shared.horizon, limit.take(share))
            share = min(1.0, 2 * share)
        return bool(self.front)

    def lower_bill(self, limit: RunLimit) -> None:
        count = self.shared.flat.operation_count
        moves = limit.seconds * MOVES_PER_SECOND if limit.moves is None else limit.moves
        run = count * min(_RUN_PER_JOB, _RUN_PER_PAIR_OF_JOBS * count)
        rounds = int(np.clip(moves / run, 1, _MOST_ROUNDS))
        for share in (_OPENING_SHARE, *(1 / left for left in range(rounds, 0, -1))):
            if limit.is_over or self.is_enough("energy_cost", self.cheapest.cost):
                return
            busy = self.pool.available(self.engines)
            self.add(self.pool.run(busy, limit.take(share), self._cheapen))

    def shorten(self, limit: RunLimit) -> None:
        """Pack before ever earlier deadlines, and aim less far after a failure."""
        objective, failures = self.objectives["makespan"], 0
        bound = self.pool.task.scoreboard.bounds[objective.name] / objective.factor("makespan")
        while failures < _MOST_FAILURES and not limit.is_over:
            shortest = self.front[0]
            if self.is_enough("makespan", shortest.makespan):
                return
            gain = max(1, int((shortest.makespan - bound) * _SHORTENING_SHARE / 2**failures))
            self._pack(
                shortest, int(shortest.makespan) - gain, limit.take(_SHORTENING_SHARE), limit
            )
            failures += self.front[0].makespan == shortest.makespan

    def _pack(
        self, plan: Plan, deadline: int, limit: RunLimit, refunded: RunLimit | None = None
    ) -> None:
        """A packing that fits ends early, and its moves go back to `refunded`."""
        busy = self.pool.available(self.engines)
        before = [engine.pace.moves for engine in busy]
        self.add(self.pool.run(busy, limit, lambda own, part: own.pack(plan, deadline, part)))
        if refunded and limit.moves:
            spent = max(own.pace.moves - moves for own, moves in zip(busy, before, strict=True))
            refunded.spend(spent - limit.moves)

    def _cheapen(self, engine: TariffEngine, limit: RunLimit) -> Plan:
        is_enough = partial(self.is_enough, "energy_cost")
        return engine.cheapen(self.cheapest, self.shared.horizon, _HEAT, limit, is_enough)

    def _timed(self, plan: Plan) -> Plan:
        return self.engines[0].load(plan, self.shared.horizon)
