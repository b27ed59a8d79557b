"""pymoo's algorithms as methods, and the operators that they get."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import batchshop
from batchshop import InputError, Machine
from batchshop.heuristics.papers.baselines.encodings import ENCODINGS
from tests.support.papers import (
    FAMILY_OF,
    batch_lists,
    method_on,
    odd_shop,
    one_step,
    problem_for,
    sequences,
    slower,
)
from tests.support.shops import points

BASELINES = ["nsga2", "nsga3", "spea2", "pso"]


def run(problem, method, generations, **settings):
    return batchshop.solve(
        problem, method=f"{method}:population=12", iterations=generations, **settings
    )


@pytest.mark.parametrize("paper", FAMILY_OF)
@pytest.mark.parametrize("baseline", BASELINES)
def test_generations_improve_on_the_first_population(baseline, paper):
    problem = problem_for(paper, jobs=30)
    if paper == "eda-de":  # Its usual shops have so few chromosomes that luck finds the best.
        problem = batchshop.generate("deteriorating", jobs=40, machines=8, second_machines=8)
    method = baseline if baseline == "pso" else f"{baseline}:mutation=0.5"
    first, later = (points(run(problem, method, generations)) for generations in (0, 15))
    assert any(all(np.less(new, old).any() for old in first) for new in later)


@pytest.mark.parametrize("baseline", BASELINES)
def test_a_seed_fixes_the_run_in_any_unit_of_time(baseline):
    def batches(problem):
        return [sequences(solution) for solution in run(problem, baseline, 5, seed=4).solutions]

    assert batches(problem_for("moabc")) == batches(slower(problem_for("moabc"), 64))


@pytest.mark.parametrize("paper", FAMILY_OF)
@pytest.mark.parametrize(("seed", "baseline"), list(enumerate(BASELINES * 2)))
def test_odd_shops_give_schedules_and_no_warnings(seed, baseline, paper):
    problem = odd_shop(paper, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        filters = list(warnings.filters)
        assert run(problem, f"{baseline}:encoding={paper}", 2, objectives="makespan").solutions
        assert warnings.filters == filters


@pytest.mark.parametrize("baseline", BASELINES)
def test_no_time_at_all_still_gives_a_schedule(baseline):
    assert batchshop.solve(problem_for("moabc"), method=baseline, time_limit=0).solutions


def encoding_on(problem, paper):
    return ENCODINGS[paper](method_on(problem, paper))


@pytest.mark.parametrize("paper", FAMILY_OF)
def test_crossover_and_mutation_give_new_valid_chromosomes(paper):
    encoding = encoding_on(problem := problem_for(paper), paper)
    mother, father = (encoding.method.random_chromosome() for _ in range(2))
    children = [child for _ in range(5) for child in encoding.crossed(mother, father)]
    mutants = [encoding.mutated(mother) for _ in range(10)]
    for offspring in children, mutants:
        assert {tuple(row) for row in offspring} - {tuple(mother), tuple(father)}
        assert not any(batchshop.check(problem, encoding.method.solution(row)) for row in offspring)


def test_an_overfull_batch_spills_into_the_next_with_room():
    problem = one_step([Machine("M1", 2)], *[({"M1": 1}, {})] * 5)
    encoding = encoding_on(problem, "moabc")
    encoding._child.array[:] = batch_lists((1, 1), (1, 1), (1, 2), (1, 1), (1, 1))
    repaired = batch_lists((1, 1), (1, 1), (1, 2), (1, 2), (1, 3))
    assert encoding._repaired_child().tolist() == repaired.tolist()


def test_songs_baselines_mutate_by_reversal():
    encoding = encoding_on(one_step([Machine("M1")], *[({"M1": 1}, {})] * 4), "mode-mpc")
    found = {"".join(map(str, encoding.mutated(np.array([1, 2, 3, 4] * 2)))) for _ in range(99)}
    assert found == {str(order) * 2 for order in (1234, 2134, 3214, 4321, 1324, 1432, 1243)}


@pytest.mark.parametrize(
    ("method", "example", "words"),
    [
        ("nsga2:encoding=moabc", "foundry", "'several steps'. Use method 'auto' or 'empga'"),
        ("nsga3:population=2", "foundry", "Give 4 or more, or 0 for the paper's"),
        ("pso:crossover=0.5", "foundry", "unknown parameter 'crossover'"),
    ],
)
def test_refuses_with_a_cure(method, example, words):
    with pytest.raises(InputError, match=words):
        batchshop.solve(batchshop.read(example), method=method)


def test_refuses_what_no_papers_decoder_honours():
    problem = problem_for("mode-mpc")
    with pytest.raises(InputError, match="method 'spea2' minimises only makespan, energy"):
        batchshop.solve(problem, "flow_time", method="spea2")
    with pytest.raises(InputError, match="method 'spea2' cannot freeze"):
        batchshop.solve(
            problem, method="spea2", start=run(problem, "spea2", 0).best, freeze_until=9
        )


@pytest.mark.parametrize("command", [["solve"], ["bench", "-o", "study"]])
def test_without_pymoo_the_error_names_the_extra(command, tmp_path):
    code = "import sys; sys.modules['pymoo'] = None; from batchshop.cli import main; main()"
    arguments = [sys.executable, "-c", code, *command, "foundry", "--method", "nsga2"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "its extra [pymoo]" in done.stderr
