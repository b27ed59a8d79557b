"""MODE/MPC: the paper's examples and formulas, and each operator on a worked case."""

import numpy as np
import pytest

import batchshop
from batchshop import Machine
from batchshop.heuristics.papers.baselines import operators
from batchshop.heuristics.papers.mode_mpc import variation
from batchshop.heuristics.papers.mode_mpc.decoding import Decoder
from batchshop.heuristics.papers.population import (
    Genes,
    archive_all,
    gene_rows,
    members_of,
    new_population,
    values_of,
)
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Table
from tests.support.papers import method_on, one_step, problem_for, sequences


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (1, {"M1": [{1}, {2, 3}]}),
        (2, {"M1": [{1, 3}, {2}]}),
        (3, {"M2": [{1}, {2, 3}]}),
        (4, {"M1": [{1}, {2, 3}]}),
    ],
)
def test_decoding_rules(rule, expected):
    problem = one_step(
        [Machine("M1", 10, power=1), Machine("M2", 10, power=9)],
        ({"M1": 10, "M2": 4}, {"size": 6}),
        ({"M1": 20, "M2": 8}, {"size": 6, "release": 5}),
        ({"M1": 20, "M2": 8}, {"size": 4}),
    )
    decode = batchshop.decoder(problem, f"mode-mpc:rules={rule}")
    assert sequences(decode([2, 1, 3, 1, 1, 1])) == expected
    if rule > 2:
        assert sequences(decode([2, 1, 3])) == expected


@entry
def variant_of(
    shop: Shop, decoder: Decoder, base: Genes, plus: Genes, minus: Genes, variant: Genes
) -> None:
    variation.mutate(shop, decoder, base, plus, minus, 0.5, variant)


@entry
def disturb(genes: Genes, neighbourhood: int, stream: Table[RandomStream]) -> None:
    variation.disturb(genes, neighbourhood, stream[0])


def ten_jobs():
    """Section 4.6: five fit all three machines, three the last two, and two only the last."""
    names = ["M1", "M2", "M3"]
    rows = [(dict.fromkeys(names[first:], 1), {}) for first in [0] * 5 + [1] * 3 + [2] * 2]
    return one_step([Machine(name, 5) for name in names], *rows)


def test_mutation_ranks_equation_13():
    problem = one_step([Machine("M1"), Machine("M2")], *[({"M1": 1, "M2": 1}, {})] * 3)
    method, variant = method_on(problem, "mode-mpc"), Table(int, 6)
    parents = [1, 2, 3, 0, 0, 1], [3, 1, 2, 1, 0, 0], [1, 3, 2, 0, 1, 0]
    variant_of(method.shop, method._decoder, *(Table.of(int, row) for row in parents), variant)
    # The sums are 2, 1, 3 and 0.5, -0.5, 1. Both rank 2, 1, 3, and machines are ranks modulo 2.
    assert variant.array.tolist() == [2, 1, 3, 0, 1, 1]


def test_the_crossover_on_the_parents_of_section_4_6():
    shop, child = method_on(ten_jobs(), "mode-mpc").shop, Table(int, 20)
    variant = [6, 3, 7, 2, 5, 9, 4, 8, 10, 1, 2, 1, 1, 0, 0, 2, 0, 1, 2, 0]
    father = [3, 5, 9, 1, 7, 8, 4, 10, 2, 6, 0, 1, 2, 1, 1, 2, 0, 2, 0, 1]
    outer, inner = Table.of(int, father), Table.of(int, variant)
    operators.mode_mpc_crossover(shop, Table(bool, 11), outer, inner, 7, 11, child)
    assert child.array[:10].tolist() == [3, 5, 9, 7, 4, 2, 6, 8, 10, 1]
    # The father's M1 is too small for J6 and J10, so theirs are repaired.
    assert child.array[10:].tolist() == [2, 1, 2, 1, 1, 2, 1, 2, 2, 1]


@pytest.mark.parametrize(
    ("neighbourhood", "expected"),
    [
        (0, "1234 2134 3214 4231 1324 1432 1243"),
        (1, "1234 2134 2314 2341 1324 1342 3124 1243 4123 1423"),
        (2, "1234 2134 3214 4321 1324 1432 1243"),
    ],
)
def test_swap_insert_and_reverse_take_the_machines_along(neighbourhood, expected):
    stream, found = Table(RandomStream, 1), set()
    for _ in range(200):
        disturb(genes := Table.of(int, [1, 2, 3, 4] * 2), neighbourhood, stream)
        found.add("".join(map(str, genes.array)))
    assert found == {order * 2 for order in expected.split()}


def test_the_first_population_holds_afgf_and_lspb():
    rows = [
        ({"M1": 1}, {"size": s, "release": r})
        for s, r in zip((3, 1, 5, 2, 6, 4), (5, 3, 4, 0, 2, 1), strict=True)
    ]
    method = method_on(one_step([Machine("M1", 9)], *rows), "mode-mpc:population=4")
    method.begin([])
    for island in method._islands:
        orders = sorted(gene_rows(island.subpopulation.population)[:, :6].tolist())
        assert orders == [[4, 6, 5, 2, 3, 1]] * 2 + [[5, 3, 6, 1, 4, 2]] * 2


def badly_paired(switches):
    """The order 1, 2, 3, 4 pairs each long job with a short one: 18, where 10 is possible."""
    problem = one_step([Machine("M1", 2, power=1)], *[({"M1": time}, {}) for time in (9, 1, 9, 1)])
    method = method_on(problem, f"mode-mpc:rules=12:population=20:heuristic_start=false{switches}")
    method.begin([np.array([1, 2, 3, 4, 0, 0, 0, 0])] * 20)
    return method, *method._islands[0]


def test_children_replace_the_members_that_they_beat():
    method, _, _, subpopulation = badly_paired(":vns=false:scale_factor=2")
    assert set(values_of(subpopulation.population)[:, 0]) == {18}
    # Equal parents have no difference, so some members get another order, as bad as the first.
    gene_rows(subpopulation.population)[::2, :4] = [4, 1, 2, 3]
    for _ in range(3):
        method.evolve()
    assert set(values_of(subpopulation.population)[:, 0]) == {10}
    assert values_of(members_of(subpopulation.archive))[:, 0].tolist() == [10]


def test_the_vns_improves_the_archive():
    _, evaluator, decoder, subpopulation = badly_paired("")
    front = members_of(subpopulation.archive)
    assert values_of(front)[:, 0].tolist() == [18]
    variation.search_neighbourhoods(evaluator, decoder, subpopulation, front, 20)
    assert values_of(members_of(subpopulation.archive))[:, 0].tolist() == [10]


def test_the_archives_merge_at_each_exchange():
    machines = [Machine("M1", power=9), Machine("M2", power=1)]
    method = method_on(one_step(machines, ({"M1": 1, "M2": 2}, {})), "mode-mpc:exchange_every=2")
    method.side_by_side = lambda work, islands: None
    archives = [island.subpopulation.archive for island in method._islands]
    for archive, (makespan, energy) in zip(archives, [(1, 9), (2, 2)], strict=True):
        found = new_population(1, 2)
        found.points.fill(first=makespan, second=energy)
        archive_all(method.evaluator, archive, found)
    fronts = []
    for method.generation in range(2):
        method.evolve()
        fronts.append([sorted(values_of(members_of(archive))[:, 0]) for archive in archives])
    assert fronts == [[[1], [2]], [[1, 2], [1, 2]]]


def test_a_run_that_is_too_short_for_an_exchange_says_so():
    def outcome(generations, every):
        text = f"mode-mpc:population=6:generations={generations}:exchange_every={every}"
        return method_on(problem_for("mode-mpc", jobs=40), text).run()

    alone, late, early = outcome(20, 21), outcome(20, 20), outcome(20, 5)
    assert alone.schedules == late.schedules != early.schedules
    assert ["never bred" in " ".join(own.notes) for own in (alone, late, early)] == [
        True,
        True,
        False,
    ]
