"""Bounds the makespan by ruling out deadlines: if some job must be late, it ends after them."""

from collections.abc import Iterator
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.steps import objective_step
from batchshop.core.objectives import Objective, parse_objective
from batchshop.core.problem.rules import Support
from batchshop.hybrid.time_indexed.relaxation import relax
from batchshop.models.bounds.bound import RELAXED_RULES, Bound

ARGUMENT = "deadlines ruled out by the time-indexed relaxation"

_SUPPORT = Support.of(RELAXED_RULES - {"freeze", "pins", "order pins", "irregular past"}, ())
_MAKESPAN, _LATE_JOBS = parse_objective("makespan"), parse_objective("tardy_jobs")
_MOST_OPTIONS, _MOST_CELLS = 1500, 400
_LEAST_GAP = 0.04  # below it, the stages' own bounds have left nothing for this one
_FIRST_STRIDE = 0.25  # of the gap
_TRIAL_SHARE = 0.35
_SOME = 1e-4  # of a late job


def can_rule_out(flat: FlatProblem, objective: Objective) -> bool:
    """Whether the shop has routes that span few enough cells of whole time."""
    is_small = len(flat.options.time) <= _MOST_OPTIONS and flat.tail_to_end.max() <= _MOST_CELLS
    has_routes = objective == _MAKESPAN and not flat.one_step and _SUPPORT.covers(flat)
    return is_small and has_routes and objective_step(flat, objective) == 1


def deadline_bounds(
    flat: FlatProblem, least: float, hope: float, budget: Budget
) -> Iterator[Bound]:
    """`least` is a bound, and `hope` a makespan that is likely to be possible."""
    if least > min(_MOST_CELLS, hope * (1 - _LEAST_GAP)):
        return
    stride, seconds = int(_FIRST_STRIDE * (hope - least)), _TRIAL_SHARE * budget.remaining
    while budget.remaining and least < hope:
        deadline = int(min(least + stride, hope - 1))
        part = replace(budget, seconds=min(budget.seconds, budget.elapsed + seconds))
        if _is_ruled_out(flat, deadline, part):
            least = deadline + 1
            yield Bound(_MAKESPAN.name, least, ARGUMENT)
        else:
            hope, stride = deadline, stride // 3


def _is_ruled_out(flat: FlatProblem, deadline: int, budget: Budget) -> bool:
    jobs = [job.replace(due=deadline, weight=1) for job in flat.problem.jobs]
    dated = flatten(flat.problem.replace(jobs=jobs))
    relaxation = relax(dated, _LATE_JOBS, budget.remaining / _TRIAL_SHARE, deadline + 1)
    return relaxation is not None and any(own.value > _SOME for own in relaxation.bounds(budget))
