import pytest

import batchshop
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.bounds.stages import separate_stages, stages_of


@pytest.fixture(scope="module", params=["foundry", "plant"])
def flat(request):
    return flatten(batchshop.read(request.param))


@pytest.mark.parametrize("name", ["makespan", "flow_time", "busy_time"])
def test_hurried_bounds_say_something_and_no_more_than_the_others(flat, name):
    hurried, full = (
        ranked(flat, parse_objective(name), quick_bounds(flat, [name], is_hurried))[0].value
        for is_hurried in (True, False)
    )
    assert 0 < hurried <= full


def test_the_separate_stages_are_those_among_all(flat):
    found = [(s.label, s.operations.tolist()) for s in separate_stages(flat)]
    assert found == [(s.label, s.operations.tolist()) for s in stages_of(flat) if s.is_separate]
