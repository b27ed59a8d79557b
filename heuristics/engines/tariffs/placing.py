"""Drafts what happens when a run of jobs comes to a site and shifts its neighbours."""

from batchshop.heuristics.engines.tariffs.state import Gap, Hall, Option
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.table import Table


@inlined
def bill_until(shop: Hall, time: int) -> float:
    tick = min(time, len(shop.ticks) - 1)
    return shop.ticks[tick].bill + (time - tick) * shop.progress[0].last_price


@inlined
def bill_of(shop: Hall, start: int, end: int) -> float:
    return bill_until(shop, end) - bill_until(shop, start)


@inlined
def option_of(shop: Hall, job: int, window: int) -> Option:
    return shop.options[job * shop.progress[0].machine_count + shop.windows[window].machine]


@inlined
def is_job(shop: Hall, node: int) -> bool:
    return node < len(shop.best)


@inlined
def draft(shop: Hall, job: int, window: int, start: int, end: int, power: float) -> None:
    progress, node = shop.progress[0], shop.nodes[job]
    change = shop.changes[progress.changes]
    progress.changes += 1
    change.job, change.start, change.end, change.power = job, start, end, power
    change.cost = float(end - start) if progress.is_packing else power * bill_of(shop, start, end)
    change.overrun = max(0, end - min(node.end_by, shop.windows[window].closes))
    progress.added_cost += change.cost - node.cost
    progress.added_overrun += change.overrun - node.overrun


@inlined
def _shift_earlier_jobs(shop: Hall, site: Gap, edge: int, pulls: bool) -> bool:
    nodes, job, progress = shop.nodes, int(site.before), shop.progress[0]
    old_edge = int(nodes[nodes[job].after].start)
    while is_job(shop, job) and nodes[job].end != edge:
        node = nodes[job]
        if node.end < edge and not (pulls and node.end == old_edge):
            break
        start = edge - (node.end - node.start)
        if start < node.release or progress.changes > progress.most_changes:
            return False
        draft(shop, job, site.window, start, edge, node.power)
        site.earliest = min(start, node.start)
        job, edge, old_edge = node.before, start, node.start
    return edge >= shop.windows[site.window].opens


@inlined
def _shift_later_jobs(shop: Hall, site: Gap, edge: int, pulls: bool) -> bool:
    nodes, job, progress = shop.nodes, int(site.after), shop.progress[0]
    old_edge = int(nodes[nodes[job].before].end)
    while is_job(shop, job):
        node = nodes[job]
        start = max(edge, node.release)
        if node.start == start or (node.start > start and not (pulls and node.start == old_edge)):
            break
        if progress.changes > progress.most_changes:
            return False
        edge = start + node.end - node.start
        draft(shop, job, site.window, start, edge, node.power)
        site.latest = max(edge, node.end)
        job, old_edge = node.after, node.end
    return True


@kernel
def place(shop: Hall, site: Gap, run: Table[int], count: int, start: int, pulls: bool) -> bool:
    """Neighbours in the way are pushed. Those that touched the old run may be pulled along."""
    nodes, progress = shop.nodes, shop.progress[0]
    if progress.is_packing:
        start, pulls = nodes[site.before].end, True
    start = max(start, shop.windows[site.window].opens, nodes[run[0]].release if count else 0)
    site.first_change, site.arrivals, end = progress.changes, count, start
    for index in range(count):
        option, begin = (
            option_of(shop, run[index], site.window),
            max(end, nodes[run[index]].release),
        )
        end = begin + option.time
        draft(shop, run[index], site.window, begin, end, option.power)
    site.earliest, site.latest = start, end
    if site.count:
        site.earliest = min(start, nodes[nodes[site.before].after].start)
        site.latest = max(end, nodes[nodes[site.after].before].end)
    pulls &= site.count > 0
    if not _shift_earlier_jobs(shop, site, start, pulls and not progress.is_packing):
        return False
    return _shift_later_jobs(shop, site, end, pulls)


@kernel
def commit(shop: Hall, site_count: int) -> None:
    nodes, progress = shop.nodes, shop.progress[0]
    for index in range(progress.changes):
        change = shop.changes[index]
        node = nodes[change.job]
        node.start, node.end, node.power = change.start, change.end, change.power
        node.cost, node.overrun = change.cost, change.overrun
    for index in range(site_count):
        site = shop.sites[index]
        previous = int(site.before)
        for arrival in range(site.first_change, site.first_change + site.arrivals):
            job = shop.changes[arrival].job
            nodes[previous].after, nodes[job].before, nodes[job].window = job, previous, site.window
            previous = job
        nodes[previous].after, nodes[site.after].before = site.after, previous
    progress.cost += progress.added_cost
    progress.overrun += progress.added_overrun
