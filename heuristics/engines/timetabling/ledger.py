"""Each resource's holds in the order of their starts, so that those of a span are quickly found.

A hold is entered whenever one of its batches has settled. Until then its entry may be stale.
"""

import math

from batchshop.heuristics.engines.timetabling.site import Hold, Site
from batchshop.heuristics.engines.timetabling.state import Agenda, BookedBatch
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def span_of(table: Agenda, hold: Hold) -> tuple[float, float]:
    """A hold that is not in its place yet takes nothing."""
    first = table.batches[table.members[hold.first].batch]
    last = table.batches[table.members[hold.last].batch]
    if first.is_lifted or not (first.first_member and last.first_member):
        return math.inf, math.inf
    return first.start, last.end + hold.turnaround


@inlined
def _enter(site: Site, table: Agenda, number: int) -> None:
    hold, ledger, line = site.holds[number], table.ledger, table.ledger_lines[number]
    (start, end), lines = span_of(table, hold), site.resources[hold.resource].holds
    if start == math.inf:
        return
    way = -1 if start < ledger[line].start else 1
    while lines.first <= line + way < lines.past and way * ledger[line + way].start < way * start:
        ledger[line] = ledger[line + way]
        table.ledger_lines[ledger[line].hold] = line
        line += way
    ledger[line].hold, ledger[line].start, table.ledger_lines[number] = number, start, line
    stock = table.stocks[hold.resource]
    stock.longest_hold = max(stock.longest_hold, end - start)


@kernel
def enter_holds(site: Site, table: Agenda, batch: BookedBatch) -> None:
    member = batch.first_member
    while member:
        for index in range(site.limits[member].claims.first, site.limits[member].claims.past):
            _enter(site, table, site.claims[index])
        member = table.members[member].next_member


@inlined
def first_line(site: Site, table: Agenda, resource: int, time: float) -> int:
    """Return a line before which all holds are over by this time."""
    lines, since = site.resources[resource].holds, time - table.stocks[resource].longest_hold
    line, count = int(lines.first), lines.past - lines.first
    while count > 0:
        half = count >> 1
        is_over = table.ledger[line + half].start < since
        line += (half + 1) * is_over
        count = count - half - 1 if is_over else half
    return line
