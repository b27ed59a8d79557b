"""The bounds that need a solver, as the time allows: column generation, then CP-SAT's own."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import CLASSIC_MEASURES, Objective, measures_used, parse_objective
from batchshop.core.problem.rules import Support
from batchshop.core.processes.child import Post
from batchshop.models.bounds.bound import RELAXED_RULES, Bound, ranked, strongest
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.column_generation.pool import PRICED_MEASURES, Pool
from batchshop.models.packing.stock import can_pack
from batchshop.models.processes.isolation import messages_from
from batchshop.models.solving.driver import Driver, Proved
from batchshop.models.solving.size import constraint_count

_CONSTRAINTS_PER_SECOND = 8000  # that CP-SAT can build, presolve and still prove something with
_MOST_PRICED_OPTIONS = 60_000  # past this, even one round of pricing takes seconds
_PRICING_SHARE = 0.6  # where more is to follow
_IN_THE_PROGRAM = PRICED_MEASURES | {"setup_cost"}
# The program's batches obey every rule, and facts need not. Other terms add their quick bounds.
_PRICING = Support.of(
    RELAXED_RULES - {"irregular past"},
    CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"},
)


def solver_bounds(
    flat: FlatProblem, objectives: Sequence[Objective], budget: Budget, cpsat_fits: bool
) -> Iterator[Bound]:
    if budget.remaining > budget.reserve:
        yield from messages_from(f"{__name__}:_work", budget, flat, objectives, cpsat_fits)


def can_price(flat: FlatProblem, objectives: Sequence[Objective]) -> bool:
    is_of_use = not PRICED_MEASURES.isdisjoint(measures_used(objectives))
    is_small = len(flat.options.time) <= _MOST_PRICED_OPTIONS
    return _PRICING.covers(flat, objectives) and is_of_use and is_small


def priced_bounds(
    flat: FlatProblem,
    objectives: Sequence[Objective],
    budget: Budget,
    pools: Sequence[Pool] = (),
    cpu_seconds: float = math.inf,
) -> Iterator[Bound]:
    """Yield column generation's bounds as they improve, and fill each objective's pool."""
    idles = "energy" in measures_used(objectives) and flat.problem.idle_until == "makespan"
    quick = list(quick_bounds(flat, [*measures_used(objectives), *["makespan"] * idles]))

    def least(measure: str) -> float:
        return ranked(flat, parse_objective(measure), quick)[0].value

    pairs = zip(objectives, pools or [Pool() for _ in objectives], strict=True)
    priced = [(objective, pool) for objective, pool in pairs if can_price(flat, [objective])]
    for done, (objective, pool) in enumerate(priced):
        highest, clock = 0.0, _clock(budget.remaining / (len(priced) - done), cpu_seconds)
        rest = sum(
            factor * least(name) for name, factor in objective.terms if name not in _IN_THE_PROGRAM
        )
        for bound in _bounds_on_batches(flat, objective, least("makespan"), clock, pool):
            if bound.value > highest or (bound.evidence and bound.value == highest):
                highest = bound.value
                yield replace(bound, value=bound.value + rest)


def _bounds_on_batches(
    flat: FlatProblem, objective: Objective, span: float, clock: Callable[[], float], pool: Pool
) -> Iterator[Bound]:
    """Under deterioration, listed batches prove more than priced ones, and sooner."""
    from batchshop.models.branch_and_price.bounds import Known, branching_bounds
    from batchshop.models.column_generation.branching import column_bounds

    highest = least = objective.factor("makespan") * span
    if flat.deteriorates:
        for bound in branching_bounds(flat, objective, Known(least, span), clock):
            highest = max(highest, bound.value)
            yield bound
        if highest > least:
            return
    for bound in column_bounds(flat, objective, span, clock, pool):
        highest = max(highest, bound.value)
        yield bound
    if not flat.deteriorates:
        yield from branching_bounds(flat, objective, Known(highest, span), clock)


def _work(
    post: Post, budget: Budget, flat: FlatProblem, objectives: Sequence[Objective], cpsat_fits: bool
) -> None:
    """The child's side."""
    known = list(quick_bounds(flat, measures_used(objectives)))
    most = _CONSTRAINTS_PER_SECOND * budget.remaining
    with_cpsat = cpsat_fits and constraint_count(flat, "cpsat") < most
    if any(can_pack(flat, objective) for objective in objectives):
        from batchshop.models.packing.diving import pack

        for bound in pack(flat, Budget(budget.remaining * _PRICING_SHARE))[0]:
            known.append(bound)
            post(bound)
    for bound in priced_bounds(
        flat, objectives, Budget(budget.remaining * (_PRICING_SHARE if with_cpsat else 1))
    ):
        known.append(bound)
        post(bound)
    for done, objective in enumerate(objectives if with_cpsat else ()):
        part = Budget(
            budget.remaining / (len(objectives) - done), None, budget.seed, budget.workers
        )
        _ask_cpsat(post, part, flat, objective, known)


def _clock(seconds: float, cpu_seconds: float) -> Callable[[], float]:
    budget, last = Budget(seconds), time.process_time() + cpu_seconds
    return lambda: max(min(budget.remaining, last - time.process_time()), 0)


def _ask_cpsat(
    post: Post, budget: Budget, flat: FlatProblem, objective: Objective, known: list[Bound]
) -> None:
    from batchshop.models.cpsat.solver import ModelSolver

    def relay(message: object) -> None:
        if isinstance(message, Proved):
            post(Bound(objective.name, message.bound, "CP-SAT's search"))

    Driver(relay, budget, flat, [objective], strongest(flat, [objective], known), []).run(
        ModelSolver
    )
