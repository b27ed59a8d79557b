"""What the dispatch list and the load sheets both say of a step."""

from collections.abc import Iterator, Sequence

from batchshop.core.problem.shop import Job
from batchshop.reports.runs import Run
from batchshop.reports.tables.cells import Cells, detail_titles, with_details
from batchshop.reports.timeline import Timeline
from batchshop.reports.waits import waits_before

Rows = Iterator[Sequence[object]]
TIES = ("tool", "after", "start by")
_RARE_TITLES = frozenset({*TIES, "setup class", "emptied", "min load"})


def step_header(
    own: Sequence[str], details: Sequence[str], rows: Sequence[Sequence[object]]
) -> list[str]:
    """A user's column keeps a title such as `Tool` while the plan has no use for its own."""
    taken = [
        title
        for k, title in enumerate(own)
        if title not in _RARE_TITLES or any(row[k] is not None for row in rows)
    ]
    return [*own, *with_details(taken, details)[len(taken) :]]


def step_detail_titles(timeline: Timeline) -> list[str]:
    jobs = timeline.problem.jobs
    return detail_titles([*jobs, *(step for job in jobs for step in job.operations)])


def has_setup_classes(runs: Sequence[Run]) -> bool:
    return any(run.setup_class != run.family for run in runs)


def ties(timeline: Timeline, cells: Cells, job: Job, step: int) -> Sequence[object]:
    """The tools that a step holds, the parts that it needs, and its last start by a wait limit."""
    if not (job.holds or job.after or job.wait_limits):
        return None, None, None
    tools = [hold.resource for hold in job.holds if hold.from_step <= step <= hold.to_step]
    ends = [w.since + w.most for w in waits_before(timeline, job, step) if w.most is not None]
    names = (cells.name(", ".join(own) or None) for own in (tools, job.after if step == 1 else ()))
    return *names, cells.deadline(min(ends, default=None))
