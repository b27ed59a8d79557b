"""The annealer's inner loop. It can stop after any move and go on as if it had not."""

import math
from typing import NamedTuple

from batchshop.heuristics.kernels.aim import Aim
from batchshop.heuristics.kernels.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.drafting import Desk, clear_desk, complete_drafts
from batchshop.heuristics.kernels.editing import apply_move, keep_move, undo_move
from batchshop.heuristics.kernels.elite import Elite, claim_shelf
from batchshop.heuristics.kernels.evaluation import evaluate_move, keep_times, refresh, update_tails
from batchshop.heuristics.kernels.listing import save_plan
from batchshop.heuristics.kernels.moves import draft_move
from batchshop.heuristics.kernels.plan import Plan, Status
from batchshop.heuristics.kernels.randomness import Dice, below, chance, uniform
from batchshop.heuristics.kernels.screening import may_end_by, work_cost
from batchshop.heuristics.kernels.shop import Shop
from batchshop.heuristics.kernels.table import Row, Table
from batchshop.heuristics.kernels.waiting import Scratch, hold_machine


class Log(Row):
    dice: Dice
    before_move: Status
    kind: int
    tried: float
    evaluated: float
    accepted: float
    next_offer: float  # saving a large plan is slow, so it waits for this count of moves


class Annealer(NamedTuple):
    desk: Desk
    scratch: Scratch
    elite: Elite
    log: Table[Log]


_SAVED_AT_EVERY_MOVE = 1000  # operations
_MOVES_PER_KIND = 16


@kernel
def _offer(shop: Shop, plan: Plan, aim: Aim, annealer: Annealer) -> None:
    log = annealer.log[0]
    if plan.status[0].overrun > 0:
        return
    shelf = claim_shelf(plan.status[0].measures, aim.goals, annealer.elite, log.dice)
    if shelf < 0:
        return
    if shop.waits and not shop.coupled:
        # Undone moves leave their held ends behind on machines that this one did not touch.
        for machine in range(len(shop.machines)):
            hold_machine(shop, plan, aim.tactics[0].prices, annealer.scratch, machine)
    save_plan(shop, plan, annealer.elite.listings, shelf * (len(shop.operations) - 1))
    if len(shop.operations) > _SAVED_AT_EVERY_MOVE:
        log.next_offer = log.tried + len(shop.operations)


@inlined
def _longest_allowed(shop: Shop, plan: Plan, aim: Aim, desk: Desk, allowance: float) -> float:
    """Return the makespan past which the drafted move is hopeless; negative if it is anyway."""
    tactics = aim.tactics[0]
    spare = allowance - work_cost(shop, plan, tactics, desk)
    if tactics.span_price <= 0:
        return math.inf if spare >= 0 else -1.0
    longest = (plan.status[0].measures.makespan + spare / tactics.span_price) * (1 + 1e-12)
    return longest if may_end_by(shop, plan, tactics, desk, longest) else -1.0


@inlined
def _try_move(shop: Shop, plan: Plan, aim: Aim, annealer: Annealer) -> None:
    tactics, desk, log = aim.tactics[0], annealer.desk, annealer.log[0]
    if not (
        draft_move(shop, plan, tactics, desk, log.dice, log.kind)
        and complete_drafts(shop, plan, desk)
    ):
        return
    # Drawing the tolerated loss first lets an estimate reject the move before it is made.
    allowance, longest = -tactics.temperature * math.log(uniform(log.dice)), math.inf
    if chance(log.dice, tactics.screening):
        longest = _longest_allowed(shop, plan, aim, desk, allowance)
        if longest < 0:
            return
    log.before_move = plan.status[0]
    apply_move(shop, plan, desk)
    evaluate_move(shop, plan, aim, desk, annealer.scratch, math.inf if shop.wears else longest)
    log.evaluated += 1
    if plan.status[0].cost > log.before_move.cost + allowance:
        if len(aim.goals) > 1 and plan.status[0].cost < math.inf and log.tried >= log.next_offer:
            _offer(shop, plan, aim, annealer)
        undo_move(shop, plan, desk)
        plan.status[0] = log.before_move
        return
    keep_times(shop, plan, desk)
    keep_move(plan, desk)
    log.accepted += 1
    if tactics.ordered and tactics.span_price > 0:
        update_tails(shop, plan, desk)
    if log.tried >= log.next_offer:
        _offer(shop, plan, aim, annealer)


@entry
def anneal(shop: Shop, plan: Plan, aim: Aim, annealer: Annealer, moves: int) -> None:
    """Try so many moves. With none, evaluate the plan afresh and offer it to the elite."""
    status, log = plan.status[0], annealer.log[0]
    refresh_after = 24 if shop.coupled else 100 * len(shop.operations)
    if moves == 0:
        refresh(shop, plan, aim, annealer.desk, annealer.scratch, uniform(log.dice))
        _offer(shop, plan, aim, annealer)
    for _ in range(moves if len(shop.movable) else 0):
        if status.changes >= refresh_after:
            refresh(shop, plan, aim, annealer.desk, annealer.scratch, uniform(log.dice))
        # A run of moves of one kind spares the processor many mispredicted branches.
        if int(log.tried) % _MOVES_PER_KIND == 0:
            log.kind = aim.move_kinds[below(log.dice, len(aim.move_kinds))]
        log.tried += 1
        _try_move(shop, plan, aim, annealer)
        clear_desk(plan, annealer.desk)
