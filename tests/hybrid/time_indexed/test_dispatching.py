import math
import random

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.heuristics.driver.listings import to_schedule
from batchshop.heuristics.engines.annealing.repair import mend
from batchshop.hybrid.time_indexed.dispatching import dispatch
from batchshop.hybrid.time_indexed.relaxation import relax


def test_prices_lead_to_a_plan_near_their_bound():
    rng = random.Random(0)
    jobs = [
        Job(
            f"J{n}",
            [Operation(dict.fromkeys("AB", time))],
            1,
            rng.randint(1, 9),
            release,
            release + 5,
            family,
        )
        for n in range(60)
        for (family, time), release in [
            (rng.choice([("a", 2), ("b", 7), ("c", 10)]), rng.randint(0, 30))
        ]
    ]
    problem = Problem([Machine(name, 4) for name in "AB"], jobs)
    relaxed = relax(flat := flatten(problem), parse_objective("tardiness"), seconds=10)
    *_, bound = relaxed.bounds(Budget(math.inf))
    plan = to_schedule(flat, mend(flat, dispatch(relaxed, Budget(1e9))))
    assert batchshop.check(problem, plan) == []
    assert bound.value <= measure_schedule(problem, plan)["tardiness"] < 1.15 * bound.value
