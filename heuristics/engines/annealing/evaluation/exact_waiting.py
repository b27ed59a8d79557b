"""The best ends for fixed sequences in a coupled shop, by a primal-dual minimum-cost flow.

An early batch pushes towards its due date. The push travels along precedences without slack
until a batch that would lose by a delay absorbs it. If none can, all that it reaches move later
together, up to the next due date or contact. Batch 0 stands for the makespan.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.annealing.config import Settings
from batchshop.heuristics.engines.annealing.evaluation.timing import earliest_makespan
from batchshop.heuristics.engines.annealing.evaluation.waiting import Scratch, slope_after
from batchshop.heuristics.engines.annealing.state import Plan, last_batch
from batchshop.heuristics.rules.costs import Measures
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _slack(plan: Plan, earlier: int, later: int, on_machine: bool) -> float:
    row = plan.batches[later]
    return row.held_end - row.length - row.pause * on_machine - plan.batches[earlier].held_end


@inlined
def _reach(scratch: Scratch, count: int, node: int, parent: int, via: int, forwards: bool) -> int:
    """Queue a node. `via` is the earlier operation of a job's arc, or 0 for a machine's arc."""
    row = scratch.nodes[node]
    if row.visit:
        return count
    row.visit, row.parent, row.via, row.forwards = 1, parent, via, forwards
    scratch.queue[count] = node
    return count + 1


@kernel
def _spread(shop: Shop, plan: Plan, scratch: Scratch, count: int, node: int) -> int:
    """Queue the batches that must move if this one does, or that it would release."""
    if node == 0:
        for machine in range(len(shop.machines)):
            last = last_batch(shop, plan, machine)
            if last and scratch.nodes[last].flow > 0:
                count = _reach(scratch, count, last, node, 0, False)
        return count
    batch = plan.batches[node]
    contact = NOISE * (1 + 1e-5 * batch.held_end)
    later, earlier = plan.sequence[batch.slot + 1], plan.sequence[batch.slot - 1]
    if _slack(plan, node, later, True) <= contact:
        count = _reach(scratch, count, later, node, 0, True)
    if earlier and scratch.nodes[earlier].flow > 0:
        count = _reach(scratch, count, earlier, node, 0, False)
    member = batch.first_member
    while member:
        row = shop.operations[member]
        later, earlier = plan.assigned[row.following].batch, plan.assigned[row.previous].batch
        if later and _slack(plan, node, later, False) <= contact:
            count = _reach(scratch, count, later, node, member, True)
        if earlier and scratch.job_flows[row.previous] > 0:
            count = _reach(scratch, count, earlier, node, row.previous, False)
        member = plan.assigned[member].next_member
    return count


@kernel
def _pass_push(scratch: Scratch, source: int, sink: int) -> None:
    nodes = scratch.nodes
    amount, node = min(nodes[source].push, -nodes[sink].push), sink
    while node != source:
        row = nodes[node]
        if not row.forwards:
            amount = min(amount, scratch.job_flows[row.via] if row.via else row.flow)
        node = row.parent
    nodes[source].push -= amount
    nodes[sink].push += amount
    node = sink
    while node != source:
        row = nodes[node]
        if row.via:
            scratch.job_flows[row.via] += amount if row.forwards else -amount
        elif row.forwards:
            nodes[row.parent].flow += amount
        else:
            row.flow -= amount
        node = row.parent


@kernel
def _room_to_move(shop: Shop, plan: Plan, scratch: Scratch, node: int) -> float:
    batch = plan.batches[node]
    room, later = scratch.nodes[node].next_due - batch.held_end, plan.sequence[batch.slot + 1]
    if not scratch.nodes[later].visit:
        room = min(room, _slack(plan, node, later, True))
    member = batch.first_member
    while member:
        later = plan.assigned[shop.operations[member].following].batch
        if later and not scratch.nodes[later].visit:
            room = min(room, _slack(plan, node, later, False))
        member = plan.assigned[member].next_member
    return room


@inlined
def _update_slope(shop: Shop, plan: Plan, prices: Measures, scratch: Scratch, node: int) -> None:
    row, batch = scratch.nodes[node], plan.batches[node]
    slope, row.next_due = slope_after(shop, plan, prices, batch, batch.held_end)
    row.push -= slope - row.slope
    row.slope = slope


@kernel
def _relieve(shop: Shop, plan: Plan, prices: Measures, scratch: Scratch, source: int) -> bool:
    """Pass on some of the source's push, or else delay all that it reaches. False if neither."""
    count, done = _reach(scratch, 0, source, source, 0, True), 0
    while done < count and scratch.nodes[scratch.queue[done]].push >= 0:
        count = _spread(shop, plan, scratch, count, scratch.queue[done])
        done += 1
    delay = 0.0
    if done < count:
        _pass_push(scratch, source, scratch.queue[done])
    else:
        delay = math.inf
        for index in range(count):
            if scratch.queue[index]:
                delay = min(delay, _room_to_move(shop, plan, scratch, scratch.queue[index]))
    for index in range(count):
        node = scratch.queue[index]
        scratch.nodes[node].visit = 0
        if 0 < delay < math.inf:
            plan.batches[node].held_end += delay
            if node:
                _update_slope(shop, plan, prices, scratch, node)
    return done < count or 0 < delay < math.inf


@kernel
def hold_shop_exactly(shop: Shop, plan: Plan, settings: Settings, scratch: Scratch) -> None:
    nodes, prices = scratch.nodes, settings.prices
    for operation in range(len(shop.operations)):
        scratch.job_flows[operation] = 0.0
    plan.batches[0].held_end, nodes[0].push = earliest_makespan(shop, plan), -settings.span_price
    current = plan.batches[0].before
    while current:
        plan.batches[current].held_end = plan.batches[current].end
        nodes[current].push = nodes[current].slope = nodes[current].flow = 0.0
        _update_slope(shop, plan, prices, scratch, current)
        current = plan.batches[current].before
    current = plan.batches[0].before
    while current:
        is_pushing = nodes[current].push > NOISE * prices.earliness
        if not (is_pushing and _relieve(shop, plan, prices, scratch, current)):
            current = plan.batches[current].before
    plan.batches[0].held_end = 0.0
