"""Awkward numbers: a proof is exact, or it is not claimed."""

import math
import random
from itertools import accumulate, permutations

import pytest

from batchshop import Batch, Job, Machine, Operation, Problem, Schedule
from batchshop.models.solving.fronts import Grid
from tests.models.agreement import solved_in_process
from tests.support import enumeration
from tests.support.mixtures import mixture, with_hours

BOTH = pytest.mark.parametrize("method", ["mip", "cpsat"])
UNIX = 1_800_000_000


def answer(problem, objective, method, **settings):
    result = solved_in_process(problem, objective, method, **settings)
    return result.status, *result.best.values.values()


@pytest.mark.parametrize("digits", [4, 7])
@pytest.mark.parametrize("objective", ["earliness_tardiness", "earliness_tardiness+0.3*energy"])
@pytest.mark.parametrize("seed", range(3))
def test_cpsat_proves_a_tiny_shop_with_many_decimals(seed, objective, digits):
    rng = random.Random(seed)

    def fine(low, high):
        return round(rng.uniform(low, high), digits)

    jobs = [Job(name, [Operation({"M": fine(20, 60)})], due=fine(90, 160)) for name in "ABC"]
    problem = Problem([Machine("M", power=3, idle_power=1)], jobs)
    optimum = pytest.approx(enumeration.optimum(problem, objective), abs=1e-5)
    assert answer(problem, objective, "cpsat") == ("optimal", optimum)


def test_cpsat_proves_idle_energy_in_tenths_at_unix_times():
    machines = [Machine("A", power=9, idle_power=1), Machine("B", power=2, idle_power=1)]
    jobs = [Job(n, [Operation({"A": 0.1, "B": 0.7})], release=UNIX + 0.3) for n in "XY"]
    assert answer(Problem(machines, jobs), "energy", "cpsat") == ("optimal", UNIX + 2.1)


def test_cpsat_is_not_misled_by_a_clock_too_fine_for_it():
    """With 10^9 ticks to the unit, it called this shop impossible."""
    problem = with_hours(mixture(4055, 4, families=True, zeros=False), 4055)
    objective = "4*busy_time+100*tardy_jobs+setup_cost"
    optimum = pytest.approx(enumeration.optimum(problem, objective), abs=1e-5)
    assert answer(problem, objective, "cpsat") == ("optimal", optimum)


@BOTH
@pytest.mark.parametrize("time", [1.7, 2.9, 3.3])
def test_a_frozen_deteriorated_batch_costs_no_proof_of_earliness(method, time):
    jobs = [Job(name, [Operation({"M": time})], due=500, deterioration=0.3) for name in "ABCD"]
    ends = list(accumulate(time * position**0.3 for position in range(1, 5)))
    spans = zip([0, *ends], ends, jobs, strict=False)
    plan = Schedule([Batch("M", start, end, [(job.name, 1)]) for start, end, job in spans])
    optimum = pytest.approx(1500 - sum(ends[:3]), abs=1e-5)
    settings = {"start": plan, "until": ends[2]}
    problem = Problem([Machine("M")], jobs)
    assert answer(problem, "earliness_tardiness", method, **settings) == ("optimal", optimum)


@BOTH
@pytest.mark.parametrize(("late_by", "count"), [(5e-7, 0), (2e-6, 1)])
def test_a_job_is_late_only_by_more_than_a_millionth(method, late_by, count):
    machines = [Machine("Slow"), Machine("Fast", power=1)]
    jobs = [Job("A", [Operation({"Slow": 10 + late_by, "Fast": 10})], due=10)]
    objective = "100*tardy_jobs+energy"
    assert answer(Problem(machines, jobs), objective, method) == ("optimal", 10 * count)


@BOTH
@pytest.mark.parametrize("size", [0.6666669, 0.66666667, 2 / 3 + 1e-8])
def test_sizes_are_taken_as_written(method, size):
    jobs = [Job(name, [Operation({"Oven": 5})], size=size) for name in "ABC"]
    result = solved_in_process(Problem([Machine("Oven", 2)], jobs), "makespan", method)
    assert result.best.values["makespan"] >= 10
    assert (result.status == "optimal") == (result.lower_bounds["makespan"] == 10)
    assert result.status == "optimal" or method == "mip"


@BOTH
@pytest.mark.parametrize("seed", range(6))
def test_weights_far_apart_give_no_false_bound(method, seed):
    rng = random.Random(seed)
    times = [rng.randint(20, 70) for _ in range(5)]
    weights = [10 ** rng.choice([0, 3, 9]) for _ in times]

    def flow_time(order):
        return sum(weights[j] * sum(times[k] for k in order[: i + 1]) for i, j in enumerate(order))

    optimum = min(map(flow_time, permutations(range(5)))) / 10_000
    jobs = [
        Job(f"J{k}", [Operation({"M": time / 10})], weight=weight / 1000)
        for k, (time, weight) in enumerate(zip(times, weights, strict=True))
    ]
    result = solved_in_process(Problem([Machine("M", 1)], jobs), "flow_time", method)
    value, bound = result.best.values["flow_time"], result.lower_bounds["flow_time"]
    assert optimum * (1 - 1e-5) <= bound <= optimum * (1 + 1e-15)
    assert result.status == "feasible" or value == pytest.approx(optimum, rel=1e-15)
    assert result.status == "optimal" or method == "mip"


@pytest.mark.parametrize("value", [0.3, 1000.1, UNIX + 0.1, -7.7])
def test_a_step_is_told_apart_at_any_size(value):
    grid = Grid(0.1)
    assert value - 0.1 <= grid.below(value) < value - 0.05
    assert grid.meets(value, math.nextafter(value, -math.inf))
    assert not grid.meets(value, value - 0.1)
