"""The moves: shift a job, swap it with the next, send it to a gap, or exchange two runs of jobs.

Runs grow until their lengths match, so that full windows can trade too. Each move returns how many
sites it has drafted, and 0 if it cannot be made.
"""

from batchshop.heuristics.engines.tariffs.placing import bill_of, is_job, option_of, place
from batchshop.heuristics.engines.tariffs.state import LONGEST_RUN, Gap, Hall
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import below, chance, uniform
from batchshop.heuristics.runtime.table import part

_SHIFT_SHARE, _SWAP_SHARE, _SEND_SHARE = 0.08, 0.07, 0.25
_GROW_SHARE, _PULL_SHARE, _BLIND_SHARE = 0.7, 0.25, 0.15
_WINDOW_SHARE = 0.3  # of the gaps that are found by a window and a time, and not by a job
_LONGEST_WALK, _MOST_SAMPLES = 12, 6


@inlined
def _open_site(shop: Hall, index: int, before: int) -> Gap:
    site, node = shop.sites[index], shop.nodes[before]
    site.window, site.before, site.after, site.count = node.window, before, node.after, 0
    return site


@inlined
def _take_next(shop: Hall, index: int) -> int:
    site = shop.sites[index]
    job = shop.runs[index * LONGEST_RUN + site.count] = site.after
    site.count += 1
    site.after = shop.nodes[job].after
    return job


@inlined
def _room(shop: Hall, site: Gap) -> tuple[int, int]:
    return int(shop.nodes[site.before].end), int(shop.nodes[site.after].start)


@inlined
def _price_change_near(shop: Hall, time: int, is_later: bool) -> int:
    tick = shop.ticks[max(0, min(time - (not is_later), len(shop.ticks) - 1))]
    return tick.price_until if is_later else tick.price_since


@kernel
def _start_in_gap(shop: Hall, site: Gap, length: int) -> int:
    """Take the cheapest of a few starts. Each meets a neighbour, or a change of price."""
    stream, (earliest, closes) = shop.progress[0].stream, _room(shop, site)
    latest = closes - length
    best = earliest if chance(stream, 0.5) else latest
    if latest <= earliest:
        return best
    span = max(0, min(latest, len(shop.ticks)) - earliest) + 1
    least = bill_of(shop, best, best + length)
    for _ in range(min(span, below(stream, _MOST_SAMPLES + 1))):
        offset = length * below(stream, 2)
        start = earliest + below(stream, span)
        start = _price_change_near(shop, start + offset, chance(stream, 0.5)) - offset
        start = max(earliest, min(latest, start))
        bill = bill_of(shop, start, start + length)
        if bill < least:
            best, least = start, bill
    return best


@inlined
def _start_in_place(shop: Hall, site: Gap, length: int) -> int:
    """Keep the start or the end of the run that leaves, whichever fits and is cheaper."""
    nodes, stream = shop.nodes, shop.progress[0].stream
    start, end = (
        int(nodes[nodes[site.before].after].start),
        int(nodes[nodes[site.after].before].end),
    )
    other = end - length
    if other == start or length == 0 or chance(stream, _BLIND_SHARE):
        return start if chance(stream, 0.5) else other
    earliest, closes = _room(shop, site)
    if other < earliest or start + length > closes:
        return (
            max(earliest, min(start, closes - length))
            if length <= closes - earliest
            else (earliest if chance(stream, 0.5) else closes - length)
        )
    return start if bill_of(shop, start, start + length) <= bill_of(shop, other, end) else other


@inlined
def _shift(shop: Hall, job: int) -> int:
    node, stream = shop.nodes[job], shop.progress[0].stream
    site = _open_site(shop, 0, node.before)
    _take_next(shop, 0)
    length, kind = node.end - node.start, below(stream, 3)
    if kind == 0:
        start = _start_in_gap(shop, site, length)
    else:
        offset = length * (kind - 1)
        start = _price_change_near(shop, node.start + offset, chance(stream, 0.5)) - offset
    return int(start != node.start and place(shop, site, shop.runs, 1, start, chance(stream, 0.5)))


@inlined
def _swap_with_next(shop: Hall, job: int) -> int:
    node = shop.nodes[job]
    if not is_job(shop, node.after):
        return 0
    site = _open_site(shop, 0, node.before)
    _take_next(shop, 0)
    following = shop.nodes[_take_next(shop, 0)]
    shop.runs[0], shop.runs[1] = shop.runs[1], job
    length = node.end - node.start + following.end - following.start
    return int(place(shop, site, shop.runs, 2, _start_in_place(shop, site, length), False))


@inlined
def _node_before_gap(shop: Hall) -> int:
    nodes, progress = shop.nodes, shop.progress[0]
    if not chance(progress.stream, _WINDOW_SHARE):
        job = below(progress.stream, len(shop.best))
        return job if chance(progress.stream, 0.5) else nodes[job].before
    window = below(progress.stream, progress.open_windows)
    node, opens = len(shop.best) + 2 * window, shop.windows[window].opens
    time = opens + below(progress.stream, shop.windows[window].closes - opens)
    for _ in range(_LONGEST_WALK):
        if nodes[nodes[node].after].start > time:
            break
        node = nodes[node].after
    return node


@inlined
def _trade(shop: Hall, job: int, before: int, takes_back: bool) -> int:
    """Send a run that begins with the job to behind a node, and perhaps take back what is there."""
    nodes, stream = shop.nodes, shop.progress[0].stream
    home, away = _open_site(shop, 0, nodes[job].before), _open_site(shop, 1, before)
    going, coming = int(option_of(shop, _take_next(shop, 0), away.window).time), 0
    if not going:
        return 0
    while takes_back and going != coming:
        index = int(coming < going)
        site = shop.sites[index]
        is_full = site.count == LONGEST_RUN or not is_job(shop, site.after)
        if is_full or (coming and not chance(stream, _GROW_SHARE)):
            break
        time = option_of(shop, _take_next(shop, index), shop.sites[1 - index].window).time
        if not time:
            return 0
        going, coming = going + time * (1 - index), coming + time * index
    if away.after == job or nodes[home.after].before == before:
        return 0
    start = _start_in_place(shop, away, going) if coming else _start_in_gap(shop, away, going)
    if not place(shop, away, shop.runs, home.count, start, chance(stream, _PULL_SHARE)):
        return 0
    start, run = _start_in_place(shop, home, coming), part(shop.runs, 1, LONGEST_RUN)
    if not place(shop, home, run, away.count, start, chance(stream, _PULL_SHARE)):
        return 0
    are_apart = home.latest <= away.earliest or away.latest <= home.earliest
    return 2 * (home.window != away.window or are_apart)


@inlined
def draft_move(shop: Hall) -> int:
    stream = shop.progress[0].stream
    job, draw = below(stream, len(shop.best)), uniform(stream)
    if draw < _SHIFT_SHARE:
        return 0 if shop.progress[0].is_packing else _shift(shop, job)
    if draw < _SHIFT_SHARE + _SWAP_SHARE:
        return _swap_with_next(shop, job)
    takes_back = draw > _SHIFT_SHARE + _SWAP_SHARE + _SEND_SHARE
    before = (
        shop.nodes[below(stream, len(shop.best))].before if takes_back else _node_before_gap(shop)
    )
    return _trade(shop, job, before, takes_back)
