"""Heads and tails, and whether the schedule keeps its limits.

A deadline is a tail: its job must end as long before the makespan as the deadline lies before the
best makespan known. So a late job is on the critical path, and a schedule that beats the best by
this measure is valid.
"""

from batchshop.heuristics.engines.tabu.state import Arc, Network, Node
from batchshop.heuristics.rules.calendar import earliest_start, overrun_by, work_end
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def arrival(net: Network, arc: Arc) -> float:
    return net.nodes[arc.node].end + arc.lag


@inlined
def job_head(net: Network, node: Node) -> float:
    head = arrival(net, node.previous)
    for link in range(node.first_link, node.middle_link):
        head = max(head, arrival(net, net.links[link]))
    return head


@inlined
def binding_arc(net: Network, node: Node) -> tuple[int, float]:
    """Return the node that sets the job's head, and that head."""
    earlier, head = int(node.previous.node), arrival(net, node.previous)
    for link in range(node.first_link, node.middle_link):
        if arrival(net, net.links[link]) > head:
            earlier, head = net.links[link].node, arrival(net, net.links[link])
    return earlier, head


@inlined
def job_tail(net: Network, node: Node) -> float:
    tail = net.nodes[node.following.node].work + node.following.lag
    for link in range(node.middle_link, node.last_link):
        tail = max(tail, net.nodes[net.links[link].node].work + net.links[link].lag)
    return tail


@inlined
def ready_at(net: Network, node: Node) -> float:
    return max(job_head(net, node), net.nodes[node.before].end)


@inlined
def last_on(net: Network, machine: int) -> int:
    return net.sequence[net.machines[machine].first_slot + net.machines[machine].count - 1]


@kernel
def _retime_in_windows(net: Network, first_rank: int) -> bool:
    """Return whether all fits. A tail counts the waits for a window as they now are."""
    nodes, windows, fits = net.nodes, net.windows, True
    for rank in range(first_rank, len(net.order)):
        node = nodes[net.order[rank]]
        calendar = net.calendars[node.machine]
        start = earliest_start(windows, calendar, 0.0, ready_at(net, node), 0.0, node.length)
        node.end = work_end(windows, calendar, start, node.length)
    for rank in range(len(net.order) - 1, -1, -1):
        node = nodes[net.order[rank]]
        node.work = (
            max(job_tail(net, node), nodes[node.after].work) + node.end - ready_at(net, node)
        )
    for machine in range(len(net.machines)):
        node = nodes[last_on(net, machine)]
        fits &= (
            not node.end or overrun_by(windows, net.calendars[machine], node.end, node.length) <= 0
        )
    return fits


@kernel
def retime(net: Network, first_rank: int, last_rank: int) -> None:
    """Update the heads from one rank on, and the tails from another one back."""
    nodes, progress, makespan, is_valid = net.nodes, net.progress[0], 0.0, True
    if net.has_windows:
        is_valid = _retime_in_windows(net, first_rank)
    else:
        for rank in range(first_rank, len(net.order)):
            node = nodes[net.order[rank]]
            node.end = ready_at(net, node) + node.length
        for rank in range(last_rank, -1, -1):
            node = nodes[net.order[rank]]
            node.work = max(job_tail(net, node), nodes[node.after].work) + node.length
    for machine in range(len(net.machines)):
        makespan = max(makespan, nodes[last_on(net, machine)].end)
    progress.makespan = progress.span = makespan
    for index in range(len(net.deadlines)):
        node = nodes[net.deadlines[index].node]
        progress.span = max(progress.span, node.end + node.following.lag)
        is_valid &= node.end <= net.deadlines[index].end_by
    progress.is_valid = is_valid


@kernel
def aim_at(net: Network, makespan: float) -> None:
    """Turn the deadlines into tails, and time everything."""
    progress = net.progress[0]
    for index in range(len(net.deadlines)):
        last = net.nodes[net.deadlines[index].node].following
        if not last.node:
            last.lag = max(0.0, makespan - net.deadlines[index].end_by)
    retime(net, 0, len(net.order) - 1)
    progress.aim, progress.record = makespan, progress.span
