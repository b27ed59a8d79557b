"""The tabu search: each step moves one node of a critical path to its most promising place.

Heads and tails tell the places that cannot deadlock, and estimate the longest path through the
node there (Mastrolilli and Gambardella 2000; Balas and Vazacopoulos 1998).
"""

import math

from batchshop.heuristics.engines.tabu.editing import put_in, relocate
from batchshop.heuristics.engines.tabu.state import BAN_MEMORY, Candidate, Network, Progress, Tenure
from batchshop.heuristics.engines.tabu.timing import (
    aim_at,
    binding_arc,
    job_head,
    job_tail,
    last_on,
    retime,
)
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below, uniform
from batchshop.heuristics.runtime.table import Table

_INVALID = 1e9  # times its span, such a schedule ranks behind every valid one


@inlined
def _pair(earlier: int, later: int) -> int:
    return (earlier * 7919 + later * 40503 + (earlier * later >> 3)) & (BAN_MEMORY - 1)


@inlined
def _end_of_critical_path(net: Network) -> int:
    progress, chosen, ties = net.progress[0], 0, 0
    for index in range(len(net.machines) + len(net.deadlines)):
        is_machine = index < len(net.machines)
        last = last_on(net, index) if is_machine else net.deadlines[index - len(net.machines)].node
        if (
            net.nodes[last].end + (0 if is_machine else net.nodes[last].following.lag)
            == progress.span
        ):
            ties += 1
            chosen = last if below(progress.stream, ties) == 0 else chosen
    return chosen


@kernel
def _trace_critical_path(net: Network) -> None:
    """List a random critical path, from its end backwards."""
    nodes, progress, current, length = net.nodes, net.progress[0], _end_of_critical_path(net), 0
    while current:
        net.path[length], node = current, nodes[current]
        length += 1
        by_job, head = binding_arc(net, node)
        lead = head - nodes[node.before].end
        current = by_job if lead > 0 or (lead == 0 and below(progress.stream, 2)) else node.before
    progress.path_length = length


@inlined
def _nominate(
    net: Network, best: Candidate, score: float, node: int, option: int, before: int
) -> None:
    if score <= best.score:
        best.ties = best.ties + 1 if score == best.score else 1
        if below(net.progress[0].stream, best.ties) == 0:
            best.score, best.node, best.option, best.before = score, node, option, before


@inlined
def _consider(
    net: Network, path: float, is_tabu: bool, node: int, option: int, before: int
) -> None:
    progress = net.progress[0]
    score = path + progress.load_price * (net.options[option].time - net.nodes[node].length)
    if score > progress.free.score:
        return
    # An estimate knows no windows, so it cannot promise a record.
    if is_tabu and (path >= progress.record or net.has_windows):
        _nominate(net, progress.tabu, uniform(progress.stream), node, option, before)
    else:
        _nominate(net, progress.free, score, node, option, before)


@inlined
def _try_other_machine(net: Network, number: int, option: int, head: float, tail: float) -> None:
    nodes, choice, progress = net.nodes, net.options[option], net.progress[0]
    is_tabu = choice.tabu_until > progress.step
    least = head + choice.time + tail + progress.load_price * (choice.time - nodes[number].length)
    if least > progress.free.score:
        return
    slot, count = (
        int(net.machines[choice.machine].first_slot),
        int(net.machines[choice.machine].count),
    )
    while count > 0:
        half = count >> 1
        is_done = nodes[net.sequence[slot + half]].end <= head
        slot += (half + 1) * is_done
        count = count - half - 1 if is_done else half
    shortest, before, free = math.inf, 0, head
    while True:
        later = nodes[net.sequence[slot]]
        path = free + max(tail, later.work)
        if path < shortest:
            shortest, before = path, net.sequence[slot - 1]
        if later.work <= tail:
            break
        free = later.end
        slot += 1
    _consider(net, shortest + choice.time, is_tabu, number, option, before)


@inlined
def _try_later(net: Network, number: int, head: float, tail: float, passed: int) -> None:
    """Try the node further on along its machine, past at least so many others."""
    nodes, node, step = net.nodes, net.nodes[number], net.progress[0].step
    current, free, others = int(node.after), nodes[node.before].end, 0.0
    is_tabu = net.options[node.option].tabu_until > step
    while nodes[current].work > tail:
        other = nodes[current]
        free = max(free, job_head(net, other)) + other.length
        others = max(others, free + job_tail(net, other))
        is_tabu |= net.bans[_pair(current, number)] > step
        passed -= 1
        if passed <= 0:
            own = max(head, free) + node.length + max(tail, nodes[other.after].work)
            _consider(net, max(own, others), is_tabu, number, node.option, current)
        current = other.after


@inlined
def _try_earlier(net: Network, number: int, head: float, tail: float, passed: int) -> None:
    nodes, node, step = net.nodes, net.nodes[number], net.progress[0].step
    current, work, others = int(node.before), nodes[node.after].work, 0.0
    is_tabu = net.options[node.option].tabu_until > step
    while nodes[current].end > head:
        other = nodes[current]
        work = max(work, job_tail(net, other)) + other.length
        others = max(others, work + job_head(net, other))
        is_tabu |= net.bans[_pair(number, current)] > step
        passed -= 1
        if passed <= 0:
            own = max(head, nodes[other.before].end) + node.length + max(tail, work)
            _consider(net, max(own, others), is_tabu, number, node.option, other.before)
        current = other.before


@kernel
def _survey(net: Network) -> None:
    """Find the best move of any node on the path, which `block` cuts into runs on one machine."""
    nodes, progress, first = net.nodes, net.progress[0], 0
    progress.free.score = progress.tabu.score = math.inf
    progress.free.ties = progress.tabu.ties = 0
    has_tail = nodes[net.path[0]].following.lag > 0
    while first < progress.path_length:
        last = first
        while (
            last + 1 < progress.path_length and nodes[net.path[last]].before == net.path[last + 1]
        ):
            last += 1
        for index in range(first, last + 1):
            number = net.path[index]
            node = nodes[number]
            head, tail = job_head(net, node), job_tail(net, node)
            # Reordering a block's inside shortens nothing, so a move must touch one of its ends.
            if index > first and (first > 0 or index == last or has_tail):
                _try_later(net, number, head, tail, 1 if index == last else index - first)
            if index < last and (
                last + 1 < progress.path_length
                or index == first
                or job_head(net, nodes[net.path[last]]) > 0
            ):
                _try_earlier(net, number, head, tail, 1 if index == first else last - index)
            for option in range(node.first_option, node.first_option + node.option_count):
                if option != node.option:
                    _try_other_machine(net, number, option, head, tail)
        first = last + 1


@inlined
def _expiry(progress: Progress, tenure: Tenure) -> int:
    steps = tenure.least * (1 + uniform(progress.stream)) + tenure.per_node * progress.path_length
    return progress.step + int(steps)


@inlined
def _forbid_return(net: Network, move: Candidate) -> None:
    nodes, progress, node = net.nodes, net.progress[0], net.nodes[move.node]
    if move.option != node.option:
        net.options[node.option].tabu_until = _expiry(progress, progress.machine_tenure)
        net.options[move.option].tabu_until = 0
        return
    until = _expiry(progress, progress.order_tenure)
    slot = nodes[move.before].slot if move.before else net.machines[node.machine].first_slot - 1
    for passed in range(node.slot + 1, slot + 1):
        net.bans[_pair(move.node, net.sequence[passed])] = until
    for passed in range(slot + 1, node.slot):
        net.bans[_pair(net.sequence[passed], move.node)] = until


@kernel
def _remember_if_best(net: Network) -> None:
    progress = net.progress[0]
    value = progress.makespan if progress.is_valid else _INVALID * progress.span
    progress.record = min(progress.record, progress.span)
    if value >= progress.best * (1 - 1e-12) and (
        value > progress.best * (1 + 1e-12) or progress.load >= progress.best_load
    ):
        return
    progress.best, progress.best_load = value, progress.load
    if len(net.deadlines) and value < progress.aim:
        aim_at(net, value)
    for index in range(len(net.best)):
        node = net.nodes[index + 1]
        net.best[index].middle, net.best[index].option = node.end - node.length / 2, node.option


@kernel
def _load_order(net: Network, options: Table[int]) -> None:
    """Fill empty machines in the network's order."""
    net.progress[0].load, net.progress[0].best = 0.0, math.inf
    for rank in range(len(net.order)):
        number = net.order[rank]
        option = options[number - 1]
        put_in(net, number, option, last_on(net, net.options[option].machine))
        net.nodes[number].rank = rank


@entry
def tabu_search(net: Network, options: Table[int], steps: int) -> None:
    """Take so many steps. With none, start afresh from the options and the network's order."""
    progress = net.progress[0]
    if steps == 0:
        _load_order(net, options)
        aim_at(net, progress.aim if progress.aim < math.inf else 0.0)
        _remember_if_best(net)
    for _ in range(steps):
        progress.step += 1
        _trace_critical_path(net)
        _survey(net)
        move = progress.free if progress.free.ties else progress.tabu
        if move.ties:
            _forbid_return(net, move)
            first_rank, last_rank = relocate(net, move.node, move.option, move.before)
            retime(net, first_rank, last_rank)
            _remember_if_best(net)
