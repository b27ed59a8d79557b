"""The time-indexed bound never exceeds the optimum, on any grid, and is often tight."""

import math
import random
import warnings
from itertools import islice

import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Setup
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.hybrid.time_indexed.batch_types import machine_groups
from batchshop.hybrid.time_indexed.grid import Grid, grain_of
from batchshop.hybrid.time_indexed.relaxation import ARGUMENT, Relaxation, can_relax, relax
from batchshop.hybrid.time_indexed.sizing import first_moment
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.models.agreement import Comparison, start_of
from tests.support.cases import WAITING

TIMED = [
    "tardiness",
    "flow_time",
    "tardy_jobs",
    "4*busy_time+100*tardy_jobs+setup_cost",
    "tardiness+0.3*energy+setup_cost",
    "flow_time+energy+2*makespan",
]


def best_of(relaxation, steps=None):
    return max(bound.value for bound in islice(relaxation.bounds(Budget(math.inf)), steps))


def bound_of(problem, name):
    return best_of(relax(flatten(problem), parse_objective(name), seconds=10))


def bound_and_optimum(seed):
    """Any mixture of rules and any past, on a grid that may be coarse or end before any job can."""
    comparison, rng = Comparison(seed), random.Random(seed)
    case = comparison.case._replace(then=[])
    names = [*TIMED, *WAITING * 2 * case.has["on_grid"]]
    case = case._replace(objectives=[rng.choice(names)])
    if not (truth := case.truth()):
        return -math.inf, math.inf
    task = new_task(comparison.problem, case.objectives, Budget())
    with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
        inner = in_whole_numbers(with_start(task, *start_of(case)))
    flat, (objective,) = inner.flat, inner.objectives
    if not can_relax(flat, objective):
        return -math.inf, math.inf
    usual, grain, begin = flat.options.time.mean() or 1, grain_of(flat), first_moment(flat)
    step = usual * rng.choice([0.05, 0.05, 0.3, 0.6, 1.1])
    step = grain * math.ceil(step / grain) if grain else step
    grid = Grid.over(begin, begin + usual * rng.choice([0.5, 2, 4, 8, 8]), step, grain)
    bound = best_of(Relaxation(flat, objective, grid, machine_groups(flat)), 250)
    return inner.scoreboard.axes[objective.name].to_user(bound), float(truth[0][0])


def test_it_never_exceeds_the_optimum_and_often_reaches_it():
    pairs = {seed: bound_and_optimum(seed) for seed in range(80)}
    assert [
        seed for seed, (bound, best) in pairs.items() if bound > best + 1e-9 * (1 + abs(best))
    ] == []
    assert sum(0 < 0.98 * best < bound for bound, best in pairs.values()) >= 10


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


def test_it_ends_where_no_schedule_exists():
    jobs = [Job(name, [Operation({"M": 3})] * 2, finish_by=8) for name in "AB"]
    assert 1000 < bound_of(Problem([Machine("M")], jobs), "flow_time") < 1e12
