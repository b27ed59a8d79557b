"""Work that the export no longer lists, or lists otherwise, still counts."""

import pickle

import pytest

import batchshop
from batchshop import InputError
from tests.support.leavers import Shop, steps_ended

SUFFIXES = [".csv", ".xlsx", ".json"]
STEPS = "Order,Step,Machine,Time (min)"
CASES = {
    "min wait": (
        {"Orders": f"{STEPS},Min wait (min)|A,10,M,60,|A,20,N,30,200"},
        "N 10:20-10:50 A.20",
    ),
    "a delay": (
        {"Orders": f"{STEPS},Delay (min)|A,10,M,60,|A,15,,,200|A,20,N,30,"},
        "N 10:20-10:50 A.20",
    ),
    "a wait after an order": (
        {"Orders": f"{STEPS},After,Min wait (min)|A,10,M,60,,|B,10,N,30,A,200"},
        "N 10:20-10:50 B.10",
    ),
    "turnaround": (
        {
            "Orders": f"{STEPS},Tool,Release|A,10,M,60,Jig,06:00|B,10,N,30,Jig,07:00",
            "Tools": "Tool,Turnaround (min)|Jig,200",
        },
        "N 10:20-10:50 B.10",
    ),
    "a changeover from any family": (
        {
            "Orders": f"{STEPS},Family,Release|A,10,M,60,red,06:00|B,10,M,30,blue,09:00",
            "Machines": "Machine,Initial family|M,blue",
            "Changeovers": "From,To,Time (min)|*,blue,200",
        },
        "M 10:20-10:50 B.10",
    ),
    "hours since maintenance": (
        {
            "Orders": f"{STEPS},Release|A,10,M,60,06:00|B,10,M,30,09:00",
            "Maintenance": "Machine,After (min),Duration (min)|M,80,200",
        },
        "M 10:20-10:50 B.10",
    ),
}


@pytest.mark.parametrize(
    ("case", "suffix"), [(case, SUFFIXES[k % 3]) for k, case in enumerate([*CASES, *[*CASES][1:]])]
)
def test_a_finished_step_counts_through_several_replans(desk, case, suffix):
    sheets, last = CASES[case]
    desk.sheets(**sheets)
    assert "M 06:00-07:00 A.10" in desk.replan(suffix=suffix, objective="flow_time").loads
    header, _, *rows = sheets["Orders"].split("|")
    desk.sheets(Orders="|".join([header, *rows]))
    for until in ("07:10", "07:20", "07:30"):
        assert last in desk.replan(until, suffix=suffix).loads


@pytest.mark.parametrize(
    ("limit", "waits"),
    [
        ("A,20,N,30,,|A,30,N,30,70,10", {}),
        ("A,20,N,30,,|A,30,N,30,,", {"Waits": "Job,From,To,Max wait (min)|A,10,30,70"}),
        ("A,20,N,30,40,|A,30,N,30,,", {}),
    ],
    ids=["wait from", "the sheet Waits", "max wait"],
)
def test_a_limit_on_a_wait_that_began_with_a_finished_step_holds_or_gives_way(desk, limit, waits):
    desk.sheets(Orders=f"{STEPS},Max wait (min),Wait from,Due|R,10,N,60,,,08:00|{limit}", **waits)
    desk.planned("M,A,10,06:00,07:00|N,A,20,07:30,08:00|N,A,30,08:00,08:30")
    plan, done = desk.plan, desk.replan("07:00", objective="tardiness")
    assert (done.loads[0][-4:], done.result.waived) == ("A.20", ())
    desk.plan = plan
    desk.planned("M,A,10,06:00,07:00|N,A,20,09:30,10:00|N,A,30,10:00,10:30")
    assert [waiver[0] for waiver in desk.replan("09:00").result.waived] == ["A"]


def test_an_order_that_has_left_keeps_its_machine_while_it_runs(desk):
    desk.sheets(Orders=f"{STEPS}|B,10,M,30")
    desk.planned("M,A,10,06:00,09:00|M,B,10,09:00,09:30")
    done = desk.replan("07:00")
    assert (done.loads, done.result.best.changes) == (["M 09:00-09:30 B.10"], ())
    assert desk.replan("08:30", "A,10,M,06:00,08:00,").loads == ["M 08:30-09:00 B.10"]


def test_a_job_still_blocks_the_machine_of_its_finished_step(desk):
    desk.sheets(
        Orders=f"{STEPS},Blocks,Release|A,10,M,30,yes,|A,20,N,30,,|B,10,M,200,,06:10|C,10,N,120,,"
    )
    desk.planned("M,A,10,06:00,06:30|N,C,10,06:00,08:00|N,A,20,08:00,08:30|M,B,10,08:00,11:20")
    desk.replan("06:20", suffix=".json")
    desk.sheets(Orders=f"{STEPS}|A,20,N,30|B,10,M,200|C,10,N,120")
    for until in ("07:00", "07:10"):
        assert "M 08:00-11:20 B.10" in desk.replan(until).loads


def test_an_awaited_order_that_nobody_knows_is_refused(desk):
    desk.sheets(Orders=f"{STEPS},After|B,10,M,30,WO-71")
    desk.planned("M,WO-17,10,06:00,07:00|M,B,10,07:00,07:30")
    with pytest.raises(InputError, match="after 'WO-71', which neither the export nor the start"):
        desk.replan("07:00")


@pytest.mark.parametrize("seed", [26, 36, 38, 64, 119])
def test_an_export_without_its_finished_steps_gets_the_same_plan(seed, tmp_path):
    shop = Shop(seed, tmp_path)
    result, saved = shop.solved("first", suffix=SUFFIXES[seed % 3])
    shop.add_order("E")
    whole, _ = shop.solved("whole", (), saved, 150)
    short, _ = shop.solved("short", steps_ended(result, 150), saved, 150, SUFFIXES[seed % 2])
    assert short.problem.operation_count < whole.problem.operation_count
    assert short.best.values == whole.best.values


ROUTED = {"Routings": "Part,Step,Machine,Time (min),Min wait (min)|P,10,M,60,|P,20,N,30,120"}


def test_the_next_step_says_what_is_done(desk):
    desk.sheets(Orders="Order,Part,Next step|A,P,20|B,P,", **ROUTED)
    desk.planned("M,A,10,06:00,07:00|N,A,20,09:00,09:30")
    loads = desk.replan("06:30", objective="flow_time").loads
    assert loads == ["M 06:30-07:30 B.10", "N 08:30-09:00 A.20", "N 09:30-10:00 B.20"]


def test_an_order_on_hold_is_left_out_with_what_waits_for_it_and_returns_with_its_past(desk):
    orders = "Order,Part,Status,After|A,P,{},|B,P,released,A|C,P,,|D,P,Closed,"
    desk.sheets(Orders=orders.format("On hold"), **ROUTED)
    desk.planned("M,A,10,06:00,07:00|N,A,20,09:00,09:30|M,C,10,07:00,08:00|N,C,20,10:00,10:30")
    done = desk.replan("07:30")
    assert list(done.sizes) == ["C"]
    assert "waiting for an order on hold, and so not planned: 1 order (B)" in done.notices
    desk.sheets(Orders=orders.format("released"))
    assert desk.replan("08:30").past == ["M 06:00-07:00 A.10", "M 07:00-08:00 C.10"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("before", "after", "sizes"),
    [
        ("Qty|A,P,20", "Qty|A,P,110", [20, 90]),
        ("Qty|A,P,200", "Qty|A,P,130", [30, 100]),
        ("Qty,Lot size|A,P,200,100", "Qty,Lot size|A,P,200,70", [100, 100]),
    ],
    ids=["more", "fewer", "another lot size"],
)
def test_a_lot_that_has_begun_keeps_its_size(desk, before, after, sizes, suffix):
    desk.sheets(
        Orders=f"Order,Part,{before}",
        Routings="Part,Step,Machine,Time (min),Capacity (pcs)|P,10,F,120,100",
    )
    desk.replan(suffix=suffix)
    desk.sheets(Orders=f"Order,Part,{after}")
    done = desk.replan("07:00", suffix=suffix)
    assert (sorted(done.sizes.values()), done.makespan) == (sizes, 240)


@pytest.mark.parametrize(
    ("breaks", "until", "booked", "load"),
    [
        ("avoid", "07:00", None, "M 09:00-11:00 A.10"),
        ("avoid", "08:30", None, "M 09:00-11:00 A.10"),
        ("avoid", "06:30", "A,10,M,06:10,,", "M 09:00-11:00 A.10"),
        ("run", "08:30", "A,10,M,06:00,08:00,", "M 06:00-08:00 A.10"),
        ("pause", "08:30", None, "M 06:00-10:00 A.10"),
        ("pause", "07:30", "A,10,M,06:10,,", "M 06:10-10:10 A.10"),
    ],
)
def test_a_breakdown_interrupts_a_load_unless_its_end_is_booked(desk, breaks, until, booked, load):
    desk.sheets(
        Orders=f"{STEPS},Breaks|A,10,M,120,{breaks}", Downtime="Machine,From,To|M,07:00,09:00"
    )
    desk.planned("M,A,10,06:00,08:00")
    assert desk.replan(until, booked).loads == [load]
    assert desk.replan(until).loads == [load]


def test_copies_of_a_problem_keep_what_its_export_said(desk):
    desk.sheets(Orders="Order,Part,Next step|A,P,20", **ROUTED)
    problem = batchshop.read(desk.export)
    for copy in (problem.replace(name="other"), pickle.loads(pickle.dumps(problem))):
        assert copy.paperwork.orders["A"].loose_ends.min_wait == 120


def test_a_step_that_left_before_its_time_counts_from_the_freeze_until_it_is_confirmed(desk):
    desk.sheets(Orders=f"{STEPS},Min wait (min)|A,20,N,30,100")
    desk.planned("M,A,10,09:00,10:00|N,A,20,11:40,12:10")
    assert desk.replan("07:00").loads == ["N 08:40-09:10 A.20"]
    assert desk.replan("07:30", "A,10,M,06:00,06:20,").loads == ["N 08:00-08:30 A.20"]


def test_a_plan_that_does_not_say_the_last_family_gets_a_notice(desk):
    desk.sheets(Orders=f"{STEPS},Family|B,10,M,30,b", Changeovers="From,To,Time (min)|a,b,15")
    desk.planned("M,A,10,06:00,07:00|M,B,10,07:15,07:45")
    assert "for which family 'A' has left 'M' set up" in desk.replan("07:00").notices
