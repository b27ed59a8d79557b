"""The same agreement with windows, setups, max_time and a frozen past."""

import pytest

import batchshop
from batchshop.core.replanning.freezing import freeze_plan
from tests.models.test_agreement import assert_agreement, tiny
from tests.support.mixtures import OBJECTIVES, mixture, with_hours

NEVER_WAITING = [name for name in OBJECTIVES if "earliness" not in name]


@pytest.mark.parametrize("seed", range(4000, 4130))
def test_with_hours(seed):
    name = OBJECTIVES[seed % len(OBJECTIVES)]
    plain = mixture(seed, 4 - ("earliness" in name), families=seed % 4 > 0, zeros=False)
    assert_agreement(with_hours(plain, seed), name)


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
@pytest.mark.parametrize("seed", range(5000, 5064))
def test_with_a_freeze_after_a_job_is_added(seed):
    problem = mixture(seed, 4, zeros=False) if seed % 8 else tiny(seed)
    problem = with_hours(problem, seed, tightness=0.5) if seed % 3 == 0 else problem
    earlier = problem.replace(jobs=problem.jobs[:-1] or problem.jobs)
    plan = batchshop.solve(earlier, "flow_time", iterations=2000, workers=1).best
    if plan is None:
        pytest.skip("there is no plan to freeze")
    until = round(max(batch.end for batch in plan.batches) * (seed % 5 + 1) / 6)
    freeze, _ = freeze_plan(problem, plan, until)
    name = NEVER_WAITING[seed // 8 % len(NEVER_WAITING)]
    assert_agreement(problem, name, freeze, start=plan, freeze_until=until)
