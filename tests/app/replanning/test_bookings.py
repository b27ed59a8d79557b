"""What each way of booking does to the plan."""

import pytest

from batchshop import InputError

WASHED = "A,10,Wash,06:00,07:00,100"
ROUTINGS = "Part,Step,Operation,Machine,Time (min),Capacity (pcs)|"
ROUTINGS += "P,10,Washing,Wash,60,100|P,20,Baking,Oven,120,100"


@pytest.fixture
def two(desk):
    """A fills a load, and B and C share one."""
    desk.sheets(Orders="Order,Part,Qty|A,P,100|B,P,50|C,P,50", Routings=ROUTINGS)
    desk.planned(
        "Wash,A,10,06:00,07:00|Wash,B,10,07:00,08:00|Wash,C,10,07:00,08:00|"
        "Oven,A,20,07:00,09:00|Oven,B,20,09:00,11:00|Oven,C,20,09:00,11:00"
    )
    return desk


@pytest.fixture
def lots(desk):
    desk.sheets(Orders="Order,Part,Qty|W,P,200", Routings=ROUTINGS)
    desk.planned(
        "Wash,W/2,10,06:00,07:00|Wash,W/1,10,07:00,08:00|Oven,W/2,20,07:00,09:00|Oven,W/1,20,09:00,11:00"
    )
    return desk


@pytest.mark.parametrize(
    "booked",
    [
        "A,10,Wash,06:20,07:20,100",
        "a,010,wash,06:20,07:20,",
        "A,Washing,,06:20,07:20,",
        "A,,Wash,06:20,07:20,",
        "A,10,Wash,,07:20,100",
        "A,10,Wash,,07:20,100|A,10,Wash,06:20,,",
        "A,10,Wash,06:20,07:20,100|A,10,Wash,06:20,07:20,100",
        "A,10,Wash,06:20,07:50,40|A,10,Wash,06:20,07:20,100",
        "A,10,Wash,06:40,07:25,100|A,10,Wash,06:20,07:20,100",
        "A,10,Wash,06:20,07:20,40|A,10,Wash,06:20,07:20,60",
        "A,10,Wash,06:00,06:10,30|A,10,Wash,06:00,06:10,-30|A,10,Wash,06:20,07:20,100",
        "A,10,Wash,06:20,07:20,104",
        "Order,Step,Start,End,Qty,Scrap|A,10,06:20,07:20,97,3",
        "Order,Step,Start,End,Qty,Final|A,10,06:20,07:20,97,x",
    ],
)
def test_one_load_however_it_is_booked(two, booked):
    done = two.replan("07:30", booked)
    assert done.past[-1] == "Wash 06:20-07:20 A.10"
    assert done.sizes == {"A": 100, "B": 50, "C": 50}


def test_bookings_a_minute_off_move_nothing(two):
    booked = "A,10,Wash,06:01,06:59,100|A,20,Oven,07:02,,|B,10,Wash,07:00,,|C,10,Wash,07:01,,"
    done = two.replan("07:30", booked)
    assert (done.result.best.changes, done.notices) == ((), "")


def test_bookings_a_minute_apart_are_one_load_wherever_it_lies(two):
    done = two.replan("09:00", "B,10,Wash,06:30,07:30,50|C,10,Wash,06:31,07:31,50")
    assert done.past == ["Wash 06:30-07:31 B.10 C.10"]


def test_what_is_not_booked_has_not_begun_unless_the_planner_says_so(two):
    plan, booked = two.plan, f"{WASHED}|B,10,Wash,07:00,,"
    done = two.replan("07:30", booked)
    assert done.past == ["Wash 06:00-07:00 A.10", "Wash 07:00-08:00 B.10"]
    assert "step 10 of 'C', step 20 of 'A', but the floor has not booked" in done.notices
    two.plan = plan
    assert two.replan("07:30", booked, unbooked="planned").result.best.changes == ()


def test_a_floor_that_books_only_ends_may_be_running_as_planned(two):
    done = two.replan("07:30", "A,10,Wash,,07:00,100")
    assert done.result.best.changes == ()
    assert "books only ends" in done.notices


def test_a_later_step_shows_that_the_earlier_is_done_and_that_its_machine_never_books(two):
    done = two.replan("08:30", "A,20,Oven,07:00,,")
    assert done.result.best.changes == ()
    assert "so step 10 of 'A' is done" in done.notices
    assert "nothing is ever booked on 'Wash'" in done.notices


def test_a_step_that_must_have_been_early_ends_just_in_time(two):
    done = two.replan("07:30", "B,10,Wash,06:00,07:00,50|C,20,Oven,07:10,,")
    assert done.past == ["Oven 07:10-09:10 C.20", "Wash 06:00-07:00 B.10 C.10"]


def test_a_step_that_is_overdue_runs_until_the_freeze(two):
    done = two.replan("09:45", f"{WASHED}|A,20,Oven,07:00,,")
    assert done.past[0] == "Oven 07:00-09:45 A.20"
    assert "taken to run until the freeze" in done.notices
    assert two.replan("10:30", "A,20,Oven,,10:15,100").past[0] == "Oven 07:00-10:15 A.20"


def test_a_step_without_an_end_is_done_once_its_machine_has_gone_on(two):
    done = two.replan("08:00", "A,10,Wash,06:00,,|B,10,Wash,06:50,07:50,50")
    assert done.past == ["Wash 06:00-06:50 A.10", "Wash 06:50-07:50 B.10"]


def test_a_floor_that_books_only_starts_has_its_steps_last_as_usual(two):
    done = two.replan("09:30", "A,10,Wash,06:00,,|A,20,Oven,07:10,,")
    assert done.past == ["Oven 07:10-09:10 A.20", "Wash 06:00-07:00 A.10"]


def test_a_reversal_reaches_what_an_earlier_replan_has_frozen(two):
    assert two.replan("07:00", WASHED).past == ["Wash 06:00-07:00 A.10"]
    assert two.replan("07:10", "A,10,Wash,06:00,07:00,-100").past == []


def test_the_freeze_is_the_last_booking(two):
    done = two.replan(None, f"{WASHED}|A,20,Oven,07:40,,")
    assert (done.result.frozen_until, done.past[0]) == (101, "Oven 07:40-09:40 A.20")
    assert "frozen until Mon 1 Mar 07:41, the last booking" in done.notices


def test_rows_that_are_not_used_are_named(two):
    done = two.replan("07:10", f"{WASHED}|Z,10,Wash,06:00,,|A,30,Oven,07:00,,|B,10,Wash,07:20,,")
    for notice in (
        "order 'Z' (booked.csv, row 3)",
        "step 30 of 'A'",
        "not used: booked.csv, row 5",
    ):
        assert notice in done.notices


@pytest.mark.parametrize(
    ("booked", "error"),
    [
        ("A,10,Wsh,06:00,,", "row 2: there is no machine 'Wsh'. Did you mean 'Wash'?"),
        ("A,10,Wash,07:00,06:00,", "row 2: it ends before it starts"),
        ("A,10,Wash,2027-03-01,,", "has no time of day"),
        ("A,10,Wash,6:30,,", "Add the date"),
        ("A,10,Wash,06:00,07:00,lots", r"row 2, column F \(quantity\): found 'lots'"),
        ("Order,Step|A,10", "there is no column 'start'"),
    ],
)
def test_a_faulty_row_is_named(two, booked, error):
    with pytest.raises(InputError, match=error):
        two.replan("08:00", booked)


@pytest.mark.parametrize(
    "booked",
    [
        "W,10,Wash,06:00,07:00,100|W,10,Wash,07:00,08:00,100",
        "W,10,Wash,06:00,08:00,200",
        "W,10,Wash,06:00,08:00,",
        "W,10,,,07:00,|W,10,,,08:00,",
        "W/1,10,Wash,07:00,08:00,|W/2,10,Wash,06:00,07:00,",
        "Order,Lot,Step,Start,End|W,1,10,07:00,08:00|W,2,10,06:00,07:00",
    ],
)
def test_bookings_find_the_lots_that_were_planned_then(lots, booked):
    washed = [load for load in lots.replan("08:10", booked).past if load.startswith("Wash")]
    assert washed == ["Wash 06:00-07:00 W/2.10", "Wash 07:00-08:00 W/1.10"]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_part_quantity_leaves_the_rest_open_from_replan_to_replan(two, suffix):
    booked = "A,10,Wash,06:00,07:00,40|A,20,Oven,07:00,,40"
    sizes = {"A/1": 40, "A/2": 60, "B": 50, "C": 50}
    first = two.replan("07:30", booked, suffix)
    assert (first.past, first.sizes) == (
        ["Oven 07:00-09:00 A/1.20", "Wash 06:00-07:00 A/1.10"],
        sizes,
    )
    assert "60 of 'A' at step 10 ('A/2')" in first.notices
    for again in (None, booked):
        assert two.replan("07:30", again, suffix).loads == first.loads
    last = two.replan("08:50", "A,10,Wash,07:45,08:45,60", suffix)
    assert (last.past, last.sizes) == ([*first.past, "Wash 07:45-08:45 A/2.10"], sizes)


def test_the_rest_takes_only_its_own_pieces_time(desk):
    desk.sheets(Orders="Order,Machine,Qty,Time (min),Time per piece (min)|A,Lathe,100,10,1")
    desk.planned("Lathe,A,1,06:00,07:50")
    done = desk.replan("07:00", "A,,,06:00,06:50,40")
    assert done.loads == ["Lathe 06:00-06:50 A/1.1", "Lathe 07:00-08:10 A/2.1"]


def test_pieces_that_the_export_has_deducted_do_not_count_twice(desk):
    desk.sheets(Orders="Order,Machine,Open Qty,Time per piece (min)|A,Lathe,60,1")
    desk.planned("Lathe,A,1,06:00,07:40,100", ",Open Qty")
    for _ in range(2):
        assert desk.replan("07:00", "A,,,06:00,06:40,40").loads == ["Lathe 07:00-08:00 A/2.1"]


def test_a_step_in_several_rows_ends_with_the_last(two):
    done = two.replan(
        "09:10", "A,10,Wash,06:00,07:00,40|B,10,Wash,07:00,08:00,50|A,10,Wash,08:00,09:00,60"
    )
    assert done.past == ["Wash 07:00-08:00 B.10", "Wash 08:00-09:00 A.10"]


def test_the_exports_own_sheet_needs_no_flag_and_no_start(two):
    two.sheets(Confirmations="Order No,Op,Actual start,Actual end|C,10,06:10,07:10")
    two.plan = None
    assert two.replan().past == ["Wash 06:10-07:10 C.10"]
