"""The time-indexed bound never exceeds the optimum, on any grid, and is often tight."""

import math
import random
from itertools import islice

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.core.replanning.freezing import freeze_plan
from batchshop.hybrid.time_indexed.batch_types import machine_groups
from batchshop.hybrid.time_indexed.grid import Grid, grain_of
from batchshop.hybrid.time_indexed.relaxation import ARGUMENT, Relaxation, can_relax, relax
from tests.support import enumeration
from tests.support.mixtures import mixture, with_hours

TIMED = [
    "tardiness",
    "flow_time",
    "earliness_tardiness",
    "tardy_jobs",
    "4*busy_time+100*tardy_jobs+setup_cost",
    "tardiness+0.3*energy+setup_cost",
    "flow_time+energy+2*makespan",
]


def best_of(relaxation, steps=None):
    return max(bound.value for bound in islice(relaxation.bounds(Budget(math.inf)), steps))


def bound_of(problem, name):
    return best_of(relax(flatten(problem), parse_objective(name), seconds=10))


def on_any_grid(flat, name, seed):
    """The grid may be coarse, and may end before any job can."""
    rng, grain = random.Random(seed), grain_of(flat)
    step = rng.choice([1, 1, 2, 3, 5]) * (grain or rng.choice([0.1, 0.37]))
    grid = Grid.over(flat.timetables[0].resumes, rng.choice([3, 10, 20, 40]), step, grain)
    return best_of(Relaxation(flat, parse_objective(name), grid, machine_groups(flat)), 250)


@pytest.mark.parametrize("seed", range(56))
def test_it_never_exceeds_the_optimum(seed):
    name = TIMED[seed // 2 % len(TIMED)]
    problem = mixture(seed, 4 - ("earliness" in name), decimals=seed % 5 == 0)
    problem = with_hours(problem, seed) if seed % 2 else problem
    assert on_any_grid(flatten(problem), name, seed) <= enumeration.optimum(problem, name) + 1e-9


@pytest.mark.parametrize("seed", range(100, 114))
def test_nor_with_a_frozen_past(seed):
    name = [own for own in TIMED if "earliness" not in own][seed % 6]
    problem = with_hours(mixture(seed, 4, zeros=False, deterioration=False), seed, 0.3)
    plans = [plan for plan, _ in enumeration.valid_arrangements(problem)]
    plan = (chosen := random.Random(seed).choice(plans)).schedule(chosen.earliest_ends())
    freeze, _ = freeze_plan(problem, plan, math.floor(max(b.start for b in plan.batches) / 2))
    flat = flatten(problem, freeze)
    if can_relax(flat, parse_objective(name)):
        assert on_any_grid(flat, name, seed) <= enumeration.optimum(problem, name, freeze) + 1e-9


def queue(count, machine, time=4, **fields):
    return Problem(
        [machine], [Job(f"J{n}", [Operation({"M": time})], **fields) for n in range(count)]
    )


@pytest.mark.parametrize(
    ("problem", "name", "optimum"),
    [
        (queue(6, Machine("M", 2), due=4), "tardiness", 2 * (4 + 8)),
        (queue(6, Machine("M", 5), due=8, size=2), "tardy_jobs", 2),
        (queue(3, Machine("M"), due=20), "earliness_tardiness", 4 + 4),
        (queue(3, Machine("M", available=[(0, 6), (10, 20)])), "flow_time", 4 + 14 + 18),
        (
            queue(2, Machine("M", setups=[Setup(None, None, 3, 1)])),
            "flow_time+setup_cost",
            7 + 14 + 2,
        ),
    ],
)
def test_it_reaches_the_optimum_of_a_plain_queue(problem, name, optimum):
    assert optimum - 0.1 < bound_of(problem, name) <= optimum


def test_a_route_feels_the_queue_at_each_step():
    route = [Operation({"Saw": 2}), Operation({"Oven": 5})]
    problem = Problem([Machine("Saw"), Machine("Oven", 2)], [Job(f"J{n}", route) for n in range(4)])
    quick = batchshop.lower_bounds(problem, "flow_time", time_limit=0)["flow_time"][0].value
    assert quick + 1 < bound_of(problem, "flow_time") <= 9 + 9 + 14 + 14


def test_the_units_of_time_and_weight_do_not_matter():
    def scaled(time, weight):
        jobs = [
            Job(
                f"J{n}",
                [Operation({"M": (3 + n % 4) * time})],
                1,
                (1 + n % 3) * weight,
                due=n * time,
            )
            for n in range(12)
        ]
        return bound_of(Problem([Machine("M", 2)], jobs), "tardiness") / (time * weight)

    assert scaled(3600, 2**-10) == pytest.approx(scaled(1, 1), rel=1e-3)


def test_auto_and_the_command_name_it():
    problem = queue(30, Machine("M", 4), due=6, weight=0.5)
    result = batchshop.solve(problem, "tardiness", time_limit=9999, then="none")
    (best, *_) = batchshop.lower_bounds(problem, "tardiness", time_limit=1.5)["tardiness"]
    assert (result.status, result.proved_by["tardiness"]) == ("optimal", ARGUMENT)
    assert (best.argument, best.value) == (ARGUMENT, result.best.values["tardiness"])
