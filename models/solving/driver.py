"""Drives either solver to an optimum, to a complete front, or through tie-breaks.

A solver's word is never enough. Its schedules are timed exactly and checked, and `optimal` means
that their values meet its bounds.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.checker.freeze import check_freeze
from batchshop.core.checker.pins import check_pins
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.steps import lowest_value, objective_step
from batchshop.core.objectives import Objective
from batchshop.core.pareto import Archive, Point
from batchshop.core.processes.child import Post
from batchshop.core.schedule import Schedule
from batchshop.models.arrangement import (
    Arrangement,
    arrangement_of,
    schedule_of,
    unbatched_arrangement,
)
from batchshop.models.data import horizon
from batchshop.models.data.model_data import ModelData
from batchshop.models.solving.fronts import GRIDLESS_STEP, Grid, is_continuous, open_boxes
from batchshop.models.solving.size import MOST_CONSTRAINTS, constraint_count
from batchshop.models.solving.solver import Query, Solver

_FIRST_TRY_SHARE = 1 / 4  # of the time left, for a box. Each further try gets twice as much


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
    return len(objectives) == 1 or (on_grid and not is_continuous(flat, objectives))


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
        self._floors = [bounds.get(o.name, lowest_value(flat, o)) for o in objectives]
        self._grids = [Grid(objective_step(flat, objective)) for objective in objectives]
        self._archive: Archive[Checked] = Archive(lambda checked: checked.values)
        self._archive.extend(filter(None, map(self._checked, starts)))
        self._everything = (math.inf,) * len(objectives)
        # Nothing lies strictly below any of these corners.
        self._empty = [_with(self._everything, k, floor) for k, floor in enumerate(self._floors)]

    def run(self, solver_class: type[Solver], then: Sequence[Objective] = ()) -> None:
        """Post each better schedule and bound. Ties are broken in the time that is left."""
        if not self._can_model(solver_class):
            return
        self._data = ModelData(self._flat, self._objectives)
        if not self._archive.items or len(self._objectives) > 1:
            self._offer(unbatched_arrangement(self._flat), waits=False, error=0)
        if len(self._objectives) > 1:
            self._build(solver_class, math.inf)
            if self._find_front():
                self._post(Finished(self._caveat()))
            return
        if self._open_boxes():
            self._build(solver_class, min(self._archive.points, default=self._everything)[0])
            self._minimise(0, self._everything, self._budget.remaining)
        if not self._open_boxes():
            self._post(Finished())
        self._break_ties(solver_class, then)

    def _can_model(self, solver_class: type[Solver]) -> bool:
        supports = solver_class.support, horizon.SUPPORT
        return all(support.covers(self._flat, self._objectives) for support in supports)

    def _build(self, solver_class: type[Solver], cutoff: float) -> None:
        self._data = ModelData(self._flat, self._objectives, cutoff)
        self._solver = solver_class(self._data, self._budget)

    def _break_ties(self, solver_class: type[Solver], then: Sequence[Objective]) -> None:
        """Minimise each in turn, in a model of its own that holds those before it."""
        best = self._archive.items[0].schedule if self._archive.items else None
        for count in range(1, len(then) + 1):
            if best is None or not self._budget.remaining:
                return
            objectives = [*self._objectives, *then[:count]]
            stage = Driver(self._post, self._budget, self._flat, objectives, {}, [best])
            size = constraint_count(self._flat, solver_class.method, objectives)
            if size > MOST_CONSTRAINTS or not stage._can_model(solver_class):
                return
            best = stage._improve_last(solver_class, self._post)

    def _improve_last(self, solver_class: type[Solver], post: Post) -> Schedule:
        (best,), last = self._archive.items, len(self._objectives) - 1
        held = best.values[:last]

        def relay(message: object) -> None:
            nonlocal best
            if isinstance(message, Checked):
                *others, value = message.values
                if value < best.values[last] and all(map(Grid.is_level, self._grids, others, held)):
                    best = message
                    post(Checked(message.values[:1], message.schedule))

        if not self._grids[last].meets(best.values[last], self._floors[last]):
            self._post = relay
            self._build(solver_class, held[0])
            ceilings = [*map(Grid.ceiling_at, self._grids, held), math.inf]
            self._ask(last, ceilings, self._budget.remaining)
        return best.schedule

    def _offer(self, arrangement: Arrangement, waits: bool, error: float) -> None:
        if not self._data.admits(arrangement):
            return
        if checked := self._checked(schedule_of(self._flat, arrangement, waits, error)):
            self._archive.extend([checked])
            if any(item is checked for item in self._archive.items):
                self._post(checked)

    def _checked(self, schedule: Schedule) -> Checked | None:
        problem, freeze, baseline = self._flat.problem, self._flat.freeze, self._flat.baseline
        if (
            check_schedule(problem, schedule, freeze.until if freeze else None)
            or check_freeze(problem, freeze, schedule)
            or check_pins(baseline, schedule)
        ):
            return None
        measures = measure_schedule(problem, schedule, baseline.plan if baseline else None)
        return Checked(tuple(o.value(measures) for o in self._objectives), schedule)

    def _minimise(self, index: int, box: Sequence[float], seconds: float) -> bool:
        """Search strictly below the box's corner. Return whether the solver ran to its end."""
        has_ended, reached = self._ask(index, list(map(Grid.below, self._grids, box)), seconds)
        self._empty.append(_with(box, index, min(reached, box[index])))
        return has_ended

    def _ask(self, index: int, ceilings: Sequence[float], seconds: float) -> tuple[bool, float]:
        """Return whether the solver ran to its end, and its bound under the ceilings."""
        best, grid = self._best_within(index, ceilings), self._grids[index]
        reached = self._floors[index]

        def on_found(arrangement: Arrangement) -> None:
            self._offer(arrangement, self._data.waits, self._solver.error)

        def on_bound(bound: float) -> None:
            nonlocal reached
            if self._data.is_blurred:
                return
            bound, known = grid.rounded_up(bound), self._best_within(index, ceilings)
            if known and not grid.meets(bound, known.values[index]):
                return  # A checked schedule refutes it: the solver's numerics have failed.
            reached = max(reached, min(bound, known.values[index]) if known else bound)
            if min(ceilings) == math.inf and self._floors[index] < reached < math.inf:
                self._floors[index] = reached
                self._post(Proved(self._objectives[index].name, reached))

        start = arrangement_of(self._flat, best.schedule) if best else None
        floors = list(self._floors)
        query = Query(index, floors, ceilings, start, seconds, on_found, on_bound, grid.step)
        return self._solver.minimise(query), reached

    def _best_within(self, index: int, ceilings: Sequence[float]) -> Checked | None:
        inside = [item for item in self._archive.items if self._covers(item.values, ceilings)]
        return min(inside, key=lambda item: item.values[index], default=None)

    def _covers(self, lower: Sequence[float], upper: Sequence[float]) -> bool:
        return all(map(Grid.meets, self._grids, lower, upper))

    def _find_front(self) -> bool:
        """Search each box that may still hide a point. Return whether none is left."""
        count = len(self._objectives)
        for index in range(count):
            self._minimise(index, self._everything, self._budget.remaining / (2 * count))
        tries: dict[Point, int] = {}
        given_up: set[Point] = set()
        while self._budget.remaining and (boxes := self._open_boxes() - given_up):
            box = min(boxes, key=lambda box: (tries.get(box, 0), box))
            share = min(1, _FIRST_TRY_SHARE * 2 ** tries.get(box, 0))
            tries[box] = tries.get(box, 0) + 1
            # A solver that ends without settling its box, through rounding, would do so again.
            if self._explore(box, share) or self._budget.iterations is not None:
                given_up.add(box)
        left = self._open_boxes()
        return not left or (not can_complete(self._flat, self._objectives) and left <= given_up)

    def _explore(self, corner: Point, share: float) -> bool:
        """Minimise the objectives one after another, each held at its value for the next."""
        box, has_ended = list(corner), True
        for index, grid in enumerate(self._grids):
            has_ended &= self._minimise(index, box, share * self._budget.remaining)
            best = self._best_within(index, list(map(Grid.below, self._grids, box)))
            if not best or not self._budget.remaining:
                break
            box[index] = grid.above(best.values[index])
        return has_ended

    def _open_boxes(self) -> set[Point]:
        boxes = open_boxes(self._archive.points, len(self._objectives))
        return {box for box in boxes if not any(self._covers(box, empty) for empty in self._empty)}

    def _caveat(self) -> str:
        is_ideal = all(self._covers(point, self._floors) for point in self._archive.points)
        if is_ideal and not self._open_boxes():
            return ""
        if not all(grid.step for grid in self._grids):
            return f"points within {GRIDLESS_STEP:.2%} of one another were not told apart"
        if is_continuous(self._flat, self._objectives):
            return "waiting makes it continuous, and only points on the data's grid are listed"
        return ""


def _with(point: Sequence[float], index: int, value: float) -> Point:
    return (*point[:index], value, *point[index + 1 :])
