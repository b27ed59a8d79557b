"""The dispatch list, which can be edited and read back, and each furnace's load sheet."""

from collections.abc import Iterator, Sequence

from batchshop.core.numbers import tidy
from batchshop.instances.tables.grids import Table, table_of
from batchshop.reports.tables.cells import Cells, detail_titles, with_details
from batchshop.reports.timeline import Run, Timeline

Rows = Iterator[Sequence[object]]
_PLACE = ["machine", "batch", "activity", "job", "step", "start", "end"]
_PIN, _MARK = "pin", "x"
_MOST_PRINTED_DETAILS = 4  # More would make the print too small.


def _detail_titles(timeline: Timeline) -> list[str]:
    jobs = timeline.problem.jobs
    return detail_titles([*jobs, *(step for job in jobs for step in job.operations)])


def dispatch_list(timeline: Timeline, cells: Cells) -> Table:
    titles = _detail_titles(timeline)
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


def load_sheets(timeline: Timeline, cells: Cells) -> list[Table]:
    """A row for each member. A load's first row also describes the load."""
    titles = _detail_titles(timeline)[:_MOST_PRINTED_DETAILS]
    load = ["load", "recipe", "setup", "start", "end", cells.size_title("total"), "fill (%)"]
    header = with_details([*load, "job", "step", cells.size_title("size"), "then to"], titles)
    return [
        table_of(
            f"Loads {machine.name}",
            header,
            (row for run in lane for row in _load(timeline, cells, run, titles)),
            needed=1,
        )
        for machine in timeline.problem.machines
        if machine.capacity and (lane := timeline.lanes[machine.name])
    ]


def _load(timeline: Timeline, cells: Cells, run: Run, titles: list[str]) -> Rows:
    batch, words = run.batch, cells.words
    setup = words.duration(run.setup_time) if run.setup_time else None
    times = cells.moment(batch.start), cells.moment(batch.end)
    load = [
        run.position,
        cells.name(run.family),
        setup,
        *times,
        tidy(sum(run.sizes)),
        _percent(run),
    ]
    for (job, own), (_, step) in zip(run.members, batch.operations, strict=True):
        following = timeline.home.get((job.name, step + 1))
        onward = following and cells.name(following.batch.machine)
        if following and (limit := job.operations[step].max_wait) is not None:
            onward = f"{onward} within {words.duration(limit)}" if limit else f"{onward} at once"
        member = cells.name(job.name), cells.label(job.label_of(step)), job.size_at(own)
        yield [*load, *member, onward, *cells.details(titles, job, own)]
        load = [None] * len(load)


def _percent(run: Run) -> int:
    return round(100 * (run.fill or 0))
