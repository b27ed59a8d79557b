"""The kernels against the checker, on random shops of every mixture of rules."""

import random

import pytest

import batchshop
from batchshop import Resource
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.engines.timetabling.levels import TimetableSearch
from batchshop.heuristics.engines.timetabling.listings import to_schedule
from batchshop.heuristics.engines.timetabling.search import make_valid, open_pool
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.support.mixtures import mixture, with_hours

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
LEVELS = [
    ["tardiness+setup_cost", "energy_cost"],
    ["makespan+0.5*energy", "flow_time"],
    ["earliness_tardiness+3*tardy_jobs", "busy_time"],
    ["energy_cost+2*tardiness", "makespan"],
]


def plant_like(seed, operations):
    rng = random.Random(f"plant {seed}")
    problem = mixture(seed, operations)
    problem = with_hours(problem, seed, tightness=0.4) if seed % 3 else problem
    has_resources = rng.random() < 0.5

    def uses(odds):
        return {"R": rng.randint(1, 2)} if has_resources and rng.random() < odds else None

    def step(plain, number):
        least = rng.choice([0, 0, 1, 3]) * bool(number)
        most = least + rng.choice([0, 2, 9]) if number and rng.random() < 0.5 else None
        return plain.replace(min_wait=least, max_wait=most, uses=uses(0.2))

    def job(plain):
        deadline = plain.release + 14 * operations if rng.random() < 0.3 else None
        steps = [step(own, number) for number, own in enumerate(plain.operations)]
        return plain.replace(operations=steps, finish_by=deadline)

    breaks = ["avoid", "run", "pause"]
    return problem.replace(
        machines=[m.replace(breaks=rng.choice(breaks), uses=uses(0.7)) for m in problem.machines],
        jobs=list(map(job, problem.jobs)),
        resources=[Resource("R", 4)] * has_resources,
        tariff=[*((7 * k, rng.randint(-2, 6)) for k in range(rng.randint(1, 30))), (300, 2)],
    )


def searched(task, names):
    """Return a valid plan that the search is at, after holding it to the checker."""
    inner = in_whole_numbers(task)
    objectives = [inner.scale.objective(parse_objective(name)) for name in names]
    pool, limit = open_pool(inner)
    search = TimetableSearch(pool, objectives)
    if search.begin(inner.starts, inner.drafts, limit):
        make_valid(search, limit.take(0.5))
    if not search.has_plan:
        return None
    search.anneal(1, limit, lambda values: False)
    for values, listing in (search.workers[0].current, search.finish()):
        plan = to_schedule(inner.flat, listing)
        assert faults_of(inner, plan) == []
        measures = measure_schedule(inner.problem, plan, inner.baseline and inner.baseline.plan)
        assert values[1:] == pytest.approx([o.value(measures) for o in objectives], abs=1e-5)
    return inner.scale.schedule_out(plan)


def check_shop(seed):
    """Plan, and then replan with a job more, a pin and a freeze. Return how many plans came."""
    problem, names = plant_like(seed, 5 + seed % 44), LEVELS[seed % len(LEVELS)]
    fewer = problem.replace(jobs=problem.jobs[:-1])
    plan = searched(new_task(fewer, names[0], Budget(1e9, 8000, seed)), names)
    if plan is None:
        return 0
    rng = random.Random(seed)
    until = rng.choice([*(span.start for span in plan.spans), rng.uniform(0, plan.batches[-1].end)])
    pins = rng.choice(plan.batches).operations[: seed % 2]
    task = with_start(new_task(problem, names[0], Budget(1e9, 8000, seed)), plan, until, pins)
    return 1 + (searched(task, [*names, "changes"]) is not None)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_every_plan_is_valid_and_rightly_valued(first):
    assert sum(map(check_shop, range(first, first + 30))) > 45


def test_a_generated_plant_gets_full_loads_on_time():
    problem = batchshop.generate("plant", seed=1, jobs=40)
    first, tidy = (batchshop.solve(problem, iterations=n, workers=1).best for n in (0, 100_000))
    assert tidy.values == {"tardiness": 0}
    assert tidy.then["energy"] < 0.9 * first.then["energy"]
    assert batchshop.solve(problem, iterations=100_000, workers=1).best == tidy
