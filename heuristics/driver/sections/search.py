"""Improves a large plan section by section. Each core has a section, so no work is done twice."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.flat.columns import Ints
from batchshop.core.numbers import close
from batchshop.core.objectives import MEASURES, measures_used
from batchshop.core.problem.rules import CONTENTS, HOURS, PLANT, ROUTES, TRADES, Support
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.pool import WorkerPool
from batchshop.heuristics.driver.population import has_lengths
from batchshop.heuristics.driver.sections.cutting import Cut, gathered, separate_parts, spans_of
from batchshop.heuristics.driver.sections.rounds import Method, in_rounds, task_of, values_of
from batchshop.heuristics.driver.sections.section import Section
from batchshop.heuristics.parameters import parameters_of

FINDER = "a search by sections"

_SUPPORT = Support.of(
    ROUTES | CONTENTS | HOURS | PLANT - {"pins"} | TRADES | {"release", "freeze"}, MEASURES
)
_LATENESS = frozenset({"tardiness", "order_tardiness", "tardy_jobs"})
_MACHINE_COSTS = frozenset({"energy", "energy_cost", "busy_time", "setup_cost"})
_LEAST_SECTIONS = 2.5
_LEAST_UNCUT, _CLEAN = 0.9, 0.97  # from the second on, other cuts would gain nothing
_LEAST_SECONDS = 0.15  # for a section; setting it up would fill less
_SWEEP_SHARES = (0.5, 0.6, 1.0)  # of what is left
_MOST_FOCUS = 1.5  # a section gets at most so many times its share of a sweep


def is_large(task: Task) -> bool:
    return 0 < _LEAST_SECTIONS * parameters_of(task).section_operations <= task.flat.operation_count


def is_additive(task: Task) -> bool:
    """Whether sections know all its rules, and each one's gain is the whole plan's."""
    flat, objectives = task.flat, [*task.objectives, *task.then]
    # A section misjudges the idling of a machine whose last batch it holds. A tie-break bears that.
    judged = measures_used(objectives if flat.problem.idle_until == "makespan" else task.objectives)
    if flat.machines.idle_power.any() and any("power" in MEASURES[name].unit for name in judged):
        return False
    if any(own.factor("makespan") and len(own.terms) > 1 for own in objectives):
        return False
    return len(task.objectives) == 1 and _SUPPORT.covers(flat) and has_lengths(flat)


def suits(task: Task) -> bool:
    """Jobs that are cut in two can hardly move, so the start must fall into sections with few."""
    if not (task.starts and is_large(task) and is_additive(task)):
        return False
    flat = task.flat
    plan = Placement.of(flat, task.starts[0])
    cuts = _cuts(task, plan, separate_parts(flat), ())
    has_time = task.seconds_to_share * task.budget.workers > _LEAST_SECONDS * len(cuts)
    return len(cuts) > 1 and has_time and _uncut_share(task, plan, cuts) >= _LEAST_UNCUT


def _uncut_share(task: Task, plan: Placement, cuts: Sequence[Cut]) -> float:
    """Of the open steps, those whose job lies within one section."""
    flat, home = task.flat, np.full(task.flat.operation_count, -1)
    for number, cut in enumerate(cuts):
        home[cut.operations(flat, plan)] = number
    firsts = np.minimum.reduceat(np.where(home < 0, len(cuts), home), flat.jobs.first)
    return float((firsts == home[flat.jobs.last])[flat.operations.job][home >= 0].mean())


def minimise(method: Method, task: Task, exchange: Exchange) -> Outcome:
    """Work on the sections that cost something. What these cannot use is left to the tie-breaks."""
    search = _Search(method, task, exchange)
    for share in _SWEEP_SHARES:
        search.sweep(share, is_focused=True)
    while not (task.then or search.limit.is_over or search.is_done()):
        if not search.sweep(1, is_focused=True):
            break
    return Outcome([search.plan.schedule(task.flat)])


def break_ties(method: Method, task: Task) -> Outcome:
    search = _Search(method, task, Exchange())
    search.sweep(1, is_focused=False)
    return Outcome([search.plan.schedule(task.flat)])


def _cuts(task: Task, plan: Placement, parts: Ints, earlier: Sequence[Cut]) -> list[Cut]:
    flat, size = task.flat, parameters_of(task).section_operations
    groups, avoided = gathered(flat, parts, size), np.unique([cut.until for cut in earlier])
    # A span's own end says nothing about the plan's.
    if "makespan" in measures_used([*task.objectives, *task.then]) or may_roam(task):
        size = flat.operation_count
    cuts = (cut for jobs in groups for cut in spans_of(flat, plan, jobs, size, avoided[:-1]))
    return [cut for cut in cuts if cut.since < cut.until]


def may_roam(task: Task) -> bool:
    """Whether most jobs can go to the cheap hours of any day, which a span would not let them."""
    flat, measures = task.flat, measures_used(task.objectives)
    if not (flat.problem.tariff and "energy_cost" in measures and measures <= _MACHINE_COSTS):
        return False
    return bool(np.isfinite(flat.operations.end_by[flat.jobs.last]).mean() < 0.5)


class _Found(NamedTuple):
    section: Section
    schedule: Schedule
    gain: float  # in the first objective


class _Search:
    def __init__(self, method: Method, task: Task, exchange: Exchange) -> None:
        self.task, self.flat, self.pool = task, task.flat, WorkerPool.open(task, exchange)
        self.limit = RunLimit.whole(task.budget, task.seconds_to_finish(1))
        self.plan = Placement.of(task.flat, task.starts[0])
        self._method, self._objective = method, task.objectives[0]
        self._parts, self._value = separate_parts(task.flat), values_of(task, task.starts[0])[0]
        self._earlier: list[Cut] = []
        task.scoreboard.keep(lambda: [self.plan.schedule(self.flat)])
        self._post()

    def is_done(self) -> bool:
        return self.pool.is_enough(self._objective, self._value, FINDER)

    def sweep(self, share: float, is_focused: bool) -> bool:
        """Give each section one turn. Return whether there was any."""
        every = _cuts(self.task, self.plan, self._parts, self._earlier)
        # Single steps are never cut, but may belong on the other side.
        is_clean = not self.flat.one_step and _uncut_share(self.task, self.plan, every) >= _CLEAN
        self._earlier, share = ([], 1.0) if is_clean else (every, share)
        cuts = list(filter(self._can_gain, every)) if is_focused else every
        share *= min(1, _MOST_FOCUS * len(cuts) / len(every)) if self.task.then else 1
        is_short = share * self.limit.seconds * self.task.budget.workers < _LEAST_SECONDS * len(
            cuts
        )
        if is_short or self.limit.is_over or (is_focused and self.is_done()):
            return False
        for finds in in_rounds(self.pool, cuts, self._search, self.limit, share):
            for number, (cut, found) in enumerate(finds):
                if found:
                    self._enter(cut, found, is_stale=number > 0)
            self._post()
            if not (self.limit.seconds and self.task.budget.remaining):
                break
            if is_focused and self.is_done():
                break
        return bool(cuts)

    def _can_gain(self, cut: Cut) -> bool:
        flat, ends, measures = self.flat, self.plan.end, measures_used([self._objective])
        own = cut.operations(flat, self.plan)
        if measures == {"makespan"}:
            return bool(ends[own].max() == ends.max())
        is_late = ends[own] > flat.jobs.due[flat.operations.job[own]]
        return not measures <= _LATENESS or bool(is_late.any())

    def _search(self, cut: Cut, budget: Budget) -> _Found | None:
        free = cut.operations(self.flat, self.plan)
        if not len(free):
            return None
        section = Section(self.task, self.plan, free, cut)
        task, start = task_of(section, self.task, budget), section.schedule_of(self.plan)
        if faults_of(task, start):  # The past or a waiver excuses what the section cannot.
            return None
        before = values_of(task, start)
        task.scoreboard.found({self._objective.name: before[0]})
        plans = self._method(task.replace(starts=[start])).schedules
        rated = [(values_of(task, plan), plan) for plan in plans if plan is not start]
        after, best = min(rated, key=itemgetter(0), default=(before, start))
        changes = (new < old for new, old in zip(after, before, strict=True) if not close(new, old))
        if next(changes, False) and not faults_of(task, best):
            return _Found(section, best, before[0] - after[0])
        return None

    def _enter(self, cut: Cut, found: _Found, is_stale: bool) -> None:
        """Another section's new plan may have moved this one's borders."""
        section, schedule, gain = found
        if is_stale:
            section = Section(self.task, self.plan, section.free, cut)
        if section.problem != found.section.problem:
            task = task_of(section, self.task, self.task.budget)
            start = section.schedule_of(self.plan)
            if faults_of(task, schedule) or faults_of(task, start):
                return
            gain = values_of(task, start)[0] - values_of(task, schedule)[0]
        if (gain >= 0 or close(gain, 0)) and section.enter(schedule, self.plan):
            self._value -= gain
            if span := self._objective.factor("makespan"):
                self._value = span * float(self.plan.end.max())

    def _post(self) -> None:
        """Take in what a solver has found, or else let it know the best."""
        news = self.pool.exchange.take_news(self._objective.name)
        if news and news.value < self._value:
            self.plan, self._value = Placement.of(self.flat, news.schedule), news.value
        build = partial(self.plan.copy().schedule, self.flat)
        self.pool.exchange.post(self._objective.name, Posted(self._value, build))
        self.is_done()
