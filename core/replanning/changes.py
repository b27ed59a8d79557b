"""What a new plan changes, for the people who must act on it."""

from collections.abc import Iterator, Sequence

from batchshop.core.errors import listing
from batchshop.core.numbers import coincide, is_by
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.matching import labels_of, steps_today
from batchshop.core.result import Change
from batchshop.core.schedule import Schedule
from batchshop.core.wording import Wording


def changes_between(
    problem: Problem, before: Schedule, after: Schedule, frozen_until: float | None
) -> Iterator[Change]:
    """`before` is the plan as it was saved. Steps that had finished and left are no change."""
    today, old = steps_today(problem, before), {}
    for batch in before.batches:
        for member, label in zip(batch.operations, labels_of(batch), strict=False):
            if member in today:
                old[today[member]] = batch
            elif frozen_until is None or not is_by(batch.end, frozen_until):
                yield Change("gone", member[0], label, batch.machine, batch.start)
    new = {member: batch for batch in after.batches for member in batch.operations}
    for job in problem.jobs:
        for step in range(1, len(job.operations) + 1):
            was, now, label = old.get((job.name, step)), new[job.name, step], job.label_of(step)
            if was is None:
                yield Change("new", job.name, label, None, None, now.machine, now.start)
            elif was.machine != now.machine or not coincide(was.start, now.start):
                yield Change(
                    "moved", job.name, label, was.machine, was.start, now.machine, now.start
                )
        if was and job.due is not None and is_by(was.end, job.due) != is_by(now.end, job.due):
            kind = "on time" if is_by(now.end, job.due) else "late"
            yield Change(kind, job.name, label, was.machine, was.end, now.machine, now.end)  # type: ignore[arg-type]


def summary_of(problem: Problem, changes: Sequence[Change]) -> Iterator[str]:
    def of_kind(kind: str) -> list[Change]:
        return [change for change in changes if change.kind == kind]

    def named(some: list[Change]) -> str:
        return listing(map(repr, dict.fromkeys(change.job for change in some)))

    def shift(change: Change) -> float:
        return (change.new_time or 0) - (change.old_time or 0)

    moved, count = of_kind("moved"), problem.operation_count
    yield f"{count - len(moved) - len(of_kind('new'))} of {count} steps stay as they were."
    for some, what in (
        (of_kind("new"), "are new"),
        (of_kind("gone"), "are cancelled"),
        ([c for c in moved if c.old_machine != c.new_machine], "moved to another machine"),
    ):
        if some:
            yield f"{len(some)} {what}: {named(some)}."
    for word, sign in (("later", 1), ("earlier", -1)):
        steps = [c for c in moved if c.old_machine == c.new_machine and sign * shift(c) > 0]
        if steps := sorted(steps, key=lambda change: -abs(shift(change))):
            most = Wording(problem).duration(abs(shift(steps[0])))
            yield f"{len(steps)} moved {word}, by up to {most}: {named(steps)}."
    for kind in ("late", "on time"):
        if jobs := of_kind(kind):
            yield f"Now {kind}: {named(jobs)}."
