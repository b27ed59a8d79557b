"""What becomes of the steps that the plan had begun, and that the floor has not booked."""

from collections.abc import Iterator, Sequence

from batchshop.core.numbers import is_by
from batchshop.core.replanning.bookings.floor import Floor, named
from batchshop.core.replanning.loads import PART, Known, Load, in_order
from batchshop.core.replanning.traces import Member

_IMPLIED = "a later step is booked, so {} is done, though it has no booking."
_OPEN = (
    "the plan had begun {}, but the floor has not booked that, so it is planned again. If the "
    "floor books only what differs from the plan, add --unbooked planned."
)
_NEVER_BOOKS = "nothing is ever booked on {}, so the plan is taken to hold there."
_BOOKS_LATE = "the floor books only ends, so {} is taken to be running as planned."


class Unbooked:
    """A floor that never `books_starts` cannot show what is running."""

    def __init__(self, floor: Floor, booked: Sequence[Load], books_starts: bool) -> None:
        self._floor, self._books_starts, self._loads = floor, books_starts, list(booked)
        self._places = {m: k for k, load in enumerate(booked) for m in load.members}
        self._booking, self._silent = {load.machine for load in booked}, set[str]()

    def merged(self, trusts_plan: bool) -> list[Load]:
        """Return the plan with the booked loads in it."""
        floor = self._floor
        for member, k in list(self._places.items()):
            self._imply_before((member[0], member[1].removesuffix(PART)), self._loads[k].start)
        others: list[Load] = []
        for load in floor.loads:
            members = tuple(own for own in load.members if not self._is_booked(own, load))
            load = load._replace(members=members)
            if members and load.known == Known.PLANNED and load.has_begun(floor.until):
                others += self._judged(load, trusts_plan)
            else:
                others.append(load)
        return in_order([*self._loads, *others])

    def _is_booked(self, member: Member, load: Load) -> bool:
        """A part that an earlier replan kept may have been booked once more."""
        if not member[1].endswith(PART):
            return member in self._places
        order, label = self._floor.order_of(member[0]), member[1].removesuffix(PART)
        return any(
            (self._floor.order_of(job), own.removesuffix(PART)) == (order, label)
            for other in self._loads
            if other.machine == load.machine and other.start < load.end and load.start < other.end
            for job, own in other.members
        )

    def _before(self, member: Member) -> Iterator[Member]:
        floor = self._floor
        route, step = floor.route(floor.order_of(member[0])), floor.step(member)
        if member[1] in route[1:]:
            yield member[0], route[route.index(member[1]) - 1]
        elif step:
            for order in dict.fromkeys(map(floor.order_of, step[0].after)):
                lots = floor.shares(order)
                awaited = [lot for lot in lots if lot in step[0].after or order in floor.lots]
                yield from ((lot, floor.route(order)[-1]) for lot in awaited)

    def _imply_before(self, member: Member, start: float) -> None:
        floor, waiting = self._floor, [(member, start)]
        while waiting:
            later, start = waiting.pop()
            for member in (own for own in self._before(later) if own not in self._places):
                home, machine = floor.homes.get(member), floor.machine_for(member)
                if not (home or floor.step(member)):
                    continue
                length = floor.length(member, machine)
                if (
                    home
                    and home.has_begun(floor.until)
                    and is_by(home.end, floor.until)
                    and (
                        is_by(home.end, start)
                        or floor.are_near(home.end, start, length)
                        or home.known == Known.END
                    )
                ):
                    load = Load(machine, home.start, home.end, (), Known.END)
                else:
                    begins = floor.start_before(machine, start, length)
                    if home and home.known > Known.PLANNED:
                        begins = min(home.start, start)
                    load = Load(machine, begins, start, (), Known.END)
                if length and not (home and home.known > Known.PLANNED) and floor.step(member):
                    floor.remark(_IMPLIED, named(member))
                    self._silent.update({machine} - self._booking)
                waiting.append((member, self._enter(member, load, start).start))

    def _enter(self, member: Member, load: Load, ends_by: float) -> Load:
        """It was in the load of its mates in the plan, if that ended in time."""
        mates = home.members if (home := self._floor.homes.get(member)) else ()
        places = (self._places[own] for own in mates if own in self._places)
        fitting = (
            k
            for k in places
            if self._loads[k].machine == load.machine and self._floor.runs_batches(load.machine)
            if self._loads[k].known == Known.END
            if self._loads[k].end == load.end or is_by(self._loads[k].end, ends_by)
        )
        if (k := next(fitting, len(self._loads))) == len(self._loads):
            self._loads.append(load)
        self._loads[k] = self._loads[k]._replace(members=(*self._loads[k].members, member))
        self._places[member] = k
        return self._loads[k]

    def _judged(self, load: Load, trusts_plan: bool) -> Iterator[Load]:
        """Closed orders lose their bookings, and nobody books a step that only marks a wait."""
        floor = self._floor
        listed = tuple(own for own in load.members if floor.step(own))
        is_late = not (self._books_starts or is_by(load.end, floor.until))
        is_trusted = (
            trusts_plan or is_late or load.machine in self._silent or load.start == load.end
        )
        kept = load.members if is_trusted else tuple(m for m in load.members if m not in listed)
        for member in listed if not trusts_plan and load.start < load.end else ():
            if load.machine in self._silent:
                floor.remark(_NEVER_BOOKS, repr(load.machine))
            else:
                floor.remark(_BOOKS_LATE if is_late else _OPEN, named(member))
        mates = floor.homes[load.members[0]].members if load.members[0] in floor.homes else ()
        places = (self._places[own] for own in mates if own in self._places)
        alike = (
            k
            for k in places
            if self._loads[k].machine == load.machine
            and self._loads[k].start < load.end
            and load.start < self._loads[k].end
        )
        if floor.runs_batches(load.machine) and (k := next(alike, None)) is not None:
            self._loads[k] = self._loads[k]._replace(members=self._loads[k].members + kept)
        else:
            yield load._replace(members=kept)
        if not is_trusted:
            yield load._replace(members=listed, known=Known.NOT_BEGUN, pinned=False)
