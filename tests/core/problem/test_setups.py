"""A catch-all changeover means what its pairs would, and costs what its rows do."""

import random

import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem, Setup
from batchshop.core.flat.flattening import flatten
from batchshop.core.problem.setups import SetupTable

ROWS = [Setup("*", "*", 9), Setup("a", "*", 3, 1), Setup("*", "b", 5), Setup("*", "c", 3, 2)]


@pytest.mark.parametrize(
    ("before", "after", "amounts"),
    [
        ("x", "y", (9, 0)),
        (None, "y", (9, 0)),
        ("x", "x", None),
        ("a", "y", (3, 1)),
        ("a", "b", (5, 0)),
        ("a", "c", (3, 2)),
        ("c", "b", (0, 0)),
        ("b", "b", (7, 0)),
    ],
)
def test_the_closest_row_holds(before, after, amounts):
    machine = Machine("M", setups=[Setup("c", "b"), Setup("b", "b", 7)], catch_all_setups=ROWS)
    setup = SetupTable(machine).between(before, after)
    assert (setup and (setup.time, setup.cost)) == amounts


def test_a_star_among_the_pairs_is_still_a_name():
    table = SetupTable(Machine("M", setups=[Setup("*", "b", 4)]))
    assert (table.between("a", "b"), table.between("*", "b").time) == (None, 4)


def test_a_catch_all_must_have_a_star():
    with pytest.raises(InputError, match="List it under setups"):
        Problem(
            [Machine("M", catch_all_setups=[Setup("a", "b")])], [Job("J", [Operation({"M": 1})])]
        )


@pytest.mark.parametrize("count", [6, 400])
def test_many_families_cost_a_row_and_are_planned_as_checked(count):
    rng, families = random.Random(count), [*"abc", *map(str, range(count))]
    machines = [Machine(name, catch_all_setups=ROWS, setups=[Setup("c", "b")]) for name in "MN"]
    jobs = [
        Job(f"J{k}", [Operation({"M": rng.randint(1, 9), "N": rng.randint(1, 9)})], family=family)
        for k, family in enumerate([*families, *"abcabc"])
    ]
    problem = Problem(machines, jobs)
    assert [len(timetable.changeovers) for timetable in flatten(problem).timetables] == [5, 5]
    result = batchshop.solve(problem, "makespan+setup_cost", iterations=20_000, workers=1)
    assert batchshop.check(problem, result) == []
    assert result.gap < 0.5
