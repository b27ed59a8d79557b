"""Links, tools, waits, loads, downtime, changeovers and staff, as planners write them."""

import pytest

from batchshop import Hold, InputError, Setup, WaitLimit
from batchshop.core.problem.setups import SetupTable
from batchshop.instances.tables.shops import setups

DAY = 1440
ORDERS = "job,part,quantity,release"
STEPS = "part,step,operation,machine,time (min)"
SHOP = {
    "Orders": f"{ORDERS}\nA,P,2,2027-01-04\nB,P,1\nC,P,1",
    "Routings": f"{STEPS}\nP,10,Lay,M,60\nP,20,Cure,F,90\nP,30,Trim,M,30",
    "Machines": "machine,breaks\nM,pause\nF,run",
}
CREW = {"Resources": "resource,capacity\nCrew,4", "Machines": "machine,Crew\nM,1\nF"}


def widened(sheet, titles, *rows):
    """Return the shop with more columns on one sheet. A row is a cell, or a list of them."""
    old = [line.split(",") for line in SHOP[sheet].split("\n")]
    new = [titles.split(","), *(row if isinstance(row, list) else [row] for row in rows)]
    new += [[]] * (len(old) - len(new))
    pad = [None] * len(old[0])
    return SHOP | {sheet: [(a + pad)[: len(pad)] + b for a, b in zip(old, new, strict=True)]}


@pytest.mark.parametrize(
    "sheets",
    [
        widened("Orders", "after", "B, C"),
        widened("Orders", "After", "b;c", "-"),
        widened("Orders", "after", "B\nC"),
        widened("Orders", "Goes into", None, "A", "A"),
        widened("Orders", "after,goes into", ["B"], [None, "A"], [None, "A"]),
    ],
)
def test_an_order_waits_for_others(read, sheets):
    assert [job.after for job in read(sheets).jobs] == [("B", "C"), (), ()]


def test_all_lots_of_an_order_count_and_a_finished_order_does_not(read):
    problem = read(
        SHOP
        | {
            "Orders": "job,part,quantity,goes into\nA,P,2\nB,P,2,A\nC,P,0,A",
            "Machines": "machine,capacity (pcs)\nM\nF,1",
        }
    )
    assert {job.name: job.after for job in problem.jobs} == {
        "A/1": ("B/1", "B/2"),
        "A/2": ("B/1", "B/2"),
        "B/1": (),
        "B/2": (),
    }


def test_a_first_step_keeps_its_wait_only_after_another_order(read):
    problem = read("job,machine,time,max wait,after\nA,M,5,9,B\nB,M,5,9,")
    assert [job.operations[0].max_wait for job in problem.jobs] == [9, None]


def test_a_tool_is_held_over_each_run_of_steps(read):
    sheets = widened("Routings", "tool", "12 x 4 jig, Rack: 2", "rack", "12 x 4 jig")
    tools = "Tool,Count,Turnaround (h)\n12 x 4 jig,,2\nRack,3\nSpare,1"
    problem = read(sheets | {"Tools": tools})
    assert problem.jobs[0].holds == (
        Hold("12 x 4 jig", 1, 1, 1, 120),
        Hold("12 x 4 jig", 3, 3, 1, 120),
        Hold("Rack", 1, 2, 2),
    )
    assert [own.capacity for own in problem.resources] == [1, 3, 1]
    assert read.notices.endswith("orders.xlsx: no order needs 'Spare' of sheet 'Tools'.")


def test_tools_that_no_sheet_lists_stay_details(read):
    job = read(widened("Routings", "Tool", "Drill 8") | CREW).jobs[0]
    assert (job.holds, job.operations[0].details["Tool"]) == ((), "Drill 8")
    assert "no sheet Tools or Resources lists the tools" in read.notices


def test_sheets_of_notes_under_the_new_names_stay_unused(read):
    notes = dict.fromkeys(["Holds", "Levels", "Waits"], "what,why\na,b") | {"Tools": "name\nSaw"}
    assert read(SHOP | notes) == read(SHOP)


def test_a_sheet_of_rules_that_lacks_a_column_is_told_which(read):
    read(SHOP | {"Waits": "part,from_step,to_step\nP,10,30"})
    assert "If 'Waits' holds rules, add the column 'max_wait'." in read.notices


def test_an_unknown_name_has_a_cure_where_no_name_is_known(read):
    with pytest.raises(InputError, match=r"no machine 'F'\. None is listed, so add it"):
        read(SHOP | {"Machines": "machine,breaks\n,run", "Downtime": "machine,from,to\nF,1,2"})


def test_a_turnaround_without_a_hold_is_named(read):
    read(SHOP | CREW | {"Resources": "resource,capacity,turnaround (h)\nCrew,4,1"})
    assert "a turnaround follows only a hold" in read.notices


@pytest.mark.parametrize(
    ("since", "limits", "max_wait"),
    [(10, (WaitLimit(1, 3, 120),), None), ("lay", (WaitLimit(1, 3, 120),), None), (20, (), 120)],
)
def test_a_wait_counts_from_an_earlier_step(read, since, limits, max_wait):
    job = read(widened("Routings", "max wait (h),wait from", [], [], [2, since])).jobs[0]
    assert (job.wait_limits, job.operations[2].max_wait) == (limits, max_wait)


def test_holds_and_waits_may_have_their_own_sheets(read):
    sheets = {
        "Holds": "part,resource,from,to,amount\nP,Crew,10,20,2\nQ,Crew,10,20",
        "Waits": "job,from,to,max wait (h)\nB,10,30,1",
    }
    first, second, _ = read(SHOP | CREW | sheets).jobs
    assert (first.holds, first.wait_limits) == ((Hold("Crew", 1, 2, 2),), ())
    assert second.wait_limits == (WaitLimit(1, 3, 60),)
    assert "row 3, column A (part): no order has this part" in read.notices


def test_a_step_blocks_unless_it_is_the_last(read):
    job = read(widened("Routings", "blocks", "x", "no", "yes")).jobs[0]
    assert [step.blocks for step in job.operations] == [True, False, False]
    assert "no step comes after this one" in read.notices


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("time per kg (min)", [0.5]),
        ("Time/kg", ["30 s"]),
        ("time_per_kg_s", [30]),
        ("Minutes per tonne", [500]),
        ("Run time (min/kg)", [0.5]),
        ("time per size (min)", [0.5]),
        ("time per kg (min),base quantity", [50, 100]),
    ],
)
def test_a_time_per_size_goes_by_each_lot(read, titles, cells):
    sheets = widened("Routings", titles, cells) | {
        "Orders": "job,part,size (kg)\nA,P,300",
        "Machines": "machine,capacity (kg)\nM\nF,200",
    }
    assert [job.operations[0].times for job in read(sheets).jobs] == [{"M": 60 + 75}] * 2


def test_a_time_may_be_per_metre_row_by_row(read):
    problem = read("job,machine,size (m),time (min),per\nA,M,40,0.5,m\nB,M,40,3,load")
    assert [job.operations[0].times["M"] for job in problem.jobs] == [20, 3]


def test_named_sizes_are_per_piece_and_split_an_order(read):
    problem = read(
        SHOP
        | {
            "Orders": "job,part,quantity,size: ports\nA,P,5\nB,P,1,1",
            "Parts": "part,Size: Ports,size: Gas (l)\nP,2,500",
            "Routings": "part,step,work centre,time (min)\nP,10,Cure,90",
            "Machines": "machine,work centre,capacity: Ports,capacity: Gas (m3)\n"
            "F,Cure,6,9\nG,Cure,9,1",
        }
    )
    assert problem.machines[0].capacities == {"Ports": 6, "Gas": 9}
    assert [(j.name, j.size, j.sizes, list(j.operations[0].times)) for j in problem.jobs] == [
        ("A/1", 1, {"Ports": 6, "Gas": 1.5}, ["F"]),
        ("A/2", 1, {"Ports": 4, "Gas": 1}, ["F", "G"]),
        ("B", 1, {"Ports": 1, "Gas": 0.5}, ["F", "G"]),
    ]


def test_a_unit_after_a_colon_names_no_capacity(read):
    (machine,) = read("job,machine,time,size,Capacity: kg\nA,F,5,1,9").machines
    assert (machine.capacity, machine.capacities) == (9, None)


@pytest.mark.parametrize(
    ("orders", "sizes"),
    [
        ("A,1400,x", [700, 700]),
        ("A,1260,x", [420, 420, 420]),
        ("A,600,x\nB,300,x", [600, 300]),
        ("A,600,x\nB,300,y", [300, 300, 300]),
    ],
)
def test_lots_reach_a_least_load(read, orders, sizes):
    problem = read(
        {
            "Orders": "job,size (kg),recipe,part\n" + orders.replace("\n", ",P\n") + ",P",
            "Routings": "part,step,work centre,time (min)\nP,10,Jet,90",
            "Machines": "machine,work centre,min load (t),capacity (kg)\n"
            "Big,Jet,0.65,1200\nSmall,Jet,0.25,500",
        }
    )
    assert [machine.min_load for machine in problem.machines] == [650, 250]
    assert [job.size for job in problem.jobs] == sizes


def test_an_orders_recipe_is_for_the_steps_on_its_machines(read):
    problem = read(
        widened("Orders", "recipe", "Rose", "Navy", "Navy")
        | {
            "Recipes": "recipe,machine,setup class\nRose,F,Pale\nNavy,F,Dark",
            "Changeovers": "machine,from,to,time (min)\nF,Dark,*,45",
        }
    )
    job = problem.jobs[0]
    assert [(job.family_at(step), job.setup_class_at(step)) for step in job.operations] == [
        (None, None),
        ("Rose", "Pale"),
        (None, None),
    ]
    assert problem.machines[1].setups == (Setup("Dark", "Pale", 45),)


def presses(changeovers):
    orders = "job,machine,time,setup class\nA,M,5,a\nB,M,5,b\nC,M,5,c"
    return {"Orders": orders, "Changeovers": changeovers}


@pytest.mark.parametrize(
    "changeovers",
    [
        "from,a,b\na,X,no\nb,7,x",
        "from,to,time\na,b,Forbidden\nb,a,7",
        "from,to,time,forbidden\na,b,,yes\nb,a,7",
    ],
)
def test_a_changeover_may_be_forbidden(read, changeovers):
    (machine,) = read(presses(changeovers)).machines
    assert machine.setups == (Setup("a", "b", forbidden=True), Setup("b", "a", 7))


@pytest.mark.parametrize("most_pairs", [0, 4000])
def test_forbidden_is_worse_than_any_time(read, monkeypatch, most_pairs):
    monkeypatch.setattr(setups, "MOST_PAIRS", most_pairs)
    table = SetupTable(read(presses("from,to,time\n*,b,9\na,*,X\na,c,1")).machines[0])
    assert [table.between(*pair).forbidden for pair in ("ab", "cb", "ac")] == [True, False, False]


def test_downtime_stops_a_running_load_and_a_holiday_does_not(read):
    rows = "from,to\n2027-01-05 06:00,2027-01-05 18:00"
    gap = (DAY + 360, DAY + 1080)
    bench, furnace = read(SHOP | {"Downtime": rows}).machines
    assert (furnace.downtime, furnace.available) == ((gap,), None)
    assert (bench.downtime, bench.available[0]) == ((), (0, gap[0]))
    furnace = read(SHOP | {"Holidays": rows}).machines[1]
    assert (furnace.downtime, furnace.available[0]) == ((), (0, gap[0]))


@pytest.mark.parametrize("end", ["", "9999-12-31"])
def test_downtime_without_an_end_closes_the_machine(read, end):
    sheets = SHOP | {"Routings": f"{STEPS}\nP,10,Cure,F|M,90"}
    furnace = read(sheets | {"Downtime": f"machine,from,to\nF,2027-01-05,{end}"}).machines[1]
    ((since, until),) = furnace.downtime
    assert (furnace.available, since) == (((0, DAY),), DAY)
    assert until < 100 * DAY


def test_weekly_downtime_holds_as_far_as_the_machine_is_open(read):
    furnace = read(SHOP | {"Downtime": "machine,days,from,to\nF,Tue,06:00,07:00"}).machines[1]
    assert furnace.downtime[:2] == ((DAY + 360, DAY + 420), (8 * DAY + 360, 8 * DAY + 420))
    assert furnace.downtime[-1][0] == furnace.available[-1][1]


def test_shifts_and_holidays_give_a_resource_its_levels(read):
    shifts = "resource,days,from,to,staff\nCrew,Mon-Wed,06:00,14:00,3\ncrew,Mon,12:00,22:00,1"
    holidays = "resource,date,staff\nCrew,2027-01-05,2\nCrew,2027-01-06"
    problem = read(SHOP | CREW | {"Shifts": shifts, "Holidays": holidays})
    levels = problem.resources[0].levels
    assert levels[:8] == (
        *((0, 0), (360, 3), (720, 4), (840, 1), (1320, 0)),
        *((DAY + 360, 2), (DAY + 840, 0), (7 * DAY + 360, 3)),
    )
    assert (levels[-1][1], [m.available for m in problem.machines]) == (0, [None, None])


def test_an_absence_alone_leaves_the_capacity_at_other_times(read):
    problem = read(SHOP | CREW | {"Downtime": "resource,date,staff\nCrew,2027-01-05,1"})
    assert problem.resources[0].levels == ((0, 4), (DAY, 1), (2 * DAY, 4))


def test_a_machine_may_still_be_called_a_resource(read):
    shifts = "{},days,from,to\nM,Mon-Fri,06:00,14:00"
    assert read(SHOP | CREW | {"Shifts": shifts.format("resource")}) == read(
        SHOP | CREW | {"Shifts": shifts.format("machine")}
    )


SHIFT = "resource,from,to,staff\n"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (widened("Orders", "after", "D"), r"row 2, column E \(after\): there is no order 'D'"),
        (widened("Orders", "after", "B", "A"), r"\(after\): '.' waits for itself, by way of"),
        (widened("Routings", "tool", "Crew", "Jig") | CREW, "row 3.*no resource 'Jig'"),
        (widened("Routings", "wait from", None, 10), "row 3.*has no max wait"),
        (widened("Routings", "wait from,max wait", [], [30, 1]), "does not come before"),
        (widened("Routings", "wait from,max wait", [], [15, 1]), "no step '15'.*'10', '20'"),
        (widened("Routings", "time per kg", 1), "times per unit of size need a size"),
        ("job,machine,size (l),time per kg\nA,M,1,1", "per kg, but sizes are in l"),
        ("job,machine,time,size: Port,capacity: Ports\nA,M,1,1,2", "no machine has.*'Ports'"),
        ("job,machine,time,size: V (kg),capacity: V (l)\nA,M,1,1,2", "Use one unit"),
        (SHOP | CREW | {"Shifts": SHIFT + "Crew,06:00,14:00,5"}, "over the capacity 4"),
        (SHOP | CREW | {"Shifts": SHIFT + "Crow,06:00,14:00,2"}, "no resource 'Crow'"),
        (SHOP | CREW | {"Shifts": SHIFT + ",06:00,14:00,2"}, r"\(resource\): the cell is empty"),
        (SHOP | CREW | {"Levels": "resource,from,level\nCrew,06:00,2"}, "levels do not repeat"),
        (SHOP | CREW | {"Holds": "job,resource,from,to\nA,Crew,20,10"}, "must come after"),
    ],
)
def test_a_fault_names_its_place(read, sheets, message):
    with pytest.raises(InputError, match=message):
        read(sheets)
