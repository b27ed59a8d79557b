"""`evaluate` gives the checker's values, and none for what is invalid."""

import pytest

import batchshop
from batchshop import Batch, InputError, Job, Machine, Operation, Problem, Schedule, Solution

JOBS = [Job("A", [Operation({"M": 2})], due=1, weight=3), Job("B", [Operation({"M": 4})], due=9)]
PROBLEM = Problem([Machine("M", power=5, idle_power=1)], JOBS, tariff=[(0, 2), (3, 1)])


def plan(a, b):
    return Schedule([Batch("M", a, a + 2, [("A", 1)]), Batch("M", b, b + 4, [("B", 1)])])


def result_of(*plans, **fields):
    solutions = [Solution(own.batches, values={"makespan": k}) for k, own in enumerate(plans)]
    return batchshop.Result(
        problem=PROBLEM, objectives=["makespan"], lower_bounds={}, solutions=solutions, **fields
    )


def test_every_measure_has_its_value():
    assert batchshop.evaluate(PROBLEM, plan(0, 3)) == {
        **{"makespan": 7, "energy": 31, "energy_cost": 42, "busy_time": 6, "setup_cost": 0},
        **{"tardiness": 3, "order_tardiness": 3, "earliness_tardiness": 5, "tardy_jobs": 3},
        "flow_time": 13,
    }
    assert batchshop.evaluate(PROBLEM, plan(0, 3), start=plan(0, 2))["changes"] == 1


def test_an_overlap_has_no_values_unless_it_has_happened():
    with pytest.raises(InputError, match="starts before the previous batch ends"):
        batchshop.evaluate(PROBLEM, plan(0, 1))
    assert batchshop.evaluate(PROBLEM, result_of(plan(0, 1), frozen_until=2))["makespan"] == 5


def test_a_front_needs_a_pick():
    front = result_of(plan(0, 2), plan(4, 0))
    assert batchshop.evaluate(PROBLEM, front, pick=2)["tardiness"] == 15
    with pytest.raises(InputError, match="a front of 2"):
        batchshop.evaluate(PROBLEM, front)
