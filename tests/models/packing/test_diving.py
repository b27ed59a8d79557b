import random

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.driver.listings import listing_of, to_schedule
from batchshop.models.packing import diving
from batchshop.models.packing.stock import can_pack
from tests.support import enumeration


def ovens(seed, jobs, sizes, times, machines="A", families=(None,)):
    rng = random.Random(seed)
    orders = [
        Job(
            f"J{n}",
            [Operation(dict.fromkeys(machines, rng.randint(*times)))],
            size=rng.randint(*sizes),
            family=rng.choice(families),
        )
        for n in range(jobs)
    ]
    return Problem([Machine(name, 20, power=3) for name in machines], orders)


def packed(problem, seconds=1e6):
    """Return the bounds and the checked measures."""
    bounds, batches = diving.pack(flat := flatten(problem), Budget(seconds))
    plan = to_schedule(flat, listing_of(batches))
    assert batchshop.check(problem, plan) == []
    return {bound.objective: bound.value for bound in bounds}, measure_schedule(problem, plan)


@pytest.mark.parametrize("seed", range(6))
def test_no_bound_exceeds_the_optimum(seed):
    problem = ovens(seed, 4, (3, 16), (0, 5), "AB"[: 1 + seed % 2], "ab"[: 1 + seed % 3])
    for name, bound in packed(problem)[0].items():
        assert bound <= enumeration.optimum(problem, name)


@pytest.mark.parametrize("sizes", [(4, 8), (1, 20)])
def test_thousands_of_jobs_come_close_to_the_bound(sizes):
    bounds, values = packed(ovens(0, 3000, sizes, (1, 20)))
    assert bounds["makespan"] <= values["makespan"] < 1.003 * bounds["makespan"]


def test_many_kinds_of_job_are_packed_a_part_at_a_time(monkeypatch):
    problem = ovens(0, 200, (4, 12), (1, 200))
    bounds, _ = packed(problem)
    monkeypatch.setattr(diving, "_MOST_KINDS", 0)
    monkeypatch.setattr(diving, "_KINDS_AT_A_TIME", 60)
    assert bounds["makespan"] <= packed(problem)[1]["makespan"] < 1.03 * bounds["makespan"]


def test_without_time_there_is_still_a_plan():
    bounds, values = packed(ovens(0, 300, (1, 20), (1, 20), "AB"), seconds=0)
    assert bounds["makespan"] == 0 < values["makespan"]


def test_it_stands_aside_where_ovens_or_rules_differ():
    problem, makespan = ovens(0, 4, (1, 9), (1, 9), "AB"), parse_objective("makespan")
    unequal = problem.replace(machines=[Machine("A", 20), Machine("B", 30)])
    released = problem.replace(jobs=[job.replace(release=1) for job in problem.jobs])
    fits = [can_pack(flatten(own), makespan) for own in (problem, unequal, released)]
    assert fits == [True, False, False]
