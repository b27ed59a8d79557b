"""A negative size frees room, so part of a batch may be fuller than all of it."""

from functools import cache
from itertools import combinations
from random import Random

import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from tests.models.test_agreement import solverless_bounds

ROOMS = {"x": 10, "y": 10}


def oven(seed):
    rng = Random(seed)
    sizes = [{name: rng.choice([-6, -2, 3, 5, 7, 8, 9]) for name in ROOMS} for _ in range(7)]
    jobs = [
        Job(f"J{k}", [Operation({"Oven": rng.randint(1, 3)})], sizes=own)
        for k, own in enumerate(sizes)
    ]
    return Problem([Machine("Oven", capacities=ROOMS)], jobs)


def least_makespan(problem):
    @cache
    def rest(left):
        if not left:
            return 0
        first, *others = left
        groups = ((first, *own) for n in range(len(left)) for own in combinations(others, n))
        return min(
            max(problem.jobs[k].operations[0].times["Oven"] for k in group)
            + rest(tuple(k for k in left if k not in group))
            for group in groups
            if all(sum(problem.jobs[k].sizes[n] for k in group) <= ROOMS[n] for n in ROOMS)
        )

    return rest(tuple(range(len(problem.jobs))))


@pytest.mark.parametrize("seed", range(6))
def test_every_method_agrees_with_enumeration(seed):
    problem = oven(seed)
    best = least_makespan(problem)
    for method in ("auto", "cpsat", "mip"):
        result = batchshop.solve(problem, method=method, time_limit=30)
        assert (result.status, result.best.values["makespan"]) == ("optimal", best), method
    found = batchshop.solve(problem, method="search", iterations=3000)
    assert found.best.values["makespan"] >= best
    assert solverless_bounds(problem, "makespan")[0].value <= best


def test_a_clash_does_not_blame_jobs_that_another_makes_room_for():
    def job(name, x, time=1):
        return Job(name, [Operation({"Oven": time})], sizes={"x": x}, finish_by=1)

    jobs = [job("A", 7), job("B", 7), job("Lender", -4), job("C", 7)]
    result = batchshop.solve(Problem([Machine("Oven", capacities={"x": 10})], jobs))
    assert result.status == "infeasible"
    assert all(repr(name) in " ".join(result.notes) for name in "ABC")


def test_a_step_must_fit_alone_where_room_is_lent():
    machines = [Machine("Small", capacities={"x": 5}), Machine("Large", capacities={"x": 10})]
    step = Operation({"Small": 1, "Large": 9})
    jobs = [Job("A", [step], sizes={"x": 7}), Job("B", [step], sizes={"x": -2})]
    with pytest.raises(InputError, match="job 'A', step 1: x 7 is over the capacity 5 of 'Small'"):
        Problem(machines, jobs)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_files_keep_the_sign(suffix, tmp_path):
    batchshop.write(oven(0), path := tmp_path / f"oven.{suffix}")
    assert [job.sizes for job in batchshop.read(path).jobs] == [job.sizes for job in oven(0).jobs]
