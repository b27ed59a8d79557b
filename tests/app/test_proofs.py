"""Small inputs on which a proof, a bound or the checker was once wrong."""

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverFactory

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule, Setup
from batchshop.core.budget import Budget
from batchshop.core.errors import Bug
from batchshop.core.flat.flattening import flatten
from batchshop.core.task import Outcome
from batchshop.hybrid.conflicts import guessed_clash
from batchshop.solving import answer, new_task
from tests.support.shops import DATA

FAULTS = DATA / "faults"
UNIX = 1_800_000_000


def solved(name, **settings):
    problem, start = batchshop.read(FAULTS / f"{name}.json"), FAULTS / "starts" / f"{name}.json"
    if start.exists():
        settings["start"] = batchshop.read_result(start, problem)
    result = batchshop.solve(problem, workers=1, then="none", **{"time_limit": 60} | settings)
    assert batchshop.check(problem, result) == []
    return result


@pytest.mark.parametrize(
    ("name", "settings", "value"),
    [
        ("unix-check", {}, 1800002400),
        ("window-rounding", {}, 20003600.2),
        ("unix-flow", {}, 6040),
        ("lost-tick", {"method": "cpsat"}, 100.9),
        ("tolerance-sizes", {"method": "cpsat"}, 10),
        ("size0-energy", {}, 50),
        ("zero-time-window", {}, 8),
        ("freeze-setup", {"freeze_until": 5}, 14),
        ("freeze-early-setup", {"freeze_until": 5}, 15),
        ("freeze-stops", {"freeze_until": 10}, 20),
        ("freeze-follower", {"freeze_until": 10}, 35),
    ],
)
def test_the_right_value_is_proven(name, settings, value):
    result = solved(name, **settings)
    assert (result.status, *result.best.values.values()) == ("optimal", value)


def test_a_front_at_unix_times_is_whole():
    result = solved("unix-front", method="cpsat")
    assert (result.status, len(result.solutions)) == ("optimal", 3)


def test_weights_far_apart_prove_nothing_false():
    result = solved("mip-weights", method="mip", seed=2)
    assert max(result.lower_bounds.values()) <= 2181101420.675
    assert result.status == "feasible" or list(result.best.values.values()) == [2181101420.675]


def test_the_checker_forgives_nothing_that_grows_with_the_date():
    problem = batchshop.read(FAULTS / "unix-check.json")
    start = batchshop.read_result(FAULTS / "starts" / "unix-check.json", problem)
    assert len(batchshop.check(problem, start.best)) == 2
    right = solved("unix-check")
    forged = right.best.replace(values={"makespan": UNIX + 2399})
    claims = right.replace(solutions=[forged], lower_bounds={"makespan": UNIX + 2401})
    assert len(batchshop.check(problem, claims)) == 2


def test_the_checker_takes_sizes_as_written():
    together = Schedule([Batch("Oven", 0, 5, [("A", 1), ("B", 1), ("C", 1)])])
    problem = batchshop.read(FAULTS / "tolerance-sizes.json")
    assert "over the capacity" in batchshop.check(problem, together)[0]
    thirds = problem.replace(jobs=[job.replace(size=round(2 / 3, 10)) for job in problem.jobs])
    assert batchshop.check(thirds, together) == []


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", UNIX + 1),
        ("flow_time", 2000),
        ("tardiness", 1000 * (3 * 7 + 2)),
        ("tardy_jobs", 3000),
        ("energy", 2 * UNIX + 5),
    ],
)
def test_thirds_at_unix_times_are_exact(objective, value):
    step = [Operation({"M": 1 / 3})]
    jobs = [Job(name, step, weight=1000, release=UNIX, due=UNIX - 7) for name in "ABC"]
    machine = Machine("M", power=5, idle_power=2, available=[(0, UNIX + 1)])
    problem = Problem([machine], jobs, idle_until="makespan")
    result = batchshop.solve(problem, objective, workers=1, then="none")
    assert (result.status, result.best.values) == ("optimal", {objective: value})
    assert batchshop.lower_bounds(problem, objective, time_limit=0)[objective][0].value <= value


def test_a_refuted_bound_costs_the_user_no_plan():
    problem = Problem([Machine("M")], [Job("A", [Operation({"M": 5})])])

    def overclaims(task):
        task.scoreboard.proved("makespan", 9, "a wrong argument")
        return Outcome([Schedule([Batch("M", 1, 6, [("A", 1)])])], proven=True)

    with pytest.warns(Bug, match="a wrong argument"):
        result = answer(new_task(problem, None, Budget()), "overclaims", overclaims)
    assert (result.status, result.best.values) == ("feasible", {"makespan": 6})
    assert result.lower_bounds == {"makespan": 0}
    with pytest.raises(Bug):
        answer(new_task(problem, None, Budget()), "overclaims", overclaims)


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
@pytest.mark.parametrize("method", ["auto", "search", "cpsat", "mip"])
@pytest.mark.parametrize(
    ("name", "settings", "value"),
    [
        ("pin-family", {"freeze_until": 5}, 30),
        ("rush-order", {"freeze_until": 5}, 130),
        ("negative-energy", {"freeze_until": 13, "objectives": "energy"}, 21),
        ("valid-start-crash", {}, 1800000498.523478),
    ],
)
def test_every_method_agrees_on_an_odd_start(name, settings, value, method):
    result = solved(name, method=method, time_limit=3, **settings)
    assert list(result.best.values.values()) == [pytest.approx(value, abs=1e-5)]
    assert {name for name, _, _ in result.waived} <= {f"old{k}" for k in range(10)}


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
def test_only_a_new_jobs_deadline_makes_a_replan_impossible():
    problem = batchshop.read(FAULTS / "rush-order.json")
    start = batchshop.read_result(FAULTS / "starts" / "rush-order.json", problem)
    *old, rush = problem.jobs
    result = batchshop.solve(
        problem.replace(jobs=[*old, rush.replace(finish_by=29)]), start=start, freeze_until=5
    )
    assert result.status == "infeasible"
    assert [note for note in result.notes if "finish_by" in note] == [result.notes[0]]
    assert "'rush'" in result.notes[0]


@pytest.mark.filterwarnings("ignore::batchshop.Notice")
@pytest.mark.parametrize("method", ["search", "cpsat", "mip"])
@pytest.mark.parametrize(("members", "value"), [("az", 20), ("za", 70)])
def test_a_mixed_load_leaves_the_family_of_its_first_member(members, value, method):
    jobs = [Job(name, [Operation({"M": 10})], family=name[0]) for name in ("a", "z", "a2")]
    problem = Problem([Machine("M", 2, setups=[Setup("z", "a", 50)])], jobs)
    start = Schedule([Batch("M", 0, 10, [(name, 1) for name in members])])
    result = batchshop.solve(problem, method=method, start=start, freeze_until=5, time_limit=2)
    assert result.best.values == {"makespan": value}


def test_a_job_that_shortens_a_changeover_is_not_left_out_of_a_proof():
    problem = batchshop.read(FAULTS / "setup-detour.json")
    witness = batchshop.read_result(FAULTS / "setup-detour.witness.json", problem)
    assert witness.best.values == {"makespan": 27000}
    assert guessed_clash(flatten(problem), Budget(20)) is None


def test_an_exported_model_ignores_the_hours_of_a_machine_without_work():
    problem = batchshop.read(FAULTS / "export-precision.json")
    model = batchshop.pyomo_model(problem)
    SolverFactory("highs").solve(model)
    assert batchshop.check(problem, batchshop.schedule_from_model(model)) == []
    assert pyo.value(model.objective) == pytest.approx(2860, abs=0.5)


def test_an_exported_model_warns_of_big_ms_that_no_solver_can_carry():
    jobs = [
        Job(name, [Operation({"M": 5})], release=time) for name, time in [("A", 0), ("B", UNIX)]
    ]
    with pytest.warns(batchshop.Notice, match="big-Ms"):
        batchshop.pyomo_model(Problem([Machine("M")], jobs))


def test_a_freeze_beyond_the_last_date_is_written_as_a_number(tmp_path):
    job = batchshop.Job("J", [batchshop.Operation({"M": 5})])
    problem = batchshop.Problem(
        [batchshop.Machine("M")], [job], starts_at="2027-01-04T00:00", time_unit="d"
    )
    start = batchshop.solve(problem, iterations=0)
    result = batchshop.solve(problem, start=start, freeze_until=10**7, iterations=0)
    result.write(tmp_path / "plan.xlsx")
    assert batchshop.read_result(tmp_path / "plan.xlsx", problem).best.batches[0].end == 5
