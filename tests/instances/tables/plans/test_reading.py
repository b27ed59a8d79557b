"""Plans read back: their own times, their labels and their pins."""

from datetime import datetime

import pytest

import batchshop
from batchshop import Hold, InputError, Job, Machine, Operation, Problem, Resource, Setup, WaitLimit
from batchshop.instances.tables.plans.reading import time_of
from tests.support.shops import DATA

FOLDER = DATA / "replanning"
TEN = "Mon 4 Jan 2027 10:00"


def times_of(result):
    return {b.labels[0]: (b.start, b.end) for b in result.best.batches}


def replan(problem, plan, until):
    start = batchshop.read_result(plan, problem)
    return batchshop.solve(problem, start=start, freeze_until=until, iterations=500, workers=1)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_an_overrun_in_an_older_plan_stands(suffix, tmp_path):
    problem = batchshop.read(FOLDER / "monday.xlsx")
    with pytest.warns(batchshop.Notice, match="this has happened"):
        result = replan(problem, FOLDER / "overran-plan.xlsx", TEN)
    assert (times_of(result)["20"], times_of(result)["30"]) == ((30, 390), (390, 540))
    again = batchshop.read_result(result.write(tmp_path / f"plan.{suffix}"), problem)
    assert (batchshop.check(problem, again), again.frozen_until) == ([], 240)
    assert times_of(again) == times_of(result)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_steps_are_matched_by_their_labels(suffix, tmp_path):
    monday = batchshop.solve(batchshop.read(FOLDER / "monday.xlsx"), iterations=500, workers=1)
    plan = monday.write(tmp_path / f"plan.{suffix}")
    result = replan(batchshop.read(FOLDER / "later.xlsx"), plan, "4.1.2027 11:00")
    assert times_of(result) == {"30": (270, 420), "40": (420, 570)}


def test_pins_are_read_and_details_are_not(read, tmp_path):
    problem = read("job,step,machine,time\nA,0010,M,5\nA,0020,M,5")
    (plan := tmp_path / "plan.csv").write_text(
        "machine,job,step,start,end,pin,Operation,Start\nM,A,10,0,,no,Cut,x\nM,A,20,7,12,x,Cure,y"
    )
    batches = batchshop.read_result(plan, problem).best.batches
    assert [(b.operations, b.labels, b.end, b.pinned) for b in batches] == [
        ((("A", 1),), ("0010",), 5, False),
        ((("A", 2),), ("0020",), 12, True),
    ]


def test_a_plan_may_be_rearranged_and_lose_its_formats(read, tmp_path):
    problem = read("job,step,machine,time (min),release\nA,10,M,90,2027-01-04 06:00")
    (plan := tmp_path / "plan.csv").write_text(
        "Operation,pin,end,start,step,job,machine\nCut,,46391.3125,46391.25,10.0,A,M"
    )
    assert batchshop.read_result(plan, problem).best.values == {"makespan": 90}


def test_one_edited_row_ends_its_whole_load(read, tmp_path):
    problem = read("job,machine,time,size,capacity\nA,M,5,1,2\nB,M,5,1,2")
    (plan := tmp_path / "plan.csv").write_text(
        "machine,batch,job,step,start,end\nM,1,A,1,0,5\nM,1,B,1,0,8"
    )
    with pytest.warns(batchshop.Notice, match="row 3.*The latest holds"):
        (load,) = batchshop.read_result(plan, problem).best.batches
    assert (load.end, len(load.operations)) == (8, 2)


@pytest.mark.filterwarnings("ignore:.*dates are kept")
@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_a_plan_keeps_its_dates_when_time_0_moves(suffix, tmp_path):
    monday = batchshop.read(FOLDER / "monday.xlsx")
    plan = batchshop.solve(monday, iterations=500, workers=1).write(tmp_path / f"plan.{suffix}")
    later = batchshop.read(FOLDER / "later.xlsx", starts_at="2027-01-04 10:00")
    assert times_of(batchshop.read_result(plan, later))["30"] == (30, 180)


def test_an_empty_end_allows_for_pauses(read, tmp_path):
    windows = "machine,from,to\nM,0,4\nM,10,20"
    problem = read({"Orders": "job,machine,time,breaks\nA,M,5,pause", "Windows": windows})
    (plan := tmp_path / "plan.csv").write_text("machine,job,step,start\nM,A,1,1")
    assert batchshop.read_result(plan, problem).best.values == {"makespan": 12}


def test_a_freeze_takes_any_date_of_a_sheet():
    problem = batchshop.read(FOLDER / "monday.xlsx")
    for moment in (
        TEN,
        "04.01.2027 10:00",
        "Mon 1/4/2027 10 am",
        datetime(2027, 1, 4, 10),
        "4 h",
        240,
    ):
        assert time_of(moment, problem) == 240
    today = problem.replace(starts_at=datetime.now().date().isoformat())
    assert 0 <= time_of("now", today) <= 1440
    with pytest.raises(InputError, match="the day or the month"):
        time_of("01/04/2027 10:00", problem)


THIRD = 1 / 3600 / 3  # of a second, in hours: a date cannot show it


def shop(*jobs, machine=None, **fields):
    machines = [machine or Machine("M"), Machine("N"), Machine("O")]
    return Problem(machines, jobs, starts_at="2027-01-04T00:00", time_unit="h", **fields)


def on(machine, time=1, **fields):
    return Operation({machine: time}, **fields)


@pytest.mark.parametrize(
    ("problem", "rows"),
    [
        (
            shop(
                Job("A", [on("M")], family="f", setup_class="c"),
                machine=Machine("M", setups=[Setup(None, "c", 1 + THIRD)]),
            ),
            "M,A,1,1",
        ),
        (
            shop(
                Job("A", [on("M", 2)]),
                machine=Machine("M", breaks="pause", downtime=[(0, 1 + THIRD), (2, 5)]),
            ),
            "M,A,1,1",
        ),
        (
            shop(Job("A", [on("M", 1 + THIRD)]), Job("B", [on("N")], after=["A"])),
            "M,A,1,0 N,B,1,1",
        ),
        (
            shop(
                *(Job(m, [on(m)], holds=[Hold("T", 1, 1, 1, 1 + THIRD)]) for m in "MN"),
                resources=[Resource("T", 1)],
            ),
            "M,M,1,0 N,N,1,2",
        ),
        (
            shop(
                Job("A", [on("M", uses={"T": 1})]),
                resources=[Resource("T", 1, [(0, 0), (1 + THIRD, 1)])],
            ),
            "M,A,1,1",
        ),
        (
            shop(
                Job("A", [on("M", 1 - THIRD), on("N"), on("O")], wait_limits=[WaitLimit(1, 3, 2)])
            ),
            "M,A,1,0 N,A,2,1 O,A,3,3",
        ),
        (
            shop(
                Job("A", [on("M", blocks=True), on("N")]),
                Job("B", [on("N", 2 + THIRD)]),
                Job("C", [on("M")]),
            ),
            "M,A,1,0 M,C,1,2 N,B,1,0 N,A,2,2",
        ),
    ],
    ids=["setup_class", "downtime", "after", "holds", "levels", "wait_limits", "blocks"],
)
def test_times_get_their_digits_back_from_every_rule(problem, rows, tmp_path):
    lines = [f"{row[:-1]}2027-01-04 0{row[-1]}:00" for row in rows.split()]
    (plan := tmp_path / "plan.csv").write_text("\n".join(["machine,job,step,start", *lines]))
    assert batchshop.check(problem, batchshop.read_result(plan, problem)) == []
