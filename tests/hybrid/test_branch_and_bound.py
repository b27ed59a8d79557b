import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.hybrid.branch_and_bound.method import branch_and_bound, can_branch
from batchshop.solving import new_task
from tests.support import enumeration
from tests.support.mixtures import OBJECTIVES, mixture
from tests.support.shops import SMALL_OPTIMA, small

NEVER_WAITING = [name for name in OBJECTIVES if "earliness" not in name]


def from_scratch(problem, name):
    """Return the best value and the bound, with no help; None if it stands aside."""
    task = new_task(problem, name, Budget(9999))
    task.scoreboard.found({name: 1e6})
    if not can_branch(task):
        return None
    (plan,) = branch_and_bound(task).schedules
    assert batchshop.check(problem, plan) == []
    return task.scoreboard.best[name], task.scoreboard.bounds[name]


def drawn(seed, operations=4):
    switched_off = dict.fromkeys(["decimals", "zeros", "deterioration", "kept"], False)
    return mixture(seed, operations, **switched_off), NEVER_WAITING[seed % len(NEVER_WAITING)]


def test_it_agrees_with_enumeration():
    answers = {seed: own for seed in range(32) if (own := from_scratch(*drawn(seed)))}
    truths = {seed: pytest.approx([enumeration.optimum(*drawn(seed))] * 2) for seed in answers}
    assert len(answers) > 25
    assert answers == truths


@pytest.mark.parametrize(("name", "objective", "optimum"), SMALL_OPTIMA)
def test_it_proves_the_small_optima_or_stands_aside(name, objective, optimum):
    is_beyond_it = name.startswith("deteriorating") or objective == "earliness_tardiness"
    assert from_scratch(small(name), objective) == (None if is_beyond_it else (optimum, optimum))


def test_auto_names_it():
    result = batchshop.solve(small("mixed-6"), "energy", time_limit=9999, then="none")
    assert (result.status, result.proved_by["energy"]) == ("optimal", "branch and bound")
