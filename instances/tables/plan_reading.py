"""Reads a dispatch list back, as its user may have edited it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from batchshop.core.checker.schedules import Member, members_of, setups_before
from batchshop.core.dates import SECONDS_IN, Calendar
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.instances.tables.clocks import settle_times
from batchshop.instances.tables.grids import Grid
from batchshop.instances.tables.layouts import DISPATCH, SUMMARY
from batchshop.instances.tables.sheets import Faults, Row, read_sheets

_ACTIVITIES = ("run", "maintenance", "setup", "summary")
_UNKNOWN = -1.0  # an end that is left to be worked out


def plan_in(grids: Sequence[Grid], problem: Problem) -> tuple[Schedule, list[str]]:
    """Return the schedule, and the objectives that its summary names."""
    faults, calendar = Faults(), Calendar.of(problem)
    dispatch = next((grid for grid in grids if DISPATCH.is_named(grid.name)), grids[0])
    wanted = {"dispatch": (dispatch, DISPATCH)}
    if summary := next((grid for grid in grids if SUMMARY.is_named(grid.name)), None):
        wanted["summary"] = summary, SUMMARY
    sheets, _ = read_sheets(wanted, faults)
    rows = [row for sheet in sheets.values() for row in sheet.rows]
    objectives = [str(row.get("value")) for row in rows if row.get("item") == "objectives"]
    settle_times(
        [sheets["dispatch"]], calendar.zero if calendar else None, problem.time_unit, False
    )
    by_activity = defaultdict(list)
    for row in sheets["dispatch"].rows:
        activity = (row.get("activity") or "run").lower()
        if activity not in _ACTIVITIES:
            row.blame("activity", f"found {brief(activity)}. {suggest(activity, _ACTIVITIES)}")
        by_activity[activity].append(row)
    batches = _batches(
        [row for row in by_activity["run"] if row.has("machine", "job", "step", "start")]
    )
    stops = [
        Stop(row.get("machine"), row.get("start"), row.values.get("end", _UNKNOWN))
        for row in by_activity["maintenance"]
        if row.has("machine", "start")
    ]
    faults.raise_any()
    if not batches:
        raise InputError("the plan has no rows of jobs. Give a plan that batchshop has written.")
    # Dates are written to the second.
    slack = 0.501 / SECONDS_IN[calendar.unit] if calendar else 0.0
    schedule = _Sharpener(problem, slack).sharpened(batches, stops)
    return schedule, objectives[0].split(",") if objectives else list(problem.objectives)


def _batches(rows: Sequence[Row]) -> list[Batch]:
    """Rows that start and end together on one machine are a batch, whatever their numbers say."""
    groups: dict[tuple[str, float], dict[Any, list[Row]]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: "end" not in row.values):
        if not isinstance(row.get("step"), int):
            row.blame("step", f"found {row.get('step')}. Give a whole number.")
        own, end = groups[row.get("machine"), row.get("start")], row.values.get("end", _UNKNOWN)
        # Only their numbers tell batches of no length apart.
        key = end, str(row.get("batch")) if end == row.get("start") else ""
        own.setdefault(list(own)[-1] if own and end == _UNKNOWN else key, []).append(row)
    return [
        Batch(machine, start, end, [(row.get("job"), row.get("step")) for row in members])
        for (machine, start), own in groups.items()
        for (end, _), members in own.items()
    ]


class _Sharpener:
    """Works out missing ends, and gives times back the digits that their dates have lost."""

    def __init__(self, problem: Problem, slack: float) -> None:
        self._jobs, self._slack = {job.name: job for job in problem.jobs}, slack
        self._machines = {machine.name: machine for machine in problem.machines}
        self._contents: dict[str, list[list[Member]]] = defaultdict(list)
        self._free: dict[str, float] = defaultdict(float)
        self._ends: dict[tuple[str, int], float] = {}

    def sharpened(self, batches: list[Batch], stops: list[Stop]) -> Schedule:
        spans: list[Batch | Stop] = [*stops, *batches]
        spans.sort(key=lambda span: (span.start, span.end != span.start))
        done = [self._sharpen(span) for span in spans]
        return Schedule(
            [s for s in done if isinstance(s, Batch)], [s for s in done if isinstance(s, Stop)]
        )

    def _sharpen(self, span: Batch | Stop) -> Batch | Stop:
        machine = self._machines.get(span.machine, Machine(span.machine))
        causes, length = (
            [self._free[machine.name]],
            machine.maintenance.duration if machine.maintenance else 0.0,
        )
        if isinstance(span, Batch):
            causes, length = self._causes_and_length(machine, span)
        start = max((c for c in causes if abs(c - span.start) <= self._slack), default=span.start)
        is_right = span.end == _UNKNOWN or abs(start + length - span.end) <= 2 * self._slack
        self._free[machine.name] = end = tidy(start + length) if is_right else span.end
        self._ends |= dict.fromkeys(getattr(span, "operations", ()), end)
        return span.replace(start=tidy(start), end=end)

    def _causes_and_length(self, machine: Machine, batch: Batch) -> tuple[list[float], float]:
        members, contents = members_of(batch, self._jobs), self._contents[machine.name]
        contents.append(members)
        setup = setups_before(machine, contents[-2:])[-1]
        time = max((step.times.get(machine.name, 0) for _, step in members), default=0)
        length = time * len(contents) ** max((job.deterioration for job, _ in members), default=0)
        causes = [self._free[machine.name], *(opens for opens, _ in machine.available or ())]
        causes = [cause + (setup.time if setup else 0) for cause in causes]
        causes += [job.release for job, _ in members]
        return causes + [
            self._ends.get((job, step - 1), 0) for job, step in batch.operations
        ], length
