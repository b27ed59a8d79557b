"""What a replan needs to know of an order beyond its jobs."""

from collections.abc import Sequence

from batchshop.core.problem.paperwork import LooseEnds, OrderPapers, StepPapers
from batchshop.core.problem.shop import Job
from batchshop.instances.tables.records.sizes import number_of
from batchshop.instances.tables.shops.fitting import Machines, Order
from batchshop.instances.tables.shops.progress import without_first
from batchshop.instances.tables.shops.splitting import Shares


def papers_of(
    order: Order, lots: Sequence[Job], shares: Shares, machines: Machines, gone: Sequence[str]
) -> OrderPapers:
    """`lots` still have the steps that are done. `gone` are awaited orders that are not planned."""
    source = order.record.source("quantity")
    written = number_of(source.row, "quantity") if "quantity" in source else None
    in_pieces = source.values.get("quantity")
    steps = {
        order.job.label_of(index + 1): _step_papers(order, index, machines)
        for index, options in enumerate(order.options)
        if not options.only_takes_time
    }
    return OrderPapers(
        steps,
        {lot.name: share for lot, share in zip(lots, shares, strict=True)},
        order.quantity,
        in_pieces / written if written and isinstance(in_pieces, int | float) else 1,
        is_in_pieces=bool(order.pieces),
        has_size=not order.counts_as_one,
        may_split=order.may_split or order.quantity is not None,
        largest_share=min(1, order.lot_share or 1, order.largest_share(machines)),
        loose_ends=_loose_ends(order, lots[0], gone),
    )


def _step_papers(order: Order, index: int, machines: Machines) -> StepPapers:
    step, share, varying = order.job.operations[index], order.step_shares[index], {}
    for name, timing in order.options[index].timings.items():
        if not timing.varies:
            continue
        varying[name] = (order.quantity or 0) * share * timing.per_piece
        varying[name] += order.job.size_at(step) * timing.per_size
        if timing.per_order and machines[name].runs_batches:  # Each load takes its full time.
            loads = order.count_for(order.share_on(step, machines[name])) or 1
            step = step.replace(
                times={**step.times, name: step.times[name] + timing.per_order / loads}
            )
        else:
            varying[name] += timing.per_order
    called = order.steps[index].lines[0].values.get("operation")
    return StepPapers(step, varying, share, called if isinstance(called, str) else None)


def _loose_ends(order: Order, lot: Job, gone: Sequence[str]) -> LooseEnds:
    ends = order.loose_ends._replace(after=gone) if gone else order.loose_ends
    if order.steps_done:
        return without_first(lot, order.steps_done, ends)[1]
    # A first step that only takes time has been added to the release.
    if (delay := lot.release - order.job.release) > 0:
        most = None if ends.max_wait is None else ends.max_wait + delay
        return ends._replace(
            min_wait=ends.min_wait + delay, max_wait=most, is_delay=not ends.has_waits
        )
    return ends
