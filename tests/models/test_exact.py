import math
import subprocess
import sys
import threading
import time
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import batchshop
from batchshop import InputError, Job, Machine, Maintenance, Notice, Operation, Problem
from batchshop.core.budget import Budget
from batchshop.methods import choose
from batchshop.models.arrangement import arrangement_of
from batchshop.models.cpsat import solver as cpsat
from batchshop.models.data.model_data import ModelData
from batchshop.models.equations import PAPERS
from batchshop.models.mip import solver as mip
from batchshop.models.processes.isolation import messages_from
from batchshop.models.solving.driver import Checked, Driver
from batchshop.models.solving.solver import Query
from batchshop.solving import new_task, run
from tests.support.mixtures import OBJECTIVES, mixture
from tests.support.shops import SMALL_FRONTS, points, saw_and_oven, small

BOTH = pytest.mark.parametrize("method", ["mip", "cpsat"])


def exactly(problem, objectives, method, **settings):
    return batchshop.solve(
        problem, objectives, method=method, time_limit=300, then="none", **settings
    )


@BOTH
@pytest.mark.parametrize(
    ("name", "objective", "optimum"),
    [
        ("maintenance-example", "makespan", 50),
        ("deteriorating-5x2x1", "makespan", 5.447),
        ("hybrid-flow-5x3", "energy", 530),
        ("arrivals-10x3", "makespan", 74),
        ("mixed-5", "earliness_tardiness", 1),
    ],
)
def test_proves_an_optimum_of_each_family(name, objective, optimum, method):
    result = exactly(small(name), objective, method)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.best.values[objective] == pytest.approx(optimum, abs=5e-4)


@pytest.mark.parametrize(("name", "front"), SMALL_FRONTS)
def test_cpsat_proves_the_known_fronts(name, front):
    result = exactly(small(name), "makespan,energy", "cpsat")
    assert (result.status, points(result)) == ("optimal", front)


@BOTH
def test_a_front_that_waiting_makes_continuous_is_not_called_complete(method):
    problem = Problem([Machine("M")], [Job("a", [Operation({"M": 1})], due=3)])
    with pytest.warns(Notice, match="not called complete"):
        result = exactly(problem, "makespan,earliness_tardiness", method)
    assert (result.status, points(result)) == ("feasible", [(1, 2), (2, 1), (3, 0)])


@BOTH
def test_proves_that_no_schedule_exists(method):
    oven = Machine("Oven", maintenance=Maintenance(after=10, duration=1))
    jobs = [Job(name, [Operation({"Oven": 9})], deterioration=1) for name in "ab"]
    assert exactly(Problem([oven], jobs), None, method).status == "infeasible"


def test_rounded_sizes_never_give_a_false_proof():
    jobs = [Job(name, [Operation({"Oven": 5})], size=math.pi * 1e8 + 0.5) for name in "ab"]
    result = exactly(Problem([Machine("Oven", 2 * math.pi * 1e8)], jobs), None, "cpsat")
    assert result.lower_bounds["makespan"] <= 10
    assert result.status != "infeasible"
    assert result.best is None or result.best.values["makespan"] == 10


@BOTH
def test_refuses_at_once_a_model_too_large_to_build(method):
    with pytest.raises(
        InputError, match=r"constraints, and the limit is 2,000,000. Use method 'auto'"
    ):
        exactly(batchshop.generate("arrivals", jobs=2000), None, method)


def started(seed, solver_module, problem=None):
    """Return a solver, a query with a rough start, and the start's value."""
    problem = problem or mixture(seed, 9, deterioration=seed % 4 == 0, maintenance=seed % 4 == 1)
    name = OBJECTIVES[seed % len(OBJECTIVES)]
    start = batchshop.solve(problem, name, method="search", iterations=0).best
    task = new_task(problem, name, Budget())
    solver = solver_module.ModelSolver(
        ModelData(task.flat, task.objectives, start.values[name]), task.budget
    )
    return (
        solver,
        Query(0, [0], [math.inf], arrangement_of(task.flat, start), 60, print, print),
        start.values[name],
    )


def with_twins():
    jobs = [
        Job(f"J{n}", [Operation({"A": 2 + n % 2, "B": 2 + n % 2}), Operation({"C": 1})])
        for n in range(5)
    ]
    return Problem([Machine("A", 2), Machine("B", 2), Machine("C")], jobs)


@pytest.mark.parametrize("seed", range(26))
def test_highs_accepts_the_start(seed):
    solver, query, value = started(seed, mip, with_twins() if seed in (0, 5) else None)
    complete = solver.completed(query.start, 60)
    solver.matrix.set(mip_max_nodes=0, presolve="off", mip_heuristic_run_feasibility_jump=False)
    solver.matrix.solve(60, complete)
    assert solver.matrix.solution() is not None
    (cost,) = solver.matrix.costs
    assert cost.true(solver.matrix.highs.getInfo().objective_function_value) <= value + 1e-5


@pytest.mark.parametrize("seed", range(26))
def test_cpsats_hint_is_complete_and_feasible(seed):
    solver, query, value = started(seed, cpsat)
    model, judge = solver.model_for(query), cp_model.CpSolver()
    judge.parameters.fix_variables_to_their_hinted_value = True
    judge.parameters.catch_sigint_signal = False
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    assert judge.solve(model) == cp_model.OPTIMAL
    assert solver.sums[0].value_of(judge.value(solver.sums[0].expression)) <= value + 1e-5


@pytest.mark.parametrize(("method", "jobs"), [("mip", 12), ("cpsat", 40)])
def test_stopping_returns_the_best_so_far(method, jobs):
    problem = batchshop.generate("arrivals", jobs=jobs)
    # With each job alone, the start is easy to beat and the optimum far off.
    alone = problem.replace(jobs=[job.replace(family=job.name) for job in problem.jobs])
    start = batchshop.solve(alone, "energy", method="search", iterations=0).best
    task = new_task(problem, "energy", Budget(seconds=9999, workers=2), start)

    def stop_on_news():
        while all(own.value >= start.values["energy"] for own in task.scoreboard.history):
            time.sleep(0.05)
        task.budget.stop.set()

    threading.Thread(target=stop_on_news, daemon=True).start()
    result = run(task, choose(method))
    assert result.status == "feasible"
    assert result.best.values["energy"] < start.values["energy"]


def post_and_hang(post, budget):
    post("news")
    threading.Event().wait()


def crash(post, budget):
    raise MemoryError("no room")


def test_a_solver_that_hangs_is_killed_and_its_news_kept():
    budget, received = Budget(seconds=9999), []
    for message in messages_from(f"{__name__}:post_and_hang", budget):
        received.append(message)
        budget.stop.set()
    assert received == ["news"]
    assert list(messages_from(f"{__name__}:post_and_hang", Budget(seconds=0))) == []


def test_a_solver_that_dies_is_reported():
    with pytest.warns(Notice, match="no room"):
        list(messages_from(f"{__name__}:crash", Budget(seconds=9999)))


@pytest.mark.parametrize(
    "order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"]
)
def test_the_solvers_share_a_process_in_either_order(order):
    code = f"import {order}; highspy.Highs().run(); "
    code += "c = ortools.sat.python.cp_model; c.CpSolver().solve(c.CpModel())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_users_can_extend_the_pyomo_model():
    model = batchshop.pyomo_model(saw_and_oven(), horizon=200)
    model.oven_opens_late = pyo.Constraint(expr=model.start[1] >= 100)
    pyo.SolverFactory("highs").solve(model)
    schedule = batchshop.schedule_from_model(model)
    assert batchshop.check(saw_and_oven(), schedule) == []
    assert (pyo.value(model.objective), schedule.batches[-1].end) == pytest.approx((125, 125))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum(cli, tmp_path, suffix):
    batchshop.write(small("mixed-5"), tmp_path / "shop.json")
    assert cli("export", "shop.json", f"shop.{suffix}", "--objective", "energy").returncode == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"shop.{suffix}"))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(596)


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.family)
def test_every_equation_is_in_its_papers_model_and_in_the_docs(paper):
    samples = {
        "hybrid-flow": "hybrid-flow-5x3",
        "maintenance": "maintenance-6x2",
        "deteriorating": "deteriorating-5x2x1",
        "arrivals": "arrivals-10x3",
    }
    foundry = batchshop.read("foundry")
    problem = (
        small(samples[paper.family])
        if paper.family in samples
        else foundry.replace(jobs=foundry.jobs[::12])
    )
    model, page = (
        batchshop.pyomo_model(problem),
        (Path(__file__).parents[2] / "docs" / "models.md").read_text("utf-8"),
    )
    for equation in paper.equations:
        names = equation.components.split()
        assert all(
            f"{paper.citation} {equation.number}" in model.component(name).doc for name in names
        )
        assert (
            f"| {equation.number} | {', '.join(f'`{n}`' for n in names)} | {equation.correction} |"
            in page
        )


@pytest.mark.parametrize("claim", [1000, math.inf])
def test_a_bound_that_a_checked_schedule_refutes_is_not_believed(claim):
    class Liar:
        support = cpsat.SUPPORT

        def __init__(self, data, budget):
            pass

        def minimise(self, query):
            query.on_bound(claim)
            return True

    task, messages = new_task(saw_and_oven(), None, Budget()), []
    Driver(messages.append, task.budget, task.flat, task.objectives, {}, []).run(Liar)
    assert [type(message) for message in messages] == [Checked]
