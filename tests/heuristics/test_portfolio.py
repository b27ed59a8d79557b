import pytest

import batchshop
from batchshop import Job, Machine, Maintenance, Operation, Problem
from tests.support import enumeration
from tests.support.mixtures import REGULAR, mixture
from tests.support.shops import SMALL_FRONTS, SMALL_OPTIMA, points, small


def search(problem, objectives=None, iterations=200_000, **settings):
    settings = {"workers": 2} | settings
    return batchshop.solve(problem, objectives, method="search", iterations=iterations, **settings)


@pytest.mark.parametrize(("name", "objective", "optimum"), SMALL_OPTIMA)
def test_finds_the_known_optima(name, objective, optimum):
    result = search(small(name), objective, 600_000)
    assert result.best.values[objective] == pytest.approx(optimum, abs=5e-4)


@pytest.mark.parametrize(("name", "front"), SMALL_FRONTS)
def test_finds_the_known_fronts(name, front):
    assert points(search(small(name), "makespan,energy", 1_000_000)) == front


@pytest.mark.parametrize("seed", range(30))
def test_fronts_agree_with_enumeration(seed):
    problem = mixture(1000 + seed, 4)
    names = [REGULAR[(seed + shift) % len(REGULAR)] for shift in (0, 1, 3)[: 2 + seed % 2]]
    assert points(search(problem, names, 100_000)) == enumeration.front(problem, names)


@pytest.mark.parametrize("example", ["foundry", "maintenance-example", "arrivals-100x3"])
def test_the_same_seed_workers_and_iterations_give_the_same_result(example):
    problem = batchshop.read(example)
    first, again, other = (search(problem, None, 40_000, seed=s, workers=3) for s in (5, 5, 6))
    assert first.solutions == again.solutions != other.solutions


def test_beats_the_paper_on_the_foundry():
    assert search(batchshop.read("foundry"), iterations=1_500_000).best.values["makespan"] < 2802


def test_goes_on_from_a_start():
    problem = batchshop.read("hybrid-flow-20x3")
    cold, good = (search(problem, "energy", n).best for n in (0, 200_000))
    resumed = search(problem, "energy", 0, start=good).best
    assert resumed.values["energy"] <= good.values["energy"] < cold.values["energy"]


def test_stops_when_the_bound_is_met():
    problem = Problem(
        [Machine("Oven", 10)], [Job(n, [Operation({"Oven": 5})], size=5) for n in "abcd"]
    )
    result = search(problem, iterations=10**14)
    assert (result.status, result.best.values, result.gap) == ("optimal", {"makespan": 10}, 0)


def test_stops_for_maintenance_early_while_the_machine_waits_anyway():
    oven = Machine("Oven", maintenance=Maintenance(after=10, duration=8))
    jobs = [
        Job(n, [Operation({"Oven": 4})], release=r) for n, r in zip("abc", (0, 20, 20), strict=True)
    ]
    assert search(Problem([oven], jobs)).best.values == {"makespan": 28}


def test_says_unknown_when_deterioration_outgrows_the_threshold():
    oven = Machine("Oven", maintenance=Maintenance(after=10, duration=1))
    jobs = [Job(name, [Operation({"Oven": 9})], deterioration=1) for name in "ab"]
    result = search(Problem([oven], jobs), iterations=2000)
    assert (result.status, result.best, result.gap) == ("unknown", None, None)


@pytest.mark.parametrize("routes", [False, True])
def test_memory_grows_in_proportion(routes):
    import tracemalloc

    search(mixture(0, 10), iterations=10)
    peaks = []
    for operations in (600, 6000):
        problem = mixture(5, operations, routes=routes, deterioration=False)
        tracemalloc.start()
        search(problem, "makespan", 1000)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 13 * peaks[0]


def test_parameters_change_the_run_and_bad_ones_are_refused():
    problem = batchshop.read("foundry")
    usual, hot = (search(problem, None, 40_000, parameters={"heat": heat}) for heat in (1, 5))
    assert usual.solutions == search(problem, None, 40_000).solutions != hot.solutions
    with pytest.raises(batchshop.InputError, match="main_share"):
        search(problem, parameters={"main_share": 2})


def test_measured_heat_beats_the_first_guess_for_flow_time(monkeypatch):
    problem = batchshop.generate("arrivals", seed=5, jobs=80)
    measured = search(problem, "flow_time", 500_000).best.values["flow_time"]
    monkeypatch.setattr(
        "batchshop.heuristics.engines.annealing.rounds.measure_heat", lambda *_: 1.0
    )
    assert measured < search(problem, "flow_time", 500_000).best.values["flow_time"]
