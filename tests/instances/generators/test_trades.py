import pytest

import batchshop
from batchshop import InputError
from batchshop.core.checker.schedules import check_schedule
from batchshop.core.problem.rules import rules_used
from tests.support.lone_jobs import lone_plan

RULES = {
    "autoclaves": {"after", "holds", "wait_limits", "capacities", "downtime", "levels"},
    "dye-house": {"min_load", "setup_class", "forbidden", "max_wait", "blocks"},
}
DEPTHS = [None, "White", "Pale", "Medium", "Dark", "Black"]


@pytest.mark.parametrize(("trade", "jobs"), [("autoclaves", 28), ("dye-house", 40)])
def test_the_example_is_the_first_seed_and_has_the_trades_rules(trade, jobs):
    example = batchshop.read(trade)
    assert example == batchshop.generate(trade, jobs=jobs, tightness=300).replace(name=trade)
    assert example.jobs != batchshop.generate(trade, jobs=jobs, tightness=300, seed=1).jobs
    assert RULES[trade] | {"available"} <= set(rules_used(example))


@pytest.mark.parametrize("trade", RULES)
@pytest.mark.parametrize("sizes", [{"jobs": 1}, {"jobs": 60, "lines": 2}, {"seed": 3}])
def test_there_is_a_valid_plan(trade, sizes):
    problem = batchshop.generate(trade, **sizes)
    jobs = sorted(
        problem.jobs, key=lambda j: (DEPTHS.index(j.operations[1].setup_class), j.release)
    )
    assert check_schedule(problem, lone_plan(problem, jobs)) == []


@pytest.mark.parametrize("trade", RULES)
def test_some_lateness_always_remains(trade):
    for seed in range(5):
        problem = batchshop.generate(trade, jobs=1, seed=seed)
        job, opens = problem.jobs[0], problem.machines[0].available[0][0]
        assert opens + sum(min(step.times.values()) for step in job.operations) > job.due


@pytest.mark.parametrize("trade", RULES)
def test_explains_wrong_options(trade):
    with pytest.raises(InputError, match="Its sizes are jobs, lines, tightness"):
        batchshop.generate(trade, peak=300)
    with pytest.raises(InputError, match="lines is 0"):
        batchshop.generate(trade, lines=0)
