"""An order pin holds a load's machine, members and turn, and not its time."""

import pytest

from batchshop.core.checker.pins import check_pins
from batchshop.core.schedule import Baseline
from tests.support.trades import plan

START = plan(("M", 0, 2, "A1", "B1"), ("M", 1, 3, "C1"), ("M", 9, 10, "D1"))
BASELINE = Baseline(START, START.batches[2:], START.batches[:2])
PIN = ("M", 9, 10, "D1")


def test_times_are_free_and_other_loads_may_come_between():
    later = plan(("M", 1, 3, "B1", "A1"), ("M", 3, 4, "E1"), ("M", 7, 9, "C1"), PIN)
    assert check_pins(BASELINE, later) == []


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([("M", 2, 4, "A1", "B1"), ("M", 0, 2, "C1")], "load of 'C' starts before that of 'A'"),
        ([("M", 0, 2, "A1", "B1"), ("M", 10, 12, "C1")], "load of 'D' starts before that of 'C'"),
        ([("M", 0, 2, "A1", "B1"), ("N", 2, 4, "C1")], "'C', whose order is pinned, is not kept"),
        ([("M", 0, 2, "A1", "B1"), ("M", 2, 4, "C1", "E1")], "'C', whose order is pinned"),
        ([("M", 0, 2, "A1"), ("M", 2, 4, "B1"), ("M", 4, 6, "C1")], "'B', whose order is pinned"),
    ],
)
def test_each_departure_is_a_fault(rows, fault):
    (found,) = check_pins(BASELINE, plan(*rows, PIN))
    assert fault in found
