"""Ranks what waits for a machine, by the apparent tardiness cost of Vepsalainen and Morton 1987.

A family scores the urgency of its best batch, as in Mönch, Balasubramanian, Fowler and Pfund 2005.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.dispatching.state import DispatchedBatch, Floor, Kin, Queue, Step
from batchshop.heuristics.rules.setups import changeover
from batchshop.heuristics.rules.shop import option_on
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push

LOST_CAUSE = 30.0  # less, in the logarithm of its urgency
_FAR = 1e15
_FRONT, _MOST_PROMOTED = 96, 3000  # steps of a queue


@inlined
def _urgency(step: Step, now: float) -> float:
    is_lost = (now > step.hopeless) | (step.ready > now + step.notice)
    return step.rank - step.fading * min(max(0.0, step.latest - now), _FAR) - LOST_CAUSE * is_lost


@inlined
def _offer(floor: Floor, machine: int, operation: int) -> None:
    shop, clock, step = floor.shop, floor.clock[0], floor.steps[operation]
    row, step.option = shop.operations[operation], option_on(shop, operation, machine)
    kin, time = floor.kin[row.family], shop.options[step.option].time
    step.index = _urgency(step, clock.now) - (time / step.shortest - 1)
    if kin.choice != clock.choices:
        kin.choice, kin.first, kin.lead = clock.choices, 0, 0
        floor.families[clock.families] = row.family
        clock.families += 1
    step.next_kin, kin.first = kin.first, operation
    if step.ready > clock.now:
        clock.next_arrival = min(clock.next_arrival, step.ready)
    elif not kin.lead or step.index > floor.steps[kin.lead].index:
        kin.lead = operation


@inlined
def _promote(floor: Floor, queue: Queue) -> None:
    """Machines see only the front of a long queue, so bring the most urgent there."""
    rest, weakest, now = queue.count - _FRONT, floor.ranking[0], floor.clock[0].now
    queue.sorted_at, queue.taken = now, 0
    for count in range(_FRONT):
        urgency = _urgency(floor.steps[floor.queued[queue.first + count]], now)
        heap_push(floor.ranking, count, urgency, queue.first + count)
    for _ in range(min(rest, _MOST_PROMOTED)):
        queue.turn = queue.turn + 1 if queue.turn + 1 < rest else 0
        behind = queue.first + _FRONT + queue.turn
        urgency = _urgency(floor.steps[floor.queued[behind]], now)
        if urgency > weakest.priority:
            ahead = int(weakest.value)
            floor.queued[ahead], floor.queued[behind] = floor.queued[behind], floor.queued[ahead]
            floor.steps[floor.queued[ahead]].place = ahead
            floor.steps[floor.queued[behind]].place = behind
            heap_pop(floor.ranking, _FRONT)
            heap_push(floor.ranking, _FRONT - 1, urgency, ahead)


@kernel
def gather(floor: Floor, last: DispatchedBatch) -> None:
    """List what waits for the machine by family."""
    shop, clock, pools = floor.shop, floor.clock[0], floor.stations[last.machine].pools
    clock.choices, clock.families, clock.next_arrival = clock.choices + 1, 0, math.inf
    for index in range(pools.first, pools.past):
        queue = floor.queues[floor.pools[index]]
        if queue.count > _FRONT and (queue.sorted_at != clock.now or queue.taken > _FRONT // 4):
            _promote(floor, queue)
        for place in range(queue.first, queue.first + min(queue.count, _FRONT)):
            _offer(floor, last.machine, floor.queued[place])
    for index in range(clock.families):
        kin = floor.kin[floor.families[index]]
        lead, kin.is_rough = floor.steps[kin.lead], shop.machines[last.machine].max_members > 1
        kin.score = lead.index if kin.lead else -math.inf
        if kin.lead and shop.calendars[last.machine].has_setups:
            setup = changeover(shop, last.machine, last.contents.family, floor.families[index])[0]
            kin.score -= math.log1p(clock.setup_aversion * setup / lead.shortest)


@kernel
def line_up(floor: Floor, kin: Kin, ready_by: float) -> int:
    """Put a family's steps into the ranking, and return their number."""
    count, operation = 0, kin.first if kin.choice == floor.clock[0].choices else 0
    while operation:
        step = floor.steps[operation]
        if step.ready <= ready_by and not step.booking:
            heap_push(floor.ranking, count, -step.index - step.bulk, float(operation))
            count += 1
        operation = step.next_kin
    return count


@inlined
def _filled(floor: Floor, kin: Kin, capacity: float) -> float:
    """Return the share of a batch that is filled, in members as urgent as the lead."""
    room, total, top = capacity, 0.0, floor.steps[kin.lead].index
    ready_by = floor.clock[0].now + floor.steps[kin.lead].notice
    for count in range(line_up(floor, kin, ready_by), 0, -1):
        operation = int(floor.ranking[0].value)
        heap_pop(floor.ranking, count)
        size = min(floor.shop.operations[operation].size, room)
        total += size * math.exp(min(floor.steps[operation].index - top, 0.0))
        room -= size
        if room <= NOISE:
            break
    return (total + NOISE) / (capacity + NOISE)


@kernel
def best_family(floor: Floor, machine: int) -> int:
    """Return the best that has not been returned yet, or -1."""
    clock = floor.clock[0]
    while True:
        family, most = -1, -math.inf
        for index in range(clock.families):
            if floor.kin[floor.families[index]].score > most:
                family, most = floor.families[index], floor.kin[floor.families[index]].score
        if family < 0:
            return family
        kin = floor.kin[family]
        if not kin.is_rough or clock.families == 1:
            kin.score = -math.inf
            return family
        share = _filled(floor, kin, floor.shop.machines[machine].capacity)
        kin.score, kin.is_rough = kin.score + clock.fullness * math.log(share), False
