"""A beam search for timely batches, from the last due date back to the start.

All its plans have reached the same end on the same machine. Each is scored by the relaxation: the
prices that it has earned, and what its machines' best paths could still earn before their batches.
"""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.heap import HeapItem, heap_pop, heap_push
from batchshop.heuristics.runtime.table import Row, Table, part
from batchshop.hybrid.punctual.kernel import Chance, OvenBank, gather
from batchshop.hybrid.time_indexed.kernels.knapsack import pack
from batchshop.hybrid.time_indexed.kernels.network import NEVER


class Prize(Row):
    """A job. No other has its `slot` while it can be on time."""

    price: float
    regret: float  # its fee, less its price
    key: float
    slot: int
    first_end: int


class Edge(Row):
    """A machine's earliest batch so far, in one plan. State 0 means that it has none."""

    start: int
    state: int
    longest_setup: int  # that fits into its window
    hope: float
    key: float


class Attempt(Row):
    """A plan. Two with the same `key`, a sum of random whole numbers, have the same future."""

    score: float
    key: float
    last_member: int
    is_kept: bool


class Offshoot(Row):
    """A plan with one more batch, or as it is if `chance` is -1."""

    parent: int
    chance: int
    score: float
    key: float


class Placing(Row):
    job: int
    machine: int
    end: int
    previous: int


class Waiting(Row):
    """Of a machine's chances, how many the search has reached, and how many it is within."""

    arrived: int
    present: int
    key: int


class Seen(Row):
    key: float
    step: int


class Headway(Row):
    step: int  # counts the pairs of an end and a machine
    plans: int
    placings: int
    expired: int


class Beam(NamedTuple):
    bank: OvenBank
    prizes: Table[Prize]
    by_first_end: Table[int]  # jobs, the latest first
    arrivals: Table[int]  # each machine's chances, the latest `last_end` first
    present: Table[int]  # in the same stretches
    waiting: Table[Waiting]
    outlook: Table[float]  # by machine, cell and state: the most that is earned until then
    attempts: Table[Attempt]
    order: Table[int]  # the attempts in use, and then the spare ones
    edges: Table[Edge]  # by attempt and machine
    taken: Table[bool]  # by attempt and slot
    offshoots: Table[Offshoot]
    heap: Table[HeapItem]
    seen: Table[Seen]
    placings: Table[Placing]
    new_edge: Table[Edge]
    headway: Table[Headway]
    slots: int
    hopeless: float  # below any path's earnings, yet small enough to subtract again


@inlined
def _cost_of_joining(beam: Beam, machine: int, edge: Edge, state: int, end: int) -> float:
    """Return the changeover's cost from a batch that ends then; NEVER if it does not fit."""
    if not edge.state:
        return 0.0
    oven = beam.bank.ovens[machine]
    switch = beam.bank.setups[oven.first_setup + edge.state * (oven.states + 1) + state]
    fits = (switch.cells <= edge.longest_setup) & (end + switch.cells <= edge.start)
    return switch.cost if fits else NEVER


@kernel
def _look_back(beam: Beam, machine: int, edge: Edge, until: int) -> None:
    """Rate the edge by the best path that ends by then."""
    oven, is_binding = beam.bank.ovens[machine], False
    edge.hope = beam.hopeless
    for state in range(oven.states):
        switch = beam.bank.setups[oven.first_setup + edge.state * (oven.states + 1) + state]
        end = min(until, edge.start - switch.cells) if edge.state else until
        is_binding |= end < until
        if end >= 0:
            earned = beam.outlook[(machine * (beam.bank.horizon + 1) + end) * oven.states + state]
            edge.hope = max(edge.hope, earned - _cost_of_joining(beam, machine, edge, state, end))
    edge.key = float(
        beam.waiting[machine].key
        * (is_binding * (edge.start + 1) * oven.states + edge.state)
        % 2**40
    )


@kernel
def _fill(beam: Beam, plan: int, machine: int, longest: Chance, end: int) -> int:
    """Choose a batch's members among the jobs that the plan lacks, and return how many items."""
    bank, count, taken = beam.bank, 0, part(beam.taken, plan, beam.slots)
    first = bank.ovens[machine].chances.first
    for index in range(first, first + beam.waiting[machine].present):
        bank.present[count] = beam.present[index]
        count += not taken[beam.prizes[bank.chances[beam.present[index]].job].slot]
    items = gather(bank, count, longest, end)[0]
    pack(bank.knapsack, items, bank.ovens[machine].room, True)
    return items


@inlined
def _open_edge(beam: Beam, machine: int, edge: Edge, longest: Chance, end: int) -> None:
    edge.start, edge.state = end - longest.cells, longest.state
    edge.longest_setup = edge.start - beam.bank.opens[machine * (beam.bank.horizon + 1) + end]
    _look_back(beam, machine, edge, edge.start)


@kernel
def _branch(beam: Beam, plan: int, machine: int, end: int, due_states: int, count: int) -> int:
    """List the plan's offshoots. A batch that could end a cell later has been tried there."""
    bank, attempt, new = beam.bank, beam.attempts[plan], beam.new_edge[0]
    edge, taken = beam.edges[plan * len(bank.ovens) + machine], part(beam.taken, plan, beam.slots)
    first = bank.ovens[machine].chances.first
    for index in range(first, first + beam.waiting[machine].present):
        own = bank.chances[beam.present[index]]
        cost = own.cost + _cost_of_joining(beam, machine, edge, own.state, end)
        if cost >= NEVER or taken[beam.prizes[own.job].slot]:
            continue
        is_tight = _cost_of_joining(beam, machine, edge, own.state, end + 1) >= NEVER
        if not (is_tight or due_states >> own.state & 1):
            continue
        _open_edge(beam, machine, new, own, end)
        score = attempt.score - edge.hope + new.hope - cost
        key, is_member = attempt.key - edge.key + new.key, False
        for number in range(
            _fill(beam, plan, machine, own, end) if new.hope > beam.hopeless else 0
        ):
            item = bank.knapsack.items[number]
            if item.is_taken:
                score += beam.prizes[item.step].price
                key += beam.prizes[item.step].key
                is_member |= item.step == own.job
        if is_member:
            count = _offer(beam, plan, beam.present[index], score, key, count)
    return count


@inlined
def _offer(beam: Beam, plan: int, chance: int, score: float, key: float, count: int) -> int:
    own = beam.offshoots[count]
    own.parent, own.chance, own.score, own.key = plan, chance, score, key
    heap_push(beam.heap, count, -score, float(count))
    return count + 1


@inlined
def _is_new(beam: Beam, key: float) -> bool:
    step, index = beam.headway[0].step + 1, int(key) % len(beam.seen)
    while beam.seen[index].step == step and beam.seen[index].key != key:
        index = (index + 1) % len(beam.seen)
    is_new = beam.seen[index].step != step
    beam.seen[index].step, beam.seen[index].key = step, key
    return is_new


@kernel
def _grow(beam: Beam, offshoot: Offshoot, plan: int, machine: int, end: int) -> None:
    """Make the spare attempt `plan` the offshoot."""
    bank, headway, own, parent = beam.bank, beam.headway[0], beam.attempts[plan], offshoot.parent
    machines, longest = len(bank.ovens), bank.chances[offshoot.chance]
    own.score, own.key, own.is_kept = offshoot.score, offshoot.key, True
    own.last_member = beam.attempts[parent].last_member
    for other in range(machines):
        beam.edges[plan * machines + other] = beam.edges[parent * machines + other]
    for slot in range(beam.slots):
        beam.taken[plan * beam.slots + slot] = beam.taken[parent * beam.slots + slot]
    _open_edge(beam, machine, beam.edges[plan * machines + machine], longest, end)
    for number in range(_fill(beam, parent, machine, longest, end)):
        if bank.knapsack.items[number].is_taken:
            placing, job = beam.placings[headway.placings], bank.knapsack.items[number].step
            placing.job, placing.machine, placing.end = job, machine, end
            placing.previous, own.last_member = own.last_member, headway.placings
            beam.taken[plan * beam.slots + beam.prizes[job].slot] = True
            headway.placings += 1


@kernel
def _select(beam: Beam, machine: int, end: int, count: int, width: int) -> None:
    """Keep the best offshoots that differ."""
    headway, kept = beam.headway[0], 0
    used = headway.plans
    for index in range(used):
        beam.attempts[beam.order[index]].is_kept = False
    while count and kept < width:
        offshoot = beam.offshoots[int(beam.heap[0].value)]
        heap_pop(beam.heap, count)
        count -= 1
        if _is_new(beam, offshoot.key):
            kept += 1
            if offshoot.chance < 0:
                beam.attempts[offshoot.parent].is_kept = True
            else:
                _grow(beam, offshoot, beam.order[used], machine, end)
                used += 1
    headway.plans = 0
    for index in range(used):
        plan = beam.order[index]
        if beam.attempts[plan].is_kept:
            beam.order[index], beam.order[headway.plans] = beam.order[headway.plans], plan
            headway.plans += 1


@kernel
def _arrive(beam: Beam, machine: int, end: int) -> int:
    """Update the present chances. Return a bit for each state that could not end any later."""
    bank, waiting, own = beam.bank, beam.waiting[machine], beam.bank.ovens[machine].chances
    cell = machine * (bank.horizon + 1) + end
    due_states = -1 if end == bank.horizon or bank.opens[cell] != bank.opens[cell + 1] else 0
    for index in range(own.first + waiting.present - 1, own.first - 1, -1):
        if bank.chances[beam.present[index]].first_end > end:
            waiting.present -= 1
            beam.present[index] = beam.present[own.first + waiting.present]
    for index in range(own.first + waiting.arrived, own.past):
        if bank.chances[beam.arrivals[index]].last_end < end:
            break
        beam.present[own.first + waiting.present] = beam.arrivals[index]
        due_states |= 1 << bank.chances[beam.arrivals[index]].state
        waiting.present, waiting.arrived = waiting.present + 1, waiting.arrived + 1
    return due_states


@kernel
def _expire(beam: Beam, end: int) -> None:
    """Settle the jobs that cannot end any sooner."""
    headway = beam.headway[0]
    while headway.expired < len(beam.by_first_end):
        prize = beam.prizes[beam.by_first_end[headway.expired]]
        if prize.first_end < end:
            return
        headway.expired += 1
        for index in range(headway.plans):
            own, slot = (
                beam.attempts[beam.order[index]],
                beam.order[index] * beam.slots + prize.slot,
            )
            own.key -= prize.key * beam.taken[slot]
            own.score -= prize.regret * (not beam.taken[slot])
            beam.taken[slot] = False


@entry
def extend_beam(beam: Beam, until: int, width: int) -> bool:
    """Go on to that step. Return False if the placings need more room first."""
    headway, machines = beam.headway[0], len(beam.bank.ovens)
    while headway.step < until:
        if headway.placings + width * beam.slots > len(beam.placings):
            return False
        end, machine = beam.bank.horizon - headway.step // machines, headway.step % machines
        due_states, count = _arrive(beam, machine, end), 0
        for index in range(headway.plans if beam.waiting[machine].present else 0):
            plan = beam.order[index]
            own, edge = beam.attempts[plan], beam.edges[plan * machines + machine]
            own.score, own.key = own.score - edge.hope, own.key - edge.key
            _look_back(beam, machine, edge, end - 1)
            own.score, own.key = own.score + edge.hope, own.key + edge.key
            count = _branch(beam, plan, machine, end, due_states, count)
        if count:
            for index in range(headway.plans):
                own = beam.attempts[beam.order[index]]
                count = _offer(beam, beam.order[index], -1, own.score, own.key, count)
            _select(beam, machine, end, count, width)
        if machine == machines - 1:
            _expire(beam, end)
        headway.step += 1
    return True
