import math

import numpy as np
import pytest

from batchshop import Job, Machine, Operation, Problem
from batchshop.core.wording import Wording, counted
from tests.support.shops import DATA, saw_and_oven

PLAIN = Problem([Machine("M")], [Job("J", [Operation({"M": 1})])])
DATED = PLAIN.replace(starts_at="2027-01-04T00:00", time_unit="min")


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (2280, "Tue 5 Jan 14:00"),
        (0.5, "Mon 4 Jan 00:00:30"),
        (-60, "Sun 3 Jan 23:00"),
        (365 * 1440, "Tue 4 Jan 2028 00:00"),
        (1e12, "1000000000000 min"),
        (-math.inf, "-inf min"),
    ],
)
def test_moments(time, words):
    assert Wording(DATED).moment(time) == words


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (150, "2 h 30 min"),
        (0, "0 min"),
        (0.005, "0.3 s"),
        (-1.5, "-1 min 30 s"),
        (2160, "36 h"),
        (4325, "3 d 5 min"),
    ],
)
def test_durations(time, words):
    assert Wording(DATED).duration(time) == words


def test_a_problem_without_units_keeps_plain_numbers():
    words = Wording(PLAIN)
    ways = words.moment, words.duration, words.size, words.energy, words.bill, words.money
    assert {way(1234.5) for way in ways} == {"1234.5"}


def test_scaled_times_are_brought_back():
    words = Wording(DATED, origin=1440, ticks=10)
    assert (words.moment(8400), words.duration(1500)) == ("Tue 5 Jan 14:00", "2 h 30 min")


def test_counts():
    assert (counted(1, "batch"), counted(1200, "batch")) == ("1 batch", "1,200 batches")


def test_values_take_the_unit_of_their_measures():
    words = Wording(DATED.replace(power_unit="kW", currency="EUR"))
    names = "tardiness", "makespan+2*flow_time", "energy", "energy_cost", "makespan+energy"
    values = ["25 h", "25 h", "25 kWh", "25.00 EUR", "1500"]
    assert [words.value(name, 1500) for name in names] == values
    assert (words.axis("makespan", 90), words.axis("makespan", 900)) == ((1, "min"), (1 / 60, "h"))


@pytest.mark.parametrize("kind", [float, np.float64])
@pytest.mark.parametrize(
    ("time", "duration", "moment"),
    [
        (1.5, "1 h 30 min", "Mon 1 Mar 07:30"),
        (-1.5, "-1 h 30 min", "Mon 1 Mar 04:30"),
        (1e9, "41,666,666 d 16 h", "1000000000 h"),
        (-1e9, "-41,666,666 d 16 h", "-1000000000 h"),
        (1e308, "1e+308 h", "1e+308 h"),
        (math.inf, "inf h", "inf h"),
        (math.nan, "nan h", "nan h"),
    ],
)
def test_any_time_can_be_worded(kind, time, duration, moment):
    words = Wording(saw_and_oven(time_unit="h", starts_at="2027-03-01T06:00"))
    assert (words.duration(kind(time)), words.moment(kind(time))) == (duration, moment)


def test_a_deadline_that_cannot_be_met_is_explained_in_dates(cli):
    done = cli("solve", DATA / "faults" / "deadline-crash.csv", "--starts-at", "2027-03-01 06:00")
    assert done.returncode == 1
    assert "Mon 1 Mar 07:00" in done.stdout
    assert "Allow 1 h more" in done.stdout
