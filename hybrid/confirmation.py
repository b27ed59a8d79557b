"""Validates decoded schedules against the MIP, and against the optimum where that can be proven."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from batchshop.core.budget import Budget
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.flat.scale import Scale
from batchshop.core.numbers import fuzz, show, tidy
from batchshop.core.objectives import Objective, parse_objectives
from batchshop.core.result import Solution, relative_gap
from batchshop.core.schedule import Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Task
from batchshop.models.mip.fixing import values_when_fixed
from batchshop.models.solving.exact import cpsat

_SMALL_OPERATIONS = 30
_AGREEMENT = 1e-5  # relative; times are fixed to within the checker's tolerance, not exactly


@dataclass(frozen=True)
class Validation:
    """`best` holds the least confirmed value of each objective, and `optima` the proven ones."""

    samples: int
    faults: tuple[str, ...]
    best: Mapping[str, float]
    optima: Mapping[str, float]

    @property
    def passed(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.faults:
            lines = [f"failed: {len(self.faults)} fault(s) in {self.samples} decoded schedules"]
            return "\n- ".join([*lines, *self.faults])
        lines = [f"passed: HiGHS confirmed all {self.samples} decoded schedules and their values"]
        for name, value in self.best.items():
            lines.append(f"{name}: best decoded {show(value, 7)}")
            if name in self.optima:
                gap = relative_gap(value, self.optima[name])
                lines[-1] += f", proven optimum {show(self.optima[name], 7)}, gap {gap:.1%}"
        return "\n".join(lines)


def validate_schedules(task: Task, schedules: Iterable[Schedule]) -> Validation:
    faults: list[str] = []
    best: dict[str, float] = {}
    count = 0
    for count, schedule in enumerate(schedules, 1):
        if not isinstance(schedule, Schedule):
            raise InputError(
                f"the decoder returned {brief(schedule)}. Return a Schedule or a Solution."
            )
        found, values = _judge(task, schedule)
        faults += (f"sample {count}: {fault}" for fault in found)
        for name, value in () if found else values.items():
            best[name] = min(value, best.get(name, value))
    is_small = (
        not faults and task.flat.operation_count <= _SMALL_OPERATIONS and task.budget.seconds > 0
    )
    proofs = {o.name: _optimum(task, o) for o in task.objectives if is_small}
    optima = {name: value for name, value in proofs.items() if value is not None}
    return Validation(count, tuple(faults), best, optima)


def _judge(task: Task, schedule: Schedule) -> tuple[list[str], dict[str, float]]:
    claims = schedule.values if isinstance(schedule, Solution) else {}
    names = {objective.name: objective for objective in task.objectives}
    names |= {name: parse_objectives([name])[0] for name in claims if name not in names}
    values = values_when_fixed(task.flat, list(names.values()), schedule)
    # HiGHS gives the verdict. The checker puts it into words, and alone sees the stops' own times.
    violations = listing(check_schedule(task.problem, schedule), most=3)
    if values is None:
        return [f"HiGHS finds the schedule infeasible: {violations or 'the checker does not'}"], {}
    faults = [f"the checker refuses the schedule: {violations}"] if violations else []
    scale = Scale.of(task.problem, ())
    for name, claim in claims.items():
        # What the date alone adds to a value earns no tolerance.
        size = max(1, abs(values[name] - scale.axis(names[name]).offset))
        if not abs(claim - values[name]) <= _AGREEMENT * size + fuzz(claim):
            faults.append(
                f"the decoder says {name} is {show(claim)}, and HiGHS {show(values[name], 7)}"
            )
    return faults, {
        o.name: tidy(claims.get(o.name, round(values[o.name], 4))) for o in task.objectives
    }


def _optimum(task: Task, objective: Objective) -> float | None:
    budget = Budget(task.budget.seconds / len(task.objectives), workers=task.budget.workers)
    board = Scoreboard([objective])
    outcome = cpsat(Task(task.problem, (objective,), budget, board))
    return tidy(board.best[objective.name]) if outcome.proven and outcome.schedules else None
