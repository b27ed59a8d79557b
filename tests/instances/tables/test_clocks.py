"""Shifts, prices and plans follow the plant's clocks when those change."""

import pytest

import batchshop
from batchshop import InputError

BERLIN = "setting,value\ntime zone,Europe/Berlin\ntime unit,h\nstarts at,"
ORDER = "job,machine,time,power (kW)\nA,M,1,1"


def hours(read, start, **sheets):
    return read({"Orders": ORDER, "Settings": BERLIN + start, **sheets})


@pytest.mark.parametrize(
    ("start", "windows"),
    [
        ("2027-03-27 00:00", ((0, 6), (22, 29), (45, 53))),
        ("2027-10-30 00:00", ((0, 6), (22, 31), (47, 55))),
    ],
)
def test_a_night_shift_is_an_hour_shorter_or_longer(read, start, windows):
    problem = hours(read, start, Shifts="days,from,to\ndaily,22:00,06:00")
    assert problem.machines[0].available[:3] == windows


def test_without_a_zone_no_clock_changes(read):
    sheets = {"Orders": ORDER, "Shifts": "days,from,to\ndaily,22:00,06:00"}
    problem = read(sheets, starts_at="2027-03-27 00:00")
    assert (problem.machines[0].available[1], problem.time_zone) == ((1320, 1800), None)


def test_daily_prices_keep_their_hours(read):
    tariff = hours(read, "2027-03-27 00:00", Tariff="from,price\n06:00,3\n22:00,1").tariff
    assert tariff[:5] == ((0, 1), (6, 3), (22, 1), (29, 3), (45, 1))


@pytest.mark.parametrize(
    ("day", "clock_hours", "times"),
    [
        ("2027-03-28", (1, 2, 3), [(0, 10), (1, 12)]),
        ("2027-10-31", (1, 2, 2, 3), [(0, 10), (1, 11), (2, 12), (3, 13)]),
    ],
)
def test_a_price_list_has_its_odd_hour(read, day, clock_hours, times):
    rows = [f"{day} 0{h}:00 - {day} 0{h + 1}:00,{10 + k}" for k, h in enumerate(clock_hours)]
    problem = hours(read, f"{day} 01:00", Tariff="\n".join(["MTU,price", *rows]))
    assert list(problem.tariff) == times


def test_a_column_in_utc_is_moved_to_the_plants_clock(read):
    tariff = "from (UTC),price\n2027-07-01 00:00,1\n2027-07-01 05:00,2"
    assert hours(read, "2027-07-01 06:00", Tariff=tariff).tariff == ((0, 1), (1, 2))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_plan_through_the_hour_that_comes_twice_reads_back(read, tmp_path, suffix):
    orders = "\n".join(["job,machine,time", *(f"J{k},M,0.5" for k in range(8))])
    problem = hours(read, "2027-10-31 01:00", Orders=orders)
    result = batchshop.solve(problem, method="dispatch")
    again = batchshop.read_result(result.write(tmp_path / f"plan.{suffix}"), problem)
    assert sorted(b.start for b in again.best.batches) == [k / 2 for k in range(8)]
    assert batchshop.check(problem, again) == []


def test_a_zoned_problem_comes_back_from_a_workbook(read, tmp_path):
    orders = "job,machine,time,release,due\nA,M,1,1.5,2.5\nB,M,1,0,2027-11-02 12:00"
    problem = hours(read, "2027-10-31 01:00", Orders=orders)
    batchshop.write(problem, tmp_path / "saved.xlsx")
    assert (problem.jobs[1].due, batchshop.read(tmp_path / "saved.xlsx")) == (60, problem)


def test_an_unknown_zone_is_named(read):
    with pytest.raises(InputError, match="Did you mean 'Europe/Berlin'"):
        read({"Orders": ORDER, "Settings": "setting,value\ntime zone,berlin"})


def test_a_holiday_takes_its_own_night_shift_from_machines_and_staff(read):
    problem = hours(
        read,
        "2027-03-01 00:00",
        Orders="job,machine,time,uses\nA,M,1,Crew",
        Resources="resource,capacity\nCrew,2",
        Shifts="machine,resource,days,from,to\nM,,Mon-Fri,22:00,06:00\n,Crew,Mon-Fri,22:00,06:00",
        Holidays="resource,date\n,2027-03-02\nCrew,2027-03-02",
    )
    assert problem.machines[0].available[:2] == ((22, 30), (70, 78))
    assert problem.resources[0].levels[:4] == ((0, 0), (22, 2), (30, 0), (70, 2))


def test_hours_without_a_break_never_end(read):
    problem = hours(read, "2027-03-01 00:00", Shifts="days,from,to\nMon-Sun,00:00,23:59")
    assert problem.machines[0].available is None


def test_clock_times_under_unknown_titles_are_an_error(read):
    with pytest.raises(InputError, match="'Von', 'Bis' holds times of day"):
        hours(read, "2027-03-01 00:00", Shifts="days,Von,Bis\nMon,08:00,12:00")


@pytest.mark.parametrize(("days", "first"), [("Mo-Do", 0), ("mar-jeu", 24), ("mié-vie", 48)])
def test_days_in_other_languages(read, days, first):
    problem = hours(read, "2027-03-01 00:00", Shifts=f"days,from,to\n{days},00:00,08:00")
    assert problem.machines[0].available[0] == (first, first + 8)
