"""What a workbook shows is what is read, whatever the format and however far to the right."""

from datetime import datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

import batchshop
from batchshop.core.dates import SECONDS_IN
from batchshop.instances.tables.cells.notation import Notation

DURATIONS = ["d hh:mm", "dd:hh:mm:ss", 'd "days" h:mm', r"d\d h\h", "[h]:mm", "[mm]", "h:mm", 32]


def order_with(path, title, value, shown="General", epoch=WINDOWS_EPOCH, column=4):
    book = openpyxl.Workbook()
    book.epoch, sheet = epoch, book.active
    sheet.append(["job", "machine", "time (h)" if title != "time" else None])
    sheet.append(["A", "Kiln", 1 if title != "time" else None])
    sheet.cell(1, column, title)
    cell = sheet.cell(2, column, value)
    cell.number_format = shown if isinstance(shown, str) else "0"
    if isinstance(shown, int):  # a built-in format that has only a number
        cell._style.numFmtId = shown
    book.save(path / "orders.xlsx")
    return path / "orders.xlsx"


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH], ids=["1900", "1904"])
@pytest.mark.parametrize("shown", DURATIONS)
def test_a_duration_keeps_every_day(tmp_path, shown, epoch):
    for days in (0.25, 1.5, 59.5, 60.5, 61.5, 366.5, 400.25):
        problem = batchshop.read(order_with(tmp_path, "time", days, shown, epoch))
        time = problem.jobs[0].operations[0].times["Kiln"]
        assert time * SECONDS_IN[problem.time_unit] == days * SECONDS_IN["d"]


@pytest.mark.parametrize("days", [1.5, 59.5, 61.5, 365.5])
def test_a_duration_that_pandas_has_read_as_a_date_keeps_every_day(days):
    span = Notation(None, None, True).duration(from_excel(days))
    assert timedelta(seconds=span.amount) == timedelta(days)


@pytest.mark.parametrize("shown", ["ddd hh:mm", "d mmm", "yyyy-mm-dd", 31])
def test_a_date_stays_one_even_if_its_year_is_not_shown(tmp_path, shown):
    days = (datetime(2027, 3, 2, 6) - WINDOWS_EPOCH) / timedelta(1)
    path = order_with(tmp_path, "due", days, shown)
    assert batchshop.read(path, starts_at="2027-03-01 06:00").jobs[0].due == 24


@pytest.mark.parametrize(("days", "shown"), [(-0.25, "h:mm"), (1e9, "yyyy-mm-dd")])
def test_days_that_the_format_cannot_show_are_refused(tmp_path, days, shown):
    with pytest.raises(batchshop.InputError, match="row 2"):
        batchshop.read(order_with(tmp_path, "time", days, shown))


@pytest.mark.parametrize("column", [1001, 16_384])
def test_the_farthest_columns_are_read(tmp_path, column):
    assert batchshop.read(order_with(tmp_path, "due (h)", 7, column=column)).jobs[0].due == 7
    with pytest.raises(batchshop.InputError, match="never computed"):
        batchshop.read(order_with(tmp_path, "due (h)", "=3+4", column=column))
