"""The public lower bounds."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.lateness import owes_lot_lateness
from batchshop.core.numbers import tidy
from batchshop.core.objectives import measures_used
from batchshop.core.problem.shop import Problem
from batchshop.core.result import BY_LOT, BY_ORDER
from batchshop.core.task import Task
from batchshop.methods import METHODS
from batchshop.models.bounds.bound import Bound, ranked
from batchshop.models.bounds.portfolio import solver_bounds
from batchshop.models.bounds.quick import quick_bounds
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.signals import watching
from batchshop.solving import new_task

_SECONDS_TO_REPORT = 0.2
_DEADLINE_SHARE, _HOPE = 0.25, 1.4  # of the time; and a likely makespan, against its quick bound
_SCALABLE_SHARE, _BOTTLENECK_SHARE, _TIME_INDEXED_SHARE = 0.25, 0.2, 0.7


def lower_bounds(
    problem: Problem,
    objectives: str | Sequence[str] | None = None,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
) -> dict[str, list[Bound]]:
    """Return each objective's proven bounds, the strongest first, each naming its argument.

    Bounds cut short by `time_limit` (default: 10 seconds) or by Ctrl-C are valid too.
    """
    task = new_task(problem, objectives, Budget.from_settings(time_limit, None, 0, workers))
    bounds = bounds_for(task)
    if owes_lot_lateness(problem, list(bounds)):
        bounds[BY_LOT] = list(bounds[BY_ORDER])
    return bounds


def bounds_for(task: Task) -> dict[str, list[Bound]]:
    cpsat_fits = not any(METHODS["cpsat"].objections(task.problem, task.objectives))
    task.budget.reserve += _SECONDS_TO_REPORT
    inner = in_whole_numbers(task)
    flat, objectives, axes = inner.flat, inner.objectives, inner.scoreboard.axes
    with watching() as watch, watch.stopping(inner):
        found = [*quick_bounds(flat, measures_used(objectives)), *_compiled_bounds(inner)]
        found += solver_bounds(flat, objectives, inner.budget, cpsat_fits)
    return {
        objective.name: [
            replace(bound, value=float(tidy(axes[objective.name].to_user(bound.value))))
            for bound in ranked(flat, objective, found)
        ]
        for objective in objectives
    }


def _compiled_bounds(task: Task) -> Iterator[Bound]:
    if task.budget.remaining <= task.budget.reserve:
        return
    from batchshop.heuristics.runtime.compiling import prepare
    from batchshop.hybrid.scalable import scalable_bound
    from batchshop.hybrid.time_indexed.bottleneck import bottleneck_bounds
    from batchshop.hybrid.time_indexed.deadlines import can_rule_out, deadline_bounds
    from batchshop.hybrid.time_indexed.relaxation import ENTRIES, can_relax, least_makespan, relax

    seconds = task.budget.remaining / len(task.objectives)
    for objective in task.objectives:
        if scalable := scalable_bound(task.flat, objective):
            prepare(scalable.entries, task)
            budget = task.part(_SCALABLE_SHARE * seconds, ()).budget
            yield from scalable.bounds(task.flat, objective, budget, None, lambda _: None)
        if can_relax(task.flat, objective):
            prepare(ENTRIES, task)
            budget = task.part(_BOTTLENECK_SHARE * seconds, ()).budget
            yield from deque(bottleneck_bounds(task.flat, objective, budget), maxlen=1)
            budget = task.part(_TIME_INDEXED_SHARE * seconds, ()).budget
            if relaxation := relax(task.flat, objective, _TIME_INDEXED_SHARE * seconds):
                yield from deque(relaxation.bounds(budget), maxlen=1)
        if can_rule_out(task.flat, objective):
            prepare(ENTRIES, task)
            least, budget = (
                least_makespan(task.flat),
                task.part(_DEADLINE_SHARE * seconds, ()).budget,
            )
            yield from deadline_bounds(task.flat, least, _HOPE * least, budget)
