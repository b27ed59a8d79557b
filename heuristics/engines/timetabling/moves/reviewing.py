"""What labels cannot see: arcs to steps in their places, and limits and holds over several steps.

A run is labelled without the latter. Where its best way breaks one, the earlier step is given a
floor, and the run is labelled again.
"""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.timetabling.editing import booking_of
from batchshop.heuristics.engines.timetabling.moves.pinning import mates_ready
from batchshop.heuristics.engines.timetabling.resources import hold_shortage
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import MOST_LABELS, Agenda, BookedBatch
from batchshop.heuristics.runtime.compiling import inlined, kernel

_CAREFUL_TRIES = 50


@inlined
def _give(table: Agenda, batch: BookedBatch) -> float:
    return 0.0 if batch.is_fixed else table.status[0].style.push


@kernel
def start_range(site: Site, table: Agenda, operation: int) -> tuple[float, float]:
    limits, style = site.limits[operation], table.status[0].style
    first, last = max(limits.head, style.anchor, table.floors[operation]), math.inf
    if limits.next_mate:
        first = max(first, mates_ready(site, table, operation))
    for index in range(limits.arcs_in.first, limits.arcs_in.past):
        arc, earlier = site.arcs[index], booking_of(table, site.arcs[index].other)
        if earlier.first_member:
            first = max(first, earlier.end + arc.least)
            if not (style.pulls_far and site.has_ties) or earlier.is_fixed:
                last = min(last, earlier.end + arc.most + _give(table, earlier))
    return first, last


@kernel
def end_range(site: Site, table: Agenda, operation: int) -> tuple[float, float]:
    limits, first, last = site.limits[operation], 0.0, math.inf
    for index in range(limits.arcs_out.first, limits.arcs_out.past):
        arc, later = site.arcs[index], booking_of(table, site.arcs[index].other)
        if later.first_member:
            first = max(first, later.start - arc.most)
            if not (table.status[0].style.pulls_far and site.has_ties) or later.is_fixed:
                last = min(last, later.start - arc.least + _give(table, later))
    return first, last


@inlined
def _hold_relief(site: Site, table: Agenda, number: int, start: float, end: float) -> float:
    """Return 0 if the hold can be had, with its rivals put off no more than the style allows."""
    end = max(end - table.status[0].style.push, min(end, start + table.status[0].tick))
    short, relief = hold_shortage(site, table, number, math.inf, start, end)
    return relief if short < math.inf else 0.0


@kernel
def first_chance(site: Site, table: Agenda, operation: int, ready: float) -> float:
    """Return the first start at which what a step takes hold of is free for long enough."""
    claims, tries = site.limits[operation].claims, 0
    index = int(claims.first)
    while index < claims.past and ready < math.inf:
        hold, relief = site.holds[site.claims[index]], 0.0
        if hold.first == operation:
            relief = _hold_relief(site, table, site.claims[index], ready, ready + hold.least_span)
        tries, stock = tries + 1, table.stocks[hold.resource]
        if tries > _CAREFUL_TRIES and 0 < relief < math.inf:
            # A first plan would walk the whole backlog again for each job.
            if tries == _CAREFUL_TRIES + 1 and not table.status[0].active:
                relief = max(relief, stock.backlog_end - stock.longest_hold)
            stock.backlog_end = relief
        ready, index = (relief, int(claims.first)) if relief else (ready, index + 1)
    return ready


@kernel
def raise_floors(site: Site, table: Agenda, first: int, last: int) -> bool:
    """Return whether any had to rise for the run's best way."""
    index, has_risen = (last - first + 1) * MOST_LABELS, False
    for operation in range(last, first - 1, -1):
        table.way[operation] = index
        index = table.labels[index].parent
    for operation in range(first, last + 1):
        limits, label, floor = site.limits[operation], table.labels[table.way[operation]], 0.0
        for index in range(limits.arcs_out.first, limits.arcs_out.past):
            arc = site.arcs[index]
            if operation < arc.other <= last:
                end = table.labels[table.way[arc.other]].start - arc.most
                if end > label.latest_end + NOISE:
                    floor = max(floor, label.start + end - label.end)
        for index in range(limits.claims.first, limits.claims.past):
            hold = site.holds[site.claims[index]]
            if hold.first == operation and hold.last <= last:
                end = table.labels[table.way[hold.last]].end + hold.turnaround
                floor = max(floor, _hold_relief(site, table, site.claims[index], label.start, end))
        if floor:
            table.floors[operation], has_risen = floor, True
    return has_risen
