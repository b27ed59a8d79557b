import pytest

import batchshop
from tests.support.shops import SMALL_FRONTS, points, small


def test_proves_a_small_optimum_and_stops():
    result = batchshop.solve(small("maintenance-example"), "energy", time_limit=9999)
    assert (result.status, points(result)) == ("optimal", [(1809,)])


@pytest.mark.parametrize(("name", "front"), SMALL_FRONTS[1:3])
def test_proves_a_small_front(name, front):
    result = batchshop.solve(small(name), "makespan,energy", time_limit=9999)
    assert (result.status, points(result)) == ("optimal", front)


def test_stops_when_column_generation_closes_the_gap():
    """The quick bounds give every job its faster machine. The LP balances them: 83.1, so 84."""
    jobs = [
        batchshop.Job(f"J{n}", [batchshop.Operation({"A": 4, "B": 9})], size=6) for n in range(30)
    ]
    problem = batchshop.Problem([batchshop.Machine(name, 10, power=1) for name in "AB"], jobs)
    quick = batchshop.solve(problem, iterations=20_000)
    result = batchshop.solve(problem, time_limit=9999)
    assert (quick.status, result.status, points(result)) == ("feasible", "optimal", [(84,)])
