"""The search under a tariff agrees with the checker, and with every schedule of a tiny shop."""

import random
import threading

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.engines.tariffs.engine import SharedTables, TariffEngine
from batchshop.heuristics.engines.tariffs.front import best_spread
from batchshop.heuristics.engines.tariffs.search import search, suits
from batchshop.heuristics.engines.tariffs.state import Plan
from batchshop.solving import new_task
from benchmarks.shared_use import priced_shop
from tests.support.shops import points

SEARCH = {"method": "search", "then": "none", "workers": 2}
FRONT = "makespan,energy_cost"


def shop(seed, jobs, span):
    """Unrelated machines with windows, releases, limits and negative prices."""
    rng = random.Random(seed)

    def windows():
        close = rng.randint(span // 3, span // 2)
        return rng.choice([None, [(1, span)], [(0, close), (close + rng.randint(0, 2), span)]])

    machines = [
        Machine(f"M{k}", None, rng.randint(0, 4), rng.choice([0, 0.5]), available=windows())
        for k in range(rng.randint(2, 3))
    ]

    def job(number):
        times = {m.name: rng.randint(1, 4) for m in rng.sample(machines, rng.randint(1, 2))}
        return Job(
            f"J{number}",
            [Operation(times, power=rng.choice([None, {next(iter(times)): 7}]))],
            release=rng.choice([0, rng.randint(0, span // 3)]),
            finish_by=rng.choice([None, None, rng.randint(2 * span // 3, span)]),
        )

    changes = sorted(rng.sample(range(1, span - 2), span // 3))
    tariff = [(since, rng.randint(-8, 20) / 4) for since in (0, *changes)] + [(span - 2, 1)]
    return Problem(machines, list(map(job, range(jobs))), tariff=tariff)


def true_front(problem, horizon):
    """Try every start, and keep the least bill for each set of taken ticks."""
    prices = [[p for since, p in problem.tariff if since <= tick][-1] for tick in range(horizon)]
    bills = {(0, 0): 0.0}
    for job in problem.jobs:
        (step,), places, earlier, bills = job.operations, [], bills, {}
        for k, machine in enumerate(problem.machines):
            time, power = step.times.get(machine.name), step.power_on(machine)
            for opens, closes in (machine.available or [(0, horizon)]) if time else ():
                for end in range(max(opens, job.release) + time, closes + 1):
                    bill = (power + machine.power_per_job) * sum(prices[end - time : end])
                    if end <= (job.finish_by or horizon):
                        places.append(((2**time - 1) << (k * horizon + end - time), end, bill))
        for (taken, makespan), so_far in earlier.items():
            for ticks, end, bill in places:
                if not taken & ticks:
                    key = taken | ticks, max(makespan, end)
                    bills[key] = min(bills.get(key, np.inf), so_far + bill)
    front = []
    for makespan, bill in sorted((makespan, bill) for (_, makespan), bill in bills.items()):
        if not front or bill < front[-1][1]:
            front.append((makespan, bill))
    return front


def task_of(problem, objectives="energy_cost", iterations=30_000, start=None):
    return new_task(problem, objectives, Budget.from_settings(None, iterations, 0, 2), start)


def values_of(problem, schedule):
    assert batchshop.check(problem, schedule) == []
    measures = measure_schedule(problem, schedule)
    return measures["makespan"], measures["energy_cost"]


@pytest.mark.parametrize("seed", range(30))
def test_the_annealing_knows_its_values(seed):
    task = task_of(problem := shop(seed, jobs=25, span=70))
    assert suits(task)
    annealer = TariffEngine(shared := SharedTables(task.flat), np.random.default_rng(seed))
    packed = annealer.pack(shared.unplanned(), 68, RunLimit.whole(task.budget))
    cheap = annealer.cheapen(packed, 68, 0.1, RunLimit.whole(task.budget), lambda _: False)
    for plan in (packed, cheap):
        assert values_of(problem, shared.schedule_of(plan)) == (plan.makespan, plan.cost)
    assert cheap.makespan <= 68
    assert annealer.progress.best == cheap.cost <= packed.cost


@pytest.mark.parametrize("seed", range(10))
def test_tiny_shops_reach_the_least_bill_and_the_whole_front(seed):
    front = true_front(problem := shop(seed, jobs=4, span=12), horizon=22)
    assert sorted(points(batchshop.solve(problem, FRONT, iterations=100_000, **SEARCH))) == front
    cheapest = batchshop.solve(problem, "energy_cost", iterations=100_000, **SEARCH)
    assert points(cheapest) == [(bill,) for _, bill in front[-1:]]


def test_a_year_of_minutes_is_searched_for_its_one_cheap_spell():
    hours = [(hour * 60, 5 + hour % 3) for hour in range(5000)]
    problem = Problem(
        [Machine("M", power=2)],
        [Job(f"J{time}", [Operation({"M": time})]) for time in (47, 61, 72)],
        tariff=[*hours, (300_000, -1), (300_180, 9), (525_600, 5)],
    )
    result = batchshop.solve(problem, "energy_cost", iterations=200_000, **SEARCH)
    assert points(result) == [(-360,)]
    assert result.found_by == {"energy_cost": "annealing of starts"}


def test_a_front_repeats_whichever_objective_comes_first():
    problem = priced_shop(0, jobs=40, machines=4, slots=60, longest=5)
    first, again = (
        batchshop.solve(problem, objectives, iterations=100_000, **SEARCH)
        for objectives in (FRONT, "energy_cost,makespan")
    )
    assert len(first.solutions) > 10
    assert [s.batches for s in first.solutions] == [s.batches for s in again.solutions][::-1]


def test_a_long_front_loses_the_points_that_add_least():
    front = [Plan(None, None, *point) for point in [(1, 100), (2, 50), (3, 49), (9, 20), (20, 19)]]
    assert [plan.makespan for plan in best_spread(front, 4)] == [1, 2, 9, 20]
    assert [plan.makespan for plan in best_spread(front, 2)] == [1, 20]


@pytest.mark.parametrize("is_offered", [False, True])
def test_a_start_or_a_solvers_offer_is_taken_up(is_offered):
    problem, exchange = shop(1, jobs=25, span=70), Exchange()
    good = batchshop.solve(problem, "energy_cost", iterations=100_000, **SEARCH).best
    if is_offered:
        exchange.post("energy_cost", Posted(good.values["energy_cost"], lambda: good, is_news=True))
    task = task_of(problem, iterations=0, start=None if is_offered else good)
    for schedule in (*search(task, exchange).schedules, exchange.best["energy_cost"].schedule):
        assert values_of(problem, schedule)[1] == good.values["energy_cost"]


@pytest.mark.parametrize("objectives", ["energy_cost", FRONT])
def test_it_stops_when_told_to_or_when_the_values_are_enough(objectives):
    problem = priced_shop(1, jobs=20, machines=3, slots=40, longest=4)
    stopped, satisfied = (task_of(problem, objectives, iterations=10**14) for _ in range(2))
    threading.Timer(0.1, stopped.budget.stop.set).start()
    for name in objectives.split(","):
        satisfied.scoreboard.proved(name, 10**6, "a test")
    for task in (stopped, satisfied):
        assert values_of(problem, search(task, Exchange()).schedules[0])


def test_it_stands_aside_for_what_it_does_not_know():
    problem = priced_shop(0, jobs=3, machines=2, slots=20, longest=3)
    (machine, other), (job, *jobs) = problem.machines, problem.jobs
    on_machines = [{"capacity": 2}, {"idle_power": 1}, {"breaks": "run"}]
    on_machines.append({"available": [(0, 9), (5, 20)]})
    on_jobs = [{"operations": job.operations * 2}, {"operations": [Operation({"M1": 0})]}]
    on_jobs.append({"release": 2**0.5})
    others = [
        *(problem.replace(machines=[machine.replace(**change), other]) for change in on_machines),
        *(problem.replace(jobs=[job.replace(**change), *jobs]) for change in on_jobs),
        problem.replace(tariff=[(0, 2), (10**8, 1)]),
    ]
    assert suits(task_of(problem, "3*energy_cost"))
    assert not any(suits(task_of(other)) for other in others)
    refused = ("energy_cost+makespan", "energy_cost,flow_time", "makespan")
    assert not any(suits(task_of(problem, objectives)) for objectives in refused)


def test_two_proven_ends_do_not_end_the_search_for_the_points_between():
    front = true_front(problem := shop(0, jobs=4, span=12), horizon=22)
    task = new_task(problem, FRONT, Budget.from_settings(0.5, None, 0, 2))
    for name, bound in (("makespan", front[0][0]), ("energy_cost", front[-1][1])):
        task.scoreboard.proved(name, bound, "a test")
        task.scoreboard.found({name: bound})
    ends = [
        batchshop.solve(problem, FRONT, iterations=100_000, **SEARCH).solutions[k] for k in (0, -1)
    ]
    schedules = search(task.replace(starts=ends), Exchange()).schedules
    assert {front[0], front[-1]} <= {values_of(problem, schedule) for schedule in schedules}
