"""The bounds for large shops never exceed an optimum, on any grid, and come close at size."""

import math
import random
import threading
import warnings

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.engines.dispatching import search as dispatching
from batchshop.hybrid.fluid import relaxation as fluid
from batchshop.hybrid.punctual import relaxation as punctual
from batchshop.hybrid.time_indexed.bottleneck import bottleneck_bounds
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from benchmarks.large_shops import ovens
from tests.models.agreement import Comparison, start_of
from tests.support.scalable import best_scalable

CHARGED = ["4*busy_time+100*tardy_jobs", "busy_time+9*tardy_jobs+3*setup_cost"]
TIMED = ["tardiness", "flow_time", "tardy_jobs", "tardy_jobs", *CHARGED]


def bound_and_optimum(seed, monkeypatch):
    comparison, rng = Comparison(seed), random.Random(seed)
    case = comparison.case._replace(then=[], objectives=[rng.choice(TIMED)])
    if not (truth := case.truth()):
        return -math.inf, math.inf
    task = new_task(comparison.problem, case.objectives, Budget())
    with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
        inner = in_whole_numbers(with_start(task, *start_of(case)))
    monkeypatch.setattr(fluid, "_MOST_CELLS", rng.choice([1, 3, 10, 200]))
    monkeypatch.setattr(punctual, "_WORK_PER_SECOND", rng.choice([10, 40, 1000]))
    bound = best_scalable(inner.flat, inner.objectives[0], steps=12)
    return inner.scoreboard.axes[case.objectives[0]].to_user(bound), float(truth[0][0])


def test_they_never_exceed_the_optimum_and_often_come_close(monkeypatch):
    pairs = {seed: bound_and_optimum(seed, monkeypatch) for seed in range(90)}
    false = [seed for seed, (bound, best) in pairs.items() if bound > best + 1e-9 * (1 + abs(best))]
    assert false == []
    assert sum(0 < 0.9 * best < bound for bound, best in pairs.values()) >= 10


def test_two_queues_add_up_which_no_quick_bound_sees():
    machines = [Machine("A"), Machine("B")]
    jobs = [Job(f"J{k}", [Operation({"AB"[k % 2]: 2})]) for k in range(1000)]
    bounds = batchshop.lower_bounds(Problem(machines, jobs), "flow_time", time_limit=4)["flow_time"]
    optimum = 2 * sum(range(2, 1001, 2))
    assert bounds[0].argument == fluid.ARGUMENT
    assert 0.9 * optimum < bounds[0].value <= optimum


def test_a_late_batch_may_shorten_a_changeover():
    setups = [Setup("a", "b", 50)]
    jobs = [
        Job("A", [Operation({"M": 2})], family="a", due=2),
        Job("B", [Operation({"M": 2})], family="b", release=4, due=6),
        Job("Bridge", [Operation({"M": 2})], family="c", due=0),
    ]
    flat = flatten(Problem([Machine("M", setups=setups)], jobs))
    assert best_scalable(flat, parse_objective("tardy_jobs"), 30) == pytest.approx(1)


def test_a_late_batch_may_cheapen_a_changeover():
    jobs = [
        Job("A", [Operation({"M": 2})], family="a", due=2),
        Job("B", [Operation({"M": 2})], family="b", release=4, due=6),
        Job("Bridge", [Operation({"M": 2})], family="c", due=0),
    ]
    flat = flatten(Problem([Machine("M", setups=[Setup("a", "b", 0, 50)])], jobs))
    objective = parse_objective("busy_time+100*tardy_jobs+setup_cost")
    assert best_scalable(flat, objective, 30) == pytest.approx(106, abs=0.5)


def test_jobs_that_must_be_on_time_cannot_save_by_sharing_a_batch():
    jobs = [Job(f"J{k}", [Operation({"M": 5})], release=9 * k, due=9 * k + 6) for k in range(200)]
    flat = flatten(Problem([Machine("M", 200)], jobs))
    bounds = punctual.punctual_bounds(flat, parse_objective("busy_time+99*tardy_jobs"), Budget(9))
    assert 990 < max(bound.value for bound in bounds) <= 1000


def test_a_long_oven_shop_gets_a_gap_that_means_something():
    problem = ovens(1000, seed=0)
    (name,), flat = problem.objectives, flatten(problem)
    value = batchshop.solve(problem, method="dispatch").best.values[name]
    assert punctual.suits(flat, parse_objective(name))
    assert 0.6 * value < best_scalable(flat, parse_objective(name), 4) <= value


def test_the_furnaces_alone_say_more_of_a_fab_than_its_quick_bounds():
    problem, objective = batchshop.generate("fab", jobs=100), parse_objective("tardiness")
    result = batchshop.solve(problem, method="search", iterations=200_000)
    bound = max(own.value for own in bottleneck_bounds(flatten(problem), objective, Budget(20)))
    assert 1.2 * result.lower_bounds["tardiness"] < bound <= result.best.values["tardiness"]


def test_the_rents_tell_the_dispatcher_which_jobs_to_leave_late():
    task = new_task(batchshop.generate("diffusion", jobs=1500, machines=5), None, Budget())
    hints = []
    bounds = list(fluid.fluid_bounds(task.flat, task.objectives[0], Budget(60), None, hints.append))
    guided, plain = dispatching.by_starts(task, hints[0], bool), dispatching.by_rule(task, False)
    assert max(bound.value for bound in bounds) <= guided.cost[2] < 0.85 * plain.cost[2]


def test_a_stop_ends_the_rounds_and_keeps_what_they_proved():
    flat, stop = flatten(batchshop.generate("work-area")), threading.Event()
    bounds = fluid.fluid_bounds(flat, parse_objective("flow_time"), Budget(99, stop=stop), None)
    first = next(bounds)
    stop.set()
    assert (first.value > 0, list(bounds)) == (True, [])
