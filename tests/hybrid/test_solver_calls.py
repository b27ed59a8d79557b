"""Each of the solver thread's tools, on its own and in this process."""

import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.driver.listings import batches_of, listing_of, to_listing, to_schedule
from batchshop.hybrid import solver_calls
from batchshop.hybrid.slices import improvements
from batchshop.models.column_generation.pool import Pool
from batchshop.models.column_generation.set_partitioning import _fullest

ENERGY = parse_objective("energy")


def posts(call, *arguments):
    messages = []
    call(messages.append, Budget(seconds=120), *arguments)
    return messages


@pytest.fixture(scope="module")
def priced():
    flat = flatten(batchshop.read("arrivals-100x3"))
    *bounds, pool = posts(solver_calls.price, flat, ENERGY, Pool(), 120)
    return flat, bounds[-1].value, pool


def energy_of(flat, batches):
    schedule = to_schedule(flat, listing_of(batches))
    assert batchshop.check(flat.problem, schedule) == []
    return measure_schedule(flat.problem, schedule)["energy"]


def test_set_partitioning_comes_close_to_the_bound(priced):
    flat, bound, pool = priced
    rough = batchshop.solve(flat.problem, "energy", iterations=0).best
    start = batches_of(to_listing(flat, rough))
    best = energy_of(flat, posts(solver_calls.recombine, flat, ENERGY, start, pool)[-1])
    assert bound <= best < 1.01 * bound < rough.values["energy"]


def test_a_dive_needs_no_start(priced):
    flat, bound, pool = priced
    _, *plans = posts(solver_calls.dive, flat, ENERGY, pool, 0)
    assert bound <= energy_of(flat, plans[-1]) < 1.02 * bound


def test_a_dive_with_a_margin_plans_stops_that_leave_room():
    """Six loads of 10 fill two stretches of 30 to the brim."""
    oven = batchshop.Machine("M", 5, power=1, maintenance=batchshop.Maintenance(30, 1, 1))
    jobs = [batchshop.Job(f"J{n}", [batchshop.Operation({"M": 10})], size=5) for n in range(6)]
    flat = flatten(batchshop.Problem([oven], jobs))
    pools = [posts(solver_calls.dive, flat, ENERGY, Pool(), margin)[0] for margin in (0, 0.05)]
    assert [pool.stops.tolist() for pool in pools] == [[1], [2]]


def test_a_stretch_is_filled_to_the_brim():
    assert _fullest([6, 5, 2, 2, 1.5], 10) == (0, 2, 3)


@pytest.mark.parametrize("name", ["hybrid-flow-20x3", "foundry"])
def test_slices_shorten_a_rough_plan(name):
    problem = batchshop.read(name)
    rough = batchshop.solve(problem, "makespan", iterations=0).best
    shorter = next(improvements(flatten(problem), rough, Budget(seconds=200)))
    assert batchshop.check(problem, shorter) == []
    assert max(batch.end for batch in shorter.batches) < rough.values["makespan"]


def test_pricing_counts_its_own_work_and_not_the_time_that_it_waits(monkeypatch):
    """With a processor that gives it no time at all, it goes on past its share."""
    flat = flatten(batchshop.read("maintenance-example"))
    *whole, _ = posts(solver_calls.price, flat, ENERGY, Pool(), 120)
    monkeypatch.setattr("time.process_time", lambda: 0.0)
    *starved, _ = posts(solver_calls.price, flat, ENERGY, Pool(), 1e-9)
    priced = [bound for bound in whole if bound.argument.startswith("column generation")]
    assert priced[-1] in starved
