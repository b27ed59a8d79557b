"""Waits, deadlines, breaks, resources and tariffs, each on a schedule just inside or outside."""

import pytest

import batchshop
from batchshop import Batch, InputError, Job, Machine, Operation, Problem, Resource, Schedule, Setup
from batchshop.core.checker.values import measure_schedule

SHIFTS = [(0, 8), (10, 18)]


def faults(problem, *batches):
    return " ".join(batchshop.check(problem, Schedule([Batch(*batch) for batch in batches])))


@pytest.mark.parametrize(
    ("start", "fault"),
    [(3, "under its min_wait 2"), (4, ""), (5, "finish_by 7"), (6, "max_wait 3")],
)
def test_waits_and_deadlines(start, fault):
    steps = [Operation({"M": 2}), Operation({"M": 3}, min_wait=2, max_wait=3)]
    problem = Problem([Machine("M")], [Job("a", steps, finish_by=7)])
    found = faults(problem, ("M", 0, 2, [("a", 1)]), ("M", start, start + 3, [("a", 2)]))
    assert fault in found
    assert bool(found) == bool(fault)


@pytest.mark.parametrize(
    ("breaks", "start", "end", "is_valid"),
    [
        ("avoid", 3, 8, True),
        ("avoid", 4, 9, False),
        ("avoid", 11, 16, False),  # Its setup would begin in the break.
        ("run", 8, 13, True),
        ("run", 9, 14, False),
        ("run", 11, 16, False),
        ("pause", 6, 13, True),
        ("pause", 6, 11, False),
        ("pause", 3, 10, True),  # Done at the close, it may end at the next opening.
        ("pause", 3, 9, False),
        ("pause", 1, 6, False),
        ("pause", 11, 16, True),  # Its setup pauses too.
    ],
)
def test_breaks(breaks, start, end, is_valid):
    machine = Machine("M", available=SHIFTS, breaks=breaks, setups=[Setup(None, "hot", 2)])
    problem = Problem([machine], [Job("a", [Operation({"M": 5})], family="hot")])
    assert (not faults(problem, ("M", start, end, [("a", 1)]))) == is_valid


@pytest.mark.parametrize(("start", "time", "is_valid"), [(3, 2, False), (4, 2, True), (3, 0, True)])
def test_resources_add_the_machines_amount_to_the_members(start, time, is_valid):
    machines = [Machine("A", uses={"Crew": 1}), Machine("B", uses={"Crew": 1})]
    jobs = [Job("a", [Operation({"A": 4}, uses={"Crew": 1})]), Job("b", [Operation({"B": time})])]
    problem = Problem(machines, jobs, resources=[Resource("Crew", 2)])
    found = faults(problem, ("A", 0, 4, [("a", 1)]), ("B", start, start + time, [("b", 1)]))
    assert ("use of 'Crew' to 3" not in found) == is_valid


def test_a_pause_is_billed_as_idling():
    machine = Machine("M", power=10, idle_power=1, available=SHIFTS, breaks="pause")
    problem = Problem(
        [machine], [Job("a", [Operation({"M": 5})])], tariff=[(0, 2), (7, -1), (12, 3)]
    )
    measures = measure_schedule(problem, Schedule([Batch("M", 6, 13, [("a", 1)])]))
    assert (measures["busy_time"], measures["energy"]) == (5, 10 * 5 + 8)
    assert measures["energy_cost"] == 10 * (2 - 1 - 2 + 3) + (6 * 2 - 2)


@pytest.mark.parametrize(
    ("steps", "more", "message"),
    [
        ([{"max_wait": 1}], {}, "step 1: max_wait counts from the previous step"),
        ([{}, {"min_wait": 2, "max_wait": 1}], {}, "min_wait 2 is over max_wait 1"),
        ([{"label": "2"}, {}], {}, "step 2: an earlier step has the label '2'"),
        ([{"uses": {"Crew": 1}}], {}, "there is no resource 'Crew'. List it"),
        ([{}], {"tariff": [(1, 2)]}, "does not begin at 0"),
        ([{}], {"tariff": [(0, 2), (5, -1)]}, "last price is negative"),
        ([{}], {"tariff": [(0, 2), (0, 1)]}, "Let the times rise"),
        ([{}], {"then": ["enrgy"]}, "then: unknown objective 'enrgy'. Did you mean 'energy'"),
    ],
)
def test_faults_in_the_fields_name_the_place_and_the_cure(steps, more, message):
    with pytest.raises(InputError, match=message):
        Problem([Machine("M")], [Job("a", [Operation({"M": 1}, **own) for own in steps])], **more)
