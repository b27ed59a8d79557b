"""Links, holds, blocking, loads and staff, each on a schedule just inside and just outside."""

import pytest

import batchshop
from batchshop import Hold, Machine, Operation, Problem, Resource, Setup, WaitLimit
from batchshop.core.checker.values import measure_schedule
from tests.support.trades import job, plan

M, N = Machine("M"), Machine("N")


def assert_fault(problem, schedule, fault):
    found = batchshop.check(problem, schedule)
    assert [fault in text for text in found] == [True] * bool(fault), found


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        (1, "job 'B' step 1 starts at 1, before job 'A' ends at 2"),
        (2, "waits 0 after job 'A', under its min_wait 1"),
        (3, ""),
        (5, "waits 3 after job 'A', over its max_wait 2"),
    ],
)
def test_after(start, fault):
    jobs = [job("A", {"M": 2}), job("B", Operation({"N": 1}, min_wait=1, max_wait=2), after=["A"])]
    assert_fault(
        Problem([M, N], jobs), plan(("M", 0, 2, "A1"), ("N", start, start + 1, "B1")), fault
    )


@pytest.mark.parametrize(
    ("start", "fault"), [(4, ""), (5, "step 3 starts 4 after step 1 ends, over the wait limit 3")]
)
def test_wait_limits(start, fault):
    problem = Problem([M], [job("A", *[{"M": 1}] * 3, wait_limits=[WaitLimit(1, 3, 3)])])
    rows = ("M", 0, 1, "A1"), ("M", 1, 2, "A2"), ("M", start, start + 1, "A3")
    assert_fault(problem, plan(*rows), fault)


@pytest.mark.parametrize(("start", "is_valid"), [(2, False), (6, False), (7, True)])
def test_a_hold_lasts_through_waits_and_its_turnaround(start, is_valid):
    holder = job("A", {"M": 1}, {"M": 1}, holds=[Hold("Mould", 1, 2, turnaround=2)])
    jobs = [holder, job("B", Operation({"N": 1}, uses={"Mould": 1}))]
    rows = ("M", 0, 1, "A1"), ("M", 4, 5, "A2"), ("N", start, start + 1, "B1")
    fault = "brings the use of 'Mould' to 2, over its capacity 1, while it is held by job 'A'"
    problem = Problem([M, N], jobs, resources=[Resource("Mould", 1)])
    assert_fault(problem, plan(*rows), fault * (not is_valid))


@pytest.mark.parametrize(
    ("setup", "fault"), [(0, ""), (1, "begins before job 'A' leaves the machine at 3")]
)
def test_jobs_that_block_may_trade_machines_but_leave_no_time_for_a_setup(setup, fault):
    jobs = [
        job("A", Operation({"M": 1}, blocks=True), {"N": 1}),
        job("B", Operation({"N": 3}, blocks=True), {"M": 1}, family="b"),
    ]
    rows = ("M", 0, 1, "A1"), ("N", 0, 3, "B1"), ("M", 3, 4, "B2"), ("N", 3, 4, "A2")
    assert_fault(
        Problem([M.replace(setups=[Setup(None, "b", setup)]), N], jobs), plan(*rows), fault
    )


@pytest.mark.parametrize(
    ("machine", "fields", "fault"),
    [
        ({"capacities": {"Ports": 3}, "min_load": 2}, {}, ""),
        ({"capacities": {"Ports": 2}}, {}, "takes 3 of 'Ports', over the capacity 2"),
        ({"capacities": {"Ports": 3}, "capacity": 1}, {}, "a load of 2, over the capacity 1"),
        ({"capacities": {"Ports": 3}, "min_load": 2.5}, {}, "a load of 2, under the min_load 2.5"),
        ({"capacities": {"Ports": 3}}, {"setup_class": "dark"}, "setup classes 'dark', none"),
    ],
)
def test_loads(machine, fields, fault):
    overriding = job("B", Operation({"M": 1}, sizes={"Ports": 1}), sizes={"Ports": 9}, **fields)
    problem = Problem([M.replace(**machine)], [job("A", {"M": 1}, sizes={"Ports": 2}), overriding])
    assert_fault(problem, plan(("M", 0, 1, "A1", "B1")), fault)


@pytest.mark.parametrize(
    ("breaks", "end", "fault"),
    [
        ("avoid", 3, "lies in none of the machine's windows"),
        ("run", 3, "runs into the machine's downtime at 2"),
        ("pause", 5, ""),
    ],
)
def test_downtime(breaks, end, fault):
    problem = Problem([Machine("M", downtime=[(2, 4)], breaks=breaks)], [job("A", {"M": 3})])
    assert_fault(problem, plan(("M", 0, end, "A1")), fault)


@pytest.mark.parametrize(
    ("order", "fault"), [("BA", ""), ("AB", "the forbidden changeover from 'dark' to 'white'")]
)
def test_a_forbidden_changeover_goes_by_the_setup_class(order, fault):
    jobs = [
        job("A", {"M": 1}, family="navy", setup_class="dark"),
        job("B", {"M": 1}, family="white"),
    ]
    problem = Problem([Machine("M", setups=[Setup("dark", "white", forbidden=True)])], jobs)
    assert_fault(problem, plan(*(("M", k, k + 1, f"{n}1") for k, n in enumerate(order))), fault)


@pytest.mark.parametrize(
    ("breaks", "end", "fault"),
    [("run", 3, "brings the use of 'Crew' to 1, over the 0 that there are at 2"), ("pause", 5, "")],
)
def test_a_batch_needs_no_staff_while_it_pauses(breaks, end, fault):
    machine = Machine("M", available=[(0, 2), (4, 9)], breaks=breaks, uses={"Crew": 1})
    crew = Resource("Crew", 1, [(2, 0), (4, 1)])
    problem = Problem([machine], [job("A", {"M": 3})], resources=[crew])
    assert_fault(problem, plan(("M", 0, end, "A1")), fault)


def test_an_order_counts_its_worst_lot_and_a_job_without_one_counts_alone():
    lots = [job(name, {"M": 1}, due=0, weight=w, order="C") for name, w in (("A", 5), ("B", 2))]
    problem = Problem([M], [*lots, job("C", {"M": 1}, due=0)])
    measures = measure_schedule(
        problem, plan(("M", 0, 1, "A1"), ("M", 1, 2, "B1"), ("M", 2, 3, "C1"))
    )
    assert (measures["order_tardiness"], measures["tardiness"]) == (5 + 3, 5 + 4 + 3)
