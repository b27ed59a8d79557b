"""Says which limits the nearest plan misses, where no valid one was found."""

from collections.abc import Collection, Iterator

from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.errors import listing
from batchshop.core.problem.rules import WAIVABLE
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule, Waiver
from batchshop.core.wording import Wording, counted

NEAREST = "The nearest plan"
_MOST_NAMED = 8
_CURE = "Loosen these, or allow more time."


def describe_misses(
    problem: Problem, plan: Schedule, until: float | None, waived: Collection[Waiver]
) -> Iterator[str]:
    """Apart from these, the plan keeps every rule."""
    if misses := missed_limits(problem, plan, until, waived):
        count = counted(len(misses), "limit")
        yield f"{NEAREST} misses {count}: {listing(misses, _MOST_NAMED)}. {_CURE}"
    if left := jobs_left(problem, plan):
        yield (
            f"{NEAREST} has no place for {counted(len(left), 'job')}: "
            f"{listing(left, _MOST_NAMED)}. "
            "Add working hours, loosen their limits, or allow more time."
        )


def missed_limits(
    problem: Problem, plan: Schedule, until: float | None, waived: Collection[Waiver]
) -> list[str]:
    """The largest come first."""
    words, jobs = Wording(problem), {job.name: job for job in problem.jobs}
    misses = []
    for text, rule, subject, (name, step), excess in violations_of(problem, plan):
        if is_past(subject, until) or (name, step, rule) in waived:
            continue
        if rule == "finish_by":
            text = f"job {name!r} ends {words.duration(excess)} after its finish_by"
        elif rule in WAIVABLE:
            label, limit = jobs[name].label_of(step), rule.replace("wait_limits", "wait limit")
            text = f"job {name!r} step {label} waits {words.duration(excess)} over its {limit}"
        if rule in WAIVABLE | {"min_load", "forbidden"}:
            misses.append((excess, text))
    return [text for _, text in sorted(misses, key=lambda miss: -miss[0])]


def jobs_left(problem: Problem, plan: Schedule) -> list[str]:
    placed = {member for batch in plan.batches for member in batch.operations}
    return [
        repr(job.name)
        for job in problem.jobs
        if any((job.name, step + 1) not in placed for step in range(len(job.operations)))
    ]
