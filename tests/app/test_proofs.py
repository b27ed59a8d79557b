"""Small inputs on which a proof, a bound or the checker was once wrong."""

import pytest

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule
from batchshop.core.budget import Budget
from batchshop.core.errors import Bug
from batchshop.core.task import Outcome
from batchshop.solving import answer, new_task
from tests.support.shops import DATA

FAULTS = DATA / "faults"
UNIX = 1_800_000_000


def solved(name, **settings):
    problem, start = batchshop.read(FAULTS / f"{name}.json"), FAULTS / "starts" / f"{name}.json"
    if start.exists():
        settings["start"] = batchshop.read_result(start, problem)
    result = batchshop.solve(problem, workers=1, time_limit=60, then="none", **settings)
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
