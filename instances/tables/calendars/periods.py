"""A row of hours is either weekly or dated, whether it is a machine's or a resource's."""

import math

from batchshop.instances.tables.calendars.shifts import Weekly, Window
from batchshop.instances.tables.cells.weekdays import EVERY_DAY
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Rows

ALWAYS = ((0, math.inf),)


def dated(rows: Rows) -> Rows:
    return [r for r in rows if "weekly" not in r.values and {"from", "to"} & r.values.keys()]


def patterns(rows: Rows) -> set[Weekly]:
    return {row.get("weekly") for row in rows if "weekly" in row.values}


def weekly_count(rows: Rows) -> int:
    return sum(len(weekly.days) for weekly in patterns(rows))


def window_of(row: Row, horizon: float) -> Window:
    """An empty end is open."""
    opens = row.get("from") or 0
    if row.get("to") is not None:
        return max(0, opens), max(0, row.get("to"))
    closes = max(opens, horizon) if row.get("duration") is None else opens + row.get("duration")
    return max(0, opens), max(0, closes)


def require_calendar(row: Row, clock: Clock) -> None:
    if (weekly := row.get("weekly")) and weekly.days != EVERY_DAY and not clock.zero:
        place = row.sheet.within("column 'days'")
        cure = "Add --starts-at DATE, or the setting starts_at."
        row.sheet.faults.add(place, f"days of the week need the plan's first date. {cure}")


def require_periods(rows: Rows, clock: Clock) -> None:
    for row in rows:
        require_calendar(row, clock)
        if (weekly := row.get("weekly")) and weekly.closes == math.inf:
            row.has("to")
            del row.values["weekly"]
            row.values["from"] = None  # It is at fault, and not missing.
        elif (
            not weekly
            and None not in (row.get("from"), row.get("to"))
            and row.get("to") < row.get("from")
        ):
            row.blame("to", "the window ends before it begins. Over midnight, give the next date.")
