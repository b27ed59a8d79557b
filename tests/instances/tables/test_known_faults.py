"""Small sheets that were misread in silence, or refused. Each gives its right value."""

import pytest

import batchshop
from batchshop import InputError
from tests.support.shops import DATA

FAULTS = DATA / "faults"
MONDAY = {"starts_at": "2027-03-01 06:00"}
OPTIONS = {
    "column-no-effect": {"columns": {"Setup time (min)": "setup time (min)"}},
    **dict.fromkeys(("hours-not-found", "offset-dropped.csv", "horizon-message"), MONDAY),
    **dict.fromkeys(("lots-late-each", "setup-per-lot", "big-oven-down"), MONDAY),
    "night-before-holiday": {"starts_at": "2027-03-05 22:00"},
    "overtime-on-holiday": {"starts_at": "2027-03-06 08:00"},
    "short-day": {"starts_at": "2027-03-05 08:00"},
}


@pytest.fixture
def fault(read):
    return lambda name: read(next(FAULTS.glob(f"*/{name}")), **OPTIONS.get(name, {}))


def solved(problem, objective=None):
    return batchshop.solve(
        problem, objective, method="search", iterations=2000, workers=1, then="none"
    )


@pytest.mark.parametrize(
    ("name", "objective", "value", "notice"),
    [
        ("step-quantity.csv", "makespan", 30, "counts as done"),
        ("unit-column.csv", "makespan", 120, ""),
        ("quantity-unit", "makespan", 60, ""),
        ("area-units", "makespan", 600, ""),
        ("capacity-rate.csv", "makespan", 1, "sets no rule"),
        ("minutes-seconds.csv", "makespan", 12.5, ""),
        ("two-routings", "makespan", 60, 'routing = "first"'),
        ("parallel-steps.csv", "makespan", 110, "one after the other"),
        ("column-no-effect", "makespan", 70, ""),
        ("empty-means-any", "makespan", 120, "never holds. For any family, write *"),
        ("order-recipe", "makespan", 235, ""),
        ("unit-in-format.xlsx", "makespan", 120, ""),
        ("programme", "makespan", 780, 'Program = "detail"'),
        ("recipe-time", "makespan", 490, ""),
        ("job-capacity", "makespan", 210, ""),
        ("whole-duration", "makespan", 300, ""),
        ("routing-time-per-unit", "makespan", 100, ""),
        ("year-first.csv", "tardiness", 6, '"date order" = "year first"'),
        ("midnight", "makespan", 23 * 60, "to (excluded)"),
        ("matrix-x", "makespan", 165, ""),
        ("two-recipes", "makespan", 140, "one recipe of its own"),
        ("hours-not-found", "makespan", 360, ""),
        ("summer-time", "tardiness", 0, '"time zone" = "Europe/Berlin"'),
        ("offset-dropped.csv", "tardiness", 0, "stay at UTC+01:00"),
        ("day-ends-2359", "makespan", 30, ""),
        ("price-gap", "energy_cost", 70, "no price"),
        ("night-before-holiday", "makespan", 360, ""),
        ("overtime-on-holiday", "makespan", 240, ""),
        ("short-day", "makespan", 4740, '"dated shifts" = "replace"'),
        ("asian-time-format.xlsx", "makespan", 90, ""),
        ("routing-per-part", "makespan", 120, ""),
        ("id-and-name", "makespan", 60, ""),
        ("workstation-name", "makespan", 210, ""),
        ("quantity-in-kg", "makespan", 240, ""),
        ("operator-hours", "makespan", 10, ""),
        ("dash-units-row.csv", "makespan", 245, ""),
        ("dotted-hours", "makespan", 26, "times of day"),
        ("sap-list.txt", "makespan", 90, ""),
        ("strict.xlsx", "makespan", 90, ""),
        ("escaped-return.xlsx", "makespan", 120, ""),
        ("lots-late-each", None, 180, ""),
        ("setup-per-lot", "makespan", 120, ""),
        ("big-oven-down", "makespan", 60, "free sooner"),
        ("big-lot", None, 0, "free sooner"),
    ],
)
def test_a_value(fault, read, name, objective, value, notice):
    result = solved(fault(name), objective)
    assert result.best.values[result.objectives[0]] == value
    assert notice in read.notices


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("uses-per-machine", "row 3, .*uses other resources here"),
        ("weekday-language", "other days in German than in Spanish"),
        ("no-time-column", "no column gives a time. It might be 'run_hours_per_unit'"),
    ],
)
def test_an_error(fault, name, message):
    with pytest.raises(InputError, match=message):
        fault(name)


def test_dates(fault):
    assert [job.due for job in fault("utc-plus.csv").jobs] == [360, 360]
    assert fault("epoch-1904.xlsx").starts_at == "2027-03-04T06:00:00"


def test_a_lot_shows_whose_amount_each_detail_is(fault):
    assert fault("lot-details").jobs[0].details == {"Part": "P", "Metres": "3400 (whole order)"}


def test_hours_that_end_too_soon_name_their_setting(fault, read):
    assert "set a later 'plan until'" in solved(fault("horizon-message")).notes[0]
    assert "'plan until'" in read.notices
