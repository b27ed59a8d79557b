"""Priorities, machines' own times, steps that only take time, and lots."""

import pytest

import batchshop
from batchshop import InputError

ROUTE = "part,step,operation,machine,time (min),time per piece (min)"


def best(problem, objective="makespan"):
    result = batchshop.solve(problem, objective, iterations=3000, workers=1, method="search")
    return result.best.values[objective]


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (("High", "", "low"), [4, 2, 1]),
        (("1 - Urgent", "3 - Normal", "n/a"), [8, 2, 2]),
        (("1", "9", "5"), [4, 2, 3]),
        (("A", "", "B"), [3, 1, 2]),
    ],
)
def test_a_priority_is_a_weight(read, cells, weights):
    rows = "\n".join(f"{job},M,5,{cell}" for job, cell in zip("ABC", cells, strict=True))
    problem = read(f"job,machine,time,Priority\n{rows}")
    assert [job.weight for job in problem.jobs] == weights
    assert problem.jobs[0].details == {"Priority": cells[0]}


def test_a_note_under_such_a_title_stays_a_note(read):
    (job,) = read("job,machine,time,Priority,Delay,Lot size\nA,M,5,ask Sales,3,big").jobs
    assert (job.weight, len(job.operations), len(job.details)) == (1, 1, 3)
    assert read.notices.count("sets no rule") == 3
    with pytest.raises(InputError, match="found 'ask Sales'"):
        read("job,machine,time,P\nA,M,5,ask Sales", columns={"P": "priority"})


@pytest.mark.parametrize("efficiency", ["80%", "80", "0.8"])
def test_a_machine_has_its_own_setup_and_pace(read, efficiency):
    machines = (
        f"machine,setup time (min),cleanup time (min),efficiency\nOld,10,5,{efficiency}\nNew,,,"
    )
    orders = "job,machine,time (min),setup time (min)\nA,Old / New,40,1"
    (job,) = read({"Orders": orders, "Machines": machines}).jobs
    assert job.operations[0].times == {"Old": 66, "New": 41}


def test_a_throughput_gives_the_time(read):
    machines = "machine,capacity (kg/h)\nBelt,500\nFast,2000"
    (job,) = read({"Orders": "job,machine,size (t)\nA,Belt / Fast,0.2", "Machines": machines}).jobs
    assert job.operations[0].times == {"Belt": 24, "Fast": 6}


@pytest.mark.parametrize(
    ("steps", "end"),
    [
        ("P,1,Cast,M,10,\nP,2,Cool,,100,\nP,3,Cut,N,5,", 125),
        ("P,1,Cast,M,10,\nP,2,Cool,-,100,", 120),
        ("P,1,Thaw,,100,\nP,2,Cut,M,10,", 120),
        ("P,1,Cast,M,10,\nP,2,Plate,Vendor,,50", 120),
    ],
    ids=["between", "last", "first", "unlimited"],
)
def test_a_step_may_only_take_time(read, steps, end):
    sheets = {
        "Orders": "job,part,quantity\nA,P,2\nB,P,2",
        "Routings": f"{ROUTE}\n{steps}",
        "Machines": "machine,count\nM,\nN,\nVendor,unlimited",
    }
    assert best(read(sheets)) == end


def test_a_wait_limit_counts_from_the_end_of_such_a_step(read):
    rows = "A,1,Cast,M,10,\nA,2,Cool,,100,\nA,3,Cut,N,5,20"
    (job,) = read(f"job,step,operation,machine,time,max wait\n{rows}").jobs
    assert [(s.min_wait, s.max_wait) for s in job.operations] == [(0, None), (100, 100), (0, 20)]


def test_a_declared_delay_follows_its_step(read):
    text = "job,step,machine,time,Cooling\nA,1,M,10,30\nA,2,N,5,7"
    assert best(read(text, columns={"Cooling": "delay"})) == 52


@pytest.mark.parametrize("title", ["lot size", "transfer quantity"])
def test_a_step_begins_before_the_whole_order_has_left_the_one_before(read, title):
    routings = "part,step,machine,setup time (min),time per piece (min)\nP,1,Saw,30,1\nP,2,Mill,0,1"
    problem = read({"Orders": f"job,part,quantity,{title}\nA,P,100,40", "Routings": routings})
    assert [job.details["quantity"] for job in problem.jobs] == ["40", "40", "20"]
    assert best(problem) == 170  # and 230 as one lot


def test_lots_share_their_setup_beside_changeovers(read):
    sheets = {
        "Orders": "job,part,quantity,lot size\nA,P,20,10\nB,Q,10,",
        "Routings": "part,machine,recipe,setup time (min),time (min/pc)\nP,M,a,30,1\nQ,M,b,5,1",
        "Changeovers": "from,to,time (min)\na,b,100\nb,a,7",
    }
    assert best(read(sheets)) == 15 + 7 + 30 + 20


OVENS = {
    "Orders": "job,part,quantity\nA,P,100\nB,P,100\nC,P,100\nD,P,100",
    "Routings": "part,work centre,time (min)\nP,Oven,60",
    "Machines": "machine,work centre,capacity (pcs)\nBig,Oven,100\nS1,Oven,50\nS2,Oven,50",
}


def test_orders_are_split_for_small_machines_that_would_stand_idle(read):
    assert best(read(OVENS)) == 120
    assert best(read(OVENS | {"Settings": "setting,value\nlots,fewest"})) == 240


def test_a_plan_keeps_its_lots(read, cli, tmp_path):
    """The big oven is back in the next export, when the order has begun in the small ones."""
    sheets = OVENS | {"Orders": "job,part,quantity,release\nA,P,100,2027-03-01 06:00"}
    down = read(sheets | {"Downtime": "machine,from,to\nBig,2027-03-01 00:00,2027-03-08 06:00"})
    plan = batchshop.solve(down, iterations=100, workers=1, method="search")
    plan.write(tmp_path / "plan.json")
    assert [job.name for job in read(sheets).jobs] == ["A"]
    assert [job.name for job in read(sheets, lots_of=plan).jobs] == ["A/1", "A/2"]
    assert cli("check", "orders.xlsx", "plan.json").stdout.startswith("valid")
    freeze = "--start", "plan.json", "--freeze-until", "2027-03-01 06:30", "--iterations", "100"
    assert "2 jobs" in cli("solve", "orders.xlsx", "--method", "search", *freeze).stdout
