"""A plan's tables: the dispatch list, the jobs, the orders and a summary."""

import msgspec

from batchshop.core.errors import InputError
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.instances.tables.cells.grids import Table, quoted, to_csv
from batchshop.reports.orders import has_due_dates, order_details
from batchshop.reports.runs import down_hours
from batchshop.reports.tables.cells import Cells, Medium, detail_titles, with_details
from batchshop.reports.tables.changes import by_urgency, changes_table
from batchshop.reports.tables.dispatch import dispatch_list
from batchshop.reports.tables.loads import load_sheets
from batchshop.reports.tables.rules import tools_table, waits_table
from batchshop.reports.tables.steps import Rows
from batchshop.reports.timeline import timeline_of
from batchshop.reports.verdicts import verdicts


class _PlanTables:
    def __init__(self, problem: Problem, result: ResultData, index: int, medium: Medium) -> None:
        self._problem, self._result, self._index = problem, result, index
        self._solution = result.solutions[index]
        self._timeline = timeline_of(problem, self._solution)
        self._cells = Cells(self._timeline, medium)

    def lists(self) -> list[Table]:
        tables = [self.dispatch(), self._jobs(), self.summary()]
        if len(self._result.solutions) > 1:
            tables.append(self._front())
        if len(self._timeline.orders) < len(self._problem.jobs):
            tables.append(self._orders())
        if (changes := self._solution.changes) or self._result.frozen_until is not None:
            tables.append(changes_table(by_urgency(changes), self._cells))
        rules = (table(self._timeline, self._cells) for table in (tools_table, waits_table))
        return [*tables, *(table for table in rules if table.rows)]

    def dispatch(self) -> Table:
        return dispatch_list(self._timeline, self._cells)

    def load_sheets(self) -> list[Table]:
        return load_sheets(self._timeline, self._cells)

    def summary(self) -> Table:
        return Table("Summary", ["item", "value"], [*self._outcome(), *self._circumstances()])

    def _jobs(self) -> Table:
        cells, titles = self._cells, detail_titles(self._problem.jobs)
        header = ["job", "release", "start", "end", "due", cells.duration_title("late by")]
        rows = [
            [
                cells.name(name),
                *map(cells.moment, (job.release, start, end, due)),
                None if due is None else cells.duration(late_by),
                *cells.details(titles, job),
            ]
            for name, (job,), start, end, due, late_by in self._timeline.deliveries.values()
        ]
        return Table("Jobs", with_details(header, titles), rows)

    def _orders(self) -> Table:
        cells, orders = self._cells, self._timeline.orders
        details = [order_details(order.lots) for order in orders]
        titles = list(dict.fromkeys(title for own in details for title in own))
        rows = [
            [
                *(cells.name(name), len(lots), *map(cells.moment, (start, end, due))),
                None if due is None else cells.duration(late_by),
                *cells.texts(titles, own),
            ]
            for (name, lots, start, end, due, late_by), own in zip(orders, details, strict=True)
        ]
        header = ["order", "lots", "start", "done", "due", cells.duration_title("late by")]
        return Table("Orders", with_details(header, titles), rows)

    def _front(self) -> Table:
        names = self._result.objectives
        points = [
            [number, *(self._cells.value(name, solution.values[name]) for name in names)]
            for number, solution in enumerate(self._result.solutions, 1)
        ]
        return Table("Front", ["plan", *names], points)

    def _outcome(self) -> Rows:
        problem, result, timeline, cells = self._problem, self._result, self._timeline, self._cells
        yield ["problem", quoted(problem.name or None)]
        yield ["objectives", ", ".join(result.objectives)]
        if self._solution.then:
            yield ["then", ", ".join(self._solution.then)]
        if (count := len(result.solutions)) > 1:
            is_knee = self._index == result.knee
            yield ["plan", f"{self._index + 1} of {count}" + " (the knee)" * is_knee]
        yield from (["verdict", verdict] for verdict in verdicts(problem, result, self._solution))
        yield ["everything is done at", cells.moment(timeline.makespan)]
        yield ["late jobs", sum(job.late_by > 0 for job in timeline.deliveries.values())]
        if has_due_dates(problem):
            yield ["late orders", sum(order.late_by > 0 for order in timeline.orders)]
        for name, value in {
            **timeline.measures,
            **self._solution.values,
            **self._solution.then,
        }.items():
            yield [name, cells.value(name, value)]
        for name, bound in result.lower_bounds.items():
            yield [f"lower bound of {name}", cells.value(name, bound)]
        for machine, account in timeline.accounts.items():
            share = round(100 * account.busy_time / (timeline.makespan or 1))
            yield [quoted(f"utilisation of {machine} (%)"), share]
        for own in problem.machines:
            down = sum(end - begin for begin, end in down_hours(own, timeline.makespan))
            times = {"blocked time": timeline.blocked_times[own.name], "downtime": tidy(down)}
            for what, time in (pair for pair in times.items() if pair[1]):
                yield [quoted(cells.duration_title(f"{what} of {own.name}")), cells.duration(time)]

    def _circumstances(self) -> Rows:
        """The freeze and what it waived are read back, so that `check` accepts the past."""
        result = self._result
        if result.frozen_until is not None:
            yield ["frozen_until", self._cells.moment(result.frozen_until)]
        yield from (["waived", msgspec.json.encode(limit).decode()] for limit in result.waived)
        yield from (["note", quoted(note)] for note in result.notes)
        if self._problem.time_zone:
            yield ["time zone", self._problem.time_zone]
        yield ["method", quoted(result.method)]


def plan_tables(problem: Problem, result: ResultData, index: int) -> list[Table]:
    return _PlanTables(problem, result, index, "frames").lists()


def plan_to_workbook(problem: Problem, result: ResultData, index: int) -> bytes:
    from batchshop.reports.tables.workbook import to_plan_workbook

    tables = _PlanTables(problem, result, index, "workbook")
    return to_plan_workbook(tables.lists(), tables.load_sheets())


def load_sheets_to_workbook(problem: Problem, result: ResultData, index: int) -> bytes:
    from batchshop.reports.tables.workbook import to_plan_workbook

    if not (sheets := _PlanTables(problem, result, index, "workbook").load_sheets()):
        raise InputError("no machine of this plan runs loads. Take the workbook's dispatch list.")
    return to_plan_workbook([], sheets)


def plan_to_csv(problem: Problem, result: ResultData, index: int) -> bytes:
    """One rectangle: the dispatch list has each job's lateness, and the summary follows it."""
    tables = _PlanTables(problem, result, index, "csv")
    dispatch, summary = tables.dispatch(), tables.summary()
    margin = ["summary" if title == "activity" else None for title in dispatch.header]
    rows = [
        *([*row, None, None] for row in dispatch.rows),
        *([*margin, *row] for row in summary.rows),
    ]
    return to_csv(Table("", [*dispatch.header, *summary.header], rows))
