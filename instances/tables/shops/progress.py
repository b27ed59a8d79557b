"""How far an order has got, by its status and its next step."""

from collections.abc import Mapping, Sequence

from batchshop.core.errors import listing
from batchshop.core.problem.paperwork import LooseEnds
from batchshop.core.problem.shop import Job, WaitLimit
from batchshop.core.wording import counted
from batchshop.instances.notices import notify
from batchshop.instances.tables.records.facts import Records, agreed, grouped
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.steps import Step
from batchshop.instances.tables.shops.stretches import StepFinder
from batchshop.instances.tables.vocabulary.units import squeezed

_HELD = frozenset({"onhold", "hold", "held", "stopped", "suspended", "quarantine", "qahold"})
_BLOCKED = "blocked"  # Odoo says that of a step which only waits for the one before.
_OVER = frozenset(
    {"done", "finished", "complete", "completed", "closed", "cancelled", "canceled", "teco"}
)


def _status(record: Record) -> str:
    return squeezed(record.text("status") or "")


def left_out(
    orders: Records, awaited: Mapping[str, Sequence[str]]
) -> tuple[frozenset[str], frozenset[str]]:
    """Return the orders on hold, with those that wait for one, and the orders that are over."""
    if not any("status" in record for record in orders):
        return frozenset(), frozenset()
    held, closed, groups = [], [], grouped(orders, "job")
    for name, rows in groups.items():
        words = list(map(_status, rows))
        # A step's row speaks only for that step, unless the first row alone has a status.
        said = set(words) if any(words[1:]) or "step" in rows[0].sheet.columns else {words[0]}
        if said <= _OVER:
            closed.append(name)
        elif said & _HELD or said - {""} == {_BLOCKED}:
            held.append(name)
    waiting: list[str] = []
    while more := [
        name
        for name, others in awaited.items()
        if name not in (*held, *waiting, *closed) and not {*held, *waiting}.isdisjoint(others)
    ]:
        waiting += more
    for names, why in (
        (held, "on hold"),
        (waiting, "waiting for an order on hold"),
        (closed, "finished or cancelled"),
    ):
        if names:
            notify(f"{why}, and so not planned: {counted(len(names), 'order')} ({listing(names)}).")
        for record in (record for name in names for record in groups[name]):
            record.dismiss()
    return frozenset([*held, *waiting]), frozenset(closed)


def steps_done(steps: Sequence[Step], owner: str) -> int:
    """Return how many of an order's first steps are behind it."""
    if not any(line.has_any(("status", "next_step")) for step in steps for line in step.lines):
        return 0
    lines = [line for step in steps for line in step.lines]
    are_over = [{*map(_status, step.lines)} <= _OVER for step in steps]
    count = are_over.index(False) if False in are_over else 0
    for step, is_over in list(zip(steps, are_over, strict=True))[count:]:
        if is_over:
            step.lines[0].remark("status", "an earlier step is still open, so this is planned too.")
    if "next_step" in agreed(lines, ["next_step"], owner):
        line = next(line for line in lines if "next_step" in line)
        if (line.text("next_step") or "").strip("-0."):
            count = max(count, (StepFinder(steps).number(line, "next_step") or 1) - 1)
    return count


def without_first(job: Job, count: int, ends: LooseEnds) -> tuple[Job, LooseEnds]:
    """Also return the rules that counted from those steps."""
    labels = [job.label_of(number) for number in range(1, len(job.operations) + 1)]
    first, *others = (
        s.replace(label=own) for s, own in list(zip(job.operations, labels, strict=True))[count:]
    )
    cut = [
        (labels[own.from_step - 1], labels[own.to_step - 1], own.max_wait)
        for own in job.wait_limits
        if own.from_step <= count < own.to_step
    ]
    limits = [
        WaitLimit(own.from_step - count, own.to_step - count, own.max_wait)
        for own in job.wait_limits
        if own.from_step > count
    ]
    holds = [
        own.replace(from_step=max(1, own.from_step - count), to_step=own.to_step - count)
        for own in job.holds
        if own.to_step > count
    ]
    steps = [first.replace(min_wait=0, max_wait=None), *others]
    cut += (own for own in ends.wait_limits if own[1] in labels[count:])
    return (
        job.replace(operations=steps, wait_limits=limits, holds=holds, after=()),
        LooseEnds(first.min_wait, first.max_wait, cut, (), labels[:count]),
    )
