"""The papers' examples and formulas, one by one."""

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem, Stop
from batchshop.heuristics.papers import parameters
from batchshop.heuristics.papers.amoead import neighbourhoods
from batchshop.heuristics.papers.amoead.decomposition import Subproblems
from batchshop.heuristics.papers.amoead.learning import EffortLearner
from batchshop.heuristics.papers.eda_de.decoding import job_order
from batchshop.heuristics.papers.eda_de.method import cuts_of, updated_model
from batchshop.heuristics.papers.empga.method import rescaled_fitness, split_by_hamming_distance
from batchshop.heuristics.papers.moabc.method import hypervolume_shares
from batchshop.heuristics.papers.moabc.starts import appeal, machine_odds
from batchshop.heuristics.search.listings import to_schedule
from tests.support.papers import method_on, sequences


def batch_lists(*places):
    """Genes from each operation's (machine, position), both from 1."""
    return np.array([[machine - 1, 2 * position - 1] for machine, position in places]).ravel()


def one_step(machines, *rows):
    return Problem(
        machines, [Job(f"J{n}", [Operation(t)], **more) for n, (t, more) in enumerate(rows, 1)]
    )


SECTION_4_2_2 = batch_lists(
    (2, 1), (2, 2), (2, 2), (1, 1), (2, 1), (1, 1), (1, 1), (1, 2), (1, 3), (1, 1)
)


def test_moabc_section_4_2_2():
    method = method_on(batchshop.read("maintenance-example"), "moabc:shift_probability=0")
    solution = method.solution(SECTION_4_2_2)
    assert sequences(solution) == {"M1": [{6, 10, 4, 7}, {8}, {9}], "M2": [{5, 1}, {2, 3}]}
    assert solution.maintenance == (Stop("M1", 40, 45),)
    assert solution.values == {"makespan": 74, "earliness_tardiness": 864, "energy": 2073}


def test_moabc_shifts_right_to_the_median_and_left_while_most_are_late():
    method = method_on(batchshop.read("maintenance-example"), "moabc:shift_probability=1")
    ends = [batch.end for batch in method.solution(SECTION_4_2_2).batches if batch.machine == "M2"]
    # {5, 1} moves to 111. Then {2, 3} ends at 138, past its median 129, but only J2 is late.
    assert ends == [111, 138]
    problem = one_step([Machine("M1", 1)], *[({"M1": 10}, {"due": due}) for due in (50, 52, 54)])
    solution = method_on(problem, "moabc:shift_probability=1").solution(
        batch_lists((1, 1), (1, 2), (1, 3))
    )
    assert [batch.end for batch in solution.batches] == [42, 52, 62]


def test_moabc_roulette_odds():
    flat = method_on(batchshop.read("maintenance-example"), "moabc").flat
    assert machine_odds(flat) == pytest.approx([0.5556, 0.4444], abs=1e-4)
    # J1 takes 25 on M1 and 12 on M2, and is due at 124.
    assert appeal(flat)[:2] == pytest.approx([1 / 124, 14 / 124])
    shares = hypervolume_shares(np.array([[1.0, 1, 1], [3, 3, 3]]), margin=0.8)
    assert shares[0] / shares[1] == pytest.approx((1.8 / 0.8) ** 3)


def test_empga_table_2_and_figure_3():
    routes = [["24", "1", "23"], ["34", "2", "1"], ["234", "1", "24"], ["23", "1", "34"]]
    jobs = [
        Job(f"J{number}", [Operation({f"M{m}": 1 for m in step}) for step in route], size=10)
        for number, route in enumerate(routes, 1)
    ]
    problem = Problem([Machine("M1", 20), *(Machine(f"M{m}") for m in "234")], jobs)
    layers = [1, 3, 4, 2, 2, 4, 3, 1, 1, 2, 3, 4], [3, 3, 2, 1, 2, 3, 4, 4, 1, 3, 4, 2]
    solution = method_on(problem, "empga:machine_genes_by_place=true").solution(
        np.ravel(layers) - 1
    )
    assert sequences(solution) == {
        "M1": [{(4, 2), (3, 2)}, {(1, 2), (2, 3)}],
        "M2": [{(1, 1)}, {(2, 2)}, {(1, 3)}],
        "M3": [{(4, 1)}, {(2, 1)}],
        "M4": [{(3, 1)}, {(3, 3)}, {(4, 3)}],
    }


def test_empga_cannot_deadlock_on_two_ovens_in_opposite_order():
    jobs = [
        Job(f"J{n}", [Operation({m: 5}) for m in route]) for n, route in enumerate(["AB", "BA"], 1)
    ]
    problem = Problem([Machine("A", 2), Machine("B", 2)], jobs)
    assert (
        batchshop.check(
            problem, method_on(problem, "empga").solution(np.array([0, 1, 0, 1, 0, 0, 0, 0]))
        )
        == []
    )


def test_empga_fitness_and_hamming_split():
    assert rescaled_fitness(np.array([10.0, 20, 40])) == pytest.approx([1, 1 / 3, 0])
    pool = np.array([[0, 0, 0], [0, 0, 1], [1, 1, 1], [1, 1, 0], [0, 1, 0]])
    assert split_by_hamming_distance(pool, 2) == ([0, 1], [2, 3])


def test_eda_de_figure_3_and_the_model():
    vector = np.array([[1, 4, 9, 2, 7, 0, 5, 8, 3, 6]])
    assert cuts_of(vector, machines=3).tolist() == [[2, 6, 8]]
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
def test_eda_de_job_orders(rule, order):
    flat = method_on(two_stages((3, 6, 1), (5, 2, 1), (1, 2, 1), (7, 5, 1)), "eda-de").flat
    assert job_order(flat, rule).tolist() == order


def test_eda_de_heuristic_1_adds_only_jobs_that_waste_no_volume():
    # J2 would add 5 × 0.1 of volume and bring 2 × 1.1. J3 would add 5 × 0.9 and bring only 2.
    problem = two_stages((1, 1, 2), (1.1, 1.1, 2), (2, 2, 1))
    solution = method_on(problem, "eda-de:order=snpt").solution(np.zeros(3))
    assert sequences(solution)["A"] == [
        {(3, 1)},
        {(1, 1), (2, 1)},
    ]  # and Lemma 4 puts the longer first


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (1, {"M1": [{1}, {2, 3}]}),
        (2, {"M1": [{1, 3}, {2}]}),
        (3, {"M2": [{1}, {2, 3}]}),
        (4, {"M1": [{1}, {2, 3}]}),
    ],
)
def test_mode_mpc_decoding_rules(rule, expected):
    problem = one_step(
        [Machine("M1", 10, power=1), Machine("M2", 10, power=9)],
        ({"M1": 10, "M2": 4}, {"size": 6}),
        ({"M1": 20, "M2": 8}, {"size": 6, "release": 5}),
        ({"M1": 20, "M2": 8}, {"size": 4}),
    )
    method = method_on(problem, "mode-mpc")
    method.decode_by(np.array([2, 1, 3, 0, 0, 0]), rule)
    assert sequences(to_schedule(method.flat, method.evaluator.listing.array)) == expected


def flow_shop(machines, *routes, **more):
    jobs = [
        Job(f"J{n}", [Operation(step) for step in route], **more)
        for n, route in enumerate(routes, 1)
    ]
    return Problem(machines, jobs, idle_until="makespan")


def amoead_after(operator, problem, *places):
    method = method_on(problem, "amoead")
    method.decode(batch_lists(*places))
    before = method.search.incumbent.array["point"][0].tolist()[:2]
    operator(method.evaluator, method.search)
    return before, method.search.incumbent.array["point"][0].tolist()[:2]


def shorten(evaluator, search):
    neighbourhoods.shorten(evaluator, search, 20)


def test_amoead_n6_reorders_a_critical_block():
    problem = flow_shop([Machine("A"), Machine("B")], [{"A": 5}, {"B": 1}], [{"A": 1}, {"B": 5}])
    before, after = amoead_after(shorten, problem, (1, 1), (2, 2), (1, 2), (2, 1))
    assert (before[0], after[0]) == (12, 7)


def test_amoead_inserts_a_critical_operation_into_a_batch():
    problem = flow_shop([Machine("A", 2)], [{"A": 5}], [{"A": 4}])
    assert amoead_after(shorten, problem, (1, 1), (1, 2)) == ((9, 0), (5, 0))


def test_amoead_splitting_saves_what_section_iv_d_4_says():
    machines = [Machine("A", 2, power_per_job=2, idle_power=1), Machine("B")]
    problem = flow_shop(machines, [{"A": 10}], [{"A": 3}], [{"B": 20}])
    before, after = amoead_after(neighbourhoods.split_batches, problem, (1, 1), (1, 1), (2, 1))
    assert after == (20, before[1] - (10 - 3) * 2 - 3 * 1)


def test_amoead_machine_rules():
    # On B the second job would start and end sooner, but A is faster and takes less energy.
    machines = [Machine("A", power_per_job=2), Machine("B", power_per_job=2)]
    method = method_on(flow_shop(machines, [{"A": 4, "B": 5}], [{"A": 4, "B": 5}]), "amoead")
    assert [sorted(method.initial(rule)[::2]) for rule in range(4)] == [
        [0, 1],
        [0, 1],
        [0, 0],
        [0, 0],
    ]


def test_amoead_q_learning_follows_equation_16():
    learner = EffortLearner(parameters.Amoead(), np.random.default_rng(0))
    assert {round(learner.choose(0), 1) for _ in range(60)} == {0.2, 0.3, 0.4, 0.5, 0.6}
    learner.table[3] = 5
    learner.learn(np.array([-1, -1]))
    assert learner.table[2, learner.action] == pytest.approx(0.1 * (10 + 0.9 * 5))


@pytest.mark.parametrize(("improved", "takers"), [(True, 1), (False, 3)])
def test_amoead_replaces_one_neighbour_where_moead_replaces_all(improved, takers):
    settings = parameters.Amoead(neighbours=3, improved_update=improved)
    subproblems = Subproblems(settings, np.array([[9.0, 1], [7, 3], [5, 5], [3, 7], [1, 9]]))
    assert len(subproblems.offer(2, np.array([2.0, 2]))) == takers


def test_amoead_rematches_and_turns_vectors():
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
