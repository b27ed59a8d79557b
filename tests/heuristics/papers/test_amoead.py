"""AMOEA/D: the paper's examples and formulas, and each operator on a worked case."""

import numpy as np
import pytest

from batchshop import Job, Machine, Operation, Problem
from batchshop.heuristics.papers import parameters
from batchshop.heuristics.papers.amoead.decomposition import Subproblems
from batchshop.heuristics.papers.amoead.learning import EffortLearner
from batchshop.heuristics.papers.amoead.mutation import mutate
from batchshop.heuristics.papers.amoead.neighbourhoods import (
    insert_into_batches,
    reorder_blocks,
    split_batches,
)
from batchshop.heuristics.papers.amoead.recombination import recombine_batches
from batchshop.heuristics.papers.amoead.starts import MTBF, clustered_order
from tests.support.papers import batch_lists, method_on, problem_for, sequences


def flow_shop(machines, *routes, **more):
    jobs = [
        Job(f"J{n}", [Operation(step) for step in route], **more)
        for n, route in enumerate(routes, 1)
    ]
    return Problem(machines, jobs, idle_until="makespan")


def after(operator, problem, *places):
    """Return the makespan and energy before and after the operator, and its schedule."""
    method = method_on(problem, "amoead")
    before = method.solution(batch_lists(*places)).values
    operator(method.evaluator, method.search)
    solution = method.solution(method.search.genes.array.copy())
    return tuple(before.values()), tuple(solution.values.values()), sequences(solution)


def unary(names):
    return [Machine(name) for name in names]


def test_n6_moves_a_batch_to_the_head_of_its_block():
    # J3 has the long tail. Neither move of J1 helps it enough, as J2 would still be before it.
    routes = [{"A": 1}, {"B": 1}], [{"A": 5}, {"C": 1}], [{"A": 1}, {"D": 9}]
    places = (1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (4, 1)
    before, now, batches = after(reorder_blocks, flow_shop(unary("ABCD"), *routes), *places)
    assert (before[0], now[0], batches["A"][0]) == (16, 10, {(3, 1)})


def test_n6_moves_the_head_into_its_block():
    routes = [{"A": 4}, {"B": 1}], [{"A": 1}, {"C": 10}], [{"A": 1}, {"D": 10}]
    places = (1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (4, 1)
    before, now, batches = after(reorder_blocks, flow_shop(unary("ABCD"), *routes), *places)
    assert (before[0], now[0], batches["A"][-1]) == (16, 12, {(1, 1)})


def test_n6_goes_on_to_the_next_machine_after_a_gain():
    routes = [{"A": 5}, {"B": 1}], [{"A": 1}, {"B": 5}], [{"C": 5}, {"D": 1}], [{"C": 1}, {"D": 4}]
    places = (1, 1), (2, 2), (1, 2), (2, 1), (3, 1), (4, 2), (3, 2), (4, 1)
    before, now, _ = after(reorder_blocks, flow_shop(unary("ABCD"), *routes), *places)
    assert (before[0], now[0]) == (12, 7)  # Mending A alone would leave C's 11.


def test_insertion_takes_the_batch_of_least_bv():
    # Only J1 is critical. BV is 5 for J2's batch, which has J3 behind it, and 2 for J3's.
    problem = flow_shop(
        [Machine("A", 2), Machine("B")], [{"A": 5, "B": 20}], [{"A": 2}], [{"A": 5}]
    )
    found = after(insert_into_batches, problem, (2, 1), (1, 1), (1, 2))
    assert found == ((20, 0), (7, 0), {"A": [{2}, {1, 3}]})


def test_recombination_opens_a_batch_where_the_path_is_shortest():
    problem = flow_shop(unary("ABC"), [{"A": 5, "B": 6, "C": 20}], [{"A": 4}])
    assert after(recombine_batches, problem, (3, 1), (1, 1)) == (
        (20, 0),
        (6, 0),
        {"A": [{2}], "B": [{1}]},
    )


def test_recombination_refills_by_rv_from_when_the_machine_is_free():
    # J1 arrives at 5, and opens a batch at 11, behind J2's. By then J3 has arrived, so its RV is 0
    # and that of the longer J4 is 2. Counted from 5, J3's would be 6. J4 then takes in J5.
    arrivals, times = zip((5, 4), (1, 10), (11, 4), (2, 6), (2, 6), strict=True)
    routes = [[{m: a}, {"O": t}] for m, a, t in zip("ABCDE", arrivals, times, strict=True)]
    routes[0][1]["S"] = 20
    problem = flow_shop([*unary("ABCDE"), Machine("O", 2), Machine("S")], *routes)
    second = (7, 1), (6, 1), (6, 2), (6, 2), (6, 3)
    places = [place for k in range(5) for place in ((k + 1, 1), second[k])]
    before, now, batches = after(recombine_batches, problem, *places)
    assert (before[0], now[0]) == (25, 21)
    assert batches["O"] == [{(2, 2)}, {(1, 2), (3, 2)}, {(4, 2), (5, 2)}]


def test_splitting_saves_what_section_iv_d_4_says():
    machines = [Machine("A", 2, power_per_job=2, idle_power=1), Machine("B")]
    problem = flow_shop(machines, [{"A": 10}], [{"A": 3}], [{"B": 20}])
    before, now, _ = after(split_batches, problem, (1, 1), (1, 1), (2, 1))
    assert now == (20, before[1] - (10 - 3) * 2 - 3 * 1)


def test_the_search_runs_all_four_neighbourhoods(monkeypatch):
    calls, method = [], method_on(problem_for("amoead"), "amoead:moves_per_effort=1e-9")
    names = ["reorder_blocks", "insert_into_batches", "recombine_batches", "split_batches"]
    for name in names:
        monkeypatch.setattr(f"{type(method).__module__}.{name}", lambda *_, n=name: calls.append(n))
    method._search_neighbourhoods()
    assert calls == names


def test_mutation_joins_swaps_and_inserts():
    method, found = method_on(flow_shop([Machine("A", 2)], [{"A": 1}], [{"A": 1}]), "amoead"), set()
    for _ in range(60):
        method.decode(batch_lists((1, 1), (1, 2)))
        mutate(method.evaluator, method.search)
        found.add(tuple(method.search.genes.array[1::2].tolist()))
    assert found == {(1, 3), (3, 1), (1, 1)}


def test_clusters_keep_jobs_of_like_times_together():
    flat = method_on(
        flow_shop(unary("A"), *[[{"A": time}] for time in (1, 50, 2, 51, 3, 52)]), "amoead"
    ).flat
    orders = [clustered_order(flat, 2, np.random.default_rng(seed)) % 2 for seed in range(10)]
    assert {tuple(order.tolist()) for order in orders} == {(0, 0, 0, 1, 1, 1), (1, 1, 1, 0, 0, 0)}


@pytest.mark.parametrize(("idle_until", "machines"), [("makespan", [0, 1]), (None, [0, 0])])
def test_mtbf_counts_the_idling_of_every_machine(idle_until, machines):
    # The second job takes 8 on A and 10 on B. But on A it would keep B idling for 4 more, while
    # on B it ends 4 of B's idling and adds only 1 of A's.
    shop = [Machine(name, power_per_job=2, idle_power=1) for name in "AB"]
    problem = flow_shop(shop, [{"A": 4, "B": 5}], [{"A": 4, "B": 5}])
    problem = problem if idle_until else Problem(problem.machines, problem.jobs)
    assert sorted(method_on(problem, "amoead").initial(MTBF)[::2]) == machines


def test_machine_rules():
    # On B the second job would start and end sooner, but A is faster and takes less energy.
    machines = [Machine("A", power_per_job=2), Machine("B", power_per_job=2)]
    method = method_on(flow_shop(machines, [{"A": 4, "B": 5}], [{"A": 4, "B": 5}]), "amoead")
    assert [sorted(method.initial(rule)[::2]) for rule in range(4)] == [
        [0, 1],
        [0, 1],
        [0, 0],
        [0, 0],
    ]


def test_q_learning_follows_equation_16():
    learner = EffortLearner(parameters.Amoead(), np.random.default_rng(0))
    assert {round(learner.choose(0), 1) for _ in range(60)} == {0.2, 0.3, 0.4, 0.5, 0.6}
    learner.table[3] = 5
    learner.learn(np.array([-1, -1]))
    assert learner.table[2, learner.action] == pytest.approx(0.1 * (10 + 0.9 * 5))


@pytest.mark.parametrize(("improved", "takers"), [(True, 1), (False, 3)])
def test_replaces_one_neighbour_where_moead_replaces_all(improved, takers):
    settings = parameters.Amoead(neighbours=3, improved_update=improved)
    subproblems = Subproblems(settings, np.array([[9.0, 1], [7, 3], [5, 5], [3, 7], [1, 9]]))
    assert len(subproblems.offer(2, np.array([2.0, 2]))) == takers


def test_rematches_and_turns_vectors():
    subproblems = Subproblems(
        parameters.Amoead(neighbours=2), np.array([[1.0, 9], [3, 7], [5, 5], [7, 3], [9, 1]])
    )
    assert subproblems.match().tolist() == [4, 3, 2, 1, 0]
    assert subproblems.offer(0, np.array([0.5, 8.9])) == [4]  # far from its own neighbours
    before = subproblems.angles[2]
    assert [subproblems.offer(2, np.array(point)) for point in ([4.0, 4.9], [4.0, 4.8])] == [
        [2],
        [2],
    ]
    subproblems.turn_vectors()
    assert subproblems.angles[2] == pytest.approx((before + np.arctan2(3.8, 3.5)) / 2)
