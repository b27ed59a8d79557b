"""Each argument on a case where it, and not a weaker one, gives the number."""

import pytest

import batchshop
from batchshop import Job, Machine, Maintenance, Operation, Problem
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.models.column_generation.branching import column_bounds
from batchshop.models.column_generation.pool import Pool
from tests.models.test_agreement import solverless_bounds


def oven(rows, capacity=10, **fields):
    jobs = [
        Job(f"J{n}", [Operation({"Oven": time})], **more) for n, (time, more) in enumerate(rows)
    ]
    return Problem([Machine("Oven", capacity, **fields)], jobs)


def by(problem, argument, objective="makespan"):
    return next(
        b.value for b in solverless_bounds(problem, objective) if b.argument.startswith(argument)
    )


def test_split_jobs_fill_longest_first():
    """The printed bound of Liu et al. fills shortest first, and gives 5 here."""
    assert by(oven([(1, {}), (2, {}), (3, {})], capacity=2), "split jobs") == 4


def test_bin_packing_sees_room_that_nothing_can_use():
    problem = oven([(5, {"size": 4})] * 5)
    assert (by(problem, "split jobs"), by(problem, "bin packing")) == (10, 15)


def test_families_do_not_share_a_layer():
    assert by(oven([(5, {"family": name}) for name in "abc"]), "split jobs") == 15


def test_release_times():
    problem = oven([(5, {}), *[(5, {"size": 6, "release": 20})] * 2])
    assert by(problem, "batches after each release") == 30


def test_stops_count_as_whole_numbers():
    problem = oven([(6, {"size": 10})] * 2, power=1, maintenance=Maintenance(10, 7, power=3))
    assert by(problem, "maintenance stops") == 19
    assert by(problem, "work, and maintenance stops", "energy") == 33
    assert by(problem, "column generation, with maintenance", "energy") == 33


def test_deterioration_puts_the_longest_first():
    problem = oven([(time, {"size": 10, "deterioration": 1}) for time in (1, 5, 3)])
    assert by(problem, "deterioration") == pytest.approx(5 + 2 * 3 + 3 * 1)


def test_heads_and_tails_on_the_foundry():
    (best, *_) = batchshop.lower_bounds(batchshop.read("foundry"), time_limit=0)["makespan"]
    assert (best.value, best.argument) == (2630, "load with heads and tails on M1")


def test_a_queue_bounds_flow_time_and_tardiness():
    problem = oven([(time, {"due": 2}) for time in (1, 2, 3)], capacity=None)
    assert (by(problem, "the queue", "flow_time"), by(problem, "the queue", "tardiness")) == (10, 5)


def test_column_generation_is_valid_after_every_round_and_reaches_the_known_value():
    flat = flatten(batchshop.read("arrivals-100x3"))
    values = [
        b.value for b in column_bounds(flat, parse_objective("energy"), 0, lambda: 60.0, Pool())
    ]
    assert len(values) > 3
    assert max(values) == pytest.approx(11723, abs=0.1)


def test_the_solvers_own_bound_is_named(cli):
    done = cli("bound", "maintenance-example", "--objective", "energy", "--time-limit", 300)
    assert done.stdout.splitlines()[2:4] == ["energy >= 1809", "  1809   CP-SAT's search"]
