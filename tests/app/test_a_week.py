"""A week of replanning from the floor's bookings, through saved plans, in three industries."""

from datetime import datetime, timedelta
from itertools import cycle

import pytest

import batchshop
from tests.support.weeks import Week

WEEKS = {
    "plant": (datetime(2027, 1, 4), 20),
    "composites": (datetime(2027, 3, 1), 14),
    "dye-house": (datetime(2027, 3, 1), 14),
}


@pytest.mark.parametrize("name", WEEKS)
def test_every_plan_is_valid_and_has_the_past_that_was_booked(name, tmp_path):
    monday, orders = WEEKS[name]
    week, had_history = Week(name, tmp_path, orders), False
    upsets = cycle([week.overrun, week.new_order, week.breakdown, week.close_orders])
    for day, upset, suffix in zip(range(5), upsets, cycle([".xlsx", ".csv", ".json"])):
        now = week.busy_moment(monday + timedelta(days=day, hours=7))
        week.work(now)
        upset(now)
        problem, saved = week.replan(now, suffix)
        assert batchshop.check(problem, saved) == []
        listed = {(job.name, label): place for job, label, place in week.steps(saved)}
        past = {step: place for step, place in listed.items() if place[1] < now}
        assert past == {step: place for step, place in week.booked.items() if step in listed}
        had_history |= len(listed) < len({*listed, *week.booked})
    assert any("this has happened" in notice for notice in week.notices)
    assert sum((job.order or job.name).startswith("RUSH") for job in problem.jobs) >= 1
    assert had_history
    assert len(past) > 5
