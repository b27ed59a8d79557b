"""Brings a plan's times, measures and cost up to date, after a move or from nothing."""

import math

from batchshop.heuristics.engines.annealing.config import Config
from batchshop.heuristics.engines.annealing.evaluation.accounting import account_for_machine
from batchshop.heuristics.engines.annealing.evaluation.exact_waiting import hold_shop_exactly
from batchshop.heuristics.engines.annealing.evaluation.local_timing import (
    AFRESH,
    KEEP,
    TRY,
    time_locally,
)
from batchshop.heuristics.engines.annealing.evaluation.pulling import pull_waits
from batchshop.heuristics.engines.annealing.evaluation.scoring import (
    actual_end,
    score_jobs,
    score_plan,
)
from batchshop.heuristics.engines.annealing.evaluation.timing import (
    earliest_makespan,
    time_machine,
    time_shop,
    update_machine_tails,
    update_shop_tails,
)
from batchshop.heuristics.engines.annealing.evaluation.waiting import (
    Scratch,
    hold_machine,
    hold_shop,
)
from batchshop.heuristics.engines.annealing.moves.drafting import PendingMove
from batchshop.heuristics.engines.annealing.state import Plan, last_batch
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _score_machine(shop: Shop, plan: Plan, machine: int) -> None:
    last = plan.batches[last_batch(shop, plan, machine)]
    plan.machines[machine].sums.makespan = actual_end(shop, last)
    if shop.scores_jobs:
        score_jobs(shop, plan, machine)


@kernel
def _keep_wait_limits(
    shop: Shop, plan: Plan, config: Config, pending: PendingMove, dearest: float
) -> None:
    """They only ever put batches off, so a move that is too dear without them is spared this."""
    status = plan.status[0]
    if status.cost > dearest:
        status.cost = math.inf
        return
    excess = pull_waits(shop, plan, pending, dearest == math.inf)
    for machine in range(len(shop.machines)):
        _score_machine(shop, plan, machine)
    score_plan(shop, plan, config)
    status.overrun += excess
    status.cost += config.settings[0].overrun_price * excess


@kernel
def evaluate_move(
    shop: Shop,
    plan: Plan,
    config: Config,
    pending: PendingMove,
    scratch: Scratch,
    longest_allowed: float,
    dearest: float,
) -> None:
    """The cost may be infinite if it is over `dearest`, or the makespan over `longest_allowed`."""
    settings = config.settings[0]
    if shop.coupled:
        if not time_shop(shop, plan, pending, longest_allowed):
            plan.status[0].cost = math.inf
            return
        if shop.waits and settings.exact_timing:
            hold_shop_exactly(shop, plan, settings, scratch)
        elif shop.waits:
            hold_shop(shop, plan, settings.prices, scratch)
        for machine in range(len(shop.machines)):
            _score_machine(shop, plan, machine)
    else:
        for index in range(pending.move[0].machine_count):
            machine = pending.saved_machines[index].machine
            if shop.is_local:
                time_locally(
                    shop, plan, pending, machine, TRY if pending.move[0].draft_count else AFRESH
                )
            elif settings.ordered:
                time_machine(shop, plan, pending, machine)
                if shop.waits:
                    hold_machine(shop, plan, settings.prices, scratch, machine)
                _score_machine(shop, plan, machine)
            else:
                plan.machines[machine].sums.makespan = plan.machines[machine].sums.busy_time
    score_plan(shop, plan, config)
    if len(shop.limited_waits):
        _keep_wait_limits(shop, plan, config, pending, dearest)


@inlined
def keep_times(shop: Shop, plan: Plan, pending: PendingMove) -> None:
    for index in range(pending.move[0].machine_count if shop.is_local else 0):
        time_locally(shop, plan, pending, pending.saved_machines[index].machine, KEEP)


@inlined
def update_tails(shop: Shop, plan: Plan, pending: PendingMove) -> None:
    if shop.coupled:
        update_shop_tails(shop, plan, 0 if shop.wears else pending.move[0].last_changed)
    else:
        for index in range(pending.move[0].machine_count):
            update_machine_tails(shop, plan, pending.saved_machines[index].machine)


@kernel
def _sort_by_time(shop: Shop, plan: Plan, scratch: Scratch, lateness: float) -> None:
    """Sort the batches by a time between their earliest and latest, and number their keys.

    Which moves the keys allow depends on this order, so `lateness` should vary. A stable sort
    into buckets takes linear time and keeps every batch after those that it waits for.
    """
    makespan, counts = earliest_makespan(shop, plan), scratch.counts
    buckets = len(counts) - 1
    for bucket in range(buckets + 1):
        counts[bucket] = 0
    current = plan.batches[0].after
    while current:
        batch = plan.batches[current]
        time = batch.end - batch.length / 2 + lateness * (makespan - batch.end - batch.tail)
        bucket = int(time / (makespan + 1e-30) * (buckets - 1))
        # Rounding must not put a batch ahead of one that it waits for.
        bucket = max(bucket, int(plan.batches[plan.sequence[batch.slot - 1]].key))
        member = batch.first_member
        while member:
            earlier = plan.assigned[shop.operations[member].previous].batch
            bucket = max(bucket, int(plan.batches[earlier].key))
            member = plan.assigned[member].next_member
        batch.key = min(bucket, buckets - 1)
        counts[int(batch.key) + 1] += 1
        current = batch.after
    for bucket in range(buckets):
        counts[bucket + 1] += counts[bucket]
    current = plan.batches[0].after
    while current:
        bucket = int(plan.batches[current].key)
        scratch.queue[counts[bucket]] = current
        counts[bucket] += 1
        current = plan.batches[current].after
    for rank in range(counts[buckets]):
        batch = plan.batches[scratch.queue[rank]]
        batch.key, batch.before, batch.after = rank + 1, current, 0
        plan.batches[current].after = plan.batches[0].before = scratch.queue[rank]
        current = scratch.queue[rank]


@kernel
def refresh(
    shop: Shop, plan: Plan, config: Config, pending: PendingMove, scratch: Scratch, lateness: float
) -> None:
    """Evaluate the whole plan, which also clears the rounding that running totals gather."""
    move = pending.move[0]
    for machine in range(len(shop.machines)):
        account_for_machine(shop, plan, machine)
        pending.saved_machines[machine].machine = machine
    move.machine_count = len(shop.machines)
    move.first_changed = move.last_changed = 0
    evaluate_move(shop, plan, config, pending, scratch, math.inf, math.inf)
    update_tails(shop, plan, pending)
    move.machine_count = move.end_count = 0
    if shop.coupled:
        _sort_by_time(shop, plan, scratch, lateness)
    plan.status[0].changes = 0
