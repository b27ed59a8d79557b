"""eMPGA: the paper's examples and formulas, and each operator on a worked case."""

import numpy as np
import pytest

import batchshop
from batchshop import Job, Machine, Operation, Problem
from batchshop.heuristics.papers.baselines import operators
from batchshop.heuristics.papers.empga.method import rescaled_fitness, split_by_hamming_distance
from batchshop.heuristics.papers.population import (
    gene_rows,
)
from batchshop.heuristics.runtime.table import Table
from tests.support.papers import method_on, one_step, sequences


def test_table_2_and_figure_3():
    routes = [["24", "1", "23"], ["34", "2", "1"], ["234", "1", "24"], ["23", "1", "34"]]
    jobs = [
        Job(f"J{number}", [Operation({f"M{m}": 1 for m in step}) for step in route], size=10)
        for number, route in enumerate(routes, 1)
    ]
    problem = Problem([Machine("M1", 20), *(Machine(f"M{m}") for m in "234")], jobs)
    layers = [1, 3, 4, 2, 2, 4, 3, 1, 1, 2, 3, 4], [3, 3, 2, 1, 2, 3, 4, 4, 1, 3, 4, 2]
    solution = batchshop.decoder(problem, "empga")(layers)
    assert sequences(solution) == {
        "M1": [{(4, 2), (3, 2)}, {(1, 2), (2, 3)}],
        "M2": [{(1, 1)}, {(2, 2)}, {(1, 3)}],
        "M3": [{(4, 1)}, {(2, 1)}],
        "M4": [{(3, 1)}, {(3, 3)}, {(4, 3)}],
    }


def test_cannot_deadlock_on_two_ovens_in_opposite_order():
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


def test_fitness_and_hamming_split():
    assert rescaled_fitness(np.array([10.0, 20, 40])) == pytest.approx([1, 1 / 3, 0])
    pool = np.array([[0, 0, 0], [0, 0, 1], [1, 1, 1], [1, 1, 0], [0, 1, 0]])
    assert split_by_hamming_distance(pool, 2) == ([0, 1], [2, 3])


def test_pox_and_uniform_crossover():
    problem = Problem([Machine("A")], [Job(name, [Operation({"A": 1})] * 2) for name in "abc"])
    method = method_on(problem, "empga")
    mating, child = method._islands[0].mating, Table(int, 12)
    mother = Table.of(int, [0, 0, 1, 1, 2, 2] + [0] * 6)
    father = Table.of(int, [2, 1, 0, 2, 1, 0] + [1] * 6)
    jobs, machines = {}, set()
    for _ in range(60):
        operators.empga_crossover(mating, mother, father, child, method.stream)
        kept = tuple(np.flatnonzero(mating.in_first_set.array).tolist())
        jobs[kept] = child.array[:6].tolist(), mating.sibling.array[:6].tolist()
        assert (child.array + mating.sibling.array)[6:].tolist() == [1] * 6
        machines.add(tuple(child.array[6:]))
    assert jobs[0,] == ([0, 0, 2, 1, 2, 1], [1, 1, 0, 2, 2, 0])
    assert jobs[1,] == ([2, 0, 1, 1, 2, 0], [0, 1, 0, 2, 1, 2])
    assert len(machines) > 20


@pytest.mark.parametrize(
    ("switch", "odds"), [("", [0.6, 0.8]), (":crossover_per_gene=false", [0.5] * 2)]
)
def test_figure_7_trades_each_machine_gene_at_the_populations_rate(switch, odds):
    method = method_on(one_step([Machine("A")], *[({"A": 1}, {})] * 2000), f"empga{switch}")
    mother, father = (Table.of(int, [*range(2000), *[gene] * 2000]) for gene in (0, 1))
    child, shares = Table(int, 4000), []
    for island in method._islands:
        operators.empga_crossover(island.mating, mother, father, child, method.stream)
        shares.append(child.array[2000:].mean())
    assert shares == pytest.approx(odds, abs=0.04)


@pytest.mark.parametrize(("switch", "positions"), [("", 4), (":mutation_swaps=1", 2)])
def test_figure_8_mutates_four_positions_within_each_layer(switch, positions):
    method, moved = method_on(EITHER_MACHINE, f"empga{switch}"), []
    before = np.arange(40).reshape(2, -1)
    for _ in range(20):
        genes = Table.of(int, before.ravel())
        operators.empga_mutation(method._islands[0].mating, genes, method.stream)
        after = genes.array.reshape(2, -1)
        assert (np.sort(after) == before).all()
        moved.append((after != before).sum(axis=1))
    assert np.max(moved, axis=0).tolist() == [positions] * 2


def test_a_queue_keeps_the_chromosomes_order_whenever_its_jobs_arrive():
    jobs = [
        Job(f"J{n}", [Operation({machine: time}), Operation({"Oven": 1})])
        for n, (machine, time) in enumerate(zip("ABC", (9, 1, 2), strict=True), 1)
    ]
    problem = Problem([Machine("Oven", 2), *map(Machine, "ABC")], jobs)
    solution = batchshop.decoder(problem, "empga")([[3, 2, 1, 1, 2, 3], [1] * 6])
    assert sequences(solution)["Oven"] == [{(1, 2), (2, 2)}, {(3, 2)}]


def settled(problem, switches, *populations):
    """Return the method with these chromosomes in its populations."""
    method = method_on(problem, f"empga:population={len(populations[0])}{switches}")
    for island, rows in zip(method._islands, populations, strict=False):
        gene_rows(island.parents)[:] = rows
        island.makespans[:] = [method._makespan(np.array(row)) for row in rows]
    return method


# Each job is quick on one machine and slow on the other.
EITHER_MACHINE = one_step(
    [Machine("A"), Machine("B")], ({"A": 1, "B": 10}, {}), ({"A": 10, "B": 1}, {})
)
BEST, BOTH_ON_A, BOTH_ON_B, CROSSED = [0, 1, 0, 1], [0, 1, 0, 0], [0, 1, 1, 1], [0, 1, 1, 0]


def bred(rows, switches):
    method = settled(EITHER_MACHINE, switches, rows)
    method._breed(island := method._islands[0])
    return gene_rows(island.parents).tolist(), island.makespans.tolist()


def test_the_roulette_draws_by_fitness_and_never_the_worst():
    children, _ = bred([BOTH_ON_A] * 19 + [BEST], ":crossover=0:mutation=0")
    assert children == [BEST] * 20


def test_crossing_keeps_the_better_child():
    _, makespans = bred(
        [BOTH_ON_A, BOTH_ON_B] * 20, ":crossover=1:mutation=0:crossover_per_gene=false"
    )
    assert set(makespans) == {1, 11}  # BEST's sibling is CROSSED, at 10.


def test_children_mutate_but_the_best_parent_stays():
    children, makespans = bred([CROSSED] * 19 + [BEST], ":crossover=0:mutation=1")
    assert (children[0], set(makespans)) == (BEST, {1, 10})


@pytest.mark.parametrize(
    ("switches", "worst", "expected"),
    [
        ("", [1, 0, 0, 0], [1, 0, 0, 1]),  # The machines alone come, as 10 is better than 11.
        ("", [1, 0, 1, 0], [1, 0, 1, 0]),  # They would turn 1 into 10.
        (":effective_immigration=false", [1, 0, 1, 0], BEST),
    ],
)
def test_immigration(switches, worst, expected):
    method = settled(EITHER_MACHINE, switches, [CROSSED, BEST, CROSSED, CROSSED], [worst] * 4)
    method._immigrate(*method._islands)
    assert gene_rows(method._islands[1].parents).tolist() == [expected, *[worst] * 3]


def test_both_populations_take_immigrants_in_every_generation():
    still = ":crossover=0:mutation=0:second_crossover=0:second_mutation=0:vns=false"
    for populations in ([BEST] * 4, [CROSSED] * 4), ([CROSSED] * 4, [BEST] * 4):
        method = settled(EITHER_MACHINE, still, *populations)
        method.evolve()
        assert [island.makespans.min() for island in method._islands] == [1, 1]


def after_bvns(problem, chromosome, switches=""):
    method = settled(problem, switches, [chromosome] * 4)
    method._improve_the_best(island := method._islands[0])
    return gene_rows(island.parents)[0].tolist(), island.makespans[0]


def test_bvns_searches_the_job_layer():
    routes = {"J1": (5, 1), "J2": (1, 5)}
    jobs = [
        Job(name, [Operation({"A": a}), Operation({"B": b})]) for name, (a, b) in routes.items()
    ]
    _, makespan = after_bvns(Problem([Machine("A"), Machine("B")], jobs), [0, 0, 1, 1, 0, 0, 0, 0])
    assert makespan == 7  # from 11


def test_bvns_searches_the_machine_layer():
    assert after_bvns(EITHER_MACHINE, CROSSED, ":machine_genes_by_place=false") == (BEST, 1)


def test_bvns_takes_only_gains_unless_told_to_keep_ties():
    problem = one_step([Machine("A")], *[({"A": 1}, {})] * 6)
    chromosome = [*range(6), *[0] * 6]
    assert after_bvns(problem, chromosome) == (chromosome, 6)
    assert after_bvns(problem, chromosome, ":vns_keeps_ties=true")[0] != chromosome
