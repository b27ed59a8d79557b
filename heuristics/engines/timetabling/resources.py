"""Finds where a batch would overdraw a resource, by a sweep over the machines' sequences."""

import math

from batchshop.core.numbers import NOISE
from batchshop.heuristics.engines.timetabling.editing import slot_after
from batchshop.heuristics.engines.timetabling.site import Site
from batchshop.heuristics.engines.timetabling.state import Agenda, Booking
from batchshop.heuristics.runtime.compiling import inlined, kernel


@inlined
def machine_use(site: Site, machine: int, resource: int) -> float:
    return site.uses[(len(site.limits) + machine) * len(site.capacities) + resource]


@inlined
def _held(site: Site, table: Agenda, batch: Booking, resource: int) -> float:
    amount, member = machine_use(site, batch.machine, resource), batch.first_member
    while member:
        amount += site.uses[member * len(site.capacities) + resource]
        member = table.members[member].next_member
    return amount


@kernel
def set_needs(site: Site, table: Agenda, machine: int, batch: int, newcomer: int) -> bool:
    """Note what a batch, or a new one, would hold with a newcomer. Return whether it is any."""
    holds_any = False
    for resource in range(len(site.capacities)):
        need = site.uses[newcomer * len(site.capacities) + resource]
        if batch:
            need += _held(site, table, table.batches[batch], resource)
        else:
            need += machine_use(site, machine, resource)
        table.needs[resource] = need
        holds_any |= need > 0
    return holds_any


@inlined
def _relief(site: Site, table: Agenda, own: int, resource: int, time: float) -> float:
    """Return when the first holder lets go, if the resource is short at this time; else 0."""
    level, relief = table.needs[resource], math.inf
    for machine in range(len(table.counts)):
        batch = table.batches[table.sequence[table.cursors[machine]]]
        if machine != own and batch.start <= time + NOISE < batch.end and not batch.is_lifted:
            amount = _held(site, table, batch, resource)
            level += amount
            relief = min(relief, batch.end) if amount else relief
    return relief if level > site.capacities[resource] else 0.0


@kernel
def first_shortage(
    site: Site, table: Agenda, own: int, start: float, end: float
) -> tuple[float, float]:
    """Return when the noted needs first cannot be met within a span, and when to try again."""
    for machine in range(len(table.counts)):
        slot, first_slot = (
            slot_after(site, table, machine, start),
            site.shop.machines[machine].first_slot,
        )
        if slot - first_slot == site.shop.calendars[machine].frozen:
            while table.sequence[slot - 1] and table.batches[table.sequence[slot - 1]].end > start:
                slot -= 1
        table.cursors[machine] = slot
    time = start
    while time + NOISE < end:
        next_start = math.inf
        for machine in range(len(table.counts)):
            slot = table.cursors[machine]
            while table.sequence[slot] and table.batches[table.sequence[slot]].end <= time + NOISE:
                slot += 1
            table.cursors[machine] = slot
            slot += (
                table.sequence[slot] > 0
                and table.batches[table.sequence[slot]].start <= time + NOISE
            )
            if table.sequence[slot] and machine != own:
                # While a change settles, a sequence may overlap itself.
                later = table.batches[table.sequence[slot]].start
                next_start = min(next_start, later) if later > time else next_start
        for resource in range(len(site.capacities)):
            relief = _relief(site, table, own, resource, time) if table.needs[resource] else 0.0
            if relief:
                return time, relief
        time = next_start
    return math.inf, math.inf
