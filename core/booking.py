"""What the floor reports."""

from datetime import datetime

from batchshop.core.numbers import Number
from batchshop.core.record import Record


class Booking(Record, frozen=True):
    """One confirmation. `order` may also be a lot's name, and `step` is a label or an operation.

    What is left out follows the plan. A step without an `end` is running. A `quantity`, or a `size`
    in the capacities' unit, that falls short leaves the rest open, but for `scrap` and unless the
    booking `is_final`. One that `is_reversal` takes back the earlier one that it repeats.
    """

    order: str
    step: str | int | None = None
    machine: str | None = None
    start: Number | datetime | str | None = None
    end: Number | datetime | str | None = None
    quantity: Number | None = None
    size: Number | None = None
    scrap: Number = 0
    is_final: bool = False
    is_reversal: bool = False
    place: str = ""
    """Where it was written, for messages."""
