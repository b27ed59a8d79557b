"""Settles whether the day or the month comes first in a table that belongs to a known problem."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError, brief
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.sheets import Sheet

_NEAR = timedelta(days=14)


def near_the_problem(notation: Notation, sheets: Sequence[Sheet], problem: Problem) -> Notation:
    """Swapped, a date moves by four weeks or more. So mostly just one order suits the problem."""
    calendar = Dating.of(problem)
    if notation.is_day_first is not None or not calendar:
        return notation
    columns = [(s, name) for s in sheets for name, own in s.kinds.items() if own.kind == "moment"]
    texts = {c: (s, name) for s, name in columns for c in s.cells_under(name) if isinstance(c, str)}
    if not (unclear := [text for text in texts if _date(notation, text) is None]):
        return notation
    last = max(max(job.release, job.due or 0) for job in problem.jobs) * SECONDS_IN[calendar.unit]
    zero, fitting = calendar.zero.replace(tzinfo=None), []
    for own in (replace(notation, is_day_first=order) for order in (True, False)):
        dates = [date for text in unclear if (date := _date(own, text))]
        # A plan begins about when its problem does. Bookings may be of any day up to the last due.
        if dates and -_NEAR <= min(dates) - zero <= _NEAR + timedelta(seconds=min(last, 1e9)):
            fitting.append((abs(min(dates) - zero) <= _NEAR, own))
    if len(fitting) > 1:
        fitting = [own for own in fitting if own[0]]
    if len(fitting) != 1:
        return notation
    (sheet, column), chosen = texts[unclear[0]], fitting[0][1]
    sheet.reports.remark(
        sheet.place(None, column),
        f"dates such as {brief(unclear[0])} are read with the "
        f"{'day' if chosen.is_day_first else 'month'} first, as that suits the problem's dates.",
    )
    return chosen


def _date(notation: Notation, text: str) -> datetime | None:
    with suppress(InputError):
        moment = notation.moment(text)
        return moment.replace(tzinfo=None) if isinstance(moment, datetime) else datetime.max
    return None
