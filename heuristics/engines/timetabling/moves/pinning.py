"""Where a step of a pinned load may go: to the others of its load, or else into its turn."""

from batchshop.heuristics.engines.timetabling.editing import booking_of
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda
from batchshop.heuristics.runtime.compiling import kernel


@kernel
def home_of(site: Site, table: Agenda, operation: int) -> int:
    """Return the batch of a pinned step's load; 0 while none of its members has a place."""
    mate = site.limits[operation].next_mate
    while mate != operation and not table.members[mate].batch:
        mate = site.limits[mate].next_mate
    return table.members[mate].batch


@kernel
def slots_in_turn(site: Site, table: Agenda, operation: int, machine: int) -> tuple[int, int]:
    """Return the first and the last slot that a pinned step's load may open before."""
    first = site.shop.machines[machine].first_slot
    last = first + table.counts[machine]
    earlier, later = site.limits[operation].turn_before, site.limits[operation].turn_after
    while earlier and not home_of(site, table, earlier):
        earlier = site.limits[earlier].turn_before
    while later and not home_of(site, table, later):
        later = site.limits[later].turn_after
    if earlier:
        first = table.slots[home_of(site, table, earlier)] + 1
    if later:
        last = table.slots[home_of(site, table, later)]
    return first, last


@kernel
def mates_ready(site: Site, table: Agenda, operation: int) -> float:
    """Return when the others of a pinned step's load can be there, as far as that is known."""
    ready, mate = 0.0, site.limits[operation].next_mate
    while mate != operation:
        earlier = booking_of(table, site.shop.operations[mate].previous)
        ready = max(ready, site.limits[mate].head)
        if earlier.first_member:
            ready = max(ready, earlier.end + site.limits[mate].min_wait)
        mate = site.limits[mate].next_mate
    return ready


@kernel
def placed_companion(site: Site, table: Agenda, operation: int) -> int:
    """Return any step with a place, of the other jobs in a pinned step's load; 0 if none."""
    own, mate = site.shop.operations[operation], site.limits[operation].next_mate
    while mate != operation:
        other = site.shop.operations[mate]
        for step in range(site.limits[mate].first, site.limits[mate].last + 1):
            if table.members[step].batch and (other.step, other.steps) == (own.step, own.steps):
                return step
        mate = site.limits[mate].next_mate
    return 0
