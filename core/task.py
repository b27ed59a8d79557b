"""What every method receives and returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from batchshop.core.budget import Budget
from batchshop.core.certificate import Certificate
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.scale import Scale
from batchshop.core.objectives import Objective
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.history import Restored
from batchshop.core.schedule import Baseline, Freeze, Schedule, Waiver
from batchshop.core.scoreboard import Scoreboard

_LARGEST_FRONT = 100
_SECONDS_PER_CHECKED_OPERATION = 25e-6
_MOST_BORROWED_SECONDS = 1.0


@dataclass(frozen=True)
class Task:
    problem: Problem
    objectives: tuple[Objective, ...]
    budget: Budget
    scoreboard: Scoreboard
    starts: Sequence[Schedule] = ()
    parameters: Any = None  # of the class that the table of methods names
    freeze: Freeze | None = None
    drafts: Sequence[Schedule] = ()  # starts that need repair
    then: tuple[Objective, ...] = ()  # they break ties, in order
    baseline: Baseline | None = None
    earlier: Schedule | None = None  # the baseline as it was saved, in the user's units
    waived: tuple[Waiver, ...] = ()
    scale: Scale | None = None  # once the problem is in whole numbers
    restored: Restored | None = None  # if the problem has got back work that had left it
    certifies: bool = False  # whether the result is to carry what its bounds rest on

    @cached_property
    def flat(self) -> FlatProblem:
        wording = self.scale.wording if self.scale else None
        return flatten(self.problem, self.freeze, self.baseline, wording)

    @property
    def listed(self) -> Problem:
        """The problem that a result is for."""
        return self.restored.listed if self.restored else self.problem

    @property
    def listed_waivers(self) -> tuple[Waiver, ...]:
        return self.restored.renumbered(self.waived, -1) if self.restored else self.waived

    def replace(self, **changes: Any) -> "Task":
        """Return a task of the same shop and past, so that it need not be flattened again."""
        changed = replace(self, **changes)
        vars(changed)["flat"] = self.flat
        return changed

    def part(self, seconds: float, starts: Sequence[Schedule]) -> "Task":
        """Return the same task for one phase of a method, which ends so many seconds from now."""
        whole = self.budget
        is_last = seconds >= whole.remaining
        seconds = seconds if is_last else min(seconds, self.seconds_to_share)
        budget = replace(
            whole,
            seconds=min(whole.seconds, whole.elapsed + seconds),
            reserve=whole.reserve * is_last,
        )
        return self.replace(budget=budget, starts=starts, drafts=() if starts else self.drafts)

    def run_part(
        self, method: "Callable[[Task], Outcome]", share: float, starts: Sequence[Schedule]
    ) -> "Outcome":
        """Run one phase for a share of the time that is left."""
        left = self.seconds_to_share if share < 1 else self.budget.remaining
        part = self.part(share * left if share else 0, starts)
        began = part.budget.started
        outcome = method(part)
        self.scoreboard.keep(lambda: outcome.schedules)
        self.budget.refund(part.budget.started - began)  # for compiling
        return outcome

    @property
    def needs_repair(self) -> bool:
        return bool(self.drafts) and not self.starts

    @property
    def seconds_to_share(self) -> float:
        """What is left for a method's phases, before the time that the caller needs."""
        return max(0.0, self.budget.remaining - self._kept_back(self.budget.reserve))

    @property
    def most_solutions(self) -> int:
        """The largest front to return: each solution must be built, checked and written."""
        if len(self.objectives) == 1:
            return 1
        return max(len(self.objectives), min(_LARGEST_FRONT, 60_000 // self.flat.operation_count))

    def seconds_to_finish(self, solutions: int) -> float:
        """What a method should leave of the time limit to build and check so many schedules."""
        schedules = min(solutions, self.most_solutions) + len(self.starts)  # checked once more
        checking = schedules * self.flat.operation_count * _SECONDS_PER_CHECKED_OPERATION
        return self._kept_back(checking + self.budget.reserve)

    def _kept_back(self, needed: float) -> float:
        """The search keeps half of a short limit, if that makes the end only a little late."""
        return max(min(needed, self.budget.seconds / 2), needed - _MOST_BORROWED_SECONDS)


@dataclass(frozen=True)
class Outcome:
    """A method's schedules, still unchecked. Its bounds go on the scoreboard."""

    schedules: Sequence[Schedule]
    proven: bool = False
    """No better schedule exists; with no schedule, the problem is infeasible."""
    statistics: Mapping[str, float] = field(default_factory=dict)
    notes: Sequence[str] = ()
    certificates: Sequence[Certificate] = ()
