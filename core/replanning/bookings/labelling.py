"""Finds the step that a booking means, by its number, its name or its machine."""

from collections import defaultdict
from collections.abc import Sequence

from batchshop.core.booking import Booking
from batchshop.core.errors import brief, listing
from batchshop.core.numbers import Number
from batchshop.core.replanning.bookings.floor import Floor
from batchshop.core.replanning.loads import Known
from batchshop.core.spelling import Index, folded


def times_of(booking: Booking) -> tuple[Number | None, Number | None]:
    """By now they are numbers."""
    start, end = (
        own if isinstance(own, int | float) else None for own in (booking.start, booking.end)
    )
    return start, end


class Labeller:
    """It is asked in the order of time."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._seen: dict[tuple[str, str], list[Booking]] = defaultdict(list)

    def label(self, booking: Booking, order: str, machine: str | None) -> str | None:
        route = self._floor.route(order)
        if booking.step is None:
            return self._by_machine(booking, order, route, machine)
        text = str(booking.step)
        steps = self._floor.orders.papers(order).steps if order in self._floor.orders.lots else {}
        called = [label for label, own in steps.items() if folded(own.name or "") == folded(text)]
        labels = Index(dict.fromkeys(route))
        if label := labels.spelling(text) or labels.spelling(text.removesuffix(".0")):
            return label
        if machine and route == [str(k + 1) for k in range(len(route))] and route[1:] and not steps:
            what = (
                "the problem's steps have no labels such as {}, so bookings go by their machines."
            )
            self._floor.remark(what, text)
            return self._by_machine(booking, order, route, machine)
        if called := [label for label in route if label in called]:
            return self._by_machine(booking, order, called, machine)
        self._floor.remark(
            "some bookings are for steps that neither the problem nor the start has, and are not "
            "used: {}.",
            f"step {text} of {brief(order)}, which has {listing(route, 8)} ({booking.place})",
        )
        return None

    def _by_machine(
        self, booking: Booking, order: str, route: Sequence[str], machine: str | None
    ) -> str | None:
        """Of the steps that the machine can do, it is the first that is not booked in full."""
        floor, lots = self._floor, self._floor.shares(order)

        def suits(label: str) -> bool:
            steps = filter(None, (floor.step((lot, label)) for lot in lots))
            homes = filter(None, (floor.homes.get((lot, label)) for lot in lots))
            return machine in (
                None,
                *(m for _, s in steps for m in s.times),
                *(h.machine for h in homes),
            )

        def is_full(label: str) -> bool:
            others = [times_of(own) for own in self._seen[order, label]]
            start, end = times_of(booking)
            if start is not None and any(start == own for own, _ in others):
                return False
            if start is not None or end is None:
                return sum(own is not None for own, _ in others) >= len(lots)
            return sum(own not in (None, end) for _, own in others) >= len(lots)

        def is_settled(label: str) -> bool:
            homes = [floor.homes.get((lot, label)) for lot in lots]
            time = min((own for own in times_of(booking) if own is not None), default=floor.until)
            return all(own and own.known == Known.END and own.end < time for own in homes)

        if not (labels := route if len(route) == 1 else list(filter(suits, route))):
            what = "no step of the order runs on the machine that is booked, so {} is not used."
            floor.remark(what, booking.place)
            return None
        label = next((own for own in labels if not (is_full(own) or is_settled(own))), labels[-1])
        if labels[1:]:
            what = "a booking that fits several steps is taken for the first that is open: {}."
            floor.remark(what, f"step {label} of {brief(order)}")
        self._seen[order, label].append(booking)
        return label
