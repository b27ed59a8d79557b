"""Reads a dispatch list back, as its user may have edited it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import msgspec

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.relotting import in_lots
from batchshop.core.replanning.traces import traces_of
from batchshop.core.schedule import Batch, Done, Pin, Schedule, Stop, Trace, Waiver
from batchshop.core.spelling import Index
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.date_orders import near_the_problem
from batchshop.instances.tables.columns.headers import header_row
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.columns.rows import Row, notation_of, rows_of
from batchshop.instances.tables.columns.sheets import sheet_of
from batchshop.instances.tables.columns.unused import is_readable
from batchshop.instances.tables.plans.remembering import Memory
from batchshop.instances.tables.plans.sharpening import UNKNOWN, sharpened
from batchshop.instances.tables.records.bookings import timed_records
from batchshop.instances.tables.records.facts import Records
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.vocabulary.kinds import ORDERS
from batchshop.instances.tables.vocabulary.layouts import Column, Layout
from batchshop.instances.tables.vocabulary.units import SECONDS, squeezed

_FACTS = {"item": Column("text"), "value": Column("any")}
DISPATCH = Layout(
    ("Dispatch",),
    ("machine", "job", "step", "start"),
    {
        "machine": Column("text", "machine_name machine_id resource work_center work_centre"),
        "job": ORDERS.columns["job"],
        "step": Column("text", "step_no step_number operation op"),
        "start": Column("moment"),
        "end": Column("moment"),
        "activity": Column("text"),
        "batch": Column("any"),
        "pin": Column("any", "pinned"),
        **_FACTS,
    },
    has_footers=True,
    takes_any_column=True,
)
_SUMMARY = Layout(("Summary",), ("item", "value"), _FACTS, takes_any_column=True)
_ACTIVITIES = ("run", "maintenance", "setup", "blocked", "downtime", "done", "summary")
_IN_ORDER = frozenset({"order", "sequence"})
_UNPINNED = frozenset({"no", "n", "false", "0", "-"})


class SavedPlan(NamedTuple):
    schedule: Schedule
    objectives: list[str]
    then: list[str]
    frozen_until: Number | None
    waived: list[Waiver]
    traces: list[Trace]
    problem: Problem
    """In the plan's lots, if a replan has split orders in its own way."""


class _Entry(NamedTuple):
    """A run of a step, which has its `number` in the problem."""

    job: str
    number: int
    label: str
    machine: str
    start: Number
    end: Number
    record: Record


def is_read(sheet: str) -> bool:
    """A plan's other sheets follow from these."""
    return DISPATCH.is_named(sheet) or _SUMMARY.is_named(sheet)


def plan_in(grids: Sequence[Grid], problem: Problem) -> SavedPlan:
    reports = Reports()
    try:
        return _plan_in(grids, problem, reports)
    finally:
        for notice in reports.notices(can_settle=False):
            notify(notice)


def _plan_in(grids: Sequence[Grid], problem: Problem, reports: Reports) -> SavedPlan:
    calendar = Dating.of(problem)
    dispatch = next((grid for grid in grids if DISPATCH.is_named(grid.name)), grids[0])
    sheets = [sheet_of(_without_details(dispatch), DISPATCH, reports)]
    sheets += [sheet_of(grid, _SUMMARY, reports) for grid in grids if _SUMMARY.is_named(grid.name)]
    if not all(list(map(is_readable, sheets))):
        reports.raise_any()
    notation, facts = near_the_problem(notation_of(sheets), sheets, problem), defaultdict(list)
    rows = [row for sheet in sheets for row in rows_of(sheet, notation)]
    for row in (row for row in rows if row.values.get("value") is not None):
        facts[row.text("item")].append(row)
    by_activity = defaultdict(list)
    for record in timed_records([row for row in rows if row.sheet is sheets[0]], problem):
        activity = (record.text("activity") or "run").lower()
        if activity not in _ACTIVITIES:
            record.blame("activity", f"found {brief(activity)}. {suggest(activity, _ACTIVITIES)}")
        by_activity[activity].append(record)
    runs = [own for own in by_activity["run"] if own.has("machine", "job", "step", "start")]
    entries, has_labels = _numbered(runs, problem)
    memory = Memory(sheets[0], problem, map(_member, by_activity["blocked"]))
    traces = list(memory.traces([(own.record, own.job, own.label) for own in entries]))
    if facts["frozen_until"]:
        names, known = (entry.job for entry in entries), traces_of(problem, traces).values()
        if (in_its_lots := in_lots(problem, names, known)) is not problem:
            problem = in_its_lots
            entries, has_labels = _numbered(runs, problem)
            memory = Memory(sheets[0], problem, map(_member, by_activity["blocked"]))
            traces = list(memory.traces([(own.record, own.job, own.label) for own in entries]))
    history = [
        Done(
            own.text("machine") or "",
            own.number("start") or 0,
            _end_of(own),
            memory.trace(own, *_member(own)),
        )
        for own in by_activity["done"]
        if own.has("job", "step", "start", "end")
    ]
    batches = _batches(entries, has_labels)
    stops = [
        Stop(own.text("machine") or "", own.number("start") or 0, _end_of(own))
        for own in by_activity["maintenance"]
        if own.has("machine", "start")
    ]
    frozen = [_frozen_until(row, problem, notation) for row in facts["frozen_until"]]
    waived = [waiver for row in facts["waived"] if (waiver := _waiver(row))]
    reports.raise_any()
    if not batches:
        raise InputError("the plan has no rows of jobs. Give a plan that batchshop has written.")
    # Dates are written to the second.
    slack = 0.501 / SECONDS_IN[calendar.unit] if calendar else 0.0
    objectives, then = (
        [name for row in facts[item][:1] for name in str(row.values["value"]).split(",")]
        for item in ("objectives", "then")
    )
    schedule = sharpened(problem, Schedule(batches, stops, history), slack)
    until = frozen[0] if frozen else None
    return SavedPlan(schedule, objectives, then, until, waived, traces, problem)


def _member(record: Record) -> tuple[str, str]:
    return record.text("job") or "", record.text("step") or ""


def time_of(moment: object, problem: Problem, notation: Notation | None = None) -> Number:
    """Turn a number, `now`, or a date or duration as a sheet may hold it into a problem's time."""
    calendar, notation = Dating.of(problem), notation or Notation(None, None, True)
    if isinstance(moment, str):
        moment = moment.strip()
        if moment.lower() == "now":
            moment = datetime.now(calendar and (calendar.zone or calendar.zero.tzinfo)).replace(
                second=0, microsecond=0
            )
    value = notation.moment(moment)
    if isinstance(value, int | float):
        return value
    if isinstance(value, datetime):
        if not calendar:
            raise InputError("the problem has no dates. Give a number.")
        return calendar.time_of(value)
    if not problem.time_unit or (value.is_clock and calendar):
        raise InputError(f"found {brief(moment)}. Give a number, or a whole date with its time.")
    return tidy(value.amount * SECONDS[value.unit] / SECONDS[problem.time_unit])


def _frozen_until(row: Row, problem: Problem, notation: Notation) -> Number | None:
    try:
        return time_of(row.values["value"], problem, notation)
    except InputError as error:
        row.blame("value", str(error))
        return None


def _waiver(row: Row) -> Waiver | None:
    try:
        return msgspec.json.decode(str(row.values["value"]), type=Waiver)
    except msgspec.MsgspecError:
        row.blame("value", "this is not as batchshop wrote it. Restore the row, or delete it.")
        return None


def _without_details(grid: Grid) -> Grid:
    """Right of `pin` stand the user's own columns, whose titles may be any."""
    top = header_row(grid, DISPATCH) or 0
    keys = [squeezed(title) for title in grid.rows[top]] if grid.rows else []
    if "pin" not in keys:
        return grid
    pin, first = keys.index("pin"), {key: k for k, key in reversed(list(enumerate(keys)))}
    titles = [None if k > max(pin, first[keys[k]]) else t for k, t in enumerate(grid.rows[top])]
    return replace(grid, rows=[*grid.rows[:top], titles, *grid.rows[top + 1 :]])


def _end_of(record: Record) -> Number:
    return UNKNOWN if (end := record.number("end")) is None else end


def _numbered(records: Records, problem: Problem) -> tuple[list[_Entry], bool]:
    """Also return whether the labels say any more than the numbers.

    Plans without a column `pin` are older, and hold positions. A step that has left the problem
    gets a number that no step has.
    """
    known = {
        job.name: Index({job.label_of(k): k for k in range(1, len(job.operations) + 1)})
        for job in problem.jobs
    }
    named = [(own.text("job") or "", own.text("step") or "", own) for own in records]
    planned: dict[str, set[str]] = defaultdict(set)
    for job, text, _ in named:
        planned[job].add(text)
    labelled = [job.name for job in problem.jobs if any(step.label for step in job.operations)]
    by_label = bool(records) and "pin" in records[0].sheet.columns
    by_label |= any(known[name].entries.keys() <= planned[name] for name in labelled)
    gone: dict[str, dict[str, int]] = defaultdict(dict)
    entries = []
    for job, text, record in named:
        steps = known.get(job) or Index({})
        text = text if text in steps.entries else text.removesuffix(".0")
        if by_label:
            spare = len(steps.entries) + len(gone[job]) + 1
            number = steps.get(text) or gone[job].setdefault(text, spare)
        elif text.isdecimal() and len(text) < 10:
            number = int(text)
        else:
            record.blame("step", f"found {brief(text)}. Give a whole number.")
            continue
        place = record.text("machine") or "", record.number("start") or 0, _end_of(record)
        entries.append(_Entry(job, number, steps.spelling(text) or text, *place, record))
    return entries, by_label and bool(labelled or any(gone.values()))


def _with_agreed_ends(entries: Sequence[_Entry]) -> Iterator[_Entry]:
    """Whoever records an overrun may well change only one of the load's rows."""
    keys = [(own.machine, own.start, own.record.text("batch")) for own in entries]
    last: dict[object, _Entry] = {}
    for key, entry in zip(keys, entries, strict=True):
        last[key] = max(last.get(key, entry), entry, key=lambda own: own.end)
    for key, entry in zip(keys, entries, strict=True):
        if key[2] is not None and entry.end not in (UNKNOWN, last[key].end):
            last[key].record.remark(
                "end", "the load's rows end at different times. The latest holds."
            )
            entry = entry._replace(end=last[key].end)
        yield entry


def _batches(entries: Sequence[_Entry], has_labels: bool) -> list[Batch]:
    """Rows that start and end together on one machine are a batch, whatever their numbers say."""
    groups: dict[tuple[str, Number], dict[tuple[Number, object], list[_Entry]]] = defaultdict(dict)
    for entry in sorted(_with_agreed_ends(entries), key=lambda entry: entry.end == UNKNOWN):
        own = groups[entry.machine, entry.start]
        # Only their numbers tell batches of no length apart.
        key = entry.end, entry.record.text("batch") if entry.end == entry.start else ""
        own.setdefault(next(reversed(own)) if own and entry.end == UNKNOWN else key, []).append(
            entry
        )
    return [
        Batch(
            machine,
            start,
            end,
            [(entry.job, entry.number) for entry in members],
            tuple(entry.label for entry in members if has_labels),
            _pin_of(members),
        )
        for (machine, start), own in groups.items()
        for (end, _), members in own.items()
    ]


def _pin_of(members: Sequence[_Entry]) -> Pin:
    marks = {(entry.record.text("pin") or "no").lower() for entry in members} - _UNPINNED
    return "order" if marks and marks <= _IN_ORDER else bool(marks)
