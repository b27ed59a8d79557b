"""Finds the order, step and machine that each booking means, and how much of the order it is."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from batchshop.core.booking import Booking
from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.numbers import is_by, loosened
from batchshop.core.replanning.bookings.floor import Entry, Floor
from batchshop.core.replanning.bookings.labelling import Labeller, times_of
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.spelling import Index, folded

_MOST_FAULTS = 20


class Finder:
    def __init__(self, floor: Floor) -> None:
        self._floor, orders = floor, [*floor.orders.lots, *floor.planned]
        lots = {lot: (order, lot) for order in orders for lot in floor.shares(order)}
        self._names = Index[tuple[str, str | None]](
            lots | {order: (order, None) for order in orders}
        )
        self._machines = Index(
            dict.fromkeys([*floor.machines, *(own.machine for own in floor.loads)])
        )
        self._centres = {folded(m.work_centre) for m in floor.machines.values() if m.work_centre}
        self._labeller = Labeller(floor)
        self._faults: list[str] = []
        self._taken: set[tuple[str, object]] = set()
        lookalikes: dict[str, list[str]] = defaultdict(list)
        for name in floor.orders.lots:
            lookalikes[order_named_by(name)].append(name)
        self._named_like_lots = Index(lookalikes)

    def entries(self, bookings: Sequence[Booking]) -> list[Entry]:
        known = [(k, own, found) for k, own in enumerate(bookings) if (found := self._order(own))]
        counts_sizes = self._counts_sizes([(own, order) for _, own, (order, _) in known])
        known.sort(key=lambda own: next((t for t in times_of(own[1]) if t is not None), 0))
        entries = [
            entry
            for row, booking, (order, lot) in known
            for entry in self._entry(row, booking, order, lot, counts_sizes)
        ]
        if self._faults:
            raise InputError("\n".join(self._faults[:_MOST_FAULTS]))
        return sorted(entries, key=lambda entry: entry.row)

    def _order(self, booking: Booking) -> tuple[str, str | None] | None:
        found = self._names.get(booking.order) or self._names.get(order_named_by(booking.order))
        if not found and (lots := self._named_like_lots.get(booking.order)):
            return self._nearest(booking, lots), None
        if not found:
            self._floor.remark(
                "neither the problem nor the start has the order {}, so its bookings are not used.",
                f"{brief(booking.order)} ({booking.place})",
            )
        return found

    def _nearest(self, booking: Booking, jobs: Sequence[str]) -> str:
        """Of jobs that are an order's lots only by their names, the one planned there and then."""
        start, end = times_of(booking)

        def misfit(job: str) -> tuple[bool, float]:
            homes = [
                self._floor.homes[job, label] for label in self._floor.planned[job].get(job, ())
            ]
            gaps = (
                abs(own.end - (end or 0) if start is None else own.start - start)
                for own in homes
                if booking.machine in (None, own.machine)
            )
            return (job, booking.step or booking.machine) in self._taken, min(
                gaps, default=math.inf
            )

        self._taken.add((job := min(jobs, key=misfit), booking.step or booking.machine))
        return job

    def _counts_sizes(self, bookings: Sequence[tuple[Booking, str]]) -> bool:
        """Where orders have no quantities, those booked may be their sizes, unless one is more."""
        orders = self._floor.orders
        return all(
            booking.quantity <= loosened(orders.size(order))
            for booking, order in bookings
            if booking.quantity and order in orders.lots and not orders.papers(order).quantity
        )

    def _entry(
        self, row: int, booking: Booking, order: str, lot: str | None, counts_sizes: bool
    ) -> Iterator[Entry]:
        floor, (start, end) = self._floor, times_of(booking)
        if start is not None and end is not None and end < start:
            self._faults.append(f"{booking.place}: it ends before it starts. Mend either.")
        elif is_by(floor.until, start) if start is not None else not is_by(end or 0, floor.until):
            what = "bookings after the freeze are not used: {}. To use them, freeze later."
            floor.remark(what, booking.place)
        elif label := self._labeller.label(booking, order, machine := self._machine(booking)):
            self._require_known(machine, order, label, booking.place)
            whole = self._whole(booking, order, label, counts_sizes)
            amount = booking.quantity if booking.size is None else booking.size
            share = None if amount is None or not whole else amount / whole
            scrap = booking.scrap / whole if whole else 0
            share = None if end is None and not share else share
            yield Entry(
                order,
                lot,
                label,
                machine,
                start,
                end,
                share,
                scrap,
                booking.is_final,
                row,
                booking.place,
            )

    def _whole(self, booking: Booking, order: str, label: str, counts_sizes: bool) -> float | None:
        """Return how much the order is, in the booking's terms."""
        orders = self._floor.orders
        if order not in orders.lots or (booking.quantity is None and booking.size is None):
            return None
        papers = orders.papers(order)
        if booking.size is None and papers.quantity:
            step = papers.steps.get(label)
            return papers.quantity * (step.share if step else 1) / papers.pack
        if papers.has_size and (counts_sizes or booking.size is not None):
            return orders.size(order)
        what = "the problem has no quantities for {}, so each booking counts as a whole lot."
        self._floor.remark(what, brief(order))
        return None

    def _machine(self, booking: Booking) -> str | None:
        """A work centre leaves the machine to the plan."""
        if booking.machine is None:
            return None
        name = self._machines.spelling(booking.machine)
        return name or (None if folded(booking.machine) in self._centres else booking.machine)

    def _require_known(self, machine: str | None, order: str, label: str, place: str) -> None:
        """A machine may have left an order list with its last step."""
        is_listed = any(self._floor.step((lot, label)) for lot in self._floor.shares(order))
        if machine is not None and machine not in self._machines.entries and is_listed:
            cure = suggest(machine, self._floor.machines)
            self._faults.append(f"{place}: there is no machine {brief(machine)}. {cure}")
