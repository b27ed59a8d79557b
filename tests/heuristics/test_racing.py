"""A rule that the best plan keeps anyway must not cost a shop its fast engine."""

from random import Random

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.heuristics.relaxing import (
    mirrored_deliveries,
    open_work,
    scoreboard_for,
    simplified,
)
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from benchmarks import harmless
from benchmarks.job_shops import flexible_job_shop
from tests.support.limits import limited_around

SHOPS = {
    "diffusion": batchshop.generate("diffusion", seed=3, jobs=120),
    "fab": batchshop.generate("fab", seed=3, jobs=40, machines=6),
    "job shop": flexible_job_shop(10, 8, 3),
}


def search(problem, iterations=600_000, **more):
    settings = {"method": "search", "workers": 1, "then": "none"} | more
    return batchshop.solve(problem, iterations=iterations, **settings)


def value_of(result):
    return result.best.values[result.objectives[0]]


@pytest.mark.parametrize("name", SHOPS)
def test_harmless_rules_cost_little(name):
    best = search(SHOPS[name])
    for rule in harmless.RULES:
        result = search(rule(SHOPS[name], best.best, Random(1)), seed=1)
        assert value_of(result) <= 1.08 * value_of(best), rule.__name__


def test_without_trials_the_annealer_keeps_many_lone_steps_under_a_break():
    shop = batchshop.generate("arrivals", seed=2, jobs=600, machines=4)
    settings = {"objectives": "energy", "method": "search:trial_share=0"}
    problem = harmless.breaks(shop, search(shop, 0, **settings).best, Random(1))
    assert search(problem, 100_000, **settings).found_by == {"energy": "annealing"}


def test_a_counted_race_repeats():
    problem = harmless.crew(SHOPS["fab"], search(SHOPS["fab"], 0).best, Random(1))
    first, again = (search(problem, 50_000, workers=2) for _ in range(2))
    assert first.solutions == again.solutions


def test_a_shop_without_its_resources_admits_every_plan_at_the_same_value():
    plan = search(SHOPS["fab"], 0).best
    task = new_task(harmless.crew(SHOPS["fab"], plan, Random(1)), None, Budget())
    stand_in = simplified(task)
    assert stand_in.task.flat.rules == task.flat.rules - {"uses"}
    assert faults_of(stand_in.task, stand_in.there(plan)) == []
    assert measure_schedule(stand_in.task.problem, plan) == measure_schedule(task.problem, plan)


def test_the_shops_own_bound_ends_a_stand_ins_search_but_is_no_bound_there():
    task = new_task(deliveries(0, 6), None, Budget())
    task.scoreboard.proved("makespan", 100, "a test")
    board = scoreboard_for(mirrored_deliveries(task), task.scoreboard)
    assert (board.is_enough("makespan", 100), board.bounds) == (True, {"makespan": 0})


@pytest.mark.parametrize("share", [0.1, 0.3, 0.6])
@pytest.mark.parametrize("name", SHOPS)
def test_plans_of_the_open_work_join_the_past(name, share):
    plan = search(SHOPS[name], 0).best
    problem = limited_around(SHOPS[name], plan, 1, {"min_wait", "breaks"})
    until = int(share * max(batch.end for batch in plan.batches))
    task = with_start(new_task(problem, None, Budget()), plan, until)
    stand_in = open_work(task)
    other = search(stand_in.task.problem, 3000).best
    assert faults_of(task, stand_in.back(other)) == []
    assert faults_of(stand_in.task, stand_in.there(plan)) == []


def test_a_replan_gets_the_fast_engine():
    start = search(SHOPS["job shop"], 0)
    result = search(SHOPS["job shop"], 200_000, start=start, freeze_until=20)
    assert result.found_by == {"makespan": "tabu search"}


def deliveries(seed, jobs):
    rng = Random(seed)

    def job(name):
        delivery = [Operation({"Out": 0}, min_wait=rng.randint(0, 15 * jobs))] * (name != "J1")
        return Job(name, [Operation({"Oven": rng.randint(1, 60)}), *delivery], rng.randint(1, 8))

    return Problem([Machine("Oven", 10), Machine("Out")], [job(f"J{n}") for n in range(jobs)])


@pytest.mark.parametrize("seed", range(4))
def test_mirrored_deliveries_have_the_same_optimum(seed):
    task = new_task(deliveries(seed, 6), None, Budget())
    stand_in = mirrored_deliveries(task)
    own, mirrored = (
        batchshop.solve(problem, method="cpsat", workers=1, then="none")
        for problem in (task.problem, stand_in.task.problem)
    )
    assert (own.status, mirrored.status) == ("optimal", "optimal")
    assert value_of(own) == value_of(mirrored)
    assert faults_of(stand_in.task, stand_in.there(own.best)) == []
    assert faults_of(task, plan := stand_in.back(mirrored.best)) == []
    assert measure_schedule(task.problem, plan)["makespan"] == value_of(own)


def test_deliveries_that_take_time_or_share_a_machine_are_not_mirrored():
    problem = deliveries(0, 6)
    job, *others = problem.jobs
    for times in ({"Out": 1}, {"Oven": 0}):
        odd = job.replace(operations=[job.operations[0], job.operations[1].replace(times=times)])
        task = new_task(problem.replace(jobs=[odd, *others]), None, Budget())
        assert mirrored_deliveries(task) is None
