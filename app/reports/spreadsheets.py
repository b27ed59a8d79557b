"""A plan as tables: the dispatch list, the jobs and a summary."""

from collections.abc import Callable, Iterator, Sequence

from batchshop.core.checker.values import machine_accounts, measure_schedule
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.instances.tables.grids import Table, quoted, table_of, to_csv
from batchshop.reports.timeline import Timeline
from batchshop.reports.wording import calendar_for, verdicts

Rows = Iterator[Sequence[object]]
Stamp = Callable[[float | None], object]
_DISPATCH = [
    "machine",
    "batch",
    "activity",
    "job",
    "step",
    "start",
    "end",
    "size",
    "fill (%)",
    "family",
    "due",
    "late by",
]


def plan_tables(problem: Problem, result: ResultData, index: int) -> list[Table]:
    timeline = Timeline(problem, result.solutions[index])
    calendar = calendar_for(problem, timeline.makespan)

    def stamp(time: float | None) -> object:
        return calendar.date_of(time) if calendar and time is not None else time

    unit = f" ({problem.time_unit})" if problem.time_unit else ""
    dispatch = table_of(
        "Dispatch", [*_DISPATCH[:-1], f"late by{unit}"], _dispatch(timeline, stamp), 7
    )
    jobs = (
        [
            quoted(d.job.name),
            stamp(d.job.release),
            stamp(d.start),
            stamp(d.end),
            stamp(d.job.due),
            None if d.job.due is None else d.late_by,
        ]
        for d in timeline.deliveries
    )
    tables = [
        dispatch._replace(is_paged=True),
        Table("Jobs", ["job", "release", "start", "end", "due", f"late by{unit}"], list(jobs)),
        Table(
            "Summary", ["item", "value"], list(_summary(problem, result, index, timeline, stamp))
        ),
    ]
    if len(result.solutions) > 1:
        points = [
            [n, *(s.values[name] for name in result.objectives)]
            for n, s in enumerate(result.solutions, 1)
        ]
        tables.append(Table("Front", ["plan", *result.objectives], points))
    return tables


def _dispatch(timeline: Timeline, stamp: Stamp) -> Rows:
    deliveries, blanks = {d.job.name: d for d in timeline.deliveries}, [None] * 5
    for name, lane in timeline.lanes.items():
        for run in lane:
            machine, batch = quoted(name), run.batch
            if run.stop:
                yield [
                    machine,
                    None,
                    "maintenance",
                    None,
                    None,
                    stamp(run.stop.start),
                    stamp(run.stop.end),
                    *blanks,
                ]
            if run.setup_time:
                begin = stamp(tidy(batch.start - run.setup_time))
                yield [
                    machine,
                    run.position,
                    "setup",
                    None,
                    None,
                    begin,
                    stamp(batch.start),
                    *blanks,
                ]
            for (job, step), size in zip(batch.operations, run.sizes, strict=True):
                delivery = deliveries[job]
                is_judged = step == len(delivery.job.operations) and delivery.job.due is not None
                yield [
                    *(
                        machine,
                        run.position,
                        "run",
                        quoted(job),
                        step,
                        stamp(batch.start),
                        stamp(batch.end),
                    ),
                    *((None, None) if run.fill is None else (size, round(100 * run.fill))),
                    quoted(run.family),
                    stamp(delivery.job.due),
                    delivery.late_by if is_judged else None,
                ]


def _summary(
    problem: Problem, result: ResultData, index: int, timeline: Timeline, stamp: Stamp
) -> Rows:
    solution, count = result.solutions[index], len(result.solutions)
    yield ["problem", quoted(problem.name or None)]
    yield ["objectives", ", ".join(result.objectives)]
    if count > 1:
        yield ["plan", f"{index + 1} of {count}" + " (the knee)" * (index == result.knee)]
    yield from (["verdict", verdict] for verdict in verdicts(problem, result, solution))
    yield ["everything is done at", stamp(timeline.makespan)]
    yield ["late jobs", sum(delivery.late_by > 0 for delivery in timeline.deliveries)]
    for name, value in measure_schedule(problem, solution).items():
        if value or name in result.objectives:
            yield [name, tidy(value)]
    yield from ([f"lower bound of {name}", bound] for name, bound in result.lower_bounds.items())
    for machine, account in zip(problem.machines, machine_accounts(problem, solution), strict=True):
        share = round(100 * account.busy_time / (timeline.makespan or 1))
        yield [quoted(f"utilisation of {machine.name} (%)"), share]
    yield from (["note", quoted(note)] for note in result.notes)
    yield ["method", quoted(result.method)]


def plan_to_workbook(problem: Problem, result: ResultData, index: int) -> bytes:
    from batchshop.instances.tables.workbooks import to_workbook

    return to_workbook(plan_tables(problem, result, index))


def plan_to_csv(problem: Problem, result: ResultData, index: int) -> bytes:
    """One rectangle: the dispatch list has each job's lateness, and the summary follows it."""
    dispatch, _, summary, *_ = plan_tables(problem, result, index)
    margin = ["summary" if title == "activity" else None for title in dispatch.header]
    rows = [
        *([*row, None, None] for row in dispatch.rows),
        *([*margin, *row] for row in summary.rows),
    ]
    return to_csv(Table("", [*dispatch.header, *summary.header], rows))
