"""Annealing along the critical path, where wait limits leave the tabu search's estimates blind.

Each move is timed from nothing, with two rounds in which late steps pull their previous ones
along. What still waits too long after those is priced, so the search can pass through it.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.tabu.editing import relocate
from batchshop.heuristics.engines.tabu.loop import load_order, save_best
from batchshop.heuristics.engines.tabu.state import Network, Wait
from batchshop.heuristics.engines.tabu.timing import binding_arc, job_head, ready_at
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, uniform
from batchshop.heuristics.runtime.table import Table

_ROUNDS = 2
_EXCESS_PRICE, _LOAD_PRICE = 0.3, 0.5  # against the makespan; the load is shared by the machines
_FOCUS, _NODES_BEFORE_AN_EXCESS = 0.9, 10


@inlined
def _excess(net: Network, wait: Wait) -> float:
    later = net.nodes[wait.later]
    excess = later.end - later.length - wait.most - net.nodes[wait.earlier].end
    return excess if excess > NOISE else 0.0


@inlined
def _push(net: Network, keeps_ends: bool) -> float:
    makespan = 0.0
    for rank in range(len(net.order)):
        node = net.nodes[net.order[rank]]
        node.end = max(ready_at(net, node) + node.length, node.end if keeps_ends else 0.0)
        makespan = max(makespan, node.end)
    return makespan


@kernel
def _cost(net: Network, dearest: float) -> float:
    """Time the schedule. The cost may be infinite if it is over `dearest`."""
    progress, excess = net.progress[0], 0.0
    load, makespan = _LOAD_PRICE * progress.load / len(net.machines), _push(net, False)
    for rounds_left in range(_ROUNDS, -1, -1):
        if makespan + load > dearest:
            return math.inf
        excess = 0.0
        for index in range(len(net.waits)):
            own = _excess(net, net.waits[index])
            net.nodes[net.waits[index].earlier].end += own * (rounds_left > 0)
            excess += own
        if not (excess and rounds_left):
            break
        makespan = _push(net, True)
    for index in range(len(net.deadlines)):
        excess += max(0.0, net.nodes[net.deadlines[index].node].end - net.deadlines[index].end_by)
    if not excess and makespan < progress.best:
        progress.best = makespan
        save_best(net)
    return makespan + load + _EXCESS_PRICE * excess


@kernel
def _trace(net: Network) -> None:
    """List what leads to the makespan, or to a limit that is passed. A pulled node leads on."""
    nodes, progress, current, ties = net.nodes, net.progress[0], 0, 0
    for index in range(len(net.waits) + len(net.deadlines) if chance(progress.stream, 0.5) else 0):
        if index < len(net.waits):
            late, is_passed = net.waits[index].later, _excess(net, net.waits[index]) > 0
        else:
            deadline = net.deadlines[index - len(net.waits)]
            late, is_passed = deadline.node, nodes[deadline.node].end > deadline.end_by
        ties += is_passed
        current = late if is_passed and below(progress.stream, ties) == 0 else current
    for number in range(1, 0 if ties else len(nodes)):
        current = number if nodes[number].end > nodes[current].end else current
    length, most = 0, min(_NODES_BEFORE_AN_EXCESS, len(net.path)) if ties else len(net.path)
    while current and length < most:
        net.path[length], node = current, nodes[current]
        length += 1
        (by_job, head), start = binding_arc(net, node), node.end - node.length - NOISE
        is_queued = nodes[node.before].end >= start
        current = node.before if is_queued else by_job if head >= start else node.following.node
    progress.path_length = length


@inlined
def _place_for(net: Network, number: int, option: int) -> int:
    """Return a node to follow, such that none comes to wait for itself; -1 if there is none."""
    nodes, node = net.nodes, net.nodes[number]
    head = job_head(net, node)
    if option == node.option:
        return nodes[node.before].before if node.before and head < nodes[node.before].end else -1
    machine = net.machines[net.options[option].machine]
    time, slot = head + uniform(net.progress[0].stream) * (node.end - head), int(machine.first_slot)
    while net.sequence[slot] and nodes[net.sequence[slot]].end <= time:
        slot += 1
    return net.sequence[slot - 1]


@inlined
def _keep_ends(net: Network, is_kept: bool) -> None:
    """There are no tails here, so `work` holds the ends before the move."""
    for number in range(1, len(net.nodes)):
        node = net.nodes[number]
        node.end = node.work = node.end if is_kept else node.work


@entry
def anneal_pulled(net: Network, options: Table[int], moves: int) -> None:
    """Try so many moves. With none, start afresh from the options and the network's order."""
    progress, stream = net.progress[0], net.progress[0].stream
    if moves == 0:
        load_order(net, options)
        progress.cost, progress.path_length = _cost(net, math.inf), 0
        _keep_ends(net, True)
    for _ in range(moves):
        if not progress.path_length:
            _trace(net)
        number = 1 + below(stream, len(net.order))
        if chance(stream, _FOCUS):
            number = net.path[below(stream, progress.path_length)]
        node = net.nodes[number]
        option = node.first_option + below(stream, node.option_count)
        before, old_option, old_before = _place_for(net, number, option), node.option, node.before
        if before >= 0:
            dearest = progress.cost - progress.temperature * math.log(uniform(stream))
            relocate(net, number, option, before)
            cost = _cost(net, dearest)
            progress.path_length = 0  # Moving a node has used the path's room.
            if cost <= dearest:
                progress.cost = cost
            else:
                relocate(net, number, old_option, old_before)
            _keep_ends(net, cost <= dearest)
