"""A plan by a fixed rule, and the search for the rule that suits a shop best."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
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
_FOLLOWING_RULES = (
    Rule(foresight=16),
    Rule(foresight=32, notice=0.1, setup_aversion=3, patience=0.3, fullness=3),
)
_MOVES_PER_OPERATION = 5  # what a play costs, in the moves that `iterations` counts
_LEGS = 12  # the workers meet after each
_NOTABLE_GAIN = 0.004
_SPREADS = (0.3, 1.0)  # of a knob's logarithm
_FEEDBACK = 0.22  # of the changes
_FORGETTING = 0.95  # the share of the haste that a round of feedback keeps
_FEEDBACK_ROUNDS = 4


def is_exact(task: Task) -> bool:
    """Whether a whole plan of the dispatcher is valid. Otherwise it is a draft."""
    return _HONOURED.covers(task.flat) and has_lengths(task.flat)


def by_rule(task: Task, is_first_come: bool) -> Played:
    priorities, dispatcher = _set_up(task)
    urgencies = priorities.first_come() if is_first_come else priorities.plain()
    return dispatcher.play(urgencies, Rule().habits, lambda: False)


def by_starts(task: Task, starts: Floats, is_over: Callable[[], bool]) -> Played:
    """Follow the order of some wished starts."""
    priorities, dispatcher = _set_up(task)
    plays = (
        dispatcher.play(priorities.towards(starts, rule), rule.habits, is_over)
        for rule in _FOLLOWING_RULES
    )
    return min(plays, key=lambda played: played.cost)


def _set_up(task: Task) -> tuple[Priorities, Dispatcher]:
    prepare(ENTRIES, task)
    flat, priorities = task.flat, Priorities(task.flat, task.objectives[0])
    return priorities, Dispatcher(flat, build_shop(flat, []), task.objectives[:1], priorities.pool)


class _Trial(NamedTuple):
    played: Played
    rule: Rule
    haste: Floats


def by_best_rule(task: Task, patience: int) -> Played:
    """Vary the rule and hurry jobs, until so many plays in a row have gained next to nothing."""
    prepare(ENTRIES, task)
    pool, limit = WorkerPool.open(task), RunLimit.whole(task.budget)
    search = _RuleSearch(pool, limit)
    best, idle = search.first, 0
    for part in limit.split(_LEGS):
        if idle >= patience or search.is_over() or search.is_enough(best):
            break
        plays = sum(climber.plays for climber in search.climbers)
        work = partial(search.climb, best, math.ceil(patience / len(search.climbers)))
        found = min(pool.run(search.climbers, part, work), key=_cost)
        idle += sum(climber.plays for climber in search.climbers) - plays
        changes = (
            pair for pair in zip(_cost(found), _cost(best), strict=True) if pair[0] != pair[1]
        )
        new, old = next(changes, (0, 0))
        best, idle = found, 0 if new < old - _NOTABLE_GAIN * abs(old) else idle
    return best.played


@dataclass
class _Climber:
    dispatcher: Dispatcher
    rng: np.random.Generator
    untried: list[Rule]
    best: _Trial | None = None
    plays: int = 0


class _RuleSearch:
    def __init__(self, pool: WorkerPool, limit: RunLimit) -> None:
        task, rngs = pool.task, pool.new_rngs()
        flat, shop, objectives = (
            task.flat,
            build_shop(task.flat, []),
            [*task.objectives, *task.then],
        )
        self._task, self._limit, self._priorities = task, limit, Priorities(flat, objectives[0])
        self.climbers = [
            _Climber(
                Dispatcher(flat, shop, objectives, self._priorities.pool),
                rng,
                list(_FIRST_RULES[number :: len(rngs)]),
            )
            for number, rng in enumerate(rngs)
        ]
        self._knobs, self._queueing = self._priorities.knobs, np.zeros(flat.operation_count)
        self.first = self._try(self.climbers[0], Rule(), 0 * flat.jobs.weight)
        self._queueing = self._priorities.queueing(self.first.played.placement)

    def is_over(self) -> bool:
        return not (self._limit.seconds and self._task.budget.remaining)

    def is_enough(self, trial: _Trial) -> bool:
        name, played = self._task.objectives[0].name, trial.played
        return played.is_whole and self._task.scoreboard.is_enough(name, played.cost[2])

    def climb(self, best: _Trial, most: int, climber: _Climber, limit: RunLimit) -> _Trial:
        climber.best = best
        for trial in islice(self._trials(climber), most):
            climber.best = min(trial, climber.best, key=_cost)
            limit.spend(min(_MOVES_PER_OPERATION * len(self._queueing), limit.moves or 0))
            if limit.is_over or self.is_enough(climber.best):
                break
        return climber.best

    def _trials(self, climber: _Climber) -> Iterator[_Trial]:
        rng, priorities = climber.rng, self._priorities
        while trial := climber.best:
            lateness = priorities.lateness(trial.played.placement)
            if climber.untried:
                yield self._try(climber, climber.untried.pop(0), trial.haste)
            elif rng.random() < _FEEDBACK and lateness.any():
                for _ in range(_FEEDBACK_ROUNDS):
                    haste = _FORGETTING * trial.haste + 0.5 * rng.random() ** 2 * lateness
                    yield (trial := self._try(climber, trial.rule, haste))
                    lateness = priorities.lateness(trial.played.placement)
            else:
                yield self._try(climber, self._varied(trial.rule, rng), trial.haste)

    def _try(self, climber: _Climber, rule: Rule, haste: Floats) -> _Trial:
        """Only a stop cuts the first play short, as it may be the only plan."""
        is_over = self.is_over if self.climbers[0].plays else self._task.budget.stop.is_set
        urgencies = self._priorities.under(rule, self._queueing, haste)
        climber.plays += 1
        return _Trial(climber.dispatcher.play(urgencies, rule.habits, is_over), rule, haste)

    def _varied(self, rule: Rule, rng: np.random.Generator) -> Rule:
        spread, knobs = rng.choice(_SPREADS), rule._asdict()
        for name in rng.choice(self._knobs, rng.integers(1, 4)).tolist():
            knobs[name] = min(max(knobs[name] * math.exp(spread * rng.normal()), 1e-3), 1e3)
        return Rule(**knobs)


def _cost(trial: _Trial) -> tuple[float, ...]:
    return trial.played.cost
