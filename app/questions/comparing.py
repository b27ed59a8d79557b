"""`what_if`: several changed problems, each solved from the present plan, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.core.budget import Budget, whole_number
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import close, tidy
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.census import amounts_in
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.files.outputs import Result
from batchshop.questions.passages import text_of
from batchshop.questions.present import PlanSource, Present, ProblemSource, lateness_of, orders_in
from batchshop.questions.replans import Effort, Solved, replanned
from batchshop.questions.scenarios import problem_if
from batchshop.reports.orders import has_due_dates
from batchshop.running.starts import Moment

DEFAULT_SECONDS = 5.0
AS_IT_IS = "as it is"
Variant = str | Sequence[str] | Problem


class Scenario(NamedTuple):
    """`figures` has each seed's, the best plan's first. Without a plan, `trouble` says why."""

    name: str
    problem: Problem
    result: Result | None
    figures: Mapping[str, Sequence[float]]
    late: Sequence[str] = ()
    trouble: str = ""

    def is_like(self, other: "Scenario", figure: str) -> bool:
        """Whether the two differ by no more than their seeds do: their ranges meet."""
        own, others = self.figures[figure], other.figures[figure]
        gap = max(min(own) - max(others), min(others) - max(own))
        return gap <= 0 or close(min(own), min(own) + gap)


@dataclass(frozen=True)
class Comparison:
    """`scenarios` begin with the problem as it is, planned again. Printing gives the table."""

    present: Present = field(repr=False)
    objective: str
    scenarios: Sequence[Scenario]

    def __str__(self) -> str:
        from batchshop.questions.comparison_text import comparison_passages

        return text_of(comparison_passages(self))


def what_if(
    problem: ProblemSource,
    plan: PlanSource,
    scenarios: Mapping[str, Variant] | Iterable[Variant] | Variant,
    *,
    objective: str | None = None,
    freeze_until: Moment = None,
    seeds: int = 3,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Comparison:
    """Solve each scenario from the plan, with each seed, for `time_limit` seconds (default: 5).

    A scenario is changes in words, as in "down HF-1 from Tue 06:00 for 3 days; drop WO-7", or a
    changed `Problem`. A mapping names them. Words that add an order by its part need the export,
    so give its path as the problem.
    """
    budget = Budget.from_settings(time_limit, iterations, 0, workers)
    present = Present.of(problem, plan, freeze_until)
    seconds = DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit
    count = whole_number("seeds", seeds, 1, 1000)
    effort = Effort(seconds, iterations, count, budget.workers, scheduler, progress)
    return compared(present, scenarios, objective, effort)


def compared(
    present: Present,
    scenarios: Mapping[str, Variant] | Iterable[Variant] | Variant,
    objective: str | None,
    effort: Effort,
) -> Comparison:
    goal, *more = parse_objectives(objective or present.objective)
    if more:
        raise InputError("what-ifs are compared by one objective. Give one, or a sum.")
    problems = {AS_IT_IS: present.problem}
    for name, change in _named(scenarios):
        if name in problems:
            raise InputError(f"there is a scenario {brief(name)} already. Give each its own name.")
        problems[name] = change if isinstance(change, Problem) else problem_if(present, change)
    if len(problems) == 1:
        raise InputError('there is no scenario. Give one, as in "down HF-1 for 8 h".')
    solved = replanned(present, problems, goal.name, None, effort)
    found = [_scenario(name, problems[name], own) for name, own in solved.items()]
    return Comparison(present, goal.name, found)


def _named(
    scenarios: Mapping[str, Variant] | Iterable[Variant] | Variant,
) -> list[tuple[str, Variant]]:
    if isinstance(scenarios, Mapping):
        return [(str(name), change) for name, change in scenarios.items()]
    if not isinstance(scenarios, str | Problem | Iterable):
        raise InputError(f"the scenarios are {brief(scenarios)}. Give words, or Problems.")
    changes = [scenarios] if isinstance(scenarios, str | Problem) else list(scenarios)
    return [(_name_of(change, number), change) for number, change in enumerate(changes, 1)]


def _name_of(change: Variant, number: int) -> str:
    if isinstance(change, Problem) or not isinstance(change, Iterable):
        return f"scenario {number}"
    return change if isinstance(change, str) else "; ".join(map(str, change))


def _scenario(name: str, problem: Problem, solved: Solved) -> Scenario:
    results, failure, is_cut_short = solved

    def values(result: Result) -> list[float]:
        return [*result.solutions[0].values.values(), *result.solutions[0].then.values()]

    if not (planned := sorted((own for own in results if own.best), key=values)):
        if is_cut_short and not results:
            return Scenario(name, problem, None, {}, (), failure or "It was not yet solved.")
        proof = next((own for own in results if own.status == "infeasible"), None)
        said = "No schedule exists: that is proven." if proof else "No schedule was found."
        notes = next((own.notes for own in (proof, *results) if own), ())
        return Scenario(name, problem, proof, {}, (), failure or " ".join([said, *notes]))
    each = [
        figures_of(problem, own.solutions[0])
        | {"changes": sum(change.kind == "moved" for change in own.solutions[0].changes)}
        | {own.objectives[0]: own.solutions[0].values[own.objectives[0]]}
        for own in planned
    ]
    late = [order.name for order in orders_in(problem, planned[0].solutions[0]) if order.late_by]
    figures = {figure: [own[figure] for own in each] for figure in each[0]}
    return Scenario(name, problem, planned[0], figures, late, failure)


def figures_of(problem: Problem, plan: Schedule) -> dict[str, float]:
    measures, figures = measure_schedule(problem, plan), dict[str, float]()
    names = [lateness_of(problem)] * has_due_dates(problem)
    if names:
        figures["late orders"] = sum(order.late_by > 0 for order in orders_in(problem, plan))
    if any(amounts_in(problem, "power")):
        names.append("energy_cost" if problem.tariff else "energy")
    return figures | {name: tidy(measures[name]) for name in (*names, "makespan")}
