"""What a frozen past means for holds, blocking and staff, on cases worked out by hand."""

import pytest

import batchshop
from batchshop import (
    Batch,
    Hold,
    Job,
    Machine,
    Maintenance,
    Notice,
    Operation,
    Problem,
    Resource,
    Schedule,
    WaitLimit,
)
from batchshop.core.checker.schedules import check_schedule
from tests.models.agreement import solved_in_process
from tests.support.trades import job

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
BOTH = pytest.mark.parametrize("method", ["mip", "cpsat"])
BEGUN = Batch("Layup", 0, 2, [("A", 1)])


def moulding(levels, *others, machines=(), due=None):
    """A has held the mould since 0, and can give it back at 5 at best."""
    steps = [Operation({"Layup": 2}), Operation({"Oven": 3})]
    job = Job("A", steps, due=due, holds=[Hold("Mould", 1, 2)])
    machines = [Machine("Layup"), Machine("Oven"), *machines]
    return Problem(machines, [job, *others], resources=[Resource("Mould", 1, levels)])


def cured_at(start):
    return Schedule([BEGUN, Batch("Oven", start, start + 3, [("A", 2)])])


def replanned(problem, objective, method, until=2, plan=None):
    result = solved_in_process(problem, objective, method, plan or Schedule([BEGUN]), until)
    assert result.status == "optimal"
    return result.best.values[objective]


@pytest.mark.parametrize("start", [2, 9])
@pytest.mark.parametrize(("falls", "is_forgiven"), [(1, True), (2, True), (3, False)])
def test_a_level_that_fell_by_the_freeze_is_the_pasts_fault(start, falls, is_forgiven):
    faults = check_schedule(moulding([(falls, 0)]), cured_at(start), frozen_until=2)
    assert (faults == []) == is_forgiven


@BOTH
@pytest.mark.parametrize("falls", [1, 2])
def test_nothing_new_takes_what_is_overdrawn(method, falls):
    other = Job("B", [Operation({"Layup": 1}, uses={"Mould": 1})])
    assert replanned(moulding([(falls, 0), (4, 1)], other), "makespan", method) == 6


@BOTH
def test_an_overdrawn_hold_must_still_end_before_the_next_fall(method):
    problem = moulding([(1, 0), (4, 1), (7, 0), (9, 1)], due=20)
    assert replanned(problem, "earliness_tardiness", method) == 13


@BOTH
def test_another_machines_pause_does_not_end_an_overdrawn_hold(method):
    press = Machine("Press", available=[(0, 3), (8, 20)], breaks="pause", uses={"Mould": 1})
    problem = moulding([(1, 0), (6, 1)], Job("B", [Operation({"Press": 1})]), machines=[press])
    assert replanned(problem, "makespan", method) == 9


def tank_shop(**tank):
    """A stays in the tank until the dryer opens at 6."""
    machines = [Machine("Tank", **tank), Machine("Dryer", available=[(6, 20)])]
    steps = [Operation({"Tank": 2}, blocks=True), Operation({"Dryer": 1})]
    return Problem(machines, [Job("A", steps), Job("B", [Operation({"Tank": 2})])])


@BOTH
@pytest.mark.parametrize(("tank", "end"), [({}, 8), ({"maintenance": Maintenance(2, 1)}, 9)])
def test_a_frozen_batch_that_blocks_keeps_its_machine(method, tank, end):
    plan = Schedule([Batch("Tank", 0, 2, [("A", 1)])])
    assert replanned(tank_shop(**tank), "makespan", method, 3, plan) == end


@BOTH
def test_the_stop_after_a_frozen_batch_that_blocks_may_wait_for_a_price(method):
    problem = tank_shop(maintenance=Maintenance(2, 1, power=1))
    problem = problem.replace(tariff=[(0, 1), (5, 9), (10, 2), (11, 9)])
    plan = Schedule([Batch("Tank", 0, 2, [("A", 1)])])
    assert replanned(problem, "energy_cost", method, 3, plan) == 2


def late_oven(*jobs):
    return Problem([Machine("Layup"), Machine("Oven", downtime=[(0, 9)])], jobs)


@pytest.mark.parametrize(
    ("jobs", "waived"),
    [
        (
            [job("A", {"Layup": 2}, {"Layup": 1}, {"Oven": 1}, wait_limits=[WaitLimit(1, 3, 4)])],
            ("A", 3, "wait_limits"),
        ),
        (
            [job("A", {"Layup": 2}), job("B", Operation({"Oven": 1}, max_wait=4), after=["A"])],
            ("B", 1, "max_wait"),
        ),
    ],
)
def test_a_wait_that_began_in_the_past_gives_way_as_far_as_it_must(jobs, waived):
    problem = late_oven(*jobs)
    with pytest.warns(Notice, match="7"):
        result = batchshop.solve(
            problem, method="search", iterations=500, start=Schedule([BEGUN]), freeze_until=2
        )
    assert (result.waived, result.best.values) == ((waived,), {"makespan": 10})
    assert batchshop.check(problem, result) == []
    assert batchshop.check(problem, result.replace(waived=())) != []
