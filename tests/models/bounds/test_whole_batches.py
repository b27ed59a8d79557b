"""Branch and price, and deadlines, prove more than the linear program on the papers' shops."""

import pytest

import batchshop
from batchshop import Job, Machine, Maintenance, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.hybrid.time_indexed.deadlines import can_rule_out, deadline_bounds
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.branch_and_price.bounds import Known, branching_bounds
from batchshop.models.column_generation.branching import column_bounds
from batchshop.models.column_generation.pool import Pool

MAKESPAN = parse_objective("makespan")


def linear(flat):
    return max(own.value for own in column_bounds(flat, MAKESPAN, 0, lambda: 60, Pool()))


def reaches(bounds, value):
    return any(own.value >= value for own in bounds)


def found(problem):
    settings = {"method": "search", "iterations": 100_000, "workers": 1, "then": "none"}
    return batchshop.solve(problem, "makespan", **settings).best.values["makespan"]


def test_long_batches_do_not_share_a_stretch():
    oven = Machine("Oven", 10, maintenance=Maintenance(after=60, duration=10))
    jobs = [Job(f"J{time}", [Operation({"Oven": time})], size=6) for time in (28, 38, 42)]
    flat = flatten(Problem([oven], jobs))
    assert linear(flat) == pytest.approx(118)
    bounds = list(priced_bounds(flat, [MAKESPAN], Budget(60)))
    assert max(own.value for own in bounds) == pytest.approx(128)


def test_a_small_deteriorating_shop_is_bounded_within_six_in_a_hundred():
    problem = batchshop.generate("deteriorating", jobs=20, machines=3, second_machines=2, seed=1)
    flat, value = flatten(problem), found(problem)
    assert linear(flat) < 0.94 * value
    assert reaches(branching_bounds(flat, MAKESPAN, Known(0, 4), lambda: 60), 0.94 * value)


def test_deadlines_see_what_no_stage_shows():
    problem = batchshop.generate("hybrid-flow", jobs=20, stages=3, machines=4, seed=600)
    flat = flatten(problem)
    assert linear(flat) < 46
    assert can_rule_out(flat, MAKESPAN)
    assert reaches(deadline_bounds(flat, 46, found(problem), Budget(60)), 50)
