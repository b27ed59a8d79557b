"""Reads a dispatch list back, as its user may have edited it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import msgspec

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Batch, Schedule, Stop, Waiver
from batchshop.instances.notices import notify
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.cells.notation import Notation
from batchshop.instances.tables.columns.headers import header_row
from batchshop.instances.tables.columns.sheets import Faults, Row, Sheet, parse_sheets, text_in
from batchshop.instances.tables.plans.sharpening import UNKNOWN, Sharpener
from batchshop.instances.tables.records.clocks import Clock, restore_dates, settle_times, time_cells
from batchshop.instances.tables.records.facts import Index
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
_ACTIVITIES = ("run", "maintenance", "setup", "blocked", "downtime", "summary")
_UNPINNED = frozenset({"no", "n", "false", "0", "-"})


class SavedPlan(NamedTuple):
    schedule: Schedule
    objectives: list[str]
    then: list[str]
    frozen_until: Number | None
    waived: list[Waiver]


def plan_in(grids: Sequence[Grid], problem: Problem) -> SavedPlan:
    faults, calendar = Faults(), Dating.of(problem)
    dispatch = next((grid for grid in grids if DISPATCH.is_named(grid.name)), grids[0])
    sheets = [Sheet(_without_details(dispatch), DISPATCH, faults)]
    sheets += [Sheet(grid, _SUMMARY, faults) for grid in grids if _SUMMARY.is_named(grid.name)]
    notation, facts = parse_sheets(sheets), defaultdict(list)
    for row in (row for sheet in sheets for row in sheet.rows if row.get("value") is not None):
        facts[row.get("item")].append(row)
    clock = Clock(calendar.zero if calendar else None, problem.time_unit)
    if clock.zero:
        restore_dates(time_cells(sheets[:1]), clock.zero, may_guess=False)
    settle_times(time_cells(sheets[:1]), clock, problem.time_unit, "Give a number.")
    by_activity = defaultdict(list)
    for row in sheets[0].rows:
        activity = (row.get("activity") or "run").lower()
        if activity not in _ACTIVITIES:
            row.blame("activity", f"found {brief(activity)}. {suggest(activity, _ACTIVITIES)}")
        by_activity[activity].append(row)
    runs = [row for row in by_activity["run"] if row.has("machine", "job", "step", "start")]
    batches = _batches(runs, _number_steps(runs, problem))
    stops = [
        Stop(row.get("machine"), row.get("start"), row.values.get("end", UNKNOWN))
        for row in by_activity["maintenance"]
        if row.has("machine", "start")
    ]
    frozen = [_frozen_until(row, problem, notation) for row in facts["frozen_until"]]
    waived = [waiver for row in facts["waived"] if (waiver := _waiver(row))]
    faults.raise_any()
    if not batches:
        raise InputError("the plan has no rows of jobs. Give a plan that batchshop has written.")
    # Dates are written to the second.
    slack = 0.501 / SECONDS_IN[calendar.unit] if calendar else 0.0
    objectives, then = (
        [name for row in facts[item][:1] for name in str(row.get("value")).split(",")]
        for item in ("objectives", "then")
    )
    schedule = Sharpener(problem, slack).sharpened(batches, stops)
    return SavedPlan(schedule, objectives, then, frozen[0] if frozen else None, waived)


def time_of(moment: object, problem: Problem, notation: Notation | None = None) -> Number:
    """Turn a number, `now`, or a date or duration as a sheet may hold it into a problem's time."""
    calendar, notation = Dating.of(problem), notation or Notation(None, None, True)
    if isinstance(moment, str):
        moment = moment.strip()
        if moment.lower() == "now":
            moment = datetime.now(calendar and calendar.zero.tzinfo).replace(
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
        return time_of(row.get("value"), problem, notation)
    except InputError as error:
        row.blame("value", str(error))
        return None


def _waiver(row: Row) -> Waiver | None:
    try:
        return msgspec.json.decode(str(row.get("value")), type=Waiver)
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


def _number_steps(rows: Sequence[Row], problem: Problem) -> bool:
    """Give each row its step's `number` and `label`. Return whether the labels say any more.

    Plans without a column `pin` are older, and hold positions. A step that has left the problem
    gets a number that no step has.
    """
    known = {
        job.name: Index({job.label_of(k): k for k in range(1, len(job.operations) + 1)})
        for job in problem.jobs
    }
    own: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        own[row.get("job")].add(row.get("step"))
    labelled = [job.name for job in problem.jobs if any(step.label for step in job.operations)]
    by_label = bool(rows) and "pin" in rows[0].sheet.columns
    by_label |= any(known[name].entries.keys() <= own[name] for name in labelled)
    gone: dict[str, dict[str, int]] = defaultdict(dict)
    for row in rows:
        job, text = row.get("job"), row.get("step")
        steps = known.get(job) or Index({})
        text = text if text in steps.entries else text.removesuffix(".0")
        row.values["label"] = steps.spelling(text) or text
        if by_label:
            spare = len(steps.entries) + len(gone[job]) + 1
            row.values["number"] = steps.get(text) or gone[job].setdefault(text, spare)
        elif text.isdecimal() and len(text) < 10:
            row.values["number"] = int(text)
        else:
            row.blame("step", f"found {brief(text)}. Give a whole number.")
    return by_label and bool(labelled or any(gone.values()))


def _agree_on_ends(rows: Sequence[Row]) -> None:
    """Whoever records an overrun may well change only one of the load's rows."""
    loads: dict[object, list[Row]] = defaultdict(list)
    for row in (row for row in rows if None not in (row.get("batch"), row.get("end"))):
        loads[row.get("machine"), row.get("start"), str(row.get("batch"))].append(row)
    for members in loads.values():
        last = max(members, key=lambda row: row.get("end"))
        if any(row.get("end") != last.get("end") for row in members):
            notify(
                f"{last.place('end')}: the load's rows end at different times. The latest holds."
            )
            for row in members:
                row.values["end"] = last.get("end")


def _batches(rows: Sequence[Row], has_labels: bool) -> list[Batch]:
    """Rows that start and end together on one machine are a batch, whatever their numbers say."""
    _agree_on_ends(rows)
    groups: dict[tuple[str, float], dict[Any, list[Row]]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: "end" not in row.values):
        own, end = groups[row.get("machine"), row.get("start")], row.values.get("end", UNKNOWN)
        # Only their numbers tell batches of no length apart.
        key = end, str(row.get("batch")) if end == row.get("start") else ""
        own.setdefault(next(reversed(own)) if own and end == UNKNOWN else key, []).append(row)
    return [
        Batch(
            machine,
            start,
            end,
            [(row.get("job"), row.get("number")) for row in members],
            tuple(row.get("label") for row in members if has_labels),
            any(text_in(row.get("pin") or "no").lower() not in _UNPINNED for row in members),
        )
        for (machine, start), own in groups.items()
        for (end, _), members in own.items()
    ]
