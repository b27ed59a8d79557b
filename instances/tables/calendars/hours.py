"""When each machine is available: its windows and shifts, less holidays and downtime."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from batchshop.core.errors import brief
from batchshop.core.problem.shop import Machine
from batchshop.core.spelling import Index
from batchshop.instances.tables.calendars.days import Days, Reach, is_day_off
from batchshop.instances.tables.calendars.reach import Dates
from batchshop.instances.tables.calendars.windows import joined, without
from batchshop.instances.tables.records.hours import is_called
from batchshop.instances.tables.records.periods import (
    ALWAYS,
    Period,
    Periods,
    Window,
    dated,
    used,
    weekly_count,
)
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.vocabulary.columns import PLACES
from batchshop.instances.tables.vocabulary.units import SECONDS

_RUNS_ON = (
    "the machine starts nothing in these hours, but as its breaks are 'run', a load may run on "
    "into them. To keep it empty, list them on a sheet Downtime."
)
_BREAKS = ("break", "lunch")  # Odoo lists them among the working hours.
_TOUCHING = (
    "some windows touch, but a batch must fit into one row. To let it run from one into the next, "
    "make them one row, or add the setting join_windows with yes."
)


class Hours:
    def __init__(self, plant: Plant, shifts: Periods, closures: Periods, roster: Roster) -> None:
        self._roster, self._settings, self._days = roster, plant.settings, Days(plant.clock)
        self._usual_days = Days(plant.clock._replace(zone=None))
        self._fortnight = 2 * SECONDS["w"] / SECONDS[plant.clock.unit or "s"]
        joins = plant.settings.join_windows
        self._joins = bool(plant.routings) if joins is None else joins
        self._open, self._closed, self._in_service = (
            defaultdict[str, list[Period]](list) for _ in range(3)
        )
        named: dict[str, list[Period]] = defaultdict(list)
        is_by_name = any("shift" in record for record in plant.machines)
        for period in shifts:
            if (period.record.text("day_period") or "").lower() in _BREAKS:
                period.record.dismiss()
            elif not is_by_name or period.record.has_any(PLACES):
                for name in roster.machines_for(period.record):
                    self._open[name].append(period)
            elif period.record.has("shift"):
                named[period.record.text("shift") or ""].append(period)
        for period in closures:
            if not (period.weekly or period.is_dated):
                period.record.has("from")
            for name in roster.machines_for(period.record, may_be_all=True):
                self._closed[name] += used([period])
        self._add_own(plant, Index(named))

    def _add_own(self, plant: Plant, named: Index[list[Period]]) -> None:
        """Add the hours on the sheet of machines. A machine's override its work centre's."""
        periods = {period.record: period for period in plant.machine_hours}
        weekly = {record for record, period in periods.items() if period.weekly}
        for name, own in self._roster.records.items():
            shared = self._roster.centre_records[name]
            self._in_service[name] += dated(periods[r] for r in (*own, *shared) if r in periods)
            has_own = any("shift" in record or record in weekly for record in own)
            for record in own if has_own else shared:
                self._open[name] += [periods[record]] if record in weekly else []
                shifts = _shifts_named(record, named)
                self._open[name] += shifts
                if not any(own.weekly for own in shifts) or set(map(id, shifts)) & set(
                    map(id, self._shifts(name))
                ):
                    record.take("shift")

    def repeating(self, name: str, horizon: float) -> list[Window]:
        """Return the weekly hours less the weekly closures; none if neither limits the machine."""
        whole = [(0, horizon)]
        shifts = joined(self._usual_days.weekly(self._shifts(name), whole))
        closures = self._usual_days.weekly(self._closed[name], whole)
        return without(shifts or whole, closures) if closures else shifts

    def repeating_downtime(self, machine: Machine, horizon: float) -> list[Window]:
        periods = [own for own in self._closed[machine.name] if _is_downtime(own, machine)]
        return self._usual_days.weekly(periods, [(0, horizon)])

    def breakdowns(self, name: str) -> list[Window]:
        """Return the dated rows of the sheet Downtime, however the machine's hours show them."""
        down = (own for own in dated(self._closed[name]) if is_called(own.record.sheet, "downtime"))
        return [period.window() for period in down]

    def _shifts(self, name: str) -> Periods:
        weekly = [period for period in self._open[name] if period.weekly]
        closest = set(self._roster.closest([period.record for period in weekly]))
        return used([period for period in weekly if period.record in closest])

    def dates(self, machines: Sequence[Machine], prices: Periods) -> Dates:
        spells, openings, closures = {}, set[float](), set[Window]()
        weekly, has_open_ends = weekly_count(prices), False
        for machine in machines:
            name = machine.name
            fixed = [period.window() for period in dated(self._open[name])]
            closed = [period.window() for period in dated(self._closed[name])]
            openings.update(opens for opens, _ in fixed)
            openings.update(period.since or 0 for period in self._in_service[name])
            # The gaps between downtimes may all be too short for a load.
            down = (own for own in dated(self._closed[name]) if _is_downtime(own, machine))
            openings.update({period.window()[1] for period in down} - {math.inf})
            closures.update(closure for closure in closed if closure[1] < math.inf)
            closed += self._out_of_service(name)
            shifts = self._shifts(name)
            spells[name] = without(joined(fixed) if fixed and not shifts else ALWAYS, closed)
            weekly += weekly_count([*shifts, *self._closed[name]])
            is_endless = bool(spells[name]) and spells[name][-1][1] == math.inf
            is_limited = len(closed) > sum(own.record.flag("exact") for own in self._closed[name])
            has_open_ends |= is_endless and bool(fixed or is_limited)
        ends = {end for own in prices for end in (own.since, own.until) if end is not None}
        return Dates(spells, openings, closures, ends, weekly, has_open_ends)

    def given_to(self, machine: Machine, reach: Reach) -> Machine:
        name, horizon = machine.name, reach[-1][1]
        saved = [own for own in dated(self._closed[name]) if own.record.flag("exact")]
        for period in (own for own in saved if None in (own.since, own.until)):
            period.record.has("to" if period.until is None else "from")
        periods = [p for p in self._closed[name] if not (p.is_dated and p.record.flag("exact"))]
        shut = [period for period in periods if not _is_downtime(period, machine)]
        down = joined(self._closures([p for p in periods if _is_downtime(p, machine)], (), reach))
        shifts = self._shifts(name)
        singles = list(self._days.single(self._open[name])) if shifts else []
        # A shift with a date is worked on a holiday too.
        holidays = self._closures(list(filter(is_day_off, shut)), shifts, reach)
        closures = without(holidays, (period.window() for period in singles))
        closures += self._closures([own for own in shut if not is_day_off(own)], (), reach)
        closures += self._out_of_service(name)
        # Where downtime outlasts the work, closed hours say the rest, and keep the numbers small.
        closures += (own for own in down if own[1] > horizon)
        down = [(a, min(b, max(a, horizon) + 1)) for a, b in down if a < b]
        for period in dated(shut) if machine.breaks == "run" else ():
            if self._roster.closeness(period.record):
                period.record.remark("", _RUNS_ON)
        is_closed = bool(closures or any(period.is_dated for period in shut))
        return machine.replace(
            available=self._windows(machine, singles, closures if is_closed else None, reach),
            downtime=[*(period.window(horizon) for period in saved), *down] or (),
        )

    def _windows(
        self, machine: Machine, singles: Periods, closures: list[Window] | None, reach: Reach
    ) -> list[Window] | None:
        """A row with neither end gives a machine that is never open."""
        periods, horizon = self._open[machine.name], reach[-1][1]
        if not periods:
            return None if closures is None else without([(0, horizon)], closures)
        fixed = used(dated(periods))
        windows = [period.window(horizon) for period in fixed]
        repeating = self._days.weekly(self._shifts(machine.name), reach)
        if repeating or self._joins:
            left = self._days.left_by(singles, repeating, self._settings.dated_shifts)
            windows = joined([*left, *windows])
            if not (closures or singles or self._settings.plan_until) and self._never_rests(
                machine
            ):
                return None
        elif machine.breaks == "avoid" and any(a[1] >= b[0] for a, b in pairwise(sorted(windows))):
            sheet = fixed[0].record.sheet
            sheet.reports.remark(sheet.place(fixed[0].record.row.number, ""), _TOUCHING)
        return without(windows, closures) if closures else windows

    def _never_rests(self, machine: Machine) -> bool:
        windows = self.repeating(machine.name, self._fortnight)
        return bool(windows) and not without([(0, self._fortnight)], windows)

    def _closures(self, periods: Periods, shifts: Periods, reach: Reach) -> list[Window]:
        closures = self._days.closed(periods, shifts, reach)
        # Where weekly ones are not written out, no work may ignore them.
        return closures + (without(ALWAYS, reach) if weekly_count(periods) else [])

    def _out_of_service(self, name: str) -> Iterator[Window]:
        for period in used(self._in_service[name]):
            yield from without(ALWAYS, [period.window()])


def _shifts_named(record: Record, shifts: Index[list[Period]]) -> list[Period]:
    if not isinstance(name := record.values.get("shift"), str):
        return []
    if not shifts.entries:
        record.blame("shift", f"there is no shift {brief(name)}. List it on a sheet Shifts.")
    elif not shifts.get(name):
        record.blame_name("shift", "there is no shift", name, shifts.entries)
    return shifts.get(name) or []


def _is_downtime(period: Period, machine: Machine) -> bool:
    """Only under `run` does it differ from closed hours, which a load may run on into."""
    record = period.record
    return record.flag("exact") or (machine.breaks == "run" and is_called(record.sheet, "downtime"))
