"""Grows the tree of whichever stage proves most, for as long as that pays."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import Support
from batchshop.models.bounds.bound import RELAXED_RULES, Bound
from batchshop.models.bounds.stages import separate_stages
from batchshop.models.branch_and_price.kinds import Kinds, kept_kinds, kinds_on
from batchshop.models.branch_and_price.program import Program
from batchshop.models.branch_and_price.tree import Tree

ARGUMENT = "branch and price"

_SUPPORT = Support.of(RELAXED_RULES - {"freeze", "pins", "order pins", "irregular past"}, ())
_MOST_STEPS = 150  # of a stage
_RIVAL_LOAD = 0.6  # of the busiest stage's, below which a stage is not tried
_WITHIN_REACH = 0.85  # of a known bound
_NOTABLE_GAIN, _LEAST_PATIENCE_SECONDS = 0.004, 0.6


class Known(NamedTuple):
    """Bounds from other arguments."""

    value: float
    span: float


def branching_bounds(
    flat: FlatProblem,
    objective: Objective,
    known: Known,
    remaining: Callable[[], float],
    is_plain: bool = False,
) -> Iterator[Bound]:
    """Yield ever better bounds on the terms that batches decide. Plain ones end in evidence."""
    has_places = not is_plain and (flat.deteriorates or not flat.one_step)
    trees = []
    for listed in _listings(flat, objective, is_plain):
        if not remaining():
            break
        trees.append(Tree(Program(flat, objective, listed, known.span, has_places)))
        trees[-1].grow(remaining)
    if not trees:
        return
    tree = max(trees, key=lambda own: own.bound)
    argument = f"{ARGUMENT} on {tree.program.label}"
    began = marked_at = time.process_time()
    mark, is_within_reach = tree.bound, tree.bound >= _WITHIN_REACH * known.value
    while is_within_reach and not tree.is_spent:
        yield Bound(objective.name, tree.bound, argument)
        tree.grow(remaining)
        if tree.bound > mark * (1 + _NOTABLE_GAIN):
            mark, marked_at = tree.bound, time.process_time()
        if time.process_time() - marked_at > max(marked_at - began, _LEAST_PATIENCE_SECONDS):
            break
    yield Bound(objective.name, tree.bound, argument, None if has_places else tree.duals())


def _listings(flat: FlatProblem, objective: Objective, is_plain: bool) -> Iterator[list[Kinds]]:
    """One stage says much about the makespan, but little about a sum over several."""
    stages = separate_stages(flat) if _SUPPORT.covers(flat) else []
    if len(stages) > 1 and (objective.factor("energy") or objective.factor("busy_time")):
        return
    loads = [flat.least_work[own.operations].sum() / len(own.machines) for own in stages]
    is_small = all(len(stage.operations) <= _MOST_STEPS for stage in stages)
    if is_small and not is_plain and (kept := kept_kinds(flat, stages)):
        yield [kept]
        return
    for stage, load in zip(stages, loads, strict=True):
        has_batches = flat.machines.batching[stage.machines].any()
        is_rival = load >= _RIVAL_LOAD * max(loads) and len(stage.operations) <= _MOST_STEPS
        if has_batches and is_rival and (listed := kinds_on(flat, stage)):
            yield listed
