"""The annealer's inner loop. It can stop after any move and go on as if it had not."""

import math
from typing import NamedTuple

from batchshop.heuristics.driver.chain import Chain, count_acceptance
from batchshop.heuristics.driver.elite import Elite, claim_shelf
from batchshop.heuristics.engines.annealing.config import Config
from batchshop.heuristics.engines.annealing.evaluation.update import (
    evaluate_move,
    keep_times,
    refresh,
    update_tails,
)
from batchshop.heuristics.engines.annealing.evaluation.waiting import Scratch, hold_machine
from batchshop.heuristics.engines.annealing.moves.drafting import (
    PendingMove,
    clear_pending,
    complete_drafts,
)
from batchshop.heuristics.engines.annealing.moves.editing import apply_move, keep_move, undo_move
from batchshop.heuristics.engines.annealing.moves.kinds import draft_move
from batchshop.heuristics.engines.annealing.moves.packing import packing_gain
from batchshop.heuristics.engines.annealing.moves.screening import may_end_by, work_cost
from batchshop.heuristics.engines.annealing.saving import save_plan
from batchshop.heuristics.engines.annealing.state import Plan, Status
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, tolerated_loss, uniform
from batchshop.heuristics.runtime.table import Row, Table


class Log(Row):
    chain: Chain
    before_move: Status
    kind: int
    next_offer: float  # saving a large plan is slow, so it waits for this count of moves


class Annealer(NamedTuple):
    pending: PendingMove
    scratch: Scratch
    elite: Elite
    log: Table[Log]


_SAVED_AT_EVERY_MOVE = 1000  # operations
_MOVES_PER_KIND = 16


@kernel
def _offer(shop: Shop, plan: Plan, config: Config, annealer: Annealer) -> None:
    log = annealer.log[0]
    if plan.status[0].overrun > 0:
        return
    shelf = claim_shelf(plan.status[0].measures, config.goals, annealer.elite, log.chain.stream)
    if shelf < 0:
        return
    if shop.waits and not shop.coupled:
        # Undone moves leave their held ends behind on machines that this one did not touch.
        for machine in range(len(shop.machines)):
            hold_machine(shop, plan, config.settings[0].prices, annealer.scratch, machine)
    save_plan(shop, plan, annealer.elite.listings, shelf * (len(shop.operations) - 1))
    if len(shop.operations) > _SAVED_AT_EVERY_MOVE:
        log.next_offer = log.chain.tried + len(shop.operations)


@inlined
def _longest_allowed(
    shop: Shop, plan: Plan, config: Config, pending: PendingMove, allowance: float
) -> float:
    """Return the makespan past which the drafted move is hopeless; negative if it is anyway."""
    settings = config.settings[0]
    spare = allowance - work_cost(shop, plan, settings, pending)
    if settings.span_price <= 0:
        return math.inf if spare >= 0 else -1.0
    longest = (plan.status[0].measures.makespan + spare / settings.span_price) * (1 + 1e-12)
    return longest if may_end_by(shop, plan, settings, pending, longest) else -1.0


@inlined
def _try_move(shop: Shop, plan: Plan, config: Config, annealer: Annealer) -> None:
    settings, pending, log = config.settings[0], annealer.pending, annealer.log[0]
    if not (
        draft_move(shop, plan, settings, pending, log.chain.stream, log.kind)
        and complete_drafts(shop, plan, pending)
    ):
        return
    # Drawing the tolerated loss first lets an estimate reject the move before it is made.
    allowance, longest = tolerated_loss(log.chain.stream, settings.temperature), math.inf
    if shop.capacity_count:
        gain = packing_gain(shop, plan, pending)
        if gain == -math.inf:
            return
        allowance += settings.packing_price * gain
    if chance(log.chain.stream, settings.screening) and not plan.status[0].overrun:
        longest = _longest_allowed(shop, plan, config, pending, allowance)
        if longest < 0:
            return
    log.before_move = plan.status[0]
    apply_move(shop, plan, pending)
    longest, dearest = math.inf if shop.wears else longest, log.before_move.cost + allowance
    evaluate_move(shop, plan, config, pending, annealer.scratch, longest, dearest)
    log.chain.evaluated += 1
    if plan.status[0].cost > dearest:
        if (
            len(config.goals) > 1
            and plan.status[0].cost < math.inf
            and log.chain.tried >= log.next_offer
        ):
            _offer(shop, plan, config, annealer)
        undo_move(shop, plan, pending)
        plan.status[0] = log.before_move
        return
    keep_times(shop, plan, pending)
    keep_move(plan, pending)
    log.chain.cost = log.before_move.cost
    count_acceptance(log.chain, plan.status[0].cost)
    if settings.ordered and settings.span_price > 0:
        update_tails(shop, plan, pending)
    if log.chain.tried >= log.next_offer:
        _offer(shop, plan, config, annealer)


@entry
def anneal(shop: Shop, plan: Plan, config: Config, annealer: Annealer, moves: int) -> None:
    """Try so many moves. With none, evaluate the plan afresh and offer it to the elite."""
    status, log = plan.status[0], annealer.log[0]
    refresh_after = 24 if shop.coupled else 100 * len(shop.operations)
    if moves == 0:
        refresh(shop, plan, config, annealer.pending, annealer.scratch, uniform(log.chain.stream))
        _offer(shop, plan, config, annealer)
    for _ in range(moves if len(shop.movable) else 0):
        if status.changes >= refresh_after:
            refresh(
                shop, plan, config, annealer.pending, annealer.scratch, uniform(log.chain.stream)
            )
        # A run of moves of one kind spares the processor many mispredicted branches.
        if int(log.chain.tried) % _MOVES_PER_KIND == 0:
            log.kind = config.move_kinds[below(log.chain.stream, len(config.move_kinds))]
        log.chain.tried += 1
        _try_move(shop, plan, config, annealer)
        clear_pending(plan, annealer.pending)
