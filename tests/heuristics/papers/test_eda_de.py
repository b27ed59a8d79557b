"""EDA-DE: the paper's examples and formulas, and each operator on a worked case."""

from itertools import combinations

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.heuristics.driver.listings import to_listing
from batchshop.heuristics.papers.eda_de.decoding import job_order
from batchshop.heuristics.papers.eda_de.method import machines_of, updated_model
from tests.support.papers import method_on, problem_for, sequences


def test_figure_3_and_the_model():
    vector = np.array([[1, 4, 9, 2, 7, 0, 5, 8, 3, 6]])
    assert machines_of(vector, 3, keys_name_jobs=False).tolist() == [[0, 0, 1, 1, 1, 1, 2, 2]]
    # Jobs 1 and 4 stand before the first flag, and 3 and 6 after the second.
    assert machines_of(vector, 3, keys_name_jobs=True).tolist() == [[1, 0, 1, 2, 0, 1, 2, 1]]
    learnt = updated_model(np.full(4, 0.25), np.array([[1], [3]]), learning_rate=0.1)
    assert learnt == pytest.approx(0.225 + 0.1 * np.array([0, 1 / 4, 1 / 6, 2 / 8]))


def two_stages(*rows):
    jobs = [
        Job(f"J{n}", [Operation({"A": first}), Operation({"B": second})], size=size)
        for n, (first, second, size) in enumerate(rows, 1)
    ]
    return Problem([Machine("A", 5), Machine("B", 5)], jobs, keep_batches=True)


@pytest.mark.parametrize(
    ("rule", "order"), [("johnson", [2, 0, 3, 1]), ("lnpt", [3, 0, 1, 2]), ("snpt", [2, 1, 0, 3])]
)
def test_job_orders(rule, order):
    flat = method_on(two_stages((3, 6, 1), (5, 2, 1), (1, 2, 1), (7, 5, 1)), "eda-de").flat
    assert job_order(flat, rule).tolist() == order


def test_heuristic_1_adds_only_jobs_that_waste_no_volume():
    # J2 would add 5 × 0.1 of volume and bring 2 × 1.1. J3 would add 5 × 0.9 and bring only 2.
    problem = two_stages((1, 1, 2), (1.1, 1.1, 2), (2, 2, 1))
    solution = method_on(problem, "eda-de:order=snpt").solution(np.zeros(3))
    assert sequences(solution)["A"] == [
        {(3, 1)},
        {(1, 1), (2, 1)},
    ]  # and Lemma 4 puts the longer first


def test_heuristic_1_returns_to_a_job_that_it_refused():
    # J2 would add 5 × 0.3 and bring 1.3. J3 adds 5 × 0.4 and brings 2.8, and then J2 adds nothing.
    problem = two_stages((1, 1, 1), (1.3, 1.3, 1), (1.4, 1.4, 2))
    solution = method_on(problem, "eda-de:order=snpt").solution(np.zeros(3))
    assert sequences(solution)["A"] == [{(1, 1), (2, 1), (3, 1)}]


def flag_at(place):
    return np.eye(5)[place]


def four_jobs_on_two_machines(switches, vectors):
    """The makespan is least with the flag in the middle, at place 2."""
    machines = [Machine(name, 1) for name in ("A1", "A2", "B1", "B2")]
    steps = [Operation({"A1": 4, "A2": 4}), Operation({"B1": 1, "B2": 1})]
    problem = Problem(machines, [Job(f"J{n}", steps) for n in range(4)], keep_batches=True)
    method = method_on(problem, f"eda-de:population={len(vectors)}{switches}")
    method.begin(vectors)
    return method


def test_the_eda_samples_flags_where_the_superior_have_them():
    vectors = [flag_at(2)] * 4 + [flag_at(0)] * 6
    method = four_jobs_on_two_machines(":variant=eda:learning_rate=0", vectors)
    assert method._values.tolist() == [9] * 4 + [17] * 6
    method.evolve()
    assert method._values.tolist() == [9] * 10


def test_differential_evolution_pulls_vectors_to_the_best():
    vectors = [flag_at(2)] + [flag_at(0)] * 9
    method = four_jobs_on_two_machines(":variant=de:scale_factor=1:crossover=1", vectors)
    method.evolve()
    # Unless the best is itself one of the two random vectors, (4.3) gives exactly the best.
    assert (method._values == 9).sum() >= 7
    uncrossed = four_jobs_on_two_machines(":variant=de:scale_factor=1:crossover=0", vectors)
    uncrossed.evolve()
    assert (uncrossed._values == 9).sum() == 1


def test_a_run_finds_the_best_of_all_cuts_and_keys_that_name_jobs_go_below_it():
    problem = problem_for("eda-de", jobs=20)
    decode = batchshop.decoder(problem, "eda-de")
    least = min(
        decode.values(np.isin(range(22), flags) * 1) for flags in combinations(range(22), 2)
    )
    cuts, keys = (
        batchshop.solve(problem, method=f"eda-de:keys_name_jobs={is_on}", iterations=10).best
        for is_on in (False, True)
    )
    assert cuts.values["makespan"] == pytest.approx(least[0])
    assert keys.values["makespan"] < least[0]


@pytest.mark.parametrize("is_on", [False, True])
def test_a_decoded_schedule_can_be_encoded_again(is_on):
    method = method_on(problem_for("eda-de"), f"eda-de:keys_name_jobs={is_on}")
    for _ in range(20):
        solution = method.solution(method.random_chromosome())
        assert method.solution(method.encode(to_listing(method.flat, solution))) == solution
