"""Few changes, a past that is a fact, pins, and steps that are matched by their labels."""

import pytest

import batchshop
from batchshop import Batch, InputError, Job, Machine, Notice, Operation, Problem, Schedule

METHODS = ["auto", "search", "cpsat", "mip"]


def lot(name, **more):
    steps = [Operation({"Furnace": 4}, label="10"), Operation({"Tank": 1}, max_wait=0, label="20")]
    return Job(name, steps, **more)


def shop(*more, tank=None, **fields):
    jobs = [lot(name, due=30, **fields.get(name, {})) for name in "abc"]
    return Problem(
        [Machine("Furnace"), Machine("Tank", available=tank)], [*jobs, *more], "", ["tardiness"]
    )


def plan(overrun=0):
    batches = []
    for name, start in zip("abc", (0, 6, 16), strict=True):
        end = start + 4 + overrun * (name == "a")
        batches += [Batch("Furnace", start, end, [(name, 1)], ["10"])]
        batches += [Batch("Tank", start + 4, start + 5, [(name, 2)], ["20"])]
    return Schedule(batches)


def replan(problem, start=None, method="search", **settings):
    limit = {"iterations": 20_000} if method == "search" else {"time_limit": 60}
    result = batchshop.solve(
        problem, start=start or plan(), method=method, workers=1, **limit, **settings
    )
    assert batchshop.check(problem, result) == []
    return result


def changes(result):
    return sorted((c.kind, c.job, c.label) for c in result.best.changes)


def starts(result, name):
    return [b.start for b in result.best.batches if b.operations[0][0] == name]


@pytest.mark.parametrize("method", METHODS)
def test_an_unchanged_problem_keeps_its_plan(method):
    assert replan(shop(), method=method, freeze_until=2).best.batches == plan().batches


@pytest.mark.parametrize("method", METHODS)
def test_a_rush_order_moves_only_what_is_in_its_way(method):
    relaxed, urgent = (
        replan(shop(lot("rush", due=due)), method=method, freeze_until=2) for due in (15, 9)
    )
    assert changes(relaxed) == [("new", "rush", "10"), ("new", "rush", "20")]
    assert (urgent.best.values, urgent.best.then["changes"]) == ({"tardiness": 0}, 2)
    assert changes(urgent)[:2] == [("moved", "b", "10"), ("moved", "b", "20")]


def test_changes_can_be_weighed_or_traded():
    problem = shop(lot("rush", due=9))
    weighed = replan(problem, objectives="tardiness+10*changes", freeze_until=2)
    assert list(weighed.best.values.values()) == [6]
    front = replan(problem, objectives="tardiness,changes", freeze_until=2)
    assert [tuple(s.values.values()) for s in front.solutions] == [(0, 2), (6, 0)]


@pytest.mark.parametrize("method", METHODS)
def test_a_load_that_runs_long_keeps_its_end(method):
    with pytest.warns(Notice, match="has happened.*from 0 to 7 should last 4"):
        result = replan(shop(), plan(overrun=3), method, freeze_until=6.5)
    assert (result.best.batches[0].end, starts(result, "a")) == (7, [0, 7])
    assert starts(result, "b")[0] >= 7


@pytest.mark.parametrize("method", METHODS)
def test_only_the_limit_that_a_running_load_breaks_gives_way(method):
    problem = shop(tank=[(0, 5), (9, 99)])
    with pytest.warns(Notice) as notices:
        result = replan(problem, plan(overrun=2), method, freeze_until=3)
    assert "job 'a' step 20 waits 3, over its max_wait 0" in str(notices[-1].message)
    assert (result.waived, starts(result, "a")) == ((("a", 2, "max_wait"),), [0, 9])
    assert batchshop.check(problem, result.replace(waived=())) != []


def test_a_new_orders_deadline_does_not_give_way():
    result = batchshop.solve(
        shop(lot("rush", finish_by=8)), start=plan(), freeze_until=2, time_limit=60
    )
    assert result.status == "infeasible"
    assert "'rush'" in result.notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_pin_stays_where_it_is(method):
    result = replan(shop(lot("rush", due=9)), None, method, freeze_until=2, pins=[("b", "20")])
    assert (starts(result, "b"), result.best.values) == ([6, 10], {"tardiness": 6})
    assert [b.operations for b in result.best.batches if b.pinned] == [(("b", 2),)]


def test_nothing_joins_a_pinned_load():
    jobs = [Job(name, [Operation({"Oven": 5})]) for name in "ab"]
    start = Schedule([Batch("Oven", 2, 7, [("a", 1)], pinned=True)])
    assert replan(Problem([Machine("Oven", 2)], jobs), start).best.values == {"makespan": 12}


def test_pins_that_clash_are_named():
    first, *others = plan().batches
    start = Schedule([first.replace(start=4, end=8), *others])
    with pytest.raises(
        InputError, match=r"the pin on 'b' \('Furnace', 6\) clashes with the pin on 'a'"
    ):
        replan(shop(), start, pins=[("a", 10), "b"])


@pytest.mark.parametrize("has_labels", [True, False])
def test_steps_are_matched_by_label_and_else_by_position(has_labels):
    start = plan() if has_labels else Schedule([b.replace(labels=()) for b in plan().batches])
    a, *others = shop().jobs
    if has_labels:
        a = a.replace(operations=[a.operations[1].replace(max_wait=None)])
    result = replan(shop().replace(jobs=[a, *others]), start, freeze_until=4.5)
    assert (changes(result), starts(result, "a")[-1]) == ([], 4)


def test_a_start_keeps_its_dates_when_time_0_moves():
    monday = replan(shop().replace(starts_at="2027-01-04T06:00", time_unit="h"))
    earlier = monday.problem.replace(starts_at="2027-01-04T04:00")
    with pytest.warns(Notice, match="dates are kept"):
        assert starts(replan(earlier, monday), "a") == [2, 6]
