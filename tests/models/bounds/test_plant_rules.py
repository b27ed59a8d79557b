"""The quick bounds and the proofs of impossibility under waits, breaks, resources and tariffs."""

import pytest

from batchshop import Batch, Job, Machine, Operation, Problem, Resource, Schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.core.replanning.freezing import freeze_plan
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.impossibility import impossibilities
from batchshop.models.bounds.quick import quick_bounds


def best(problem, name, freeze=None):
    flat = flatten(problem, freeze)
    return ranked(flat, parse_objective(name), quick_bounds(flat, [name]))[0].value


def jobs(count, time, **fields):
    return [Job(f"J{n}", [Operation({"M": time})], **fields) for n in range(count)]


@pytest.mark.parametrize(("breaks", "makespan"), [("avoid", 32), ("run", 12), ("pause", 24)])
def test_work_passes_a_windows_close_as_the_breaks_allow(breaks, makespan):
    problem = Problem([Machine("M", available=[(0, 8), (20, 40)], breaks=breaks)], jobs(1, 12))
    assert best(problem, "makespan") == makespan


def test_a_run_past_the_last_window_is_possible():
    def reasons(breaks):
        machine = Machine("M", available=[(0, 8)], breaks=breaks)
        return impossibilities(flatten(Problem([machine], jobs(2, 6))))

    assert reasons("run") == []
    assert "need at least 12 of machine time" in reasons("pause")[0]


def test_a_wait_delays_the_end_and_is_no_busy_time():
    job = Job("J", [Operation({"M": 2}), Operation({"M": 3}, min_wait=10)])
    assert [best(Problem([Machine("M")], [job]), name) for name in ("makespan", "busy_time")] == [
        15,
        5,
    ]


def test_one_operator_runs_two_machines_in_turn():
    machines = [Machine(name, uses={"Operator": 1}) for name in "AB"]
    orders = [Job(name, [Operation({name: 5})]) for name in "AB"]
    problem = Problem(machines, orders, resources=[Resource("Operator", 1)])
    assert (best(problem, "makespan"), best(problem, "flow_time")) == (10, 15)


@pytest.mark.parametrize(
    ("tariff", "bill"),
    [([(0, 5), (4, 1), (10, 9)], 2 * (6 * 1 + 2 * 5)), ([(0, -3), (8, 9)], 2 * 8 * -3)],
)
def test_work_fills_the_cheapest_hours(tariff, bill):
    assert best(Problem([Machine("M", power=2)], jobs(4, 2), tariff=tariff), "energy_cost") == bill


def test_cheap_hours_after_the_deadline_are_of_no_use():
    problem = Problem([Machine("M", power=1)], jobs(1, 4, finish_by=10), tariff=[(0, 5), (10, 1)])
    assert best(problem, "energy_cost") == 20


def test_deadlines_that_cannot_be_kept_are_named():
    def reasons(count, finish_by):
        return impossibilities(
            flatten(Problem([Machine("M")], jobs(count, 4, finish_by=finish_by)))
        )

    assert reasons(2, 8) == []
    assert "jobs 'J0', 'J1'" in reasons(2, 7)[0].replace(" and ", ", ")
    assert "Allow 1 more" in reasons(1, 3)[0]


def test_a_past_that_overlaps_counts_as_it_was():
    problem = Problem([Machine("M", power=1)], jobs(3, 10))
    past = Schedule([Batch("M", 0, 10, [("J0", 1)]), Batch("M", 2, 12, [("J1", 1)])])
    freeze, _ = freeze_plan(problem, past, 13)
    assert [best(problem, name, freeze) for name in ("makespan", "energy")] == [23, 30]
