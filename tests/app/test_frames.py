"""Every kind of value in a data frame means what it would in that frame's CSV file."""

from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import batchshop
from batchshop import Batch, InputError, Schedule
from batchshop.core.dates import Dating
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.plans.reading import time_of

BERLIN = ZoneInfo("Europe/Berlin")
SATURDAY, SUNDAY = (datetime(2027, 3, day, 12, tzinfo=BERLIN) for day in (27, 28))
OVEN = pd.DataFrame({"machine": ["Oven"], "capacity": [1]})


def orders(count=1, **columns):
    names = [f"J{number}" for number in range(count)]
    given = {"job": names, "machine": "Oven"} | ({} if "time" in columns else {"time (h)": 1})
    return pd.DataFrame(given | columns)


def objects(*values):
    column = np.empty(len(values), object)
    for index, value in enumerate(values):
        column[index] = value
    return pd.Series(column, dtype=object)


def hours(problem, time):
    return time * {"s": 1, "min": 60, "h": 3600}[problem.time_unit] / 3600


@pytest.mark.parametrize("kind", [None, object, "category"])
def test_zone_aware_times_count_the_hours_that_pass(kind, tmp_path):
    frame = orders(release=pd.Series([SATURDAY], dtype=kind), due=pd.Series([SUNDAY], dtype=kind))
    frame.to_csv(tmp_path / "orders.csv", index=False)
    problem = batchshop.from_frames(frame)
    assert problem.jobs[0].due == 23
    assert problem.jobs == batchshop.read(tmp_path / "orders.csv").jobs


def test_a_calendar_counts_the_hours_that_pass():
    assert Dating(SATURDAY, "h").time_of(SUNDAY) == 23


def test_the_hour_that_autumn_repeats_is_two_hours():
    first = datetime(2027, 10, 31, 2, 30, tzinfo=BERLIN)
    frame = orders(2, release=objects(first.replace(fold=1), first))
    assert [job.release for job in batchshop.from_frames(frame).jobs] == [1, 0]


@pytest.mark.parametrize("kind", [lambda date: date, pd.Timestamp])
def test_the_start_and_the_freeze_may_be_zone_aware(kind):
    frame = orders(due=[SUNDAY])
    problem = batchshop.from_frames(frame, settings={"starts_at": kind(SATURDAY)})
    assert problem.jobs[0].due == time_of(kind(SUNDAY), problem) == 23


@pytest.mark.parametrize(
    "sizes",
    [
        pd.Series([0.2] * 5, dtype="float32"),
        pd.Series([0.2] * 5, dtype="float16"),
        pd.Series([0.2] * 5, dtype="Float32"),
        pd.Series([0.2] * 5, dtype="float32").astype("category"),
        pd.Series([0.2] * 5, dtype="Float32").astype("category"),
        pd.Series([0.2] * 5, dtype="float32").astype(pd.SparseDtype("float32")),
        objects(np.float32(0.2), np.float16(0.2), np.longdouble("0.2"), Decimal("0.2"), b"0.2"),
        objects(*[np.array(0.2, np.float32)] * 5),
    ],
    ids=lambda sizes: str(sizes.dtype),
)
def test_five_sizes_of_a_fifth_fill_one_load(sizes):
    problem = batchshop.from_frames(orders(5, size=sizes), OVEN)
    assert [job.size for job in problem.jobs] == [0.2] * 5
    load = Batch("Oven", start=0, end=1, operations=[(job.name, 1) for job in problem.jobs])
    assert batchshop.check(problem, Schedule([load])) == []


def test_a_narrow_float_in_the_index_keeps_its_digits():
    frame = orders(size=np.float32(0.2)).set_index("size")
    assert batchshop.from_frames(frame, OVEN).jobs[0].size == 0.2


def test_every_kind_of_missing_value_is_an_empty_cell():
    nothing = [pd.NA, pd.NaT, np.datetime64("NaT", "ns"), np.float32("nan"), Decimal("sNaN")]
    problem = batchshop.from_frames(orders(5, **{"due (h)": objects(*nothing)}))
    assert [job.due for job in problem.jobs] == [None] * 5


@pytest.mark.parametrize("unit", ["h", "m", "s", "ms", "us", "ns", "15m"])
def test_numpy_scalars_are_dates_and_durations(unit):
    start, due = (np.datetime64(text, unit) for text in ("2027-03-01T06", "2027-03-02T08"))
    time = np.timedelta64(2, "h").astype(f"timedelta64[{unit}]")
    frame = orders(time=objects(time), release=objects(start), due=objects(due))
    problem = batchshop.from_frames(frame)
    (job,) = problem.jobs
    assert datetime.fromisoformat(problem.starts_at) == datetime(2027, 3, 1, 6)
    assert hours(problem, job.due) == hours(problem, time_of(due, problem)) == 26
    assert hours(problem, job.operations[0].times["Oven"]) == 2


@pytest.mark.parametrize(
    "start",
    [np.datetime64("2027-03"), np.datetime64("2027-03-01", "ns"), np.datetime64("2027-03-01")],
)
def test_the_start_may_be_a_numpy_date(start, tmp_path):
    orders(due="2027-03-02 01:00").to_csv(tmp_path / "orders.csv", index=False)
    assert batchshop.read(tmp_path / "orders.csv", starts_at=start).jobs[0].due == 25


def test_a_freeze_at_a_narrow_float_keeps_its_digits():
    assert time_of(np.float32(0.2), batchshop.from_frames(orders())) == 0.2


def test_a_period_means_its_start():
    frame = orders(release=["2027-03-01 00:00"], due=[pd.Period("2027-03-02 01:00", "h")])
    assert batchshop.from_frames(frame).jobs[0].due == 25


@pytest.mark.parametrize(
    "time",
    [np.timedelta64(1, "M"), np.timedelta64(2**62, "W"), np.datetime64("12027-01-01")],
    ids=str,
)
def test_a_value_without_a_meaning_is_refused_in_its_place(time):
    with pytest.raises(InputError, match="row 2"):
        batchshop.from_frames(orders(time=objects(time)))


def test_a_decimal_price_may_be_negative():
    assert Notation(None, None, True).price(Decimal("-0.05")) == -0.05
