import openpyxl
import pytest

import batchshop
from batchshop import InputError, Operation
from batchshop.core.problem.paperwork import LooseEnds, OrderPapers, Paperwork
from batchshop.instances.formats import read_with_sheets
from batchshop.questions.new_orders import with_order
from tests.support.shops import DATA
from tests.support.works import DAY, HOUR, QUICK, order, planned, works

pytestmark = pytest.mark.filterwarnings(
    "ignore:the new order has the times", "ignore:.*too large", "ignore:.*no order needs"
)
PLANT = DATA / "plant" / "plant.xlsx"


def quoted(jobs, pieces, **more):
    problem = works(*jobs)
    return batchshop.quote(problem, planned(problem), "Gear", pieces, workers=1, **QUICK, **more)


def test_the_three_dates():
    """Monday's two loads are due that day. Tuesday's first can wait, and its second cannot."""
    dues = {"A": DAY, "B": DAY, "C": 5 * DAY, "D": 2 * DAY}
    found = quoted([order(name, due) for name, due in dues.items()], 80)
    assert found.not_before == 11 * HOUR
    assert (found.moving_nothing.date, found.moving_nothing.moved) == (2 * DAY + 11 * HOUR, 0)
    assert (found.earliest.date, found.earliest.limit) == (DAY + 11 * HOUR, "Heat")
    for promise in (found.earliest, found.moving_nothing):
        result = promise.result
        assert batchshop.check(result.problem, result) == []
        assert (result.problem.jobs[-1].due, result.best.values) == (promise.date, {"tardiness": 0})
        assert sum(change.kind == "moved" for change in result.best.changes) == promise.moved
    assert "The earliest date is limited most by Heat:" in str(found)


def test_a_small_order_joins_a_load_and_moves_nothing():
    found = quoted([order("A", DAY), order("B", DAY)], 20)
    assert found.moving_nothing.date == 12 * HOUR


def test_a_late_order_gets_no_later_and_the_past_stays():
    jobs = [order("A", HOUR), order("B", HOUR), order("C", 9 * DAY)]
    found = quoted(jobs, 80, freeze_until="Mon 07:00")
    assert (found.not_before, found.earliest.date) == (15 * HOUR, DAY + 11 * HOUR)
    assert found.earliest.result.frozen_until == 7 * HOUR


def test_an_order_beyond_the_hours_is_proven_impossible():
    found = quoted([order("A", DAY)], 80, release="2027-03-01")
    assert (found.earliest, found.moving_nothing) == (None, None)
    assert "that is proven" in str(found)


def test_times_that_depend_on_the_quantity_need_the_export():
    slow = order("B", DAY, pieces=40)
    slow = slow.replace(operations=[slow.operations[0], Operation({"Bench": 30})])
    with pytest.raises(InputError, match="Give the export"):
        quoted([order("A", DAY), slow], 60)


@pytest.mark.parametrize(("part", "quantity"), [("04205-07", 1390), ("04198-05", 100)])
def test_a_new_order_is_what_its_row_in_the_export_would_be(tmp_path, part, quantity):
    """No order is for the second part yet."""
    book = openpyxl.load_workbook(PLANT)
    book["Orders"].append(["NEW", part, None, quantity, "2027-01-04 00:00"])
    book.save(tmp_path / "booked.xlsx")
    reading = read_with_sheets(PLANT)
    with pytest.raises(InputError, match="Did you mean"):
        with_order(reading, "NEW", part + "x", quantity, 0)
    assert with_order(reading, "NEW", part, quantity, 0)[0].problem.jobs == (
        batchshop.read(tmp_path / "booked.xlsx").jobs
    )


def test_an_order_list_repeats_an_order_with_all_its_rows(tmp_path):
    (tmp_path / "list.csv").write_text(
        "job,step,machine,time,size,capacity,due\nA,1,Oven,60,4,10,90\n,2,Saw,5,,,\nB,1,Saw,7,1,,\n"
    )
    with pytest.warns(batchshop.Notice):
        reading = read_with_sheets(tmp_path / "list.csv")
    (lot,) = with_order(reading, "N", "A", 9, 30)[1]
    assert (lot.size, lot.release, lot.due) == (9, 30, None)
    assert lot.operations == reading.problem.jobs[0].operations


def test_every_question_minds_what_has_left_the_export():
    """A is done and gone, and B's wait after its finished step still counts."""
    slow = order("B", 9 * HOUR, part="Hub")
    slow = slow.replace(
        operations=[
            slow.operations[0].replace(label="10"),
            Operation({"Bench": 60}, min_wait=300, label="20"),
        ]
    )
    plan = planned(works(order("A", HOUR, weight=9), slow))
    today = works(slow.replace(operations=[slow.operations[1].replace(min_wait=0)]))
    today = today.with_paperwork(Paperwork({"B": OrderPapers(loose_ends=LooseEnds(300))}))
    replan = batchshop.solve(today, start=plan, freeze_until=15 * HOUR, method="search", **QUICK)
    assert replan.best.history
    found = batchshop.why(today, replan, time_limit=0)
    assert found.orders[0].not_before == found.orders[0].done == 20 * HOUR
    assert "Mon 4 Jan 14:00   5 h   waits to keep its minimum wait" in str(found)
    promise = batchshop.quote(today, replan, "B", workers=1, **QUICK).earliest
    assert (promise.date, batchshop.check(promise.result.problem, promise.result)) == (
        16 * HOUR,
        [],
    )
    assert promise.result.best.history == replan.best.history
