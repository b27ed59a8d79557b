"""Moves a node, and keeps the order true."""

from batchshop.heuristics.engines.tabu.state import Network, Node
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def _take_out(net: Network, number: int) -> None:
    node = net.nodes[number]
    row = net.machines[node.machine]
    net.nodes[node.before].after, net.nodes[node.after].before = node.after, node.before
    row.count -= 1
    for slot in range(node.slot, row.first_slot + row.count + 1):
        net.sequence[slot] = net.sequence[slot + 1]
        net.nodes[net.sequence[slot]].slot = slot
    net.progress[0].load -= node.length


@inlined
def put_in(net: Network, number: int, option: int, before: int) -> None:
    node, machine = net.nodes[number], net.options[option].machine
    row = net.machines[machine]
    own_slot = net.nodes[before].slot + 1 if before else int(row.first_slot)
    for slot in range(row.first_slot + row.count, own_slot, -1):
        net.sequence[slot] = net.sequence[slot - 1]
        net.nodes[net.sequence[slot]].slot = slot
    net.sequence[own_slot] = number
    row.count += 1
    node.option, node.machine, node.length = option, machine, net.options[option].time
    node.slot, node.before, node.after = own_slot, before, net.sequence[own_slot + 1]
    net.nodes[before].after = net.nodes[node.after].before = number
    net.progress[0].load += node.length


@inlined
def _is_tied_to_carried(net: Network, node: Node, direction: int) -> bool:
    nodes = net.nodes
    if direction > 0:
        is_tied = nodes[node.previous.node].is_carried | nodes[node.before].is_carried
        first, last = node.first_link, node.middle_link
    else:
        is_tied = nodes[node.following.node].is_carried | nodes[node.after].is_carried
        first, last = node.middle_link, node.last_link
    for link in range(first, last):
        is_tied |= nodes[net.links[link].node].is_carried
    return is_tied


@inlined
def _carry_past(net: Network, number: int, last_rank: int, direction: int) -> None:
    """Carry a node along the order, with all on the way that must stay on its far side."""
    nodes, rank = net.nodes, int(net.nodes[number].rank)
    net.path[0], carried = number, 1
    nodes[number].is_carried = True
    for source in range(rank + direction, last_rank + direction, direction):
        other = net.order[source]
        if _is_tied_to_carried(net, nodes[other], direction):
            nodes[other].is_carried = True
            net.path[carried] = other
            carried += 1
        else:
            net.order[rank], nodes[other].rank = other, rank
            rank += direction
    for index in range(carried):
        other = net.path[index]
        net.order[rank], nodes[other].rank, nodes[other].is_carried = other, rank, False
        rank += direction


@kernel
def relocate(net: Network, number: int, option: int, before: int) -> tuple[int, int]:
    """Return the first and the last rank that have changed."""
    nodes, node = net.nodes, net.nodes[number]
    first_rank = last_rank = int(node.rank)
    _take_out(net, number)
    put_in(net, number, option, before)
    if before and nodes[before].rank > node.rank:
        last_rank = nodes[before].rank
        _carry_past(net, number, last_rank, 1)
    elif node.after and nodes[node.after].rank < node.rank:
        first_rank = nodes[node.after].rank
        _carry_past(net, number, first_rank, -1)
    return first_rank, last_rank
