"""A machine's batches with their loads, setups and blocking, and the hours that it cannot work."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from batchshop.core.checker.contents import Member
from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import members_of, setups_before
from batchshop.core.checker.waits import Routes, leavings
from batchshop.core.numbers import Number, is_by, show, tidy
from batchshop.core.problem.shop import Job, Machine
from batchshop.core.problem.spans import without
from batchshop.core.schedule import Batch, Stop, stops_by_position
from batchshop.core.wording import Wording

Period = tuple[float, float]


@dataclass(slots=True)
class Run:
    """A batch in its place on the machine."""

    batch: Batch
    position: int  # from 1
    members: list[Member]
    sizes: list[Number]
    named_loads: Mapping[str, Number]  # in the order of the machine's capacities
    family: str | None
    fill: float | None  # of the capacity that is fullest
    setup_class: str | None
    class_before: str | None
    setup_time: Number
    setup_start: Number
    working_periods: Sequence[Period]
    stop: Stop | None  # before it
    blockers: Sequence[tuple[float, str, int]]  # until when, which job, and its step here
    is_critical: bool = False

    @property
    def emptied(self) -> float:
        return max(self.blockers)[0] if self.blockers else self.batch.end

    @property
    def pauses(self) -> list[Period]:
        if self.working_periods == [(self.batch.start, self.batch.end)]:
            return []
        edges = [
            self.batch.start,
            *(t for own in self.working_periods for t in own),
            self.batch.end,
        ]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def runs_on(
    machine: Machine, batches: list[Batch], stops: list[Stop], jobs: dict[str, Job], routes: Routes
) -> Iterator[Run]:
    contents = [members_of(batch, jobs) for batch in batches]
    stop_before, class_before = stops_by_position(batches, stops), machine.initial_family
    hours, setups = Hours(machine), setups_before(machine, contents)
    for index, (batch, members, setup) in enumerate(zip(batches, contents, setups, strict=True)):
        (first, operation), sizes = members[0], [job.size_at(step) for job, step in members]
        named = {
            name: tidy(sum(job.sizes_at(step).get(name, 0) for job, step in members))
            for name in machine.capacities or ()
        }
        blockers = [own for own in leavings(batch, jobs, routes) if not is_by(own[0], batch.end)]
        yield Run(
            batch,
            index + 1,
            members,
            sizes,
            named,
            first.family_at(operation),
            fill_of(machine, sum(sizes), named),
            first.setup_class_at(operation),
            class_before,
            setup.time if setup else 0,
            tidy(max(0, hours.setup_begins(batch.start, setup.time))) if setup else batch.start,
            hours.working(batch.start, batch.end),
            stop_before.get(index),
            blockers,
        )
        class_before = first.setup_class_at(operation)


def fill_of(machine: Machine, size: float, named: Mapping[str, Number]) -> float | None:
    """Return the share of the fullest capacity; None if the machine takes one job at a time."""
    if not machine.runs_batches:
        return None
    fill = size / machine.capacity if machine.capacity else 0
    for name, most in machine.capacities.items() if machine.capacities else ():
        fill = max(fill, named.get(name, 0) / most if most else 0)
    return fill


def load_limits(machine: Machine, words: Wording) -> str:
    """As in "60 to 150 kg; 12 Ports". Empty if there are none."""
    least, most = machine.min_load, machine.capacity
    limits = [f"at least {words.size(least)}"] if least else []
    if most is not None:
        limits = [f"{show(least)} to " * bool(least) + words.size(most)]
    limits += (f"{show(amount)} {name}" for name, amount in (machine.capacities or {}).items())
    return "; ".join(limits)


def closed_hours(machine: Machine, until: float) -> list[Period]:
    """Without the downtime, which is shown apart."""
    closed = without(_between(machine.windows, until), machine.downtime)
    return [(begin, end) for begin, end in closed if begin < end]


def down_hours(machine: Machine, until: float) -> list[Period]:
    """In order of time, with those that overlap joined."""
    return _between(without(None, machine.downtime), until)


def _between(windows: Sequence[Period] | None, until: float) -> list[Period]:
    if windows is None:
        return []
    gaps, begin = [], 0.0
    for opens, closes in [*sorted(windows), (math.inf, math.inf)]:
        if begin < min(opens, until):
            gaps.append((begin, min(opens, until)))
        begin = max(begin, closes)
    return gaps
