"""Results and what is written of them follow the plant's clocks, across both changes."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest
from matplotlib.figure import Figure

import batchshop
from batchshop import InputError
from batchshop.charts.date_axis import show_dates
from batchshop.core.dates import Dating
from batchshop.core.errors import Notice
from batchshop.core.wording import Wording
from tests.support.clocks import AUTUMN, SPRING, night


def starts(result):
    return [batch.start for batch in result.best.batches]


def test_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match=r"time_zone: there is no time zone.*'Europe/Berlin'"):
        night(SPRING, "Berlin")


@pytest.mark.parametrize(
    ("starts_at", "zone", "changes"),
    [(SPRING, "Europe/Berlin", [240]), (AUTUMN, "Europe/Berlin", [300]), (SPRING, "UTC", [])],
)
def test_changes_are_found_to_the_second(starts_at, zone, changes):
    calendar = Dating.of(night(starts_at, zone).problem)
    assert list(calendar.changes_between(-20_000, 20_000)) == changes


def test_messages_tell_the_two_hours_apart():
    words = Wording(night(AUTUMN).problem)
    clocks = [words.moment(time).removeprefix("Sun 31 Oct ") for time in (239, 240, 300, 360)]
    assert clocks == ["01:59", "02:00 CEST", "02:00 CET", "03:00"]
    assert Wording(night(SPRING).problem).moment(240) == "Sun 28 Mar 03:00"


@pytest.mark.parametrize("zone", ["Europe/Berlin", None])
def test_a_result_file_names_a_zone_only_if_there_is_one(tmp_path, zone):
    result = night(SPRING, zone)
    path = result.write(tmp_path / "plan.json")
    assert json.loads(path.read_text()).get("time_zone", "absent") == (zone or "absent")
    assert batchshop.read_result(path, result.problem) == result


@pytest.mark.parametrize(
    ("saved", "today", "expected"),
    [
        ((SPRING, None), (SPRING,), [0, 90, 180, 240, 300, 390]),  # 02:30 never comes
        ((SPRING,), (SPRING, None), [0, 90, 180, 330, 420, 510]),
        ((AUTUMN, None), (AUTUMN,), [0, 90, 180, 270, 420, 510]),
        ((AUTUMN,), (AUTUMN, None), [0, 90, 180, 270, 300, 390]),
        ((SPRING,), ("2027-03-28T04:00",), [-300, -210, -120, -30, 60, 150]),
        ((SPRING,), ("2027-03-27T20:00", "Europe/London"), [60, 150, 240, 330, 420, 510]),
        ((SPRING,), ("2027-03-27T20:00+00:00", None), [60, 150, 240, 330, 420, 510]),
    ],
)
def test_a_saved_plan_keeps_its_dates_under_another_calendar(tmp_path, saved, today, expected):
    path = night(*saved).write(tmp_path / "plan.json")
    with pytest.warns(Notice, match="dates are kept"):
        assert starts(batchshop.read_result(path, night(*today).problem)) == expected


@pytest.mark.filterwarnings("error")
def test_a_zone_changes_nothing_between_two_changes(tmp_path):
    saved = night("2027-06-01T06:00", None)
    again = batchshop.read_result(
        saved.write(tmp_path / "plan.json"), night("2027-06-01T06:00").problem
    )
    assert again.solutions == saved.solutions


def test_tables_give_the_offset_in_the_hour_that_comes_twice(tmp_path):
    result = night(AUTUMN, minutes=45, loads=9)
    twice = ["2027-10-31 02:30:00+02:00", "2027-10-31 02:15:00+01:00"]
    with result.write(tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        texts = [row["start"] for row in csv.DictReader(file) if row["activity"] == "run"]
    assert texts[5:] == ["2027-10-31 01:45:00", *twice, "2027-10-31 03:00:00"]
    calendar = Dating.of(result.problem)
    assert [calendar.time_of(datetime.fromisoformat(text)) for text in texts] == starts(result)
    sheet = openpyxl.load_workbook(result.write(tmp_path / "plan.xlsx"))["Dispatch"]
    assert [cell.value for cell in sheet["F"][7:]] == [*twice, datetime(2027, 10, 31, 3)]


def test_data_frames_count_the_time_that_passes():
    dispatch = batchshop.to_frames(night(AUTUMN, minutes=45, loads=9))["dispatch"]
    assert set((dispatch["end"] - dispatch["start"]).dt.total_seconds()) == {45 * 60}
    assert str(dispatch["start"].dt.tz) == "Europe/Berlin"


@pytest.mark.parametrize(
    ("starts_at", "expected"),
    [
        (SPRING, {180: "01:00", 240: "03:00", 300: "04:00", 360: "05:00"}),
        (AUTUMN, {180: "01:00", 240: "02:00\nCEST", 300: "02:00\nCET", 360: "03:00"}),
    ],
)
def test_a_chart_has_a_tick_for_each_hour_that_passes(starts_at, expected):
    axes = Figure().add_subplot()
    show_dates(axes, Dating.of(night(starts_at).problem), 400)
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert list(zip(axes.get_xticks(), labels, strict=True))[3:] == list(expected.items())


def test_a_scaled_replan_keeps_the_clock():
    plan = night(SPRING, minutes=90.5)
    result = batchshop.solve(
        plan.problem, method="dispatch", start=plan, freeze_until="2027-03-28 04:00"
    )
    assert result.frozen_until == 300
    assert "Frozen until Sun 28 Mar 04:00: 4 batches, 0 stops." in result.notes
