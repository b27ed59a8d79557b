import random

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.placement import Placement
from batchshop.heuristics.engines.beams.engine import run_beam
from batchshop.heuristics.engines.beams.search import suits
from batchshop.solving import new_task
from benchmarks.job_shops import flexible_job_shop, job_shop, with_waits


def odd_shop(seed):
    """Jobs of any length, with steps of no time, that return to a machine."""
    rng = random.Random(seed)
    names = [f"M{number}" for number in range(rng.randint(1, 5))]

    def step(is_first):
        least = rng.choice([0, 0, 4])
        waits = {} if is_first else {"min_wait": least, "max_wait": least + rng.choice([0, 0, 3])}
        return Operation({rng.choice(names): rng.choice([0, 1, 7, 20])}, **waits)

    def job(name):
        steps = [step(not number) for number in range(rng.randint(1, 7))]
        return Job(name, steps, release=rng.randint(0, 50) * (seed % 4 == 0))

    jobs = [job(f"J{number}") for number in range(rng.randint(1, 12))]
    return Problem([Machine("Unused"), *map(Machine, names)], jobs)


def makespan_of_beam(problem, is_mirrored, width, seed=0):
    task = new_task(problem, "makespan", Budget(600))
    flat, rng = task.flat, np.random.default_rng(seed)
    starts = run_beam(flat, is_mirrored, width, rng, RunLimit.whole(task.budget))
    ends = starts + flat.shortest_time
    plan = Placement.unbatched(flat.options.machine, starts, ends).schedule(flat)
    assert batchshop.check(problem, plan) == []
    return ends.max()


@pytest.mark.parametrize("seed", range(80))
def test_every_plan_is_valid(seed):
    assert makespan_of_beam(odd_shop(seed), bool(seed % 2), [1, 3, 50][seed % 3], seed) >= 0


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_a_wide_beam_beats_a_narrow_one(is_mirrored):
    problem = with_waits(job_shop(20, 8, 1), 0)
    narrow, wide = (makespan_of_beam(problem, is_mirrored, width) for width in (1, 500))
    assert wide < 0.92 * narrow


def test_it_leads_in_a_no_wait_shop_and_repeats():
    problem = with_waits(job_shop(20, 8, 1), 0)
    first, again = (
        batchshop.solve(problem, method="search", iterations=300_000, workers=2, then="none")
        for _ in range(2)
    )
    assert first.found_by == {"makespan": "beam search"}
    assert first.solutions == again.solutions


def test_it_stands_aside_for_what_it_does_not_know():
    def takes(problem, objective="makespan"):
        return suits(new_task(problem, objective, Budget()))

    plain = job_shop(10, 5, 1)
    rigid, (job, *others) = with_waits(plain, 0), with_waits(plain, 0).jobs
    assert takes(rigid)
    assert not takes(rigid, "flow_time")
    assert not takes(rigid.replace(jobs=[job.replace(finish_by=5000), *others]))
    assert not any(map(takes, (plain, with_waits(plain, 3))))
    assert not takes(with_waits(flexible_job_shop(6, 6, 1), 0))
