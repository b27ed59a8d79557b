from pathlib import Path

import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.heuristics.driver.exchange import Exchange
from batchshop.heuristics.parameters import SearchParameters
from batchshop.hybrid.parameters import AutoParameters
from batchshop.hybrid.solver_thread import SolverThread
from batchshop.solving import new_task
from tests.support.mixtures import OBJECTIVES, mixture, with_hours
from tests.support.shops import OPTIMA, SMALL_FRONTS, points, small


def test_proves_a_small_optimum_and_stops():
    result = batchshop.solve(small("maintenance-example"), "energy", time_limit=9999)
    assert (result.status, points(result)) == ("optimal", [(1809,)])


@pytest.mark.parametrize(("name", "front"), SMALL_FRONTS[1:3])
def test_proves_a_small_front(name, front):
    result = batchshop.solve(small(name), "makespan,energy", time_limit=9999)
    assert (result.status, points(result)) == ("optimal", front)


def test_stops_when_column_generation_closes_the_gap():
    """The quick bounds give every job its faster machine. The LP balances them: 83.1, so 84."""
    jobs = [
        batchshop.Job(f"J{n}", [batchshop.Operation({"A": 4, "B": 9})], size=6) for n in range(30)
    ]
    problem = batchshop.Problem([batchshop.Machine(name, 10, power=1) for name in "AB"], jobs)
    quick = batchshop.solve(problem, iterations=20_000)
    result = batchshop.solve(problem, time_limit=9999)
    assert (quick.status, result.status, points(result)) == ("feasible", "optimal", [(84,)])


def test_stops_at_the_gap_asked_for_and_credits_both_sides():
    result = batchshop.solve(batchshop.read("arrivals-100x3"), "energy", time_limit=9999, gap=0.03)
    assert 0 < result.gap <= 0.03
    assert result.found_by["energy"] in ("annealing", "set partitioning")
    assert result.proved_by["energy"] == "column generation over batches"


@pytest.mark.parametrize("method", ["search+cpsat", "moabc+mip"])
def test_a_heuristic_warm_starts_a_solver(method):
    result = batchshop.solve(small("maintenance-6x2"), "makespan", method=method, time_limit=15)
    optimum = OPTIMA["maintenance-6x2"]["optimum"]["makespan"]
    assert (result.method, result.status, points(result)) == (method, "optimal", [(optimum,)])


@pytest.mark.filterwarnings("error::batchshop.Notice")
@pytest.mark.parametrize("seed", range(6))
def test_the_solver_thread_copes_with_any_mixture(seed):
    problem = mixture(seed, 24)
    if seed % 2:
        # Deterioration would carry a late batch past its max_time, and leave no schedule.
        problem = with_hours(mixture(seed, 24, deterioration=False), seed, 0.1)
    result = batchshop.solve(problem, OBJECTIVES[seed % len(OBJECTIVES)], time_limit=3.5)
    assert batchshop.check(problem, result) == []


def test_a_solvers_waiting_is_not_lost_on_the_way_to_the_search():
    job = batchshop.Job("J", [batchshop.Operation({"M": 5})], due=30)
    task = new_task(
        batchshop.Problem([batchshop.Machine("M")], [job]), "earliness_tardiness", Budget()
    )
    solver = SolverThread(task, Exchange())
    plan = batchshop.Schedule([batchshop.Batch("M", 25, 30, [("J", 1)])])
    assert solver.offer_schedule(task.objectives[0], 0, plan, "CP-SAT")
    assert solver.exchange.take_news("earliness_tardiness").schedule == plan


def test_a_share_of_0_leaves_its_step_out():
    problem = batchshop.read("arrivals-100x3")
    result = batchshop.solve(
        problem, "energy", method="auto:column_share=0:solvers_from=0", time_limit=1.5
    )
    quick = batchshop.solve(problem, "energy", iterations=0)
    assert result.lower_bounds == quick.lower_bounds


def test_the_page_names_every_parameter_that_the_search_lacks():
    own = set(AutoParameters.__struct_fields__) - set(SearchParameters.__struct_fields__)
    page = (Path(__file__).parents[2] / "docs" / "auto.md").read_text("utf-8")
    assert [name for name in own if f"`{name}`" not in page] == []


def test_a_share_above_1_is_refused():
    with pytest.raises(batchshop.InputError, match="the parameter dive_share is"):
        batchshop.solve(small("mixed-5"), method="auto:dive_share=2")
