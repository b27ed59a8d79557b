"""Every bound that the time allows: the quick ones, column generation, then CP-SAT's own."""

from collections.abc import Callable, Sequence

from batchshop.core.budget import Budget
from batchshop.core.flat import FlatProblem, flatten
from batchshop.core.objectives import Objective, measures_used, parse_objective
from batchshop.core.problem import Problem
from batchshop.models.bounds.bound import Bound, ranked, strongest
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.driver import Driver, Proved
from batchshop.models.isolation import Post, messages_from
from batchshop.models.size import constraint_count

_CONSTRAINTS_PER_SECOND = 8000  # that CP-SAT can build, presolve and still prove something with


def all_bounds(
    flat: FlatProblem, objectives: Sequence[Objective], budget: Budget
) -> dict[str, list[Bound]]:
    found = list(quick_bounds(flat, measures_used(objectives)))
    if budget.remaining > budget.reserve:
        found += messages_from(
            f"{__name__}:work_on_bounds", budget, flat.problem, objectives, found
        )
    return {objective.name: ranked(flat, objective, found) for objective in objectives}


def work_on_bounds(
    post: Post,
    budget: Budget,
    problem: Problem,
    objectives: Sequence[Objective],
    known: list[Bound],
) -> None:
    """The child's work."""
    from batchshop.models.bounds.columns import column_bounds

    flat = flatten(problem)
    fits_cpsat = constraint_count(flat, "cpsat") < _CONSTRAINTS_PER_SECOND * budget.remaining

    def note(bound: Bound) -> None:
        known.append(bound)
        post(bound)

    for done, objective in enumerate(objectives):
        remaining = _share_of(budget, (0.6 if fits_cpsat else 1) / (len(objectives) - done))
        least_span = ranked(flat, parse_objective("makespan"), known)[0].value
        for bound in column_bounds(flat, objective, least_span, remaining):
            note(bound)
    for done, objective in enumerate(objectives if fits_cpsat else ()):
        share = Budget(
            budget.remaining / (len(objectives) - done), None, budget.seed, budget.workers
        )
        _ask_cpsat(note, share, flat, objective, known)


def _share_of(budget: Budget, share: float) -> Callable[[], float]:
    part = Budget(budget.remaining * share)
    return lambda: part.remaining


def _ask_cpsat(
    note: Callable[[Bound], None],
    budget: Budget,
    flat: FlatProblem,
    objective: Objective,
    known: list[Bound],
) -> None:
    from batchshop.models.cpsat.solver import ModelSolver

    def relay(message: object) -> None:
        if isinstance(message, Proved):
            note(Bound(objective.name, message.bound, "CP-SAT's search"))

    Driver(relay, budget, flat, [objective], strongest(flat, [objective], known), []).run(
        ModelSolver
    )
