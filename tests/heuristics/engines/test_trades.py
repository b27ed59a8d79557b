"""The searches under the rules of other trades."""

from random import Random

import pytest

import batchshop
from batchshop import Hold, Job, Machine, Operation, Problem, Resource, WaitLimit
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.heuristics.relaxing import simplified
from batchshop.solving import new_task
from benchmarks.job_shops import flexible_job_shop
from tests.models.planted import problem_of, schedule_of
from tests.support.planting import draw_planted
from tests.support.trades import job

pytestmark = pytest.mark.filterwarnings(
    "ignore::batchshop.Notice", "error::batchshop.core.errors.Bug"
)


def search(problem, objective=None, iterations=20_000, **more):
    settings = {"method": "search", "workers": 1, "then": "none"} | more
    return batchshop.solve(problem, objective, iterations=iterations, **settings)


def triplets(count, seed):
    """Each three jobs fill all capacities exactly."""
    rng, jobs = Random(seed), []
    for _ in range(count):
        large = {name: rng.randint(38, 49) for name in "xyz"}
        small = {name: rng.randint(25, (100 - own) // 2) for name, own in large.items()}
        for sizes in (large, small, {name: 100 - large[name] - small[name] for name in large}):
            jobs.append(Job(f"J{len(jobs)}", [Operation({"Oven": 1})], sizes=sizes))
    return Problem(
        [Machine("Oven", capacities=dict.fromkeys("xyz", 100))], rng.sample(jobs, len(jobs))
    )


@pytest.mark.parametrize("trade", ["autoclaves", "dye-house"])
def test_a_trade_gets_a_valid_plan_and_a_replan(trade):
    problem = batchshop.generate(trade, seed=1, jobs=60)
    first = search(problem)
    again = search(problem, start=first, freeze_until=2000, iterations=5000)
    assert again.best.values["tardiness"] <= first.best.values["tardiness"]


def test_assemblies_get_the_tabu_search():
    plain = flexible_job_shop(12, 6, 2)
    names = [own.name for own in plain.jobs]
    jobs = [own.replace(after=names[k - 2 : k] * (k % 3 == 2)) for k, own in enumerate(plain.jobs)]
    result = search(plain.replace(jobs=jobs), iterations=200_000)
    assert result.found_by == {"makespan": "tabu search"}


def test_the_annealer_packs_under_named_capacities():
    result = search(triplets(15, 0), iterations=10**6)
    assert result.best.values["makespan"] <= 16
    assert result.lower_bounds == {"makespan": 15}


def test_a_hold_waits_for_the_tool_and_pulls_what_may_not_wait():
    tool, limit = [Hold("Mould", 2, 3, turnaround=5)], [WaitLimit(1, 3, 10)]
    jobs = [
        job(name, {"Saw": 1}, {"Table": 10}, {"Oven": 20}, holds=tool, wait_limits=limit)
        for name in "AB"
    ]
    machines = [Machine(name) for name in ("Saw", "Table", "Oven")]
    result = search(Problem(machines, jobs, resources=[Resource("Mould", 1)]))
    starts = [batch.start for batch in result.best.batches if batch.machine == "Saw"]
    assert (starts, result.best.values) == ([0, 35], {"makespan": 66})


def test_only_the_last_lot_of_an_order_counts():
    lots = [job(f"A{k}", {"M": 10}, due=0, order="A") for k in range(3)]
    problem = Problem([Machine("M")], [*lots, job("B", {"M": 20}, due=0)])
    assert search(problem, "order_tardiness").best.values == {"order_tardiness": 20 + 50}


@pytest.mark.parametrize("seed", range(40))
def test_the_simplified_shop_admits_every_plan(seed):
    planted = draw_planted(seed)
    stand_in = simplified(new_task(problem_of(planted.content), "makespan", Budget()))
    assert stand_in is None or faults_of(stand_in.task, schedule_of(planted.plan)) == []


def test_a_small_lot_is_known_to_wait_for_its_family():
    lots = [
        job(name, {"Jet": 10}, size=size, release=release, due=release + 10)
        for name, size, release in [("A", 2, 0), ("B", 2, 30), ("C", 9, 100)]
    ]
    result = search(Problem([Machine("Jet", 9, min_load=4)], lots), "tardiness")
    assert (result.status, result.lower_bounds) == ("optimal", {"tardiness": 30})


@pytest.mark.timeout(300)
def test_a_long_queue_for_racks_is_planned_without_holes():
    """Looking at every hold for each try, the first plan alone took minutes."""
    rack = [Hold("Rack", 1, 1, turnaround=9)]
    jobs = [job(f"J{k}", {"M": 1}, holds=rack) for k in range(8000)]
    result = search(Problem([Machine("M")], jobs, resources=[Resource("Rack", 2)]), iterations=0)
    assert result.best.values == {"makespan": 39_992}
