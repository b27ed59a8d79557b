"""A family of dispatching rules, and what each makes of a shop's operations."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import DATED_MEASURES, Objective, measures_used
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.driver.thermostat import typical
from batchshop.heuristics.engines.dispatching.engine import Habits, Urgencies

_LEAST_NOTICE = 1e-3  # of a step's time, so that all arrivals are in before a machine chooses
_TINY = 1e-9


class Rule(NamedTuple):
    """The defaults are the textbook's, and all are positive so that factors can tune them."""

    foresight: float = 2.0  # the slack, in typical times, over which urgency falls by e
    waiting: float = 1.0  # that later steps are expected to have, per unit of their time
    sequel: float = 1.0  # how much the work after a step counts against it
    brevity: float = 1.0  # the exponent on a step's work
    scarcity: float = 1.0  # how much more work counts where queues are long
    lightness: float = 1.0  # small jobs go first above 1, and large ones below
    notice: float = 0.5  # how far ahead arrivals are seen, in the step's own time
    setup_aversion: float = 1.0
    patience: float = 1.0
    fullness: float = 1.0
    stretch: float = 1.0  # by how much of the lead's time a member may be longer

    @property
    def habits(self) -> Habits:
        return Habits(self.setup_aversion, self.patience, self.fullness, 1 + self.stretch)


class Priorities:
    def __init__(self, flat: FlatProblem, objective: Objective) -> None:
        self._flat, jobs, job = flat, flat.jobs, flat.operations.job
        measures, self.pool = measures_used([objective]), pools_of(flat)
        self._time = flat.shortest_time + _TINY
        self._typical = self._by_pool(self._time)
        share = self._by_pool(flat.least_work) / self._typical + _TINY
        self._dearness = share / flat.operations.option_count
        self._batches = (
            flat.least(np.where(flat.machines.batching, 0.0, 1.0)[flat.options.machine]) == 0
        )
        self._is_span = measures.isdisjoint({*DATED_MEASURES, "flow_time"})
        self._gives_up = measures & DATED_MEASURES == {"tardy_jobs"}
        has_dates = not measures.isdisjoint(DATED_MEASURES) and "flow_time" not in measures
        due = jobs.due if has_dates else np.full(len(jobs.due), np.inf)
        deadline = flat.operations.end_by[jobs.last]
        self._has_deadline, self._due = np.isfinite(deadline)[job], np.minimum(due, deadline)[job]
        self._is_idle = has_dates & np.isinf(self._due)
        self._weight = np.log(jobs.weight + _TINY)[job] * (not self._is_span)
        self._size = np.log(flat.operations.size + _TINY * (1 + typical(flat.operations.size)))

    @property
    def knobs(self) -> list[str]:
        """The fields of a rule that can make a difference here."""
        flat, has_routes = self._flat, not self._flat.one_step
        matters = {
            "foresight": self.has_dates,
            "waiting": self.has_dates and has_routes,
            "sequel": has_routes,
            "brevity": True,
            "scarcity": has_routes and not self._is_span,
            "lightness": flat.has_batches and np.ptp(self._size) > 0,
            "setup_aversion": flat.has_setups,
            "stretch": flat.has_batches and flat.one_step,
        }
        return [name for name in Rule._fields if matters.get(name, flat.has_batches)]

    @property
    def has_dates(self) -> bool:
        return bool(np.isfinite(self._due).any())

    def lateness(self, plan: Placement) -> Floats:
        lasts = self._flat.jobs.last
        return np.maximum(plan.end[lasts] - self._due[lasts], 0)

    def plain(self, rule: Rule | None = None) -> Urgencies:
        """Knowing nothing of the queues."""
        return self.under(rule or Rule(), 0 * self._time, 0 * self._flat.jobs.weight)

    def first_come(self) -> Urgencies:
        """Heavy jobs first, and otherwise in the order of their release."""
        jobs, job = self._flat.jobs, self._flat.operations.job
        turn = np.argsort(np.lexsort((jobs.release, -jobs.weight))) / len(jobs.weight)
        return self._ranked(-turn[job], Rule())

    def towards(self, starts: Floats, rule: Rule) -> Urgencies:
        return self._ranked(-starts / (rule.foresight * self._typical), rule)

    def _ranked(self, rank: Floats, rule: Rule) -> Urgencies:
        never = np.full(len(rank), np.inf)
        return self.plain(rule)._replace(rank=rank, fading=0 * self._time, hopeless=never)

    def queueing(self, plan: Placement) -> Floats:
        """Per operation, the mean wait in its pool."""
        operations = self._flat.operations
        ready = np.where(operations.step, np.roll(plan.end, 1), operations.release)
        return self._by_pool(np.maximum(plan.start - ready - operations.min_wait, 0))

    def under(self, rule: Rule, queueing: Floats, haste: Floats) -> Urgencies:
        """`haste` brings each job's date forward."""
        flat, time = self._flat, self._time
        price = (1 + rule.scarcity * queueing / self._typical) * self._dearness
        work = time + rule.sequel * self._after(time * price) / price
        rank = self._weight - rule.brevity * np.log(work)
        if self._is_span:
            rank = rule.brevity * np.log(time + rule.sequel * flat.tail)
        is_dated = np.isfinite(self._due)
        ahead = flat.tail + rule.waiting * self._after(time)
        return Urgencies(
            rank=rank + 10.0 * self._has_deadline - 20.0 * self._is_idle,
            due=self._due - haste[flat.operations.job],
            queueing=rule.waiting * time,
            fading=is_dated / (rule.foresight * (self._typical + ahead)),
            hopeless=np.where(self._gives_up, self._due - time - flat.tail, np.inf),
            bulk=-np.log(rule.lightness) * self._size,
            notice=time * np.where(self._batches, rule.notice, 0) + time * _LEAST_NOTICE,
        )

    def _by_pool(self, values: Floats) -> Floats:
        return np.asarray((np.bincount(self.pool, values) / np.bincount(self.pool))[self.pool])

    def _after(self, values: Floats) -> Floats:
        """Add up over each operation's later steps."""
        totals = values.cumsum()
        later: Floats = totals[self._flat.jobs.last][self._flat.operations.job] - totals
        return np.maximum(later, 0)


def pools_of(flat: FlatProblem) -> Ints:
    """Number the operations' sets of machines, by sums of random keys."""
    keys = np.random.default_rng(0).integers(2**63, size=flat.machine_count, dtype=np.uint64)
    sums = np.add.reduceat(keys[flat.options.machine], flat.operations.first_option)
    return np.unique(sums, return_inverse=True)[1]
