"""`quote`: when a new order can be promised."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from batchshop.core.budget import Budget
from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError
from batchshop.core.numbers import TOLERANCE, Number, coincide, is_by, tidy
from batchshop.core.objectives import with_changes
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.result import BY_ORDER
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome
from batchshop.files.outputs import Result
from batchshop.methods import choose
from batchshop.questions.earliest import earliest_end
from batchshop.questions.edits import with_dates
from batchshop.questions.lateness import Case, Inquest
from batchshop.questions.moments import moment_in
from batchshop.questions.passages import text_of
from batchshop.questions.present import PlanSource, Present, ProblemSource, orders_in, quietly
from batchshop.questions.scenarios import with_new_order
from batchshop.running.starts import Moment, with_start
from batchshop.solving import answer, new_task, solve, with_tie_breaks

DEFAULT_SECONDS = 1.5
_GAPS_SHARE = 0.12  # of the time, for the date that moves nothing
_LEAST_SECONDS_PER_OPERATION = 1.5e-4
_WEIGHT_OF_OTHERS = 1000
_WORK_PER_CHANGE = 5e-4  # of the order's own time: the delay that one moved step is worth


@dataclass(frozen=True)
class Promise:
    """The order is done at `date`, in a plan that makes no other order late, or later if it is."""

    date: Number
    moved: int
    _present: Present = field(repr=False)
    _shop: Problem = field(repr=False)
    _lots: Sequence[Job] = field(repr=False)
    _found: Result = field(repr=False)

    @property
    def due(self) -> Number:
        """The date to book: on a whole minute, where times are dates."""
        if not (calendar := Dating.of(self._shop)):
            return self.date
        minute = SECONDS_IN["min"] / SECONDS_IN[calendar.unit]
        return max(self.date, tidy(math.ceil(self.date / minute - TOLERANCE) * minute))

    @cached_property
    def result(self) -> Result:
        """The checked plan. In its `problem`, the order is `due`."""
        present, plan = self._present, self._found.solutions[0]
        task = new_task(
            with_dates(self._shop, self._lots, due=self.due), present.objective, Budget()
        )
        with quietly():
            task = with_start(task, present.plan, present.frozen_until)
            task = with_tie_breaks(task, None, choose("search"))
            start, waived = Schedule(plan.batches, plan.maintenance), tuple(self._found.waived)
            if restored := task.restored:
                start, waived = restored.whole(start), restored.renumbered(waived, 1)
            task = replace(task, starts=[start], drafts=(), waived=waived)
            return answer(task, "quote", lambda _: Outcome([]))

    @cached_property
    def _inquest(self) -> Inquest:
        # The search's own objective would make each wait a matter of few changes.
        plain = self._found.solutions[0].replace(then={}, changes=())
        found = self._found.replace(objectives=[BY_ORDER], solutions=[plain])
        return Inquest(self._found.problem, found, self._present.now)

    @cached_property
    def case(self) -> Case:
        """The order's last lot, and its chain of waits."""
        orders = self._inquest.timeline.orders
        return self._inquest.case_of(
            next(o for o in orders if o.lots[0].name == self._lots[0].name)
        )

    @property
    def limit(self) -> str | None:
        """The work centre or resource at which it waits most."""
        return next(iter(self._inquest.suspects([self.case])), None)

    @property
    def schedule(self) -> Schedule:
        return self._found.solutions[0]


@dataclass(frozen=True)
class Quote:
    """A promise is None if no such plan was found. Printing gives the whole answer."""

    present: Present = field(repr=False)
    problem: Problem
    """With the new order, which has no due date yet."""
    lots: Sequence[Job] = field(repr=False)
    moving_nothing: Promise | None
    earliest: Promise | None
    not_before: float
    """Proven: no plan with this past has these lots done sooner. Infinite if none has them done."""

    def __str__(self) -> str:
        from batchshop.questions.quote_text import quote_passages

        return text_of(quote_passages(self))


def quote(
    problem: ProblemSource,
    plan: PlanSource,
    part: str,
    quantity: float | None = None,
    *,
    release: Moment = None,
    name: str = "QUOTE",
    freeze_until: Moment = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Quote:
    """Find the dates for a new order, called `name`, whose material is there at `release`.

    Give the export's path as the problem, so that the order gets its part's routing. In a
    `Problem`, it is modelled on another order for that part. `part` may also name an order to
    repeat. `time_limit` is 1.5 seconds, unless `iterations` are given.
    """
    is_unlimited = time_limit is None and iterations is None
    budget = Budget.from_settings(
        DEFAULT_SECONDS if is_unlimited else time_limit, iterations, seed, workers
    )
    present = Present.of(problem, plan, freeze_until)
    return quote_for(present, str(part), quantity, release, name, budget)


def quote_for(
    present: Present, part: str, quantity: float | None, release: Moment, name: str, budget: Budget
) -> Quote:
    present.require_valid()
    if not isinstance(name, str) or not name.strip():
        raise InputError("the new order has no name. Give one.")
    ready = present.now
    if release is not None:
        ready = max(ready, moment_in(release, present.problem, ready, "the release"))
    shop, lots = with_new_order(present, name, part, quantity, tidy(ready))
    if (first := earliest_end(present.flat_of(shop), lots)) == math.inf:
        return Quote(present, shop, lots, None, None, first)
    search = _Search(present, shop, lots, tidy(first), budget)
    still = search.in_the_gaps()
    is_best = still and is_by(still.date, first)
    moved = None if is_best else search.among_the_others(still)
    earliest = moved if moved and not (still and is_by(still.date, moved.date)) else still
    return Quote(present, shop, lots, still, earliest, first)


class _Search:
    """The order is due when it could first be done, so that a search knows when it has won."""

    def __init__(
        self, present: Present, shop: Problem, lots: Sequence[Job], first: Number, budget: Budget
    ) -> None:
        self._present, self._shop, self._lots, self._budget = present, shop, lots, budget
        self._new = [lot.replace(due=first) for lot in lots]
        self._limits = {
            lot.name: max(lot.due, order.end if order.late_by else 0)
            for order in orders_in(present.problem, present.solution)
            for lot in order.lots
            if lot.due is not None
        }

    def in_the_gaps(self) -> Promise | None:
        """It may also join loads that have room."""
        jobs = [
            job.replace(due=self._limits.get(job.name), weight=_WEIGHT_OF_OTHERS)
            for job in self._present.problem.jobs
        ]
        spans = (
            sum(max(o.times.values()) + o.min_wait for o in lot.operations) for lot in self._lots
        )
        longest = max(batch.end for batch in self._present.solution.batches) + 100 * sum(spans)
        objective = f"{BY_ORDER}+{min(math.ceil(longest) + 1, 10**11)}*changes"
        found = self._promise(jobs, objective, self._present.plan, _GAPS_SHARE)
        return found if found and not found.moved else None

    def among_the_others(self, known: Promise | None) -> Promise | None:
        jobs = []
        for job in self._present.problem.jobs:
            limits = [own for own in (job.finish_by, self._limits.get(job.name)) if own is not None]
            jobs.append(job.replace(due=None, finish_by=min(limits, default=None)))
        start = known._found if known else self._present.plan
        # As a tie-break, few changes would come too late for a search that has upset the plan.
        work = max(sum(min(o.times.values()) for o in lot.operations) for lot in self._lots)
        objective = with_changes(BY_ORDER, _WORK_PER_CHANGE * work)
        return self._promise(jobs, objective, start, 1)

    def _promise(
        self, jobs: Sequence[Job], objective: str, start: Result, share: float
    ) -> Promise | None:
        budget, present = self._budget, self._present
        least = _LEAST_SECONDS_PER_OPERATION * self._shop.operation_count
        seconds = None if budget.seconds == math.inf else max(share * budget.remaining, least)
        with quietly():
            found = solve(
                self._shop.replace(jobs=[*jobs, *self._new]),
                objective,
                method="search",
                time_limit=seconds,
                iterations=budget.iterations,
                seed=budget.seed,
                workers=budget.workers,
                start=start,
                freeze_until=present.frozen_until,
                then="none",
            )
        if not found.best or not set(found.waived) <= set(present.plan.waived):
            return None
        homes = {member: batch for batch in found.best.batches for member in batch.operations}
        ends = {job.name: homes[job.name, len(job.operations)].end for job in self._shop.jobs}
        if not all(is_by(ends[name], limit) for name, limit in self._limits.items()):
            return None
        moved = sum(
            homes[member].machine != old.machine or not coincide(homes[member].start, old.start)
            for old in present.solution.batches
            for member in old.operations
        )
        date = max(ends[lot.name] for lot in self._lots)
        return Promise(date, moved, present, self._shop, self._lots, found)
