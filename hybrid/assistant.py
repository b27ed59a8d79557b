"""Borrows a core from the search, and runs solvers on what the search has found so far."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from threading import Event
from typing import Any

import numpy as np

from batchshop.core.flat import FlatProblem
from batchshop.core.knobs import K
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.result import relative_gap
from batchshop.core.schedule import Schedule
from batchshop.core.task import Task
from batchshop.heuristics.flow.ordering import is_flow_line
from batchshop.heuristics.kernels.listing import Listed
from batchshop.heuristics.kernels.table import dtype_of
from batchshop.heuristics.search.exchange import Exchange
from batchshop.heuristics.search.listings import Found, Listing, to_listing, to_schedule
from batchshop.heuristics.search.single import polish
from batchshop.heuristics.search.stint import Stint
from batchshop.heuristics.tabu.evolution import can_walk
from batchshop.models.arrangement import Group
from batchshop.models.bounds.bound import Bound, post_bounds
from batchshop.models.bounds.pool import Pool, can_recombine
from batchshop.models.bounds.portfolio import can_price
from batchshop.models.driver import Checked, Finished, Proved
from batchshop.models.isolation import Child, messages_from
from batchshop.models.size import constraint_count

_CONSTRAINTS_PER_SECOND = 400  # that one CP-SAT worker can hope to prove something about
_MOST_CONSTRAINTS = 200_000
_GAP_WORTH_A_DIVE = 0.05
_MOST_SLICED_OPERATIONS = 3000
_LEAST_SECONDS = 0.4


class Assistant:
    def __init__(self, task: Task, exchange: Exchange) -> None:
        self.task, self.exchange, self.dismissed = task, exchange, Event()
        self.schedules: list[Schedule] = []
        self._rng = np.random.default_rng(task.budget.seed)
        self._child: Child | None = None

    def work(self) -> None:
        try:
            self._plan(self.task.budget.remaining)
        finally:
            if self._child:
                self._child.close()

    def _plan(self, seconds: float) -> None:
        flat, objectives = self.task.flat, self.task.objectives
        if not self._best(objectives[0], patience=min(0.15 * seconds, 2)):
            self._look_for_any_schedule(0.8 * seconds)
        share = seconds / len(objectives)
        pools = [self._price(objective, K("ap", 0.45) * share) for objective in objectives]
        for objective, pool in zip(objectives, pools, strict=True):
            if constraint_count(flat, "cpsat") < K("cs", _CONSTRAINTS_PER_SECOND) * share:
                self._prove(objective, K("pv", 0.3) * share)
            if pool and can_recombine(flat, objective):
                self._recombine_while_it_pays(objective, pool, share)
        is_sliceable = (
            flat.operation_count <= _MOST_SLICED_OPERATIONS and not flat.problem.keep_batches
        )
        if len(objectives) == 1 and can_walk(flat, objectives[0]) and is_sliceable and (flat.has_batches or is_flow_line(flat)):
            # The search gains fast at first, and would overtake any slice.
            self.dismissed.wait(max(0.0, self.task.budget.remaining - 0.2 * seconds))
            while self._resolve_slices(objectives[0], 0.15 * seconds):
                pass

    def _errand(self, name: str, seconds: float, *arguments: object) -> Iterator[Any]:
        whole = self.task.budget
        seconds = min(seconds, whole.remaining - self.task.seconds_to_finish(1))
        if seconds < _LEAST_SECONDS or self.dismissed.is_set():
            return
        if self._child and self._child.is_busy:
            self._child.close()
            self._child = None
        self._child = self._child or Child()
        seed = int(self._rng.integers(2**31))
        budget = replace(
            whole,
            seconds=whole.elapsed + seconds,
            seed=seed,
            workers=1,
            reserve=0,
            stop=self.dismissed,
        )
        function = f"batchshop.hybrid.errands:{name}"
        with self.exchange.borrowing_a_core():
            yield from messages_from(function, budget, *arguments, child=self._child)

    def _offer(self, objective: Objective, found: Found | None, by: str) -> bool:
        """Return whether the plan beats all others."""
        board = self.task.scoreboard
        if found is None or meets(board.best[objective.name], found.values[0]):
            return False
        self.exchange.offer(objective.name, [found])
        self.schedules[:] = [to_schedule(self.task.flat, found.listing)]
        board.found({objective.name: found.values[0]}, by)
        return True

    def _offer_schedule(
        self, objective: Objective, value: float, schedule: Schedule, by: str
    ) -> bool:
        listing = to_listing(self.task.flat, schedule)
        return listing is not None and self._offer(objective, Found((value,), listing), by)

    def _best(self, objective: Objective, patience: float = math.inf) -> Found | None:
        """Wait for the search to have a plan."""
        while objective.name not in self.exchange.best and patience > 0:
            patience = 0 if self.dismissed.wait(0.02) else patience - 0.02
        return self.exchange.best.get(objective.name)

    def _look_for_any_schedule(self, seconds: float) -> None:
        """The search has none yet, and only a solver can rule all out."""
        flat, objective = self.task.flat, self.task.objectives[0]
        if constraint_count(flat, "cpsat") > _MOST_CONSTRAINTS or not _may_be_impossible(flat):
            return
        for message in self._errand("prove", seconds, flat, objective, {}, []):
            if isinstance(message, Checked):
                self._offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
                return
            if isinstance(message, Finished):
                self.exchange.is_hopeless = True

    def _price(self, objective: Objective, seconds: float) -> Pool | None:
        if not can_price(self.task.flat, [objective]):
            return None
        pool, work = None, (self.task.flat, objective, Pool(self._batches_met()))
        for message in self._errand("price", seconds, *work):
            if isinstance(message, Bound):
                post_bounds(self.task, [message])
            else:
                pool = message
        return pool

    def _batches_met(self) -> list[Group]:
        listings = [
            *self.exchange.samples.copy(),
            *(f.listing for f in self.exchange.best.copy().values()),
        ]
        return [group for listing in listings for group in _groups(listing)]

    def _recombine_while_it_pays(self, objective: Objective, pool: Pool, seconds: float) -> None:
        flat, board, failures = self.task.flat, self.task.scoreboard, 0
        for number in count() if len(self.task.objectives) == 1 else range(1):
            best = self._best(objective, patience=seconds)
            if not best or not self.task.budget.remaining > _LEAST_SECONDS or failures >= K("af", 6) or self.dismissed.is_set():
                return
            gap = relative_gap(board.best[objective.name], board.bounds[objective.name])
            pool.batches += self._batches_met()
            if number % 4 != 3 and gap > K("dv", _GAP_WORTH_A_DIVE):
                messages = list(
                    self._errand("dive", K("ds", 0.35) * seconds, flat, objective, pool)
                )
                pool = messages.pop(0) if messages else pool
            else:
                work = flat, objective, _groups(best.listing), pool
                messages = list(self._errand("recombine", K("as", 0.2) * seconds, *work))
            found = (
                self._polished(objective, messages[-1], K("po", 0.04) * seconds)
                if messages
                else None
            )
            if K("dbg", 0):
                print(
                    "recombined",
                    number,
                    best.values,
                    found and found.values,
                    board.best,
                    board.bounds,
                    round(self.task.budget.elapsed, 1),
                )
            failures = 0 if self._offer(objective, found, "set partitioning") else failures + 1

    def _polished(self, objective: Objective, groups: list[Group], seconds: float) -> Found | None:
        stint = Stint.whole(replace(self.task.budget, stop=self.dismissed))
        with self.exchange.borrowing_a_core():
            part = stint.take(min(1, seconds / (stint.seconds + 1e-9)))
            found = polish(self.task.flat, objective, _listing(groups), self._rng, part)
        self.exchange.samples.extend([found.listing] if found else [])
        return found

    def _prove(self, objective: Objective, seconds: float) -> None:
        flat, board, best = self.task.flat, self.task.scoreboard, self._best(objective)
        starts = [to_schedule(flat, best.listing)] if best else []
        for message in self._errand("prove", seconds, flat, objective, dict(board.bounds), starts):
            if isinstance(message, Checked):
                self._offer_schedule(objective, message.values[0], message.schedule, "CP-SAT")
            elif isinstance(message, Proved):
                board.proved(objective.name, message.bound, "CP-SAT's search")

    def _resolve_slices(self, objective: Objective, seconds: float) -> bool:
        flat, best, has_paid = self.task.flat, self._best(objective), False
        start = to_schedule(flat, best.listing) if best else None
        for shorter in self._errand("resolve_slices", seconds, flat, start) if start else ():
            value = objective.factor("makespan") * max(batch.end for batch in shorter.batches)
            has_paid |= self._offer_schedule(
                objective, value, shorter, "CP-SAT on the critical path"
            )
            if K("dbg", 0):
                print("slice", best.values, value, self.task.scoreboard.best)
        return has_paid


def _may_be_impossible(flat: FlatProblem) -> bool:
    return flat.is_timetabled or flat.deteriorates


def _groups(listing: Listing) -> list[Group]:
    operations, machines = (listing["operation"] - 1).tolist(), listing["machine"].tolist()
    cuts = [*np.flatnonzero(listing["opens_batch"]).tolist(), len(listing)]
    return [(machines[a], tuple(sorted(operations[a:b]))) for a, b in pairwise(cuts)]


def _listing(groups: list[Group]) -> Listing:
    rows = [(o + 1, machine, o == members[0]) for machine, members in groups for o in members]
    listing = np.zeros(len(rows), dtype_of(Listed))
    listing[["operation", "machine", "opens_batch"]] = rows
    return listing
