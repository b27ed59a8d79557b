"""The floor's confirmations as users give them: a file, a data frame, or `Booking`s."""

import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from batchshop.core.booking import Booking
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import Number
from batchshop.core.problem.shop import Problem
from batchshop.instances.confirmations import bookings_among, grids_in
from batchshop.instances.files import blaming, reading
from batchshop.instances.formats import Location
from batchshop.instances.tables.plans.reading import time_of
from batchshop.instances.tables.profiles import Profile, read_profile

Confirmations = Location | Iterable[Booking] | None


def read_confirmations(
    source: Any,
    problem: Problem,
    columns: Mapping[str, str] | None = None,
    *,
    profile: Location | Profile | None = None,
) -> list[Booking]:
    """Read what the floor has booked from a .csv file, a workbook or a data frame.

    `columns` and `profile` are as in `read`.
    """
    own = read_profile(Path(profile)) if isinstance(profile, str | os.PathLike) else profile
    if not isinstance(source, str | os.PathLike):
        from batchshop.files.frames import grid_of

        grids = [grid_of("confirmations", source)]
        return bookings_among(grids, "", problem, columns or {}, own or Profile())
    with reading(source):
        path = Path(source)
        bookings = bookings_among(
            grids_in(path), path.stem, problem, columns or {}, own or Profile()
        )
    return [booking.replace(place=f"{path.name}, {booking.place}") for booking in bookings]


def bookings_for(problem: Problem, confirmations: Confirmations) -> Sequence[Booking]:
    """Return them in the problem's times. None stands for the export's own sheet."""
    if confirmations is None:
        return problem.paperwork.bookings
    if isinstance(confirmations, str | os.PathLike) or hasattr(confirmations, "iloc"):
        return read_confirmations(confirmations, problem)
    given = confirmations if isinstance(confirmations, Iterable) else [confirmations]
    return [_checked(booking, number, problem) for number, booking in enumerate(given, 1)]


def _checked(booking: object, number: int, problem: Problem) -> Booking:
    if not isinstance(booking, Booking):
        raise InputError(f"confirmation {number} is {brief(booking)}. Give a Booking.")
    place = booking.place or f"booking {number}"
    with blaming(place):
        for name in ("quantity", "size", "scrap"):
            value = getattr(booking, name)
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) < 1e300):
                raise InputError(f"{name} is {brief(value)}. Give a number of 0 or more.")
        start, end = (_time(own, problem) for own in (booking.start, booking.end))
    machine = None if booking.machine is None else str(booking.machine)
    return booking.replace(
        order=str(booking.order),
        machine=machine,
        start=start,
        end=end,
        scrap=booking.scrap or 0,
        place=place,
    )


def _time(moment: object, problem: Problem) -> Number | None:
    """Unlike a freeze, a booking may lie before time 0."""
    if isinstance(moment, int | float) and moment < 0:
        return -time_of(-moment, problem)
    return None if moment is None else time_of(moment, problem)
