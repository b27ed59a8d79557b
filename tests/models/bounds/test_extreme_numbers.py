"""Zeros, and numbers that differ by many orders of magnitude, in every bound."""

import random

import pytest

from batchshop import Job, Machine, Maintenance, Operation, Problem
from batchshop.core.flat.flattening import flatten
from batchshop.models.bounds.impossibility import impossibilities
from tests.models.test_agreement import solverless_bounds
from tests.support import enumeration
from tests.support.mixtures import REGULAR


def best_bound(problem, objective):
    return solverless_bounds(problem, objective)[0].value


def test_a_job_of_size_0_draws_its_machines_low_power():
    oven = Machine("Oven", 10, power=1, power_per_job=4, idle_power=5)
    problem = Problem([oven], [Job("A", [Operation({"Oven": 10})], size=0)], idle_until="makespan")
    assert best_bound(problem, "energy") == 50


def test_a_step_of_no_length_fits_at_a_windows_close():
    machines = [Machine("Saw"), Machine("Oven", available=[(0, 8), (24, 32)])]
    problem = Problem(machines, [Job("A", [Operation({"Saw": 8}), Operation({"Oven": 0})])])
    assert best_bound(problem, "makespan") == 8


def test_a_heavy_job_does_not_drown_a_light_one():
    jobs = [
        Job("heavy", [Operation({"A": 0})], weight=1e6, release=999_999_999),
        Job("light", [Operation({"A": 1, "B": 1})], weight=0.001, release=1),
        Job("other", [Operation({"B": 1})], weight=0.001, release=999_999_999),
    ]
    assert best_bound(Problem([Machine("A"), Machine("B")], jobs), "flow_time") == 0.002


def extreme(seed):
    rng = random.Random(seed)
    unit, late = rng.choice([1, 1, 1000]), rng.choice([0, 0, 10**9])

    def time():
        return unit * rng.choice([0, 0, 1, 3, 8])

    def machine(name):
        opens = [late + unit * t for t in (0, 8, 24)]
        return Machine(
            name,
            capacity=rng.choice([None, 0, 3, 10]),
            power=rng.choice([0, 1, 1e6]),
            power_per_job=rng.choice([0, 0.001, 4]),
            idle_power=rng.choice([0, 5]),
            maintenance=rng.choice([None, None, Maintenance(8 * unit, time(), rng.choice([0, 7]))]),
            available=rng.choice(
                [None, None, [(t, t + rng.choice([8, 8, 30]) * unit) for t in opens]]
            ),
        )

    def job(name, steps):
        route = [{m.name: time() for m in rng.sample(machines, rng.randint(1, 2))} for _ in steps]
        roomy = all(any(m.capacity != 0 for m in machines if m.name in step) for step in route)
        return Job(
            name,
            [Operation(times) for times in route],
            size=rng.choice([0, 2, 3]) * roomy,
            weight=rng.choice([0, 0.001, 1, 1e6]),
            release=rng.choice([0, late]) + time(),
            due=rng.choice([None, late + time()]),
        )

    machines = [machine("A"), machine("B")]
    jobs = [job(f"J{n}", range(k)) for n, k in enumerate(rng.choice([(1, 1, 1), (2, 1)]))]
    return Problem(machines, jobs, idle_until=rng.choice(["last_batch", "makespan"]))


@pytest.mark.parametrize("seed", range(40))
def test_no_bound_exceeds_the_optimum(seed):
    problem = extreme(seed)
    plans = [measures for _, measures in enumeration.valid_arrangements(problem)]
    assert not (plans and impossibilities(flatten(problem)))
    for name in REGULAR if plans else ():
        optimum = min(measures[name] for measures in plans)
        assert best_bound(problem, name) <= optimum * (1 + 1e-14), name
