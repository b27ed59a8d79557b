"""The papers' decoders on a user's chromosomes."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.checker.values import measure_schedule
from tests.support.papers import FAMILY_OF, odd_shop, problem_for, sequences

pytestmark = pytest.mark.filterwarnings("ignore:As in its paper")


def shop(machines, *routes, **more):
    jobs = [
        Job(f"J{n}", [Operation(dict.fromkeys(step, n)) for step in route.split()])
        for n, route in enumerate(routes, 1)
    ]
    return Problem(machines, jobs, **more)


SHOPS = {
    "amoead": shop([Machine("A", 2), Machine("B"), Machine("C")], "A BC", "A BC", "A B"),
    "empga": shop([Machine("A", 2), Machine("B")], "A B", "AB"),
    "moabc": shop([Machine("A", 2), Machine("B")], "AB", "AB", "A"),
    "eda-de": shop([Machine(name, 1) for name in "ABCD"], *["ABC D"] * 8, keep_batches=True),
    "mode-mpc": shop([Machine("A", 2), Machine("B")], "AB", "A"),
}


def test_amoeads_lists():
    solution = batchshop.decoder(SHOPS["amoead"], "amoead")(
        [[[1, 3], [], [2]], [[3], [1], [2]], []]
    )
    assert sequences(solution) == {
        "A": [{(1, 1), (3, 1)}, {(2, 1)}],
        "B": [{(3, 2)}, {(1, 2)}, {(2, 2)}],
    }
    assert solution.values["makespan"] == 3 + 3 + 1 + 2


def test_moabcs_figure_3():
    problem = shop([Machine("A", 4), Machine("B", 4)], *["AB"] * 10)
    decode, machines = batchshop.decoder(problem, "moabc"), [1, 2, 1, 2, 2, 1, 2, 1, 2, 2]
    batches = np.array([1, 2, 2, 1, 2, 1, 2, 2, 1, 2])
    solution = decode([machines, batches])
    assert sequences(solution) == {"A": [{1, 6}, {3, 8}], "B": [{4, 9}, {2, 5, 7, 10}]}
    assert decode([machines, 5.0 * batches]) == solution
    assert decode(np.array([machines, batches], object)) == solution


@pytest.mark.parametrize(
    ("vector", "counts"), [([1, 4, 9, 2, 7, 0, 5, 8, 3, 6], [2, 4, 2]), ([0.5] * 10, [0, 0, 8])]
)
def test_eda_des_figure_3_and_ties(vector, counts):
    found = sequences(batchshop.decoder(SHOPS["eda-de"], "eda-de:order=snpt")(vector))
    jobs = [sorted(job for batch in found.get(name, []) for job, _ in batch) for name in "ABC"]
    assert jobs == [part.tolist() for part in np.split(np.arange(1, 9), np.cumsum(counts)[:2])]


@pytest.mark.parametrize(
    ("method", "chromosome", "words"),
    [
        ("empga", None, "is None. Give two layers of 3 numbers each"),
        ("empga", "112111", "is '112111'"),
        ("empga", [[1, 1, 2], [1, 1]], "parts of different lengths"),
        ("empga", [[1, 1], [1, 2], [1, 1]], "has 3 × 2 numbers"),
        ("empga", [[0, 0, 1], [1, 1, 1]], "gene 1 of the job layer is 0. Give .* from 1 to 2"),
        ("empga", [[1, 1, 2], [1, 1.5, 1]], "gene 2 of the machine layer is 1.5"),
        ("empga", [[1, 1, 2], [1, 1, np.nan]], "gene 3 of the machine layer is nan"),
        ("empga", [[1, 1, 2**32 + 2], [1, 1, 1]], "gene 3 of the job layer is 4294967298"),
        ("empga", [[1, 2, 2], [1, 1, 1]], r"job 1 \('J1'\) 1 time\(s\). Give it 2"),
        ("mode-mpc", [1, 2], "has 2 numbers. Give 4 numbers"),
        ("mode-mpc:rules=3", [2, 2], r"job 1 \('J1'\) 0 time"),
        ("mode-mpc", [2, 1, 2, 1], r"job 2 \('J2'\) on machine 2 \('B'\).*can: machine 1 \('A'\)"),
        ("mode-mpc", [2, 1, 1, 3], "gene 2 of the machines is 3"),
        ("eda-de", [0.5] * 8, "has 8 numbers. Give 10 numbers, for 8 jobs and 2 flag"),
        ("eda-de", [0.5] * 9 + [np.inf], "gene 10 is inf"),
        ("moabc", [[1, 1, 1], [2, 2, 2]], "batch 2 of machine 1 .* up to 3, and its capacity is 2"),
        ("moabc", [[2, 2, 1], [1, 1, 1]], "batch 1 of machine 2 .* one job at a time"),
        ("moabc", [[1, 1, 2], [1, 1, 1]], "job 3 .* which cannot take it"),
        ("moabc", [[1, 1, 1], [1, 1, 4]], "gene 3 of the batch layer is 4"),
        ("amoead", 7, "the chromosome is 7. Give a list of 3 lists"),
        ("amoead", [[[1, 2], [3]]], "has 1 lists of batches. Give 3"),
        ("amoead", [[1, 2, 3], [], []], r"batch 1 of machine 1 \('A'\) is 1. Give a list"),
        ("amoead", [[[1, "J2"]], [], []], "has 'J2'. Give a job's number, from 1 to 3"),
        ("amoead", [[[0]], [], []], "has 0"),
        ("amoead", [[[1, 2], [3]], [[1], [2]], []], "job 3 .* no machine of stage 2"),
        ("amoead", [[], [[1]], [[1]]], "batch 1 of machine 2 .* again in batch 1 of machine 3"),
        ("amoead", [[[1, 2], [3]], [[1], [2]], [[3]]], "job 3 .* which cannot take it"),
        ("amoead", [[[1, 2, 3]], [[1], [2], [3]], []], "its capacity is 2"),
    ],
)
def test_a_wrong_chromosome_is_explained(method, chromosome, words):
    decode = batchshop.decoder(SHOPS[method.partition(":")[0]], method)
    for function in (decode, decode.values):
        with pytest.raises(InputError, match=words):
            function(chromosome)


def damaged(chromosome, rng):
    if isinstance(chromosome, np.ndarray):
        places = rng.integers(chromosome.size, size=2)
        is_swap = rng.random() < 0.5
        chromosome.flat[places] = chromosome.flat[places[::-1]] if is_swap else rng.integers(-1, 5)
        return chromosome
    source, target = (chromosome[rng.integers(len(chromosome))] for _ in range(2))
    if source:
        target.append(source.pop() + (target.pop() if target and rng.random() < 0.5 else []))
    return chromosome


@pytest.mark.parametrize("method", FAMILY_OF)
def test_whatever_is_accepted_is_valid_and_has_the_checkers_values(method):
    rng, accepted = np.random.default_rng(0), 0
    for seed in range(6):
        problem = odd_shop(method, seed)
        decode = batchshop.decoder(problem, method)
        for _ in range(20):
            decode.values(chromosome := decode.random_chromosome(rng))
            before = copy.deepcopy(damaged(chromosome, rng))
            try:
                solution = decode(chromosome)
            except InputError:
                continue
            accepted += 1
            measures = measure_schedule(problem, solution)
            assert batchshop.check(problem, solution) == []
            assert decode.values(chromosome) == pytest.approx(
                [measures[n] for n in decode.objectives]
            )
            assert str(chromosome) == str(before)
    assert accepted > 10


@pytest.mark.parametrize("method", ["moabc", "mode-mpc"])
def test_chance_follows_from_the_chromosome_and_the_seed(method):
    decoders = [batchshop.decoder(problem_for(method), method, seed=seed) for seed in range(8)]
    decode = decoders[3]
    drawn = [decode.random_chromosome() for _ in range(50)]
    assert len({other.values(drawn[0]) for other in decoders}) > 1
    with ThreadPoolExecutor(3) as pool:
        values = list(pool.map(decode.values, drawn))
    assert list(map(pickle.loads(pickle.dumps(decode)).values, drawn[::-1])) == values[::-1]


@pytest.mark.parametrize("method", FAMILY_OF)
def test_it_fits_validate(method):
    problem = problem_for(method, jobs=4)
    decode = batchshop.decoder(problem, method)
    reports = [
        batchshop.validate(problem, *given, samples=2, time_limit=0)
        for given in ([decode, decode.random_chromosome], [method])
    ]
    assert reports[0].passed
    assert reports[0] == reports[1]


def test_validate_gives_a_papers_decoder_the_users_chromosomes():
    with pytest.raises(InputError, match="has 1 numbers"):
        batchshop.validate(SHOPS["empga"], "empga", lambda rng: [1])


def test_objectives():
    problem = problem_for("mode-mpc")
    both = batchshop.decoder(problem, "mode-mpc")
    makespan, energy = both.values(chromosome := both.random_chromosome())
    summed = batchshop.decoder(problem, "mode-mpc", "energy, 2*makespan+energy")
    assert summed(chromosome).values == {
        "energy": energy,
        "2*makespan+energy": 2 * makespan + energy,
    }
    with pytest.raises(InputError, match="minimises only makespan, energy"):
        batchshop.decoder(problem, "mode-mpc", "tardiness")
    with pytest.raises(
        InputError, match=r"'job shop routes'\. The shop fits the decoder of 'empga',"
    ):
        batchshop.decoder(problem_for("empga"), "amoead")
    with pytest.raises(InputError, match="'search' has no decoder"):
        batchshop.decoder(problem, "search")
    with pytest.raises(InputError, match="rng is 3"):
        both.random_chromosome(3)
