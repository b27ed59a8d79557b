"""The dispatch list, which can be edited and read back, and each furnace's load sheet."""

from collections.abc import Iterator, Sequence

from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Machine
from batchshop.instances.tables.grids import Table, table_of
from batchshop.reports.tables.cells import Cells, detail_titles, with_details
from batchshop.reports.timeline import Run, Timeline

Rows = Iterator[Sequence[object]]
_PLACE = ["machine", "batch", "activity", "job", "step", "start", "end"]
_PIN, _MARK = "pin", "x"


def step_detail_titles(timeline: Timeline) -> list[str]:
    jobs = timeline.problem.jobs
    return detail_titles([*(step for job in jobs for step in job.operations), *jobs])


def dispatch_list(timeline: Timeline, cells: Cells) -> Table:
    titles = step_detail_titles(timeline)
    facts = [cells.size_title("size"), "fill (%)", "family", "due", cells.duration_title("late by")]
    header = with_details([*_PLACE, *facts, "whole order done", _PIN], titles)
    rows = list(_dispatch_rows(timeline, cells, titles, len(header)))
    used = [k for k in range(len(header)) if any(row[k] is not None for row in rows)]
    kept = sorted({*range(len(_PLACE)), header.index(_PIN), *used})
    return Table(
        "Dispatch", [header[k] for k in kept], [[row[k] for k in kept] for row in rows], True
    )


def _dispatch_rows(timeline: Timeline, cells: Cells, titles: list[str], width: int) -> Rows:
    stamp, blanks = cells.moment, [None] * (width - len(_PLACE))
    order_ends = {
        lot.name: order.end for order in timeline.orders if order.lots[1:] for lot in order.lots
    }
    for name, lane in timeline.lanes.items():
        machine = cells.name(name)
        for run in lane:
            batch, start, end = run.batch, stamp(run.batch.start), stamp(run.batch.end)
            if stop := run.stop:
                times = stamp(stop.start), stamp(stop.end)
                yield [machine, None, "maintenance", None, None, *times, *blanks]
            if run.setup_time:
                times = stamp(run.setup_start), start
                yield [machine, run.position, "setup", None, None, *times, *blanks]
            for (job, own), (_, step) in zip(run.members, batch.operations, strict=True):
                is_last = step == len(job.operations)
                is_judged = is_last and job.due is not None
                yield [
                    *(machine, run.position, "run", cells.name(job.name)),
                    *(cells.label(own.label) if own.label else step, start, end),
                    *((None, None) if run.fill is None else (job.size_at(own), _percent(run))),
                    cells.name(run.family),
                    stamp(job.due),
                    cells.duration(timeline.deliveries[job.name].late_by) if is_judged else None,
                    stamp(order_ends.get(job.name)) if is_last else None,
                    _MARK if batch.pinned else None,
                    *cells.details(titles, job, own),
                ]


def load_sheet(timeline: Timeline, cells: Cells, machine: Machine, titles: list[str]) -> Table:
    """A row for each member. A load's first row also describes the load."""
    load = ["load", "recipe", "setup from", "start", "end", cells.size_title("total"), "fill (%)"]
    member = ["job", "step", cells.size_title("size"), "then to", "at the latest"]
    rows = [
        row for run in timeline.lanes[machine.name] for row in _load(timeline, cells, run, titles)
    ]
    return table_of(f"Loads {machine.name}", with_details(load + member, titles), rows, 1)


def _load(timeline: Timeline, cells: Cells, run: Run, titles: list[str]) -> Rows:
    stamp, batch = cells.moment, run.batch
    load = [
        *(run.position, cells.name(run.family), stamp(run.setup_start) if run.setup_time else None),
        *(stamp(batch.start), stamp(batch.end), tidy(sum(run.sizes)), _percent(run)),
    ]
    for (job, own), (_, step) in zip(run.members, batch.operations, strict=True):
        onward: list[object] = [None, None]
        if following := timeline.home.get((job.name, step + 1)):
            limit = job.operations[step].max_wait
            onward = [
                cells.name(following.batch.machine),
                None if limit is None else stamp(batch.end + limit),
            ]
        member = cells.name(job.name), cells.label(job.label_of(step)), job.size_at(own)
        yield [*load, *member, *onward, *cells.details(titles, job, own)]
        load = [None] * len(load)


def _percent(run: Run) -> int:
    return round(100 * (run.fill or 0))
