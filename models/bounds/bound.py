"""A proven bound with its argument, and how bounds on measures become bounds on objectives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from batchshop.core.certificate import Evidence, StepName
from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.steps import lowest_value, objective_step, rounded_up
from batchshop.core.objectives import Objective, parse_objective
from batchshop.core.problem.rules import FORWARD, ORDER_PINS, PLANT, TRADES
from batchshop.core.task import Task

RELAXED_RULES = FORWARD | PLANT | TRADES | ORDER_PINS
"""What the bounds here honour, or leave out because it only removes schedules."""

ROUNDING = 1e-12
"""The share of a computed term that a bound gives up, because the floats' rounding may add it."""


@dataclass(frozen=True)
class Bound:
    """No schedule has a smaller `value` of the objective, for the reason that `argument` names."""

    objective: str
    value: float
    argument: str
    evidence: Evidence | None = field(default=None, repr=False, compare=False)


def step_names(flat: FlatProblem, operations: Ints) -> tuple[StepName, ...]:
    jobs, steps = (
        flat.operations.job[operations].tolist(),
        flat.operations.step[operations].tolist(),
    )
    return tuple((flat.problem.jobs[j].name, s + 1) for j, s in zip(jobs, steps, strict=True))


def safe_sum(*terms: Floats | float) -> float:
    """Return no more than the exact sum, even if large terms of both signs cancel."""
    values = np.concatenate([np.ravel(term) for term in terms])
    return float(values.sum() - ROUNDING * np.abs(values).sum())


def ranked(flat: FlatProblem, objective: Objective, bounds: Iterable[Bound]) -> list[Bound]:
    """Return the objective's best bound by each kind of argument, strongest first."""
    bounds, step = list(bounds), objective_step(flat, objective)
    own = [bound for bound in bounds if bound.objective == objective.name]
    if objective.terms != ((objective.name, 1.0),):
        parts = [(f, ranked(flat, parse_objective(name), bounds)[0]) for name, f in objective.terms]
        argument = "; ".join(f"{part.objective}: {part.argument}" for _, part in parts)
        own.append(Bound(objective.name, sum(f * part.value for f, part in parts), argument))
    best: dict[str, Bound] = {}
    lowest = lowest_value(flat, objective)
    for bound in sorted(own, key=lambda bound: -bound.value):
        kind = bound.argument.partition(" on ")[0]
        if bound.value > lowest and kind not in best:
            best[kind] = Bound(objective.name, rounded_up(bound.value, step), bound.argument)
    argument = "the most that prices below zero can pay" if lowest else "no value is negative"
    return list(best.values()) or [Bound(objective.name, lowest, argument)]


def post_bounds(task: Task, bounds: Iterable[Bound]) -> None:
    bounds = list(bounds)
    for objective in task.objectives:
        best = ranked(task.flat, objective, bounds)[0]
        task.scoreboard.proved(objective.name, best.value, best.argument)
        own = (bound for bound in bounds if bound.objective == objective.name)
        task.scoreboard.evidence[objective.name] += [b.evidence for b in own if b.evidence]


def strongest(
    flat: FlatProblem, objectives: Sequence[Objective], bounds: Iterable[Bound]
) -> dict[str, float]:
    bounds = list(bounds)
    return {objective.name: ranked(flat, objective, bounds)[0].value for objective in objectives}
