"""Makes a job of each of an order's lots, and leaves out machines that are too small for it."""

import re
from collections.abc import Mapping

from batchshop.core.numbers import Number, show, tidy
from batchshop.core.problem.shop import Job, Operation
from batchshop.core.replanning.lot_jobs import takes
from batchshop.instances.tables.shops.delays import with_delays
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.splitting import Shares

_AMOUNT = re.compile(r"[1-9][\d.,' ]*|0[.,]\d+")
_NUMBERING = re.compile(r"\b(no|nr|num|number|id|code|order|ref)\b|nummer|#", re.IGNORECASE)


def lots_of(order: Order, shares: Shares, machines: Machines, nowhere: str) -> list[Job]:
    numbers = range(1, len(shares) + 1) if shares[1:] else [0]
    lots = (_lot(order, *own, machines) for own in zip(shares, numbers, strict=True))
    return [with_delays(lot, order, nowhere) for lot in lots]


def _lot(order: Order, share: float, number: int, machines: Machines) -> Job:
    job = order.job
    varies = any(timing.varies for own in order.options for timing in own.timings.values())
    if not (order.may_split or varies):
        return job
    if number:
        job = job.replace(
            name=f"{job.name}/{number}",
            size=job.size if order.counts_as_one else tidy(job.size * share),
            sizes=_shares_of(job.sizes, share),
            order=job.name,
            details=_details(order, share),
        )
    steps = [_step(order, job, index, share, machines) for index in range(len(job.operations))]
    return job.replace(operations=steps)


def _details(order: Order, share: float) -> dict[str, str] | None:
    """A lot has its own quantity. Any other amount is still the whole order's."""
    header, details = order.record.source("quantity").sheet.header, dict(order.job.details or {})
    own = next(p for p in order.record.parts or [order.record] if p.sheet.layout.name == "Orders")
    for title in own.sheet.header.details.values():
        if _AMOUNT.fullmatch(details.get(title, "")) and not _NUMBERING.search(title):
            details[title] += " (whole order)"
    if order.quantity and "quantity" in header.claims:
        title = header.title_of("quantity")
        details |= {
            title: show(tidy(order.quantity * share)),
            f"{title} (order)": show(order.quantity),
        }
    return details or None


def _shares_of(sizes: Mapping[str, float] | None, share: float) -> Mapping[str, float] | None:
    return sizes and {name: tidy(amount * share) for name, amount in sizes.items()}


def _step(order: Order, lot: Job, index: int, share: float, machines: Machines) -> Operation:
    step = whole = order.job.operations[index]
    if step.size is not None or step.sizes:
        size, sizes = step.size and tidy(step.size * share), _shares_of(step.sizes, share)
        step = step.replace(size=size, sizes=sizes)
    pieces = tidy((order.quantity or 0) * share * order.step_shares[index])
    times: dict[str, Number] = {}
    for name in [name for name in step.times if takes(machines[name], lot, step)] or step.times:
        timing, part = order.options[index].timings[name], share
        if timing.per_order and machines[name].runs_batches:
            part = 1 / (order.count_for(order.share_on(whole, machines[name])) or 1)
        varying = pieces * timing.per_piece + lot.size_at(step) * timing.per_size
        times[name] = tidy(step.times[name] + varying + part * timing.per_order)
    power = {machine: own for machine, own in (step.power or {}).items() if machine in times}
    return step.replace(times=times, power=power or None)
