"""The dispatch list, which can be edited and read back."""

import math
from heapq import merge
from operator import itemgetter

import msgspec

from batchshop.core.numbers import show
from batchshop.core.problem.shop import Machine
from batchshop.core.replanning.traces import usual_tools
from batchshop.core.schedule import Done
from batchshop.instances.tables.cells.grids import Table
from batchshop.reports.runs import Run, down_hours
from batchshop.reports.tables.cells import Cells
from batchshop.reports.tables.steps import (
    TIES,
    Rows,
    has_setup_classes,
    step_detail_titles,
    step_header,
    ties,
)
from batchshop.reports.timeline import Timeline

_PLACE = ["machine", "batch", "activity", "job", "step", "start", "end"]
_PIN, _MARK = "pin", "x"


class _Dispatch:
    def __init__(self, timeline: Timeline, cells: Cells) -> None:
        self._timeline, self._cells, self._titles = timeline, cells, step_detail_titles(timeline)
        self._capacities = [*{n: 0 for m in timeline.problem.machines for n in m.capacities or ()}]
        self._order_ends = {
            lot.name: order.end for order in timeline.orders if order.lots[1:] for lot in order.lots
        }
        sizes = [cells.size_title("size"), *(f"size: {cells.name(n)}" for n in self._capacities)]
        self._own = [*_PLACE, *sizes, "fill (%)", "family", "setup class", *TIES, "due"]
        self._own += cells.duration_title("late by"), "whole order done", _PIN

    def table(self) -> Table:
        width = len(self._own) + len(self._titles)
        rows = [
            [*row, *[None] * (width - len(row))]
            for machine in self._timeline.problem.machines
            for row in self._lane(machine)
        ]
        rows += ([*row, *[None] * (width - len(row))] for row in self._done_elsewhere())
        used = [k for k in range(width) if any(row[k] is not None for row in rows)]
        kept = sorted({*range(len(_PLACE)), self._own.index(_PIN), *used})
        header = step_header(self._own, self._titles, rows)
        return Table(
            "Dispatch", [header[k] for k in kept], [[row[k] for k in kept] for row in rows], True
        )

    def _lane(self, machine: Machine) -> Rows:
        timeline, cells = self._timeline, self._cells
        name, lane = cells.name(machine.name), timeline.lanes[machine.name]
        down = [
            (a, iter([[name, None, "downtime", None, None, cells.moment(a), cells.deadline(b)]]))
            for a, b in down_hours(machine, math.inf)
            if a < timeline.makespan
        ]
        has_classes = has_setup_classes(lane)
        runs = ((run.batch.start, self._run(machine, run, has_classes)) for run in lane)
        for _, rows in merge(self._history_of(machine), runs, down, key=itemgetter(0)):
            yield from rows

    def _history_of(self, machine: Machine) -> list[tuple[float, Rows]]:
        """A stop that no listed batch follows has no run to bring it along."""
        schedule, cells = self._timeline.schedule, self._cells
        shown = [run.stop for run in self._timeline.lanes[machine.name]] if schedule.history else []
        rows = [
            (own.start, self._done(own)) for own in schedule.history if own.machine == machine.name
        ]
        for stop in schedule.maintenance if schedule.history else ():
            if stop.machine == machine.name and stop not in shown:
                times = map(cells.moment, (stop.start, stop.end))
                rows.append(
                    (
                        stop.start,
                        iter([[cells.name(machine.name), None, "maintenance", None, None, *times]]),
                    )
                )
        return sorted(rows, key=itemgetter(0))

    def _done_elsewhere(self) -> Rows:
        for done in self._timeline.schedule.history:
            yield from self._done(done) if done.machine not in self._timeline.lanes else ()

    def _done(self, done: Done) -> Rows:
        cells, step, problem = self._cells, done.step, self._timeline.problem
        place = [
            cells.name(done.machine or None),
            None,
            "done",
            cells.name(step.job),
            cells.label(step.label),
        ]
        tools = ", ".join(name for name, _, _ in step.tools)
        if step.tools and any(usual_tools(problem).get(own[0]) != own for own in step.tools):
            tools = msgspec.json.encode(step.tools).decode()
        named = {"family": step.family, "setup class": step.setup_class, "tool": tools or None}
        row = [*place, cells.moment(done.start), cells.moment(done.end), step.size]
        row += (cells.name(named.get(title)) for title in self._own[len(row) :])
        title = problem.paperwork.quantity_title
        yield [
            *row,
            *cells.texts(self._titles, {title: show(step.quantity)} if step.quantity else {}),
        ]
        if step.blocks:
            yield [*place[:2], "blocked", *place[3:], cells.moment(done.end)]

    def _run(self, machine: Machine, run: Run, has_classes: bool) -> Rows:
        timeline, cells, batch, stamp = self._timeline, self._cells, run.batch, self._cells.moment
        name, start, end = cells.name(machine.name), stamp(batch.start), stamp(batch.end)
        if stop := run.stop:
            yield [name, None, "maintenance", None, None, stamp(stop.start), stamp(stop.end)]
        if run.setup_time:
            row = [name, run.position, "setup", None, None, stamp(run.setup_start), start]
            row += [None] * (self._own.index("setup class") - len(row))
            yield [*row, cells.name(_change(run)) if has_classes else None]
        for (job, own), (_, step) in zip(run.members, batch.operations, strict=True):
            is_last = step == len(job.operations)
            is_judged = is_last and job.due is not None
            yield [
                *(name, run.position, "run", cells.name(job.name)),
                *(cells.label(own.label) if own.label else step, start, end),
                None if run.fill is None else job.size_at(own),
                *(
                    job.sizes_at(own).get(n) if n in run.named_loads else None
                    for n in self._capacities
                ),
                None if run.fill is None else round(100 * run.fill),
                cells.name(run.family),
                cells.name(run.setup_class) if has_classes else None,
                *ties(timeline, cells, job, step),
                stamp(job.due),
                cells.duration(timeline.deliveries[job.name].late_by) if is_judged else None,
                stamp(self._order_ends.get(job.name)) if is_last else None,
                _MARK if batch.pinned is True else batch.pinned or None,
                *cells.details(self._titles, job, own),
            ]
        for leaves, blocker, step in sorted(run.blockers):
            label = cells.label(timeline.jobs[blocker].label_of(step))
            yield [name, run.position, "blocked", cells.name(blocker), label, end, stamp(leaves)]


def dispatch_list(timeline: Timeline, cells: Cells) -> Table:
    return _Dispatch(timeline, cells).table()


def _change(run: Run) -> str:
    return f"{run.class_before or 'none'} to {run.setup_class or 'none'}"
