"""The machines and orders of a plant, and the jobs that they come to once the lots are chosen."""

import re
from collections.abc import Mapping, Sequence

from batchshop.core.errors import InputError, listing
from batchshop.core.problem.paperwork import NO_LOOSE_ENDS, Paperwork
from batchshop.core.problem.shop import Job, Machine
from batchshop.core.wording import counted
from batchshop.instances.notices import notify
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.fitting import Order
from batchshop.instances.tables.shops.joining import lines_of
from batchshop.instances.tables.shops.links import linked, links_in
from batchshop.instances.tables.shops.lots import lots_of
from batchshop.instances.tables.shops.machines import park_of
from batchshop.instances.tables.shops.orders import OrderBuilder
from batchshop.instances.tables.shops.papers import papers_of
from batchshop.instances.tables.shops.progress import left_out, without_first
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.shops.routings import filled_down
from batchshop.instances.tables.shops.runs import with_shared_setups
from batchshop.instances.tables.shops.setups import with_setups
from batchshop.instances.tables.shops.splitting import Shares
from batchshop.instances.tables.shops.stretches import Stretches

Lots = Mapping[str, Sequence[Job]]
"""By their orders' names."""
_OPEN = re.compile(r"open|remain|outstanding|balance|left|offen|rest", re.IGNORECASE)


class Shop:
    def __init__(self, plant: Plant, is_under_way: bool = False) -> None:
        self._plant, self.resources = plant, Resources(plant)
        self._records = plant.orders if plant.routings else filled_down(plant.orders, "job")
        places = [*self._records, *plant.routings, *plant.recipes]
        self.roster = Roster(plant.machines, places)
        self._awaited = links_in(self._records, is_under_way)
        self.held, self.closed = left_out(
            () if plant.settings.are_saved else self._records, self._awaited
        )
        out = self.held | self.closed
        open_orders = [own for own in self._records if own.values.get("job") not in out]
        if out and not open_orders:
            raise InputError(
                "every order is on hold, finished or cancelled. Release one, or add one."
            )
        self.lines = lines_of(open_orders, plant, self.roster)
        self.park = park_of(plant, places, self.roster)
        stretches = Stretches(plant, self.lines, self.resources, is_under_way)
        builder = OrderBuilder(plant, self.lines, self.roster, self.park, stretches, is_under_way)
        self.orders = builder.orders(self._awaited)

    def lots_of(self, order: Order, shares: Shares) -> list[Job]:
        return lots_of(order, shares, self.park.machines, self.park.nowhere)

    def with_lots(self, lots: Lots) -> tuple[list[Machine], list[Job]]:
        """The machines' hours are yet to be added."""
        plant, jobs = self._plant, [job for own in lots.values() for job in own]
        used = {name for job in jobs for step in job.operations for name in step.times}
        spare = {self.park.nowhere} - used
        if plant.is_export and plant.machines and self.roster.records:
            spare.update(filter(None, [self.roster.review(self.park.machines, used)]))
        machines = [machine for name, machine in self.park.machines.items() if name not in spare]
        machines = with_setups(machines, jobs, plant, self.roster)
        machines, lots = with_shared_setups(machines, lots, self.orders)
        done = {lot.name: own.steps_done for own in self.orders for lot in lots[own.job.name]}
        jobs = [
            without_first(job, count, NO_LOOSE_ENDS)[0] if (count := done[job.name]) else job
            for job in linked(lots, self._awaited, self._records)
        ]
        return self.resources.with_peaks(machines, jobs)

    def paperwork(self, lots: Lots, shares: Mapping[str, Shares]) -> Paperwork:
        orders = {}
        for order in self.orders:
            name = order.job.name
            gone = [own for own in self._awaited.get(name, ()) if own not in lots]
            orders[name] = papers_of(order, lots[name], shares[name], self.park.machines, gone)
        header, listed = (
            self._records[0].sheet.header,
            {own.text("job") or "" for own in self._records},
        )
        title = header.title_of("quantity") if "quantity" in header.claims else ""
        return Paperwork(
            orders,
            self.held,
            frozenset(listed - orders.keys() - self.held),
            title,
            counts_what_is_open=bool(_OPEN.search(title)),
            spells_out_any=all("from" in row for row in self._plant.changeovers),
        )


def notify_of_lots(why: str, lots: Lots) -> None:
    if lots:
        notify(
            f"{why} split into {sum(map(len, lots.values())):,} lots: "
            f"{counted(len(lots), 'order')} ({listing(lots, 3)}). See `batchshop describe`."
        )
