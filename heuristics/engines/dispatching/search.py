"""A plan by a fixed rule, and the search for the rule that suits a shop best."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.rules import CONTENTS, HOURS, ROUTES, Support
from batchshop.core.task import Task
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.population import has_lengths
from batchshop.heuristics.engines.dispatching.engine import Dispatcher, Played
from batchshop.heuristics.engines.dispatching.loop import run_floor
from batchshop.heuristics.engines.dispatching.priorities import Priorities, Rule
from batchshop.heuristics.rules.shop import build_shop
from batchshop.heuristics.runtime.compiling import prepare

ENTRIES = (run_floor,)
FINDER = "dispatching"

_HONOURED = Support.of(
    ROUTES | CONTENTS | HOURS | {"release", "breaks", "min_wait", "max_wait", "finish_by"}, MEASURES
)
_FIRST_RULES = (
    Rule(foresight=0.5, waiting=0.2, notice=0.2, patience=0.5, fullness=0.7),
    Rule(foresight=1.0, waiting=0.1, brevity=0.25, notice=0.2, setup_aversion=3, fullness=0.4),
    Rule(foresight=20, waiting=0.1, notice=0.3, setup_aversion=3, patience=0.5),
    Rule(foresight=6, waiting=0.1, sequel=6, brevity=0.2, patience=0.3, fullness=0.2),
)
_MOVES_PER_OPERATION = 5  # what a play costs, in the moves that `iterations` counts
_LEGS, _LEAST_PLAYS = 10, 6  # the workers meet after each leg, which has so many plays at least
_NOTABLE_GAIN = 0.004  # two legs in a row without it end the search
_SPREADS = (0.3, 1.0)  # of a knob's logarithm
_FEEDBACK, _FORGETTING = 0.5, 0.95  # the share of the trials, and of the haste that each keeps
_FEEDBACK_ROUNDS = 4


def is_exact(task: Task) -> bool:
    """Whether a whole plan of the dispatcher is valid. Otherwise it is a draft."""
    return _HONOURED.covers(task.flat) and has_lengths(task.flat)


def by_rule(task: Task, is_first_come: bool) -> Played:
    prepare(ENTRIES, task)
    flat, objective = task.flat, task.objectives[0]
    priorities = Priorities(flat, objective)
    urgencies = priorities.under(Rule(), np.zeros(flat.operation_count), 0 * flat.jobs.weight)
    return Dispatcher(flat, build_shop(flat, []), [objective], priorities.pool).play(
        priorities.first_come() if is_first_come else urgencies, Rule().habits, lambda: False
    )


class _Trial(NamedTuple):
    played: Played
    rule: Rule
    haste: Floats


def by_best_rule(task: Task) -> Played:
    """Vary the rule, and hurry the jobs that it leaves late, for as long as that pays."""
    prepare(ENTRIES, task)
    pool, limit = WorkerPool.open(task), RunLimit.whole(task.budget)
    search = _RuleSearch(pool)
    best, stalls = search.first, 0
    for leg, part in enumerate(limit.split(_LEGS)):
        if stalls == 2 or not (limit.seconds and task.budget.remaining) or search.is_enough(best):
            break
        work = partial(search.climb, best, limit, not leg)
        found = min(pool.run(search.workers, part, work), key=lambda trial: trial.played.cost)
        before, after = (own.played.cost for own in (best, found))
        changes = ((new, old) for new, old in zip(after, before, strict=True) if new != old)
        new, old = next(changes, (0, 0))
        has_gained = new < old - _NOTABLE_GAIN * abs(old)
        best, stalls = found, 0 if has_gained else stalls + 1
    return best.played


class _RuleSearch:
    def __init__(self, pool: WorkerPool) -> None:
        self._task = task = pool.task
        flat, (objective,), shop = task.flat, task.objectives, build_shop(task.flat, [])
        self._priorities = priorities = Priorities(flat, objective)
        self.workers = [
            (number, Dispatcher(flat, shop, [objective, *task.then], priorities.pool), rng)
            for number, rng in enumerate(pool.new_rngs())
        ]
        self._knobs, self._queueing = priorities.knobs, np.zeros(flat.operation_count)
        haste, rule = 0 * flat.jobs.weight, Rule()
        urgencies = priorities.under(rule, self._queueing, haste)
        self.first = _Trial(self.workers[0][1].play(urgencies, rule.habits, bool), rule, haste)
        self._queueing = priorities.queueing(self.first.played.placement)

    def is_enough(self, trial: _Trial) -> bool:
        task, played = self._task, trial.played
        is_closed = task.scoreboard.is_enough(task.objectives[0].name, played.cost[2])
        return played.is_whole and is_closed and bool(task.scoreboard.gap or not task.then)

    def climb(
        self,
        best: _Trial,
        whole: RunLimit,
        is_first: bool,
        worker: tuple[int, Dispatcher, np.random.Generator],
        limit: RunLimit,
    ) -> _Trial:
        (number, dispatcher, rng), plays, last, rounds = worker, 0, best, 0
        rules = list(_FIRST_RULES[number :: len(self.workers)] * is_first)

        def is_over() -> bool:
            return not whole.seconds or whole.budget.stop.is_set()

        while not (is_over() or self.is_enough(best)):
            if limit.is_over and (plays >= _LEAST_PLAYS or limit.moves is not None):
                break
            rule, haste = best.rule, best.haste
            if rules:
                rule = rules.pop(0)
            elif rounds or (
                self._priorities.lateness(best.played.placement).any()
                and rng.random() < _FEEDBACK / 2
            ):
                last, rounds = (last, rounds - 1) if rounds else (best, _FEEDBACK_ROUNDS - 1)
                lateness = self._priorities.lateness(last.played.placement)
                haste = _FORGETTING * last.haste + 0.5 * rng.random() ** 2 * lateness
            else:
                rule = self._varied(rule, rng)
            urgencies = self._priorities.under(rule, self._queueing, haste)
            last = _Trial(dispatcher.play(urgencies, rule.habits, is_over), rule, haste)
            best, plays = min(last, best, key=lambda trial: trial.played.cost), plays + 1
            limit.spend(min(_MOVES_PER_OPERATION * len(self._queueing), limit.moves or 0))
        return best

    def _varied(self, rule: Rule, rng: np.random.Generator) -> Rule:
        spread, names = rng.choice(_SPREADS), rng.choice(self._knobs, rng.integers(1, 4)).tolist()
        factors = (math.exp(spread * rng.normal()) for _ in names)
        values = (getattr(rule, name) * factor for name, factor in zip(names, factors, strict=True))
        return rule._replace(**dict(zip(names, np.clip(list(values), 1e-3, 1e3), strict=True)))
