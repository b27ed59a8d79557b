"""Compares both open models with enumeration, on tiny shops with random added constraints.

python -m tests.models.extended CASES [FIRST_SEED]
"""

import math
import sys
import warnings
from collections import Counter

import batchshop
from batchshop.core.errors import Bug
from tests.models.agreement import problem_of
from tests.support.conditions import Conditioned

BUILDERS = batchshop.pyomo_model, batchshop.cpsat_model
_SLACK = 2e-5


def compared(seed):
    """Yield for each model its name, its status, and what is wrong with its answer."""
    case = Conditioned(seed)
    problem, truth = problem_of(case), float(case.truth())
    for build in BUILDERS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", batchshop.Notice)
            warnings.simplefilter("error", Bug)
            model = build(problem, case.objective)
            added = case.extend(model)
            if case.favoured:
                model.minimise(model.value_of(case.objective) + added)
            result = model.solve(time_limit=20, workers=1, seed=seed)
        yield build.__name__, result.extended, list(_faults(case, problem, truth, result))


def _faults(case, problem, truth, result):
    status, value, bound, _ = result.extended
    room = 1e-4 + 1e-12 * abs(truth) if truth < math.inf else 0
    if (
        math.inf if status == "infeasible" else -math.inf if bound is None else bound
    ) > truth + room:
        yield f"{status} with the bound {bound}, but {truth} can be reached"
    if not result.best:
        return
    yield from batchshop.check(problem, result)
    if value < truth - room and not case.may_leave_the_grid:
        yield f"the value {value} is below the optimum {truth}"
    homes = {
        step: (own.machine, own.start, own.end, own.operations)
        for own in result.best.batches
        for step in own.operations
    }
    measure = batchshop.evaluate(problem, result)[case.measure]
    if case.admits(homes, measure, float, _SLACK) is None:
        yield "the schedule breaks a condition"


def main(count, first=0):
    tally = Counter()
    for seed in range(first, first + count):
        for name, verdict, faults in compared(seed):
            tally[name, "wrong" if faults else verdict.status] += 1
            if faults or verdict.status not in ("optimal", "infeasible"):
                print(seed, name, verdict, *faults, flush=True)
    print(*(f"{name} {status}: {n}" for (name, status), n in sorted(tally.items())), sep="\n")
    return any(status == "wrong" for _, status in tally)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
