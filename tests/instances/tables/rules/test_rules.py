"""Waits, deadlines, resources and prices in sheets."""

import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from batchshop import InputError, Resource

SHOP = {
    "Orders": "job,step,machine,time (min),release\nA,1,M,60,2027-01-04 00:00\nA,2,N,30,",
    "Machines": "machine,power (kW)\nM,100\nN,50",
}


def test_the_columns_of_a_plant(read):
    problem = read(
        {
            "Orders": "job,step,machine,time (h),Min wait,Max wait (min),Finish by,Deadline\n"
            "A,30,M,1,2,,9,8\nA,40,M,1,0.5,90,,",
            "Machines": "machine,Breaks\nM,Pause",
            "Settings": [["setting", "value"], ["then", "energy, busy_time"]],
        }
    )
    (job,) = problem.jobs
    assert [(step.min_wait, step.max_wait) for step in job.operations] == [(0, None), (0.5, 1.5)]
    assert (job.finish_by, job.due, problem.machines[0].breaks) == (9, 8, "pause")
    assert problem.then == ("energy", "busy_time")
    assert "no step comes before this one" in read.notices


NEW_FIELD = """
import dataclasses, batchshop.core.problem.shop as shop, batchshop.core.problem.fields as fields
declared = fields.fields_of
new = fields.Field("duration", "How long it cools.", "cool_down", name="cooling", key="cooling")
fields.fields_of = lambda kind: declared(kind) + (new,) * (kind is shop.Operation)
from batchshop.instances.tables.vocabulary import kinds as layouts
from batchshop.instances.tables.writing import template
assert layouts.ROUTINGS.columns_in(["Cool down (h)"]) == {"cooling"}
assert [None, "cooling", "How long it cools."] in template._explanations([])
"""


def test_a_declared_field_is_a_column():
    assert subprocess.run([sys.executable, "-c", NEW_FIELD]).returncode == 0


@pytest.mark.parametrize(
    "sheets",
    [
        {"Machines": "machine,uses: Operators\nM,2\nN,"},
        {"Machines": "machine,operators\nM,2\nN,"},
        {"Machines": "machine,uses\nM,Operators: 2\nN,"},
        {"Uses": "resource,machine,amount\nOperators,M,2"},
    ],
)
def test_a_machine_uses_a_resource(read, sheets):
    problem = read(SHOP | {"Resources": "resource,capacity\nOperators,3"} | sheets)
    assert problem.resources == (Resource("Operators", 3),)
    assert [machine.uses for machine in problem.machines] == [{"Operators": 2}, None]


def test_a_resource_that_is_unknown_or_unused_is_named(read):
    read(SHOP | {"Resources": "resource,capacity\nRacks,3"})
    assert "nothing uses 'Racks'" in read.notices
    with pytest.raises(InputError, match="there is no resource 'Racks'"):
        read("job,machine,time,uses Racks\nA,M,5,1")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Settings": "setting,value\nPeak limit (kW),120"},
        {"Settings": "setting,value\npeak power,0.12 MW"},
        {"Resources": "resource,capacity,unit\nSite,120,kW"},
    ],
)
def test_a_peak_limit_is_used_by_the_machines_power(read, sheets):
    problem = read(SHOP | sheets)
    ((name, capacity),) = [(own.name, own.capacity) for own in problem.resources]
    assert (capacity, [m.uses for m in problem.machines]) == (120, [{name: 100}, {name: 50}])


@pytest.mark.parametrize(
    "tariff",
    [
        "from,to,price (EUR/kWh)\n06:00,22:00,0.28\n22:00,06:00,0.16",
        "from,price (€/MWh)\n06:00,280\n22:00,160",
        "hours,price (EUR/kWh)\n06:00-22:00,28 ct\n,16 ct",
        "days,from,to,price\nMon-Fri,6:00,22:00,0.28 €\nMon-Fri,22:00,6:00,0.16\nSat-Sun,,,0.1",
    ],
)
def test_prices_by_the_hours(read, tariff):
    problem = read(SHOP | {"Tariff": tariff})
    assert problem.tariff[:4] == ((0, 0.16), (360, 0.28), (1320, 0.16), (1800, 0.28))
    assert problem.currency == "EUR"
    assert ((5 * 1440, 0.1) in problem.tariff) == ("Sat" in tariff)


def test_a_dated_price_list_may_begin_early_and_end_below_zero(read):
    first, prices = datetime(2027, 1, 3, 23, 30), [90, 80, 70, -5, 60, -10]
    rows = [[first + k * timedelta(minutes=15), price] for k, price in enumerate(prices)]
    tariff = read(SHOP | {"Prices": [["Time", "Price (EUR/MWh)"], *rows]}).tariff
    assert tariff == ((0, 0.07), (15, -0.005), (30, 0.06), (45, -0.01), (60, 0.02875))
    assert "negative price" in read.notices


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("06:00,22:00,0.3", "no row gives a price for Mon 04 Jan 00:00"),
        ("06:00,22:00,0.3\n21:00,06:00,0.2", "the price is given twice"),
    ],
)
def test_every_hour_has_one_price(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(SHOP | {"Tariff": f"from,to,price\n{rows}"})
