"""The stages of confirming as a whole."""

from collections import defaultdict
from collections.abc import Sequence

from batchshop.core.booking import Booking
from batchshop.core.dates import SECONDS_IN
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.bookings.assigning import Assigner, Pieces
from batchshop.core.replanning.bookings.entries import Finder
from batchshop.core.replanning.bookings.floor import Entry, Floor
from batchshop.core.replanning.bookings.labelling import times_of
from batchshop.core.replanning.bookings.loading import booked_loads
from batchshop.core.replanning.bookings.tidying import tidied
from batchshop.core.replanning.bookings.unbooked import Unbooked
from batchshop.core.replanning.loads import Load


def last_booked(problem: Problem, bookings: Sequence[Booking]) -> Number | None:
    """Return the earliest freeze that takes them all in. A start must lie before it."""
    tick = SECONDS_IN["min"] / SECONDS_IN[problem.time_unit] if problem.time_unit else 1
    spans = [times_of(booking) for booking in bookings if not booking.is_reversal]
    times = [start + tick for start, end in spans if start is not None and end in (None, start)]
    times += (end for _, end in spans if end is not None)
    return tidy(max(0, *times)) if times else None


def confirmed(floor: Floor, bookings: Sequence[Booking], trusts_plan: bool) -> list[Load]:
    """Return the plan's loads as the bookings update them. `floor.lots` gets any new lots."""
    reversals = {row for row, booking in enumerate(bookings) if booking.is_reversal}
    orders: dict[str, dict[str, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in Finder(floor).entries(bookings):
        orders[entry.order][entry.label].append(entry)
    pieces: Pieces = {}
    books_starts = False
    for order, steps in orders.items():
        entries = {label: tidied(floor, own, reversals) for label, own in steps.items()}
        books_starts |= any(own.start is not None for step in steps.values() for own in step)
        pieces |= Assigner(floor, order).assigned(entries)
    if not orders:
        floor.remark("{} can be used, so the plan is taken to have held.", "no booking")
        return floor.loads
    return Unbooked(floor, booked_loads(floor, pieces), books_starts).merged(trusts_plan)
