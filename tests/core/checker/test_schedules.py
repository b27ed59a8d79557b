import pytest

import batchshop
from batchshop import Batch, Job, Machine, Maintenance, Operation, Problem, Schedule, Setup, Stop
from batchshop.core.checker.values import measure_schedule
from tests.support.shops import saw_and_oven, small

SAWING = [Batch("Saw", 0, 6, [("J1", 1)]), Batch("Saw", 6, 12, [("J2", 1)])]
BAKING = Batch("Oven", 12, 37, [("J1", 2), ("J2", 2)])


def oven(*jobs, **fields):
    return Problem([Machine("Oven", **{"capacity": 10} | fields)], jobs)


def job(name, time=5, max_time=None, **fields):
    return Job(name, [Operation({"Oven": time}, max_time=max_time)], **fields)


def runs(*batches, stops=()):
    listed = [
        Batch("Oven", start, end, [(name, 1) for name in names]) for start, end, names in batches
    ]
    return Schedule(listed, [Stop("Oven", *stop) for stop in stops])


RULE = Maintenance(after=8, duration=2)
CHANGEOVER = {"setups": [Setup("x", "y", time=3, cost=7)], "initial_family": "x"}
BROKEN = [
    ("is not scheduled", oven(job("a"), job("b")), runs((0, 5, "a"))),
    ("scheduled twice", oven(job("a")), runs((0, 5, "a"), (5, 10, "a"))),
    ("which the problem lacks", oven(job("a")), runs((0, 5, "az"))),
    ("is empty", oven(job("a")), runs((0, 5, "a"), (5, 5, ""))),
    ("before its release at 2", oven(job("a", release=2)), runs((0, 5, "a"))),
    (
        "load of 12, over the capacity 10",
        oven(job("a", size=6), job("b", size=6)),
        runs((0, 5, "ab")),
    ),
    ("one at a time", oven(job("a"), job("b"), capacity=None), runs((0, 5, "ab"))),
    ("mixes the families 'x', none", oven(job("a", family="x"), job("b")), runs((0, 5, "ab"))),
    ("should last 5", oven(job("a")), runs((0, 6, "a"))),
    ("should last 10", oven(job("a"), job("b", deterioration=1)), runs((0, 5, "a"), (5, 10, "b"))),
    ("before the previous batch ends", oven(job("a"), job("b")), runs((0, 5, "a"), (4, 9, "b"))),
    ("max_time 6", oven(job("a", max_time=6), job("b", 7)), runs((0, 7, "ab"))),
    (
        "none of the machine's windows",
        oven(job("a"), available=[(0, 3), (3, 9)]),
        runs((0, 5, "a")),
    ),
    ("with its setup, starts before", oven(job("a", family="y"), **CHANGEOVER), runs((2, 7, "a"))),
    (
        "no maintenance rule",
        oven(job("a"), job("b")),
        runs((0, 5, "a"), (7, 12, "b"), stops=[(5, 7)]),
    ),
    (
        "to 10, over the threshold 8",
        oven(job("a"), job("b"), maintenance=RULE),
        runs((0, 5, "a"), (5, 10, "b")),
    ),
    (
        "should last 2",
        oven(job("a"), job("b"), maintenance=RULE),
        runs((0, 5, "a"), (7, 12, "b"), stops=[(5, 6)]),
    ),
    (
        "starts before the previous",
        oven(job("a"), job("b"), maintenance=RULE),
        runs((0, 5, "a"), (7, 12, "b"), stops=[(4, 6)]),
    ),
    ("not alone between", oven(job("a"), maintenance=RULE), runs((0, 5, "a"), stops=[(5, 7)])),
    (
        "before its previous step ends",
        saw_and_oven(),
        Schedule([*SAWING, BAKING.replace(start=6, end=31)]),
    ),
    ("changes companions", saw_and_oven(keep_batches=True), Schedule([*SAWING, BAKING])),
    ("no machine 'Kiln'", saw_and_oven(), Schedule([*SAWING, BAKING.replace(machine="Kiln")])),
    ("cannot use that machine", saw_and_oven(), Schedule([*SAWING, BAKING.replace(machine="Saw")])),
]


@pytest.mark.parametrize(("words", "problem", "schedule"), BROKEN, ids=[case[0] for case in BROKEN])
def test_names_the_broken_rule(words, problem, schedule):
    assert any(words in violation for violation in batchshop.check(problem, schedule))


def test_lists_every_violation():
    problem = oven(job("a", size=6, release=1), job("b", size=6), job("c"))
    assert len(batchshop.check(problem, runs((0, 4, "ab")))) == 4


def test_measures_a_valid_schedule():
    schedule = Schedule([*SAWING, BAKING])
    assert batchshop.check(saw_and_oven(), schedule) == []
    assert measure_schedule(saw_and_oven(), schedule) == {
        "makespan": 37,
        "energy": 12 * 3 + 25 * 12 + 12 * 4,
        "energy_cost": 12 * 3 + 25 * 12 + 12 * 4,
        "earliness_tardiness": 3 + 7,
        "tardiness": 7,
        "order_tardiness": 7,
        "tardy_jobs": 1,
        "flow_time": 74,
        "busy_time": 37,
        "setup_cost": 0,
    }


def test_a_setup_may_run_before_the_release_and_counts_as_idle():
    problem = oven(job("a", family="y", release=3), idle_power=2, available=[(0, 8)], **CHANGEOVER)
    assert batchshop.check(problem, runs((3, 8, "a"))) == []
    measures = measure_schedule(problem, runs((3, 8, "a")))
    assert (measures["setup_cost"], measures["energy"]) == (7, 6)


def test_the_worked_example_of_chen_et_al():
    def batch(machine, start, end, *jobs):
        return Batch(machine, start, end, [(f"J{number}", 1) for number in jobs])

    batches = [batch("M1", 0, 40, 6, 10, 4, 7), batch("M1", 45, 71, 8), batch("M1", 71, 74, 9)]
    batches += [batch("M2", 0, 12, 5, 1), batch("M2", 12, 39, 2, 3)]
    problem, schedule = small("maintenance-example"), Schedule(batches, [Stop("M1", 40, 45)])
    assert batchshop.check(problem, schedule) == []
    measures = measure_schedule(problem, schedule)
    assert [measures[name] for name in problem.objectives] == [74, 864, 2073]


def test_checks_what_a_result_claims():
    problem = saw_and_oven()
    best = batchshop.Solution([*SAWING, BAKING], values={"makespan": 37})
    worse = batchshop.Solution([*SAWING, BAKING.replace(start=13, end=38)], values={"makespan": 30})
    result = batchshop.Result(
        problem=problem,
        objectives=["makespan"],
        lower_bounds={"makespan": 37.5},
        solutions=[best, worse],
    )
    assert batchshop.check(problem, result) == [
        "solution 1: the lower bound 37.5 exceeds the makespan 37",
        "solution 2: makespan is 38, but is reported as 30",
        "solution 2 is dominated by solution 1",
    ]
