"""A step that only takes time becomes a wait, with a step of no length to mark its end."""

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Job, Operation
from batchshop.instances.tables.shops.fitting import Order

_LAST_REST = "rest"
_HOLDS_NOTHING = "the step only takes time, so it holds nothing while that passes."


def with_delays(lot: Job, order: Order, nowhere: str) -> Job:
    if not any(own.only_takes_time or own.rest for own in order.options):
        return lot
    steps: list[Operation] = []
    release, rest = lot.release, 0.0
    for index, (step, options) in enumerate(zip(lot.operations, order.options, strict=True)):
        if options.only_takes_time and step.times:
            rest += min(step.times.values())
            step = step.replace(times=dict.fromkeys(step.times, 0))
            if step.uses or any(hold.from_step == index + 1 for hold in lot.holds):
                order.steps[index].lines[0].remark("", _HOLDS_NOTHING)
        if index or order.waits:
            step = _after(step, rest)
        else:
            release = tidy(release + rest)
        if index and order.options[index - 1].only_takes_time and step.max_wait is not None:
            steps[-1] = _pinned(steps[-1], is_first=index == 1 and not order.waits)
        steps.append(step)
        rest = options.rest
    if rest:
        steps.append(Operation({nowhere: 0}, min_wait=rest, label=_LAST_REST))
    return lot.replace(operations=steps, release=release)


def _after(step: Operation, time: Number) -> Operation:
    most = None if step.max_wait is None else tidy(step.max_wait + time)
    return step.replace(min_wait=tidy(step.min_wait + time), max_wait=most) if time else step


def _pinned(mark: Operation, is_first: bool) -> Operation:
    """A limit on the wait after it would mean nothing if the mark could come late."""
    return mark if is_first or mark.max_wait is not None else mark.replace(max_wait=mark.min_wait)
