"""Which job holds which tool when, and how close each wait comes to its limit."""

from batchshop.instances.tables.cells.grids import Table, table_of
from batchshop.reports.resources import usages
from batchshop.reports.tables.cells import Cells
from batchshop.reports.timeline import Timeline
from batchshop.reports.waits import tightest_first, waits_of


def tools_table(timeline: Timeline, cells: Cells) -> Table:
    header = ["tool", "job", "amount", "from step", "to step", "taken", "returned", "free again"]
    rows = [
        [
            *(cells.name(hold.resource), cells.name(job.name), hold.amount),
            *(cells.label(job.label_of(step)) for step in (hold.from_step, hold.to_step)),
            *map(cells.moment, (taken, returned, free_again)),
        ]
        for usage in (usages(timeline) if any(j.holds for j in timeline.problem.jobs) else ())
        for job, hold, taken, returned, free_again, _ in usage.holdings
    ]
    return Table("Tools", header, rows)


def waits_table(timeline: Timeline, cells: Cells) -> Table:
    header = ["job", "step", "after job", "after step", "since", "start"]
    header += map(cells.duration_title, ("waits", "may wait", "to spare"))
    rows = (
        [
            *(cells.name(wait.job.name), cells.label(wait.job.label_of(wait.step))),
            cells.name(wait.earlier_job.name),
            cells.label(wait.earlier_job.label_of(wait.earlier_step)),
            *map(cells.moment, (wait.since, wait.start)),
            *map(cells.duration, (wait.length, wait.most, wait.slack)),
        ]
        for wait in tightest_first(waits_of(timeline))
    )
    return table_of("Waits", header, rows, needed=1)
