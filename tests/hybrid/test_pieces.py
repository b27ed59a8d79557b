import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objectives
from batchshop.hybrid.pieces import PieceSolver
from batchshop.models.solving.driver import Checked, Driver
from benchmarks.job_shops import job_shop, with_waits


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_pieces_improve_a_plan_under_limits_and_prove_nothing(objective):
    problem = with_waits(job_shop(7, 5, 1), 1)
    start = batchshop.solve(problem, objective, method="search", iterations=0, then="none").best
    messages, budget = [], Budget(30)

    def post(message):
        messages.append(message)
        raise StopIteration

    driver = Driver(post, budget, flatten(problem), parse_objectives(objective), {}, [start])
    with pytest.raises(StopIteration):
        driver.run(PieceSolver)
    (found,) = messages
    assert isinstance(found, Checked)
    assert found.values[0] < start.values[objective]
    assert batchshop.check(problem, found.schedule) == []
