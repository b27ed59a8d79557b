"""On drawn tiny cases every method finds what exact enumeration finds, and no bound exceeds it."""

import ast
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.objectives import measures_used, parse_objective
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.column_generation.branching import column_bounds
from batchshop.models.column_generation.pool import Pool
from batchshop.solving import new_task
from tests.models.agreement import Comparison
from tests.support import exact_enumeration, exact_machines, exact_resources, exact_shops
from tests.support.mixtures import mixture, with_hours

RARE_CASES = {
    2117: "on very fine ticks, one of CP-SAT's cuts fails an assertion of its own",
    2603: "at a Unix time, a deteriorating batch fills its window of thirds exactly",
    4495: "the same, with decimals",
    2742: "a step of no length returns a tool, and another takes it at that instant",
    4548: "a known value leaves the MIP a column that is narrower than HiGHS's tolerance",
    5652: "two frozen steps of no length are listed against their route",
    6573: "a step that could join a batch runs alone, and would end less early if it were longer",
    6784: "the same, past the end of its machine's hours",
    7792: "two pinned loads of no length spare a changeover by running against their order",
    13432: "at a Unix time, a setup may pause on a machine whose first window opens at 0",
    16967: "the same, on a machine that has no windows",
    100149: "a stop waits for the last price, and the next batch for the stop",
    100566: "a known value leaves a step a millionth of room, which misleads HiGHS's presolve",
    201937: "idling until a Unix time gives a front whose step is as fine as the floats' noise",
    204598: "the same idling gives two rows huge factors, which CP-SAT's presolve combines wrongly",
    209756: "a deteriorating step is pinned at a Unix time, which rounds to before it is ready",
    210107: "a step and its own job's holds need more of a crew than there is",
    218882: "as 204598, and the plan that presolve leaves was called optimal",
    300042: "a first step waits for another job, which the shop of a certificate leaves out",
    700437: "a wait limit is kept only by ending with a pause, which noise puts just too early",
    710984: "at a Unix time, a running load pauses through downtime and ends with the last window",
}


@pytest.mark.parametrize("seed", [*range(300), *RARE_CASES])
def test_every_method_agrees_with_exact_enumeration(seed):
    assert Comparison(seed).run().faults == []


@pytest.mark.parametrize("shift", [Fraction(-1, 10**6), Fraction(1, 10**6)])
@pytest.mark.parametrize("method", ["cpsat", "mip"])
def test_the_comparison_notices_a_wrong_optimum(method, shift):
    comparison = Comparison(1)
    comparison.truth = [tuple(value + shift for value in point) for point in comparison.truth]
    assert comparison.run([method]).faults


@pytest.mark.parametrize(
    "module", [exact_enumeration, exact_machines, exact_resources, exact_shops]
)
def test_the_enumeration_shares_no_code_with_the_product(module):
    nodes = ast.walk(ast.parse(Path(module.__file__).read_text("utf-8")))
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports
    assert not [line for line in imports if "batchshop" in line]


def solverless_bounds(problem, name, freeze=None):
    task, objective = (
        replace(new_task(problem, name, Budget()), freeze=freeze),
        parse_objective(name),
    )
    bounds = list(quick_bounds(task.flat, measures_used([objective])))
    least_span = ranked(task.flat, parse_objective("makespan"), bounds)[0].value
    bounds += column_bounds(task.flat, objective, least_span, lambda: 60.0, Pool())
    if len(objective.terms) > 1:
        bounds += priced_bounds(task.flat, [objective], Budget(seconds=60))
    return ranked(task.flat, objective, bounds)


@pytest.mark.parametrize("seed", range(300))
def test_no_bound_exceeds_a_schedule_on_larger_mixtures(seed):
    """Bounds on packing, stops and positions only bite with more jobs than enumeration can take."""
    name = ["makespan", "energy", "busy_time", "makespan+0.1*energy", "flow_time", "tardiness"][
        seed % 6
    ]
    problem = mixture(seed, 7 + seed % 11)
    if seed % 5 < 2:
        problem, name = with_hours(problem, seed), f"{name}+setup_cost"
    best = batchshop.solve(problem, name, method="search", iterations=40_000, workers=1).best
    assert solverless_bounds(problem, name)[0].value <= (
        best.values[name] + 1e-7 if best else math.inf
    )
