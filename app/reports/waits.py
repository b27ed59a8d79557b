"""The waits that a rule limits or that join two jobs, with the time that is left to spare."""

from collections.abc import Iterator
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Job
from batchshop.reports.timeline import Timeline


class Wait(NamedTuple):
    """From the end of an earlier step, of this job or of one of its parts, to a step's start."""

    job: Job
    step: int
    earlier_job: Job
    earlier_step: int
    since: Number
    start: Number
    most: Number | None
    rule: str

    @property
    def length(self) -> Number:
        return tidy(self.start - self.since)

    @property
    def slack(self) -> Number | None:
        """Below 0 only where a frozen past has made the limit give way."""
        return None if self.most is None else tidy(self.since + self.most - self.start)


def waits_before(timeline: Timeline, job: Job, step: int) -> Iterator[Wait]:
    most, spans = job.operations[step - 1].max_wait, []
    if step == 1 or most is not None:
        rule = "after" if step == 1 else "max_wait"
        spans += [(*own, most, rule) for own in awaited_steps(timeline.jobs, job.name, step)]
    for limit in (limit for limit in job.wait_limits if limit.to_step == step):
        spans.append((job.name, limit.from_step, limit.max_wait, "wait_limits"))
    for name, earlier, longest, rule in spans:
        times = timeline.home[name, earlier].batch.end, timeline.home[job.name, step].batch.start
        yield Wait(job, step, timeline.jobs[name], earlier, *times, longest, rule)


def waits_of(timeline: Timeline) -> Iterator[Wait]:
    for job in timeline.problem.jobs:
        for step, operation in enumerate(job.operations, 1):
            if job.after or job.wait_limits or operation.max_wait is not None:
                yield from waits_before(timeline, job, step)


def tightest_first(waits: Iterator[Wait]) -> list[Wait]:
    return sorted(waits, key=lambda wait: (wait.most is None, wait.slack or 0, wait.start))
