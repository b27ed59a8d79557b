"""The best members for a family's batches at fixed times: a transportation problem.

It is solved by shortest augmenting paths, starting from the kept plan's prices. A move changes
few of them, so few paths are needed.
"""

import math

from batchshop.heuristics.engines.furnaces.state import Batch, Family, Furnaces, Job, Node
from batchshop.heuristics.rules.costs import cost_at
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.heap import heap_pop, heap_push

_TIE = 1 - 1e-12
# Any price between a job's two best choices is optimal. One well inside bounds moves best.
_LEANING = 0.35


@inlined
def _priced(job: Job, node: Node) -> float:
    return cost_at(job.cost, node.end) + node.price if job.release <= node.start else math.inf


@inlined
def best_profit(furnaces: Furnaces, batch: Batch) -> tuple[float, float]:
    """Return what the best members would gain in a batch, and the least gain if they fill it."""
    family, heap, count, profit = furnaces.families[batch.family], furnaces.heap, 0, 0.0
    least = 0.0
    for number in range(family.first_job, family.last_job):
        job = furnaces.jobs[number]
        if job.release > batch.start:
            break
        gain = job.price - cost_at(job.cost, batch.end)
        if gain > least:
            if count == batch.room:
                heap_pop(heap, count)
                count -= 1
            heap_push(heap, count, gain, 0.0)
            count, profit = count + 1, profit + gain - least
            least = heap[0].priority if count == batch.room else 0.0
    return profit, least


@inlined
def _make_nodes(furnaces: Furnaces, number: int) -> None:
    """In the order of their ends, so that a job's cost rises along them."""
    family, nodes, trial = furnaces.families[number], furnaces.nodes, furnaces.trial
    for index in range(family.first_node, family.kept_sink):
        nodes[index].successor = -1
    family.sink = family.first_node
    for machine in range(len(furnaces.machines)):
        first = furnaces.machines[machine].first_place
        for place in range(first, first + furnaces.machines[machine].count):
            if trial[place].family == number:
                index = int(family.sink)
                while index > family.first_node and nodes[index - 1].end > trial[place].end:
                    nodes[index].place, nodes[index].end = (
                        nodes[index - 1].place,
                        nodes[index - 1].end,
                    )
                    index -= 1
                nodes[index].place, nodes[index].end = place, trial[place].end
                family.sink += 1
    for index in range(family.first_node, family.sink):
        node, batch = nodes[index], trial[nodes[index].place]
        node.start, node.room, node.price = batch.start, batch.room, batch.price
        node.excess, node.first_member = 0, -1
        if batch.node >= 0:
            nodes[batch.node].successor = index


@inlined
def _choose_cheapest(furnaces: Furnaces, family: Family) -> float:
    """Send each job to its cheapest batch, however full. Return the bound that this gives."""
    nodes, bound, first = furnaces.nodes, 0.0, int(family.first_node)
    for number in range(family.first_job, family.last_job):
        job = furnaces.jobs[number]
        while first < family.sink and nodes[first].start < job.release:
            first += 1
        job.first_node, choice = first, nodes[job.node].successor
        least = _priced(job, nodes[choice]) * _TIE if choice >= 0 else math.inf
        for index in range(first, family.sink):
            if cost_at(job.cost, nodes[index].end) >= least:
                break
            cost = _priced(job, nodes[index])
            choice, least = index if cost < least else choice, min(cost, least)
        if least == math.inf:
            return least
        node, bound = nodes[choice], bound + least
        job.trial_node, job.next_member, node.first_member = choice, node.first_member, number
        node.excess += 1
    sink = nodes[family.sink]
    sink.price, sink.excess = 0.0, family.first_job - family.last_job
    for index in range(family.first_node, family.sink):
        node = nodes[index]
        node.flow = node.room if node.price > 0 else min(node.room, node.excess)
        node.excess -= node.flow
        sink.excess += node.flow
        bound -= node.price * node.room
    return bound


@inlined
def _relax(node: Node, distance: float, parent: int, via: int) -> float:
    """Return the distance if it ends a path, and else infinity."""
    if (distance < node.distance) & (not node.is_settled):
        node.distance, node.parent, node.via = distance, parent, via
    return distance if node.excess < 0 else math.inf


@inlined
def _shortest_path(furnaces: Furnaces, family: Family, source: int) -> int:
    """Return the nearest node that lacks a job, or -1."""
    nodes, sink, current = furnaces.nodes, furnaces.nodes[family.sink], source
    for index in range(family.first_node, family.sink + 1):
        nodes[index].distance, nodes[index].is_settled = math.inf, False
    nodes[source].distance, shortest = 0.0, math.inf
    while current >= 0 and nodes[current].excess >= 0:
        node = nodes[current]
        node.is_settled = True
        if current == family.sink:
            for index in range(family.first_node, family.sink):
                if nodes[index].flow:
                    _relax(
                        nodes[index], sink.distance + nodes[index].price - sink.price, current, -1
                    )
        else:
            if node.flow < node.room:
                distance = node.distance + sink.price - node.price
                shortest = min(shortest, _relax(sink, distance, current, -1))
            member = node.first_member
            while member >= 0:
                job = furnaces.jobs[member]
                base = node.distance - _priced(job, node)
                for index in range(job.first_node, family.sink):
                    if base + cost_at(job.cost, nodes[index].end) > shortest:
                        break
                    distance = base + _priced(job, nodes[index])
                    shortest = min(shortest, _relax(nodes[index], distance, current, member))
                member = job.next_member
        current, nearest = -1, math.inf
        for index in range(family.first_node, family.sink + 1):
            other = nodes[index]
            distance = math.inf if other.is_settled else other.distance
            is_nearer = (distance < nearest) | ((distance == nearest) & (other.excess < 0))
            current, nearest = index if is_nearer else current, min(distance, nearest)
        current = current if nearest < math.inf else -1
    return current


@inlined
def _transfer(furnaces: Furnaces, number: int, target: int) -> None:
    jobs, job = furnaces.jobs, furnaces.jobs[number]
    source = furnaces.nodes[job.trial_node]
    if source.first_member == number:
        source.first_member = job.next_member
    else:
        member = source.first_member
        while jobs[member].next_member != number:
            member = jobs[member].next_member
        jobs[member].next_member = job.next_member
    node = furnaces.nodes[target]
    job.trial_node, job.next_member, node.first_member = target, node.first_member, number


@inlined
def _augment(furnaces: Furnaces, family: Family, source: int, target: int) -> float:
    """Pass one job's worth along the path, and raise the prices. Return what the bound gains."""
    nodes, length, gain = furnaces.nodes, furnaces.nodes[target].distance, 0.0
    for index in range(family.first_node, family.sink + 1):
        node = nodes[index]
        rise = max(0.0, length - node.distance) if node.is_settled else 0.0
        node.price += rise
        gain += rise * node.excess
    nodes[source].excess -= 1
    nodes[target].excess += 1
    while target != source:
        node = nodes[target]
        if target == family.sink:
            nodes[node.parent].flow += 1
        elif node.parent == family.sink:
            node.flow -= 1
        else:
            _transfer(furnaces, node.via, target)
        target = node.parent
    return gain


@kernel
def assign_members(furnaces: Furnaces, number: int, most: float) -> float:
    """Return the least cost of a family in the trial plan, or a lower bound above `most`."""
    family, nodes = furnaces.families[number], furnaces.nodes
    _make_nodes(furnaces, number)
    bound = _choose_cheapest(furnaces, family)
    for source in range(family.first_node, family.sink + 1):
        while bound <= most and nodes[source].excess > 0:
            target = _shortest_path(furnaces, family, source)
            bound += _augment(furnaces, family, source, target) if target >= 0 else math.inf
    family.is_assigned = bound <= most
    return bound


@kernel
def keep_members(furnaces: Furnaces, family: Family) -> None:
    """Adopt the trial's assignment, with the prices that judge the next moves."""
    nodes, base = furnaces.nodes, math.inf
    for index in range(family.first_node, family.sink):
        base = min(base, nodes[index].price)
    base = max(base, nodes[family.sink].price)
    for index in range(family.first_node, family.sink):
        batch = furnaces.trial[nodes[index].place]
        batch.price = nodes[index].price = max(0.0, nodes[index].price - base)
        batch.node, batch.count, batch.profit, batch.ready = index, 0, 0.0, 0.0
    family.cost, family.kept_sink = 0.0, family.sink
    for number in range(family.first_job, family.last_job):
        job = furnaces.jobs[number]
        job.node, own, second = job.trial_node, _priced(job, nodes[job.trial_node]), math.inf
        for index in range(job.first_node, family.sink):
            if cost_at(job.cost, nodes[index].end) >= second:
                break
            second = min(second, math.inf if index == job.node else _priced(job, nodes[index]))
        job.price = own + _LEANING * (second - own) if second < math.inf else own
        batch = furnaces.trial[nodes[job.node].place]
        cost = cost_at(job.cost, batch.end)
        family.cost += cost
        batch.count, batch.ready = batch.count + 1, job.release
        batch.profit += job.price - cost
