"""What all five methods promise."""

import os

import pytest
from msgspec.structs import asdict

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.checker.values import measure_schedule
from batchshop.core.objectives import parse_objectives
from batchshop.heuristics.driver.elite import elite_listing, elite_values
from batchshop.heuristics.driver.listings import to_listing, to_schedule
from batchshop.heuristics.papers.population import gene_rows
from batchshop.methods import METHODS
from tests.support.bounds_checks import run_with_bounds_checks
from tests.support.papers import FAMILY_OF, method_on, odd_shop, problem_for, sequences, slower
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


@pytest.mark.parametrize("method", ["amoead", "empga", "moabc:shift_probability=0", "eda-de"])
def test_a_start_enters_the_first_population(method):
    def first_makespan(start):
        # From the inside, because solve would return the start itself in any case.
        inside = method_on(problem, f"{method}:population=4:evaluations=5", start=start)
        return measure_schedule(problem, inside.run().schedules[0])["makespan"]

    problem = problem_for(method, jobs=30)
    start = run(method, 10, problem).best
    assert first_makespan(start) <= start.values["makespan"] + 1e-6 < first_makespan(None)


def test_a_starts_order_enters_both_populations_of_mode_mpc():
    """Its rules form the batches anew, so the makespan may differ."""
    problem = problem_for("mode-mpc")
    start = run("mode-mpc", 1, problem).best
    inside = method_on(problem, "mode-mpc:population=5:evaluations=10", start=start)
    inside.run()
    order = to_listing(inside.flat, start)["operation"].tolist()
    for island in inside._islands:
        assert order in gene_rows(island.subpopulation.population)[:, : len(order)].tolist()


@pytest.mark.parametrize("limit", [1, 777])
@pytest.mark.parametrize("method", FAMILY_OF)
def test_a_run_ends_with_its_last_evaluation(method, limit):
    text = f"{method}:population=8:generations=0:evaluations={limit}"
    assert method_on(problem_for(method), text).run().statistics["evaluations"] == limit
    assert run(text, 10**9, workers=1).solutions == run(text, 10**9, workers=2).solutions


@pytest.mark.parametrize("method", FAMILY_OF)
def test_the_unit_of_time_does_not_matter(method):
    def batches(problem):
        outcome = method_on(problem, f"{method}:population=8:generations=3").run()
        return [sequences(schedule) for schedule in outcome.schedules]

    assert batches(problem_for(method)) == batches(slower(problem_for(method), 64))


RELEASED = {
    "amoead": "population neighbours updates_before_turning learning_rate discount least_effort "
    "most_effort moves_per_effort last_exploration clusters hybrid_start critical_search "
    "improved_update",
    "empga": "population crossover mutation second_crossover second_mutation pool_factor "
    "two_populations hamming_start rescaled_fitness effective_immigration vns "
    "machine_genes_by_place vns_keeps_ties",
    "moabc": "population searches first_fit_share reference_margin stagnation_limit "
    "shift_probability archive pp_fi hypervolume_roulette goal_search exhaustive_goal_search",
    "eda-de": "population superior_share learning_rate scale_factor crossover best_share order "
    "eda de",
    "mode-mpc": "population vns_tries exchange_every scale_factor neighbours archive rules vns "
    "heuristic_start",
}


@pytest.mark.parametrize("method", RELEASED)
def test_the_released_parameters_stay(method):
    names = METHODS[method].parameters.__struct_fields__
    assert {"generations", *RELEASED[method].split()} <= set(names)


@pytest.mark.parametrize("method", FAMILY_OF)
def test_no_time_at_all_still_gives_a_schedule(method):
    assert batchshop.solve(problem_for(method, jobs=200), method=method, time_limit=0).solutions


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
        ("mip:heat=1", "foundry", "It has none"),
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
@pytest.mark.indices
def test_odd_shops_with_bounds_checked():
    target = f"{__file__}::test_the_evaluators_values_are_the_checkers"
    assert any(".papers." in name for name in run_with_bounds_checks(target))
