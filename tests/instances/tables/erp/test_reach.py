"""Hours and prices repeat as far as the work can reach, whatever dates an export holds."""

import pytest

import batchshop
from batchshop import InputError
from tests.support.shops import DATA

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
NO_END = DATA / "faults" / "until-9999"
SHOP = {path.stem: path.read_text().strip() for path in NO_END.iterdir() if path.stem != "Settings"}
DAY, WEEK = 1440, 7 * 1440
UNTIL = "setting,value\nplan until,"
ORDERS = "job,part,quantity,release,due,finish by\nA,P,5,2027-01-04,2027-01-08\nB,P,5,"
FAR_DATES = {
    "plan until": ("Settings", UNTIL + "{}", "plan_until lies far beyond"),
    "due": ("Orders", ORDERS + "2027-01-04,{}", "No plan waits"),
    "finish by": ("Orders", ORDERS + "2027-01-04,,{}", ""),
    "release": ("Orders", ORDERS + "{}", "years apart"),
    "all are down": ("Downtime", "from,to\n2027-01-01,{}", "years apart"),
    "one is down": ("Downtime", "machine,from,to\nF-1,2027-01-01,{}", "No plan waits"),
    "holiday": ("Holidays", "date\n{}", ""),
    "shift": ("Shifts", SHOP["Shifts"] + "\nOven,{},06:00,22:00", "No plan waits"),
    "price": ("Tariff", "from,to,price,date\n6:00,22:00,3\n22:00,6:00,2\n,,1,{}", "No plan waits"),
}


def solved(problem, **options):
    result = batchshop.solve(problem, method="search", iterations=20_000, workers=1, **options)
    assert result.solutions
    assert batchshop.check(problem, result) == []
    return result


def many(count):
    rows = (f"J{k},P,10,2027-01-04,2027-01-08" for k in range(count))
    return {"Orders": "\n".join(["job,part,quantity,release,due", *rows])}


def test_until_9999_gives_a_plan_in_every_form(cli, tmp_path):
    problem = batchshop.read(NO_END)
    assert len(problem.machines[0].available) < 300
    assert len(problem.tariff) < 800
    paths = [tmp_path / f"plan.{kind}" for kind in ("html", "xlsx", "png", "json")]
    done = cli("solve", NO_END, "--iterations", 500, *(f"--output={path}" for path in paths))
    assert (done.returncode, "0 of 2 orders are late" in done.stdout) == (0, True)
    assert all(0 < path.stat().st_size < 200_000 for path in paths)


@pytest.mark.parametrize("date", ["2099-12-31", "9999-12-31"])
@pytest.mark.parametrize("case", FAR_DATES)
def test_a_far_date_costs_few_rows_and_no_plan(read, case, date):
    sheet, text, notice = FAR_DATES[case]
    problem = read(SHOP | {sheet: text.format(date)})
    assert max(len(problem.tariff), *(len(m.available) for m in problem.machines)) < 800
    assert notice in read.notices
    assert ("hours and prices" in read.notices) == bool(notice)
    solved(problem)


@pytest.mark.parametrize("until", ["", "2027-03-01", "9999-12-31"])
def test_a_start_long_ago_keeps_the_weekdays_and_prices(read, until):
    problem = read(SHOP | {"Settings": f"{UNTIL}{until}\nstarts_at,1970-01-01"})
    assert len(problem.tariff) < 2000
    assert "but not from 1970-01-01" in read.notices
    best = solved(problem, objectives="flow_time", then="energy_cost").best
    assert (best.values["flow_time"], best.then["energy_cost"]) == (
        2 * 420,
        pytest.approx(50 * 60 * 0.28),
    )


def test_a_near_plan_until_is_followed(read):
    problem = read(SHOP | {"Settings": UNTIL + "2032-01-05"})
    assert len(problem.machines[0].available) == 5 * 261
    assert "hours and prices" not in read.notices


def test_no_end_leaves_a_week_for_each_step_that_may_need_one(read):
    """The two machines meet for one hour a week, which neither's own load shows."""
    sheets = many(70) | {
        "Machines": "machine,capacity\nF,10\nQ,10",
        "Routings": "part,step,machine,time (min),max wait (min)\nP,10,F,60\nP,20,Q,60,0",
        "Shifts": "machine,days,from,to\nF,Mon-Wed,06:00,12:00\nQ,Wed-Fri,12:00,22:00",
        "Settings": UNTIL + "9999-12-31",
    }
    assert solved(read(SHOP | sheets), objectives="makespan").best.values["makespan"] == (
        69 * WEEK + 2 * DAY + 13 * 60
    )


def test_no_end_keeps_each_week_s_cheap_hour(read):
    sheets = many(60) | {
        "Machines": "machine,work centre,capacity,power (kW)\nF,Oven,10,1",
        "Tariff": "days,from,to,price\nMon,06:00,07:00,1\n,,,9",
        "Settings": UNTIL + "9999-12-31",
    }
    problem = read(SHOP | sheets)
    opens = {opens for opens, _ in problem.machines[0].available}
    assert sum(price == 1 and since in opens for since, price in problem.tariff) >= 60


def test_no_end_leaves_room_for_a_late_freeze():
    problem = batchshop.read(NO_END)
    start = solved(problem)
    grown = problem.replace(jobs=[*problem.jobs, problem.jobs[0].replace(name="C")])
    result = solved(grown, start=start, freeze_until=50 * WEEK)
    assert max(batch.end for batch in result.best.batches) == 50 * WEEK + 420


def test_a_freeze_beyond_the_hours_names_the_setting_that_extends_them(read):
    def replanned(sheets):
        problem = read(sheets)
        grown = problem.replace(jobs=[*problem.jobs, problem.jobs[0].replace(name="C")])
        return batchshop.solve(grown, start=solved(problem), freeze_until=20 * WEEK, iterations=99)

    late = replanned(SHOP)
    assert late.status == "infeasible"
    assert any("set a later 'plan until'" in note for note in late.notes)
    assert replanned(SHOP | {"Settings": UNTIL + "2027-06-30"}).solutions


def test_a_plan_can_wait_for_a_due_date_months_ahead(read):
    sheets = {name: text for name, text in SHOP.items() if name != "Shifts"}
    sheets["Orders"] = "job,part,quantity,release,due\nA,P,5,2027-01-04,2027-10-04 12:00"
    sheets["Shifts"] = "work centre,from,to\nOven,06:00,22:00"
    result = solved(read(sheets), objectives="earliness_tardiness")
    assert result.best.values["earliness_tardiness"] == 0


@pytest.mark.parametrize(
    ("sheets", "least"),
    [
        ({"Downtime": "from,to\n2027-01-01,2027-11-30"}, 47),
        (many(30) | {"Downtime": "days,from,to\nTue-Sun\nMon,07:00,23:00"}, 15),
        (
            many(45)
            | {
                "Machines": "machine,work centre,capacity,count\nF,Oven,10,5\nG,Oven,10",
                "Routings": "part,step,work centre,time (h)\nP,10,Oven,16",
                "Downtime": "machine,from,to\n"
                + "\n".join(f"F-{k},2027-01-01,9999-12-31" for k in range(1, 6)),
            },
            9,
        ),
        (
            {
                "Machines": "machine,capacity\nF,10\nQ,10",
                "Routings": "part,step,machine,time (min)\nP,10,F,60\nP,20,Q,60",
                "Shifts": "machine,days,from,to\nF,2027-09-06,06:00,22:00\nQ,Tue,06:00,22:00",
            },
            35,
        ),
    ],
    ids=["long downtime", "weekly downtime", "most are down for good", "a dated shift"],
)
def test_hours_outlast_what_holds_the_work_up(read, sheets, least):
    result = solved(read(SHOP | sheets), objectives="makespan")
    assert (least - 1) * WEEK < result.best.values["makespan"] < (least + 1) * WEEK


def test_no_plan_gains_by_waiting_until_prices_stop_repeating(read):
    problem = read({name: text for name, text in SHOP.items() if name != "Shifts"})
    assert problem.tariff[-1] == (6 * WEEK, 0.28)


def test_many_machines_get_fewer_weeks(read):
    machines = "machine,work centre,capacity,count\nF,Oven,10,1000"
    problem = read(SHOP | {"Machines": machines, "Routings": SHOP["Routings"] + "000000"})
    assert sum(len(machine.available) for machine in problem.machines) <= 1_000_000
    assert "The work may need longer" in read.notices


def test_prices_that_all_last_until_9999_clash_once(read):
    rows = (f"{2027 + k}-01-01,9999-12-31,{k}" for k in range(3000))
    with pytest.raises(InputError, match=r"row 3, .*given twice\. Row 2"):
        read(SHOP | {"Tariff": "\n".join(["from,to,price", *rows])})


def serial(steps, hours, titles="", count=30, **sheets):
    """Return a shop of like orders, in which F and Q have these hours."""
    return many(count) | {
        "Machines": "machine,capacity\nF,10\nQ,10",
        "Routings": f"part,step,machine,time (h){titles}\n{steps}",
        "Shifts": f"machine,days,from,to,resource,staff\n{hours}",
        **sheets,
    }


TWO_DAYS = "F,Wed,06:00,22:00\nQ,Tue,06:00,22:00"
ALL_WEEK = "F,Mon-Sun,00:00,24:00\nQ,Mon-Sun,00:00,24:00"
CREW = "resource,capacity\nCrew,9"
CHAIN = "job,part,quantity,release,after\nJ0,P,1,2027-01-04\n" + "\n".join(
    f"J{k + 1},P,1,,J{k}" for k in range(29)
)
ONE_A_WEEK = {
    "after": serial("P,1,F,1\nP,2,Q,1", TWO_DAYS, Orders=CHAIN),
    "holds": serial("P,1,F,1,T\nP,2,Q,1,T", TWO_DAYS, ",tool", Tools="tool\nT"),
    "turnaround": serial(
        "P,1,F,1,T", "F,Mon-Sun,00:00,23:00", ",tool", Tools="tool,turnaround\nT,7 d"
    ),
    "blocks": serial("P,1,F,1,yes\nP,2,Q,1", TWO_DAYS, ",blocks"),
    "levels": serial("P,1,F,1,1", f"{ALL_WEEK}\n,Mon,06:00,07:30,Crew,1", ",Crew", Resources=CREW),
    "shifts that barely meet": serial(
        "P,1,F,1,1", "F,Mon-Wed,06:00,22:00\n,Wed-Sun,21:00,24:00,Crew,9", ",Crew", Resources=CREW
    ),
    "downtime": serial(
        "P,1,F,30",
        ALL_WEEK,
        Machines="machine,capacity,breaks\nF,10,run\nQ",
        Downtime="machine,days,from,to\nF,Mon-Sat,06:00,07:00",
    ),
    "min_load": serial(
        "P,1,F,16\nP,1,Q,1",
        "F,Mon,06:00,22:00\nQ,Mon-Sun,00:00,24:00",
        Machines="machine,capacity,min load\nF,10\nQ,9000,8000",
    ),
    "forbidden": serial(
        "P,1,F,16,a\nP,1,Q,1,a",
        "F,Mon,06:00,22:00\nQ,Mon-Sun,00:00,24:00",
        ",recipe",
        Changeovers="machine,from,to,time\nQ,,a,X",
    ),
}


@pytest.mark.parametrize("rule", ONE_A_WEEK)
def test_hours_outlast_a_rule_that_lets_one_order_through_a_week(read, rule):
    problem = read(ONE_A_WEEK[rule])
    ends = [machine.available[-1][1] for machine in problem.machines if machine.available]
    ends += [own.levels[-1][0] for own in problem.resources if own.levels]
    assert len(problem.jobs) == 30
    assert 31 * WEEK < min(ends) <= max(ends) < 200 * WEEK


@pytest.mark.parametrize(
    "sheets",
    [
        {"Downtime": "resource,from,to\nCrew,2027-01-01,2040-01-01"},
        {"Levels": "resource,from,level\nCrew,2027-01-04,0\nCrew,2040-01-02,1"},
    ],
)
def test_hours_wait_for_a_resource_that_is_away_for_years(read, sheets):
    problem = read(serial("P,1,F,1,1", TWO_DAYS, ",Crew", 2, Resources=CREW, **sheets))
    assert problem.machines[0].available[-1][0] > problem.resources[0].levels[-1][0] > 600 * WEEK
