"""The beam search turns the punctual bound's prices into a plan that comes close to it."""

import threading

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.driver.listings import to_schedule
from batchshop.heuristics.engines.annealing.repair import mend
from batchshop.hybrid.punctual import drafting
from batchshop.hybrid.punctual.relaxation import punctual_bounds
from benchmarks.large_shops import ovens


def drafted(problem, stop=None):
    """Return the bound and the draft."""
    flat, objective, hints = flatten(problem), parse_objective(problem.objectives[0]), []
    *_, bound = punctual_bounds(flat, objective, Budget(60), hints.append)
    budget = Budget(60, stop=stop or threading.Event())
    return bound.value, drafting.draft(flat, objective, hints[0], budget)


def value_of(problem, draft):
    flat = flatten(problem)
    plan = to_schedule(flat, mend(flat, draft))
    assert batchshop.check(problem, plan) == []
    return parse_objective(problem.objectives[0]).value(batchshop.evaluate(problem, plan))


def test_a_busy_oven_shop_gets_a_plan_near_its_bound():
    bound, draft = drafted(problem := ovens(600, seed=204))
    assert bound <= value_of(problem, draft) < 1.1 * bound


def test_it_keeps_to_the_hours_and_the_changeovers():
    setups = [Setup("a", "b", 3), Setup("b", "a", 3)]
    machine = Machine("M", 2, available=[(0, 4), (6, 99)], setups=setups)
    dates = {
        "a1": (0, 4),
        "a2": (1, 4),
        "b1": (0, 10),
        "b2": (0, 11),
        "a3": (0, 15),
        "a4": (12, 16),
    }
    jobs = [
        Job(name, [Operation({"M": 2})], family=name[0], release=release, due=due)
        for name, (release, due) in dates.items()
    ]
    problem = Problem([machine], jobs, objectives=["tardy_jobs"])
    assert value_of(problem, drafted(problem)[1]) == 1  # b1, as its changeover must wait until 6


def test_a_late_job_rides_in_a_timely_batch_if_that_delays_nothing():
    def job(name, time, release=0, due=0, size=1):
        return Job(name, [Operation({"M": time})], size, release=release, due=due)

    others = job("long", 5), job("unreleased", 2, release=1), job("large", 2, size=3)
    jobs = [job("timely", 4, due=4), job("rider", 3), *others]
    draft = drafted(Problem([Machine("M", 3)], jobs, objectives=["tardy_jobs"]))[1]
    assert draft.batches[0].operations == (("timely", 1), ("rider", 1))


@pytest.mark.parametrize(("due", "is_stopped"), [(1, False), (9, True)])
def test_there_is_no_draft_without_a_timely_job_or_after_a_stop(due, is_stopped):
    jobs, stop = [Job("J", [Operation({"M": 2})], due=due)], threading.Event()
    if is_stopped:
        stop.set()
    assert drafted(Problem([Machine("M")], jobs, objectives=["tardy_jobs"]), stop)[1] is None
