"""What all five methods promise."""

import os
import subprocess
import sys

import pytest
from msgspec.structs import asdict

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.checker.values import measure_schedule
from batchshop.core.objectives import parse_objectives
from batchshop.heuristics.kernels.state.elite import elite_listing, elite_values
from batchshop.heuristics.search.listings import to_listing, to_schedule
from batchshop.methods import METHODS
from tests.support.mixtures import mixture
from tests.support.papers import FAMILY_OF, method_on, problem_for
from tests.support.shops import points


def run(method, generations=4, problem=None, **settings):
    return batchshop.solve(
        problem or problem_for(method), method=method, iterations=generations, **settings
    )


@pytest.mark.parametrize("method", FAMILY_OF)
def test_generations_improve_on_the_first_population(method):
    problem = problem_for(method, jobs=60)
    small = f"{method}:population=8"
    first, later = (points(run(small, generations, problem)) for generations in (0, 30))
    assert any(
        all(any(a < b for a, b in zip(new, old, strict=True)) for old in first) for new in later
    )


@pytest.mark.parametrize("method", FAMILY_OF)
def test_a_seed_fixes_the_result_on_any_number_of_cores(method):
    assert run(method, workers=1, seed=3).solutions == run(method, workers=2, seed=3).solutions


SWITCHED = [
    f"{method}:{name}={not value}"
    for method in FAMILY_OF
    for name, value in asdict(METHODS[method].parameters()).items()
    if isinstance(value, bool)
]
VARIANTS = [
    f"{method}:variant={name}"
    for method in FAMILY_OF
    for name, changes in METHODS[method].parameters.variants.items()
    if changes
]


@pytest.mark.parametrize("text", SWITCHED + VARIANTS)
def test_every_switch_and_variant_changes_the_run(text):
    def trace(text):
        method = method_on(problem_for(text, jobs=30), f"{text}:generations=6:population=12")
        outcome = method.run()
        assert batchshop.check(method.flat.problem, outcome.schedules[0]) == []
        return outcome.schedules, outcome.statistics

    assert trace(text) != trace(text.partition(":")[0])


@pytest.mark.parametrize("method", FAMILY_OF)
def test_a_start_enters_the_population(method):
    problem = problem_for(method)
    start = run(method, 10, problem).best
    inside = method_on(problem, f"{method}:shift_probability=0" if method == "moabc" else method)
    again = inside.solution(inside.encode(to_listing(inside.flat, start)))
    assert batchshop.check(problem, again) == []
    if method != "mode-mpc":  # Its rules form the batches anew.
        assert again.values["makespan"] <= start.values["makespan"] + 1e-6
    assert run(method, 0, problem, start=start).best.values["makespan"] <= start.values["makespan"]


@pytest.mark.parametrize("method", FAMILY_OF)
def test_no_time_at_all_still_gives_a_schedule(method):
    assert batchshop.solve(problem_for(method, jobs=200), method=method, time_limit=0).solutions


def odd_shop(method, seed):
    """A shop that the method accepts, but unlike the paper's: decimals, zeros, unary machines."""
    off = dict.fromkeys(
        ["routes", "releases", "families", "maintenance", "deterioration", "kept"], False
    )
    size = 1 + seed * 2
    if method == "eda-de":
        return batchshop.generate(
            "deteriorating", jobs=size, machines=1 + seed % 3, second_machines=1 + seed % 2
        )
    if method == "amoead":
        return batchshop.generate(
            "hybrid-flow", jobs=size, stages=1 + seed % 3, machines=1 + seed % 4, seed=seed
        )
    on = {"empga": ["routes"], "moabc": ["maintenance"], "mode-mpc": ["releases", "families"]}[
        method
    ]
    return mixture(seed, size, **off | dict.fromkeys(on, True))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", FAMILY_OF)
def test_the_evaluators_values_are_the_checkers(method, seed):
    problem = odd_shop(method, seed)
    inside = method_on(problem, f"{method}:generations=3:population=6", seed)
    inside.run()
    objectives, elite = parse_objectives(METHODS[method].measures), inside.evaluator.elite
    for index, values in enumerate(elite_values(elite, len(objectives))):
        schedule = to_schedule(inside.flat, elite_listing(elite, index, problem.operation_count))
        assert batchshop.check(problem, schedule) == []
        measures = measure_schedule(problem, schedule)
        assert [o.value(measures) for o in objectives] == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("method", "example", "words"),
    [
        ("amoead", "foundry", "does not support 'job shop routes'. Use method 'auto' or 'empga'"),
        ("empga", "maintenance-example", "'maintenance'. Use method 'auto' or 'moabc'"),
        ("empga", "hybrid-flow-20x3", "minimises only makespan. Use method 'auto' or 'amoead'"),
        ("moabc", "arrivals-100x3", "'release'. Use method 'auto' or 'mode-mpc'"),
        ("eda-de", "hybrid-flow-20x3", "needs keep_batches and two stages"),
        ("mode-mpc", "deteriorating-30x3x2", "'several steps'. Use method 'auto' or 'eda-de'"),
        ("empga:populaton=9", "foundry", "Did you mean 'population'"),
        ("empga:population=1", "foundry", "population is '1'. Give a whole number >= 4"),
        ("empga:vns=maybe", "foundry", "Give true or false"),
        ("empga:variant=gaa", "foundry", "Did you mean 'ga'"),
        ("empga:vns", "foundry", "has no value"),
        ("search:heat=1", "foundry", "It has none"),
    ],
)
def test_refuses_with_a_cure(method, example, words):
    with pytest.raises(InputError, match=words):
        batchshop.solve(batchshop.read(example), method=method)


def test_parameters_from_python_are_recorded_as_text():
    problem = Problem([Machine("M")], [Job("a", [Operation({"M": 1})])])
    result = run("empga", 1, problem, parameters={"vns": False, "mutation": 0.5})
    assert result.method == "empga:vns=false:mutation=0.5"


@pytest.mark.skipif(bool(os.environ.get("NUMBA_BOUNDSCHECK")), reason="already checking bounds")
def test_odd_shops_with_bounds_checked():
    target = f"{__file__}::test_the_evaluators_values_are_the_checkers"
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", target]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:]
