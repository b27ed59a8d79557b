"""Drives either solver to an optimum, or to a complete front by ε-constraint.

A solver's word is never enough. Its schedules are timed exactly and checked, and `optimal` means
that their values meet its bounds.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.steps import objective_step, rounded_up
from batchshop.core.numbers import TOLERANCE
from batchshop.core.objectives import Objective
from batchshop.core.pareto import Archive, Point
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import (
    Arrangement,
    arrangement_of,
    schedule_of,
    unbatched_arrangement,
)
from batchshop.models.isolation import Post
from batchshop.models.model_data import ModelData
from batchshop.models.solver import Query, Solver

_GRIDLESS_STEP = 1e-4  # relative: how far apart points must be where no grid separates them


class Checked(NamedTuple):
    values: Point
    schedule: Schedule


class Proved(NamedTuple):
    objective: str
    bound: float


class Finished(NamedTuple):
    """Posted only when nothing is left to search. `caveat` says why that is still no proof."""

    caveat: str = ""


def can_complete(flat: FlatProblem, objectives: Sequence[Objective]) -> bool:
    """Whether a search to the end proves the answer: a front must be finite and on a grid."""
    on_grid = all(objective_step(flat, objective) for objective in objectives)
    return len(objectives) == 1 or (on_grid and not ModelData(flat, objectives).waits)


class Driver:
    def __init__(
        self,
        post: Post,
        budget: Budget,
        flat: FlatProblem,
        objectives: Sequence[Objective],
        bounds: Mapping[str, float],
        starts: Sequence[Schedule],
    ) -> None:
        self._post, self._budget, self._flat, self._objectives = post, budget, flat, objectives
        self._floors = [bounds.get(objective.name, 0.0) for objective in objectives]
        self._steps = [objective_step(flat, objective) for objective in objectives]
        self._archive: Archive[Checked] = Archive(lambda checked: checked.values)
        self._archive.extend(filter(None, map(self._checked, starts)))
        self._empty: list[Point] = []  # nothing lies strictly below any of these
        if flat.freeze is None:
            self._keep(schedule_of(flat, unbatched_arrangement(flat), waits=False))
        is_cut = len(objectives) == 1 and self._archive.items
        self._frame = ModelData(
            flat, objectives, self._archive.points[0][0] if is_cut else math.inf
        )

    def run(self, solver_class: type[Solver]) -> None:
        self._solver = solver_class(self._frame, self._budget)
        if len(self._objectives) == 1:
            self._minimise(0, [math.inf], self._budget.remaining)
            if not self._open_boxes():
                self._post(Finished())
        elif self._find_front():
            self._post(Finished(self._caveat()))

    def _keep(self, schedule: Schedule) -> None:
        if checked := self._checked(schedule):
            self._archive.extend([checked])
            if any(item is checked for item in self._archive.items):
                self._post(checked)

    def _checked(self, schedule: Schedule) -> Checked | None:
        problem, freeze = self._flat.problem, self._flat.freeze
        if check_schedule(problem, schedule) or check_freeze(problem, freeze, schedule):
            return None
        measures = measure_schedule(self._flat.problem, schedule)
        return Checked(tuple(o.value(measures) for o in self._objectives), schedule)

    def _minimise(self, index: int, box: Sequence[float], seconds: float) -> bool:
        """Search strictly below the box's corner. Return whether the solver ran to its end."""
        ceilings = [self._just_below(k, value) for k, value in enumerate(box)]
        best = self._best_within(index, ceilings)
        reached = self._floors[index]

        def on_found(arrangement: Arrangement) -> None:
            self._keep(schedule_of(self._flat, arrangement, self._frame.waits))

        def on_bound(bound: float) -> None:
            nonlocal reached
            bound, known = rounded_up(bound, self._steps[index]), self._best_within(index, ceilings)
            if known and not _covers([bound], [known.values[index]]):
                return  # A checked schedule refutes it: the solver's numerics have failed.
            reached = max(reached, bound)
            if min(box) == math.inf and self._floors[index] < reached < math.inf:
                self._floors[index] = reached
                self._post(Proved(self._objectives[index].name, reached))

        start = arrangement_of(self._flat, best.schedule) if best else None
        query = Query(index, list(self._floors), ceilings, start, seconds, on_found, on_bound)
        has_ended = self._solver.minimise(query)
        self._empty.append((*box[:index], min(reached, box[index]), *box[index + 1 :]))
        return has_ended

    def _best_within(self, index: int, ceilings: Sequence[float]) -> Checked | None:
        inside = [item for item in self._archive.items if _covers(item.values, ceilings)]
        return min(inside, key=lambda item: item.values[index], default=None)

    def _just_below(self, index: int, value: float) -> float:
        if value == math.inf:
            return value
        step = self._steps[index]
        return rounded_up(value, step) - step if step else value - _GRIDLESS_STEP * max(1, value)

    def _just_above(self, index: int, value: float) -> float:
        step = self._steps[index]
        return (
            rounded_up(value, step) + step if step else value + 1.1 * _GRIDLESS_STEP * max(1, value)
        )

    def _find_front(self) -> bool:
        """Search each box that may still hide a point. Return whether none is left."""
        count = len(self._objectives)
        for index in range(count):
            self._minimise(index, [math.inf] * count, self._budget.remaining / (2 * count))
        tries: dict[Point, int] = {}
        given_up: set[Point] = set()
        while self._budget.remaining and (boxes := self._open_boxes() - given_up):
            box = min(boxes, key=lambda box: (tries.get(box, 0), box))
            tries[box] = tries.get(box, 0) + 1
            share = min(1, 2.0 ** tries[box] / 8)
            # A solver that ends without settling its box, through rounding, would do so again.
            if self._explore(box, share) or self._budget.iterations is not None:
                given_up.add(box)
        return not self._open_boxes() or (not all(self._steps) and self._open_boxes() <= given_up)

    def _explore(self, corner: Point, share: float) -> bool:
        """Minimise the objectives one after another, each held at its value for the next."""
        box, has_ended = list(corner), True
        for index in range(len(box)):
            has_ended &= self._minimise(index, box, share * self._budget.remaining)
            best = self._best_within(index, [self._just_below(k, v) for k, v in enumerate(box)])
            if not best or not self._budget.remaining:
                break
            box[index] = self._just_above(index, best.values[index])
        return has_ended

    def _open_boxes(self) -> set[Point]:
        """Return the corners of the region that no known point dominates (Klamroth et al. 2015)."""
        boxes: set[Point] = {(math.inf,) * len(self._objectives)}
        for point in self._archive.points:
            split = {box for box in boxes if all(p < b for p, b in zip(point, box, strict=True))}
            boxes -= split
            parts = {(*b[:k], point[k], *b[k + 1 :]) for b in split for k in range(len(point))}
            boxes |= {
                p for p in parts if not any(p != q and _covers(p, q, 0) for q in parts | boxes)
            }
        return {box for box in boxes if not any(_covers(box, empty) for empty in self._empty)}

    def _caveat(self) -> str:
        if len(self._archive.items) < 2 and not self._open_boxes():
            ideal = all(_covers(point, self._floors) for point in self._archive.points)
            if ideal:
                return ""
        if not all(self._steps):
            return f"points within {_GRIDLESS_STEP:.2%} of one another were not told apart"
        if self._frame.waits:
            return "waiting makes it continuous, and only points on the data's grid are listed"
        return ""


def _covers(lower: Sequence[float], upper: Sequence[float], slack: float = 1.0) -> bool:
    """Whether no value is above its counterpart by more than the checker could tell."""
    return all(
        a <= b or a - b <= slack * min(TOLERANCE * max(1.0, abs(b)), 10 * TOLERANCE)
        for a, b in zip(lower, upper, strict=True)
    )
