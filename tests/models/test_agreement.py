"""On random tiny mixtures every back end finds what enumeration finds, and no bound exceeds it."""

import math
from dataclasses import replace

import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import measures_used, parse_objective
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.impossibility import impossibilities
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.column_generation.branching import column_bounds
from batchshop.models.column_generation.pool import Pool
from batchshop.models.driver import Checked, Finished, Proved
from batchshop.models.exact import drive
from batchshop.solving import new_task
from tests.support import enumeration
from tests.support.mixtures import OBJECTIVES, REGULAR, mixture, with_hours


def exactly(problem, objectives, method, starts=(), freeze=None):
    """Run a solver in this process, with no outside bounds to hide behind."""
    task, messages = new_task(problem, objectives, Budget()), []
    drive(
        messages.append,
        Budget(seconds=60),
        method,
        flatten(problem, freeze),
        task.objectives,
        {},
        starts,
    )
    found, proved, finished = (
        [m for m in messages if isinstance(m, k)] for k in (Checked, Proved, Finished)
    )
    return [m.values for m in found], [m.bound for m in proved], finished


def solverless_bounds(problem, name, freeze=None):
    task, objective = (
        replace(new_task(problem, name, Budget()), freeze=freeze),
        parse_objective(name),
    )
    bounds = list(quick_bounds(task.flat, measures_used([objective])))
    least_span = ranked(task.flat, parse_objective("makespan"), bounds)[0].value
    bounds += column_bounds(task.flat, objective, least_span, lambda: 60.0, Pool())
    if len(objective.terms) > 1:
        bounds += priced_bounds(task.flat, [objective], Budget(seconds=60))
    return ranked(task.flat, objective, bounds)


def tiny(seed, operations=4):
    # With deterioration, steps of no length can gain by sharing a batch with their own job,
    # which enumeration does not try.
    return mixture(seed, operations, **{"zeros" if seed % 3 else "deterioration": False})


@pytest.mark.parametrize("seed", range(2000, 2130))
def test_every_back_end_agrees_with_enumeration(seed):
    assert_agreement(tiny(seed), OBJECTIVES[seed % len(OBJECTIVES)])


def assert_agreement(problem, name, freeze=None, **settings):
    optimum = enumeration.optimum(problem, name, freeze)
    for method in ("mip", "cpsat"):
        found, bounds, finished = exactly(problem, name, method, freeze=freeze)
        least = min(found, default=[math.inf])[0]
        # Where CP-SAT's clock must round deteriorated times, it claims no proof, and its last
        # digits may be off. Its bound must still hold.
        slack = 1e-5 if finished else 1e-4 * min(optimum, 1e9)
        assert least == pytest.approx(optimum, abs=max(slack, 1e-5)), method
        assert max(bounds, default=0) <= optimum + 1e-6, method
        assert finished or any(job.deterioration for job in problem.jobs), method
    searched = batchshop.solve(
        problem, name, method="search", iterations=60_000, workers=2, **settings
    ).best
    assert (searched.values[name] if searched else math.inf) == pytest.approx(optimum, abs=1e-5)
    assert solverless_bounds(problem, name, freeze)[0].value <= optimum + 1e-7
    assert optimum == math.inf or not impossibilities(flatten(problem, freeze))


@pytest.mark.parametrize("method", ["mip", "cpsat"])
@pytest.mark.parametrize("seed", range(30))
def test_fronts_agree_with_enumeration(seed, method):
    problem = mixture(3000 + seed, 4, deterioration=False)
    names = [REGULAR[(seed + shift) % len(REGULAR)] for shift in (0, 1, 3)[: 2 + seed % 2]]
    found, _, finished = exactly(problem, names, method)
    found = {tuple(round(value, 6) for value in point) for point in found}
    assert finished == [Finished()]
    assert set(enumeration.front(problem, names)) <= found


@pytest.mark.parametrize("seed", range(300))
def test_no_bound_exceeds_a_schedule_on_larger_mixtures(seed):
    """Bounds on packing, stops and positions only bite with more jobs than enumeration can take."""
    name = ["makespan", "energy", "busy_time", "makespan+0.1*energy", "flow_time", "tardiness"][
        seed % 6
    ]
    problem = mixture(seed, 7 + seed % 11)
    if seed % 5 < 2:
        problem, name = with_hours(problem, seed), f"{name}+setup_cost"
    best = batchshop.solve(problem, name, method="search", iterations=40_000, workers=1).best
    assert solverless_bounds(problem, name)[0].value <= (
        best.values[name] + 1e-7 if best else math.inf
    )
