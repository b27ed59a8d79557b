"""The search with resources agrees with the checker, and with every order of a tiny shop."""

import random
import threading

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Resource
from batchshop.core.budget import Budget
from batchshop.heuristics.driver.exchange import Exchange, Posted
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.engines.sweeps.engine import SweepEngine
from batchshop.heuristics.engines.sweeps.individuals import Coding
from batchshop.heuristics.engines.sweeps.search import suits
from batchshop.heuristics.engines.sweeps.state import in_units
from batchshop.heuristics.portfolio import LEADS
from batchshop.solving import new_task
from benchmarks.shared_use import crewed_shop

SEARCH = {"method": "search", "then": "none", "workers": 2}
(search,) = (lead.search for lead in LEADS if lead.suits is suits)


def shop(seed, jobs, most_steps):
    """Flexible routes with releases, waits, zero times, and a last option that may ask too much."""
    rng = random.Random(seed)
    resources = [Resource("Crew", rng.randint(2, 3)), Resource("Power", rng.choice([2.5, 3, 40]))]
    machines = [
        Machine(f"M{k}", uses={"Crew": 1, "Power": rng.choice([0, 0.5, 1.25])}) for k in range(4)
    ]
    machines.append(Machine("Greedy", uses={"Crew": 3}))

    def operation(step):
        names = [m.name for m in rng.sample(machines[:-1], rng.randint(1, 2))]
        names += ["Greedy"] * (rng.random() < 0.2)
        return Operation(
            {name: rng.randint(1, 9) * (rng.random() < 0.9) for name in names},
            min_wait=rng.choice([0, 0, 3]) * bool(step),
            uses=rng.choice([None, {"Crew": 1}, {"Power": 1}]),
        )

    orders = [
        Job(
            f"J{job}",
            [operation(step) for step in range(rng.randint(2, most_steps))],
            release=rng.choice([0, rng.randint(0, 9)]),
        )
        for job in range(jobs)
    ]
    return Problem(machines, orders, resources=resources)


def shortest(problem):
    """Some order of the starts is optimal, so each step may wait for the previous start."""
    machines, best = {machine.name: machine for machine in problem.machines}, [np.inf]

    def fits(held, start, spans):
        running = [uses for _, end, others in spans if end > start for uses in others]
        return all(
            sum(h.get(r.name, 0) for h in [*held, *running]) <= r.capacity
            for r in problem.resources
        )

    def extend(steps, ready, spans, now):
        if (makespan := max(ready)) >= best[0]:
            return
        if all(step == len(job.operations) for job, step in zip(problem.jobs, steps, strict=True)):
            best[0] = makespan
        for k, job in enumerate(problem.jobs):
            for operation in job.operations[steps[k] :][:1]:
                for name, time in operation.times.items():
                    held = [machines[name].uses, operation.uses or {}] if time else []
                    busy = [end for machine, end, _ in spans if machine == name]
                    first = max(now, ready[k] + operation.min_wait, *busy)
                    moments = sorted({first, *(end for _, end, _ in spans if end > first)})
                    for start in [t for t in moments if fits(held, t, spans)][:1]:
                        extend(
                            [*steps[:k], steps[k] + 1, *steps[k + 1 :]],
                            [*ready[:k], start + time, *ready[k + 1 :]],
                            [*spans, (name, start + time, held)],
                            start,
                        )

    extend([0] * len(problem.jobs), [job.release for job in problem.jobs], [], 0)
    return best[0]


def task_of(problem, objectives="makespan", iterations=1000, start=None):
    return new_task(problem, objectives, Budget.from_settings(None, iterations, 0, 2), start)


def makespan_of(problem, schedule):
    assert batchshop.check(problem, schedule) == []
    return max(batch.end for batch in schedule.batches)


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_saved_at_any_cut_is_valid_and_retiming_does_not_lengthen_it(seed):
    task = task_of(problem := shop(seed, jobs=8, most_steps=6))
    assert suits(task)
    flat, units, rng = task.flat, in_units(task.flat), np.random.default_rng(seed)
    annealer, coding = SweepEngine(flat, units, rng), Coding(flat, units)
    saved = annealer.anneal(
        coding.at_random(rng), 0.5, RunLimit.whole(task.budget), lambda _: False
    )
    assert makespan_of(problem, coding.schedule_of(saved)) <= saved.makespan
    timed = annealer.timed(saved)
    assert makespan_of(problem, coding.schedule_of(timed)) == timed.makespan <= saved.makespan


@pytest.mark.parametrize("seed", range(15))
def test_tiny_shops_reach_the_optimum(seed):
    result = batchshop.solve(problem := shop(seed, 3, 3), iterations=50_000, **SEARCH)
    assert result.best.values["makespan"] == shortest(problem)


def test_a_scarce_crew_is_kept_busy_and_the_run_repeats():
    problem = crewed_shop(1, jobs=12, machines=8, operators=5)
    first, again = (batchshop.solve(problem, iterations=400_000, **SEARCH) for _ in range(2))
    work = sum(sum(step.times.values()) for job in problem.jobs for step in job.operations)
    assert first.best.values["makespan"] <= 1.015 * work / 5
    assert first.best.batches == again.best.batches
    assert first.found_by == {"makespan": "annealing in sweeps"}


@pytest.mark.parametrize("is_offered", [False, True])
def test_a_start_or_a_solvers_offer_is_taken_up(is_offered):
    problem, exchange = crewed_shop(2, jobs=8, machines=6, operators=4), Exchange()
    good = batchshop.solve(problem, iterations=100_000, **SEARCH).best
    if is_offered:
        exchange.post("makespan", Posted(good.values["makespan"], lambda: good, is_news=True))
    task = task_of(problem, iterations=0, start=None if is_offered else good)
    for schedule in (*search(task, exchange).schedules, exchange.best["makespan"].schedule):
        assert makespan_of(problem, schedule) <= good.values["makespan"]


def test_it_stops_when_told_to_or_when_the_value_is_enough():
    problem = crewed_shop(3, jobs=10, machines=6, operators=4)
    stopped, satisfied = (task_of(problem, iterations=10**14) for _ in range(2))
    threading.Timer(0.1, stopped.budget.stop.set).start()
    satisfied.scoreboard.proved("makespan", 10**6, "a test")
    for task in (stopped, satisfied):
        assert makespan_of(problem, *search(task, Exchange()).schedules)


def test_it_stands_aside_for_what_it_does_not_know():
    problem = crewed_shop(0, jobs=3, machines=3, operators=2)
    (machine, *machines), (job, *jobs) = problem.machines, problem.jobs
    waiting = [job.operations[0], job.operations[1].replace(max_wait=5)]
    others = [
        problem.replace(machines=[machine.replace(**change), *machines])
        for change in ({"capacity": 2}, {"available": [(0, 900)]}, {"uses": {"Operator": 3}})
    ] + [
        problem.replace(jobs=[job.replace(**change), *jobs])
        for change in ({"finish_by": 900}, {"operations": waiting}, {"release": 2**0.5})
    ]
    assert suits(task_of(problem, "2*makespan"))
    assert not any(suits(task_of(other)) for other in others)
    assert not any(suits(task_of(problem, o)) for o in ("flow_time", "makespan,energy"))
