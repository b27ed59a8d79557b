"""Who runs where and when."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from msgspec.structs import force_setattr

from batchshop.core.names import compose_names
from batchshop.core.numbers import Number, is_by
from batchshop.core.record import Record

Pin = bool | Literal["order"]


class Batch(Record, frozen=True):
    """Operations that start and end together, each as (job name, step). Steps count from 1.

    `labels` are those steps' own names, if the problem has any. A replan keeps a `pinned` batch.
    One that is pinned by "order" keeps its machine and members, and its turn among such batches.
    """

    machine: str
    start: Number
    end: Number
    operations: Sequence[tuple[str, int]]
    labels: Sequence[str] = ()
    pinned: Pin = False

    def __post_init__(self) -> None:
        force_setattr(self, "operations", tuple(map(tuple, self.operations)))
        if self.labels != ():
            self._freeze_list("labels")


class Stop(Record, frozen=True):
    """A maintenance stop."""

    machine: str
    start: Number
    end: Number


class Trace(Record, frozen=True):
    """What a saved plan remembers of a step, for the day when the problem no longer has it.

    `size` and `quantity` are its lot's. `tools` are its holds: resource, amount and turnaround.
    """

    job: str
    label: str
    size: Number | None = None
    quantity: Number | None = None
    family: str | None = None
    setup_class: str | None = None
    tools: tuple[tuple[str, Number, Number], ...] = ()
    blocks: bool = False


class Done(Record, frozen=True):
    """Work that the problem does not list, but that still bears on what follows it."""

    machine: str
    start: Number
    end: Number
    step: Trace


class Schedule(Record, frozen=True):
    """Batches and stops. Batches of no length at one instant run in the order listed."""

    batches: Sequence[Batch]
    maintenance: Sequence[Stop] = ()
    history: Sequence[Done] = ()

    def __post_init__(self) -> None:
        self._freeze_list("batches")
        self._freeze_list("maintenance")
        self._freeze_list("history")
        compose_names(self)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.batches)} batches, {len(self.maintenance)} stops>"

    @property
    def spans(self) -> list[Batch | Stop]:
        return [*self.batches, *self.maintenance]


Waiver = tuple[str, int, str]
"""A job, its step, and the limit on it that had to give way."""


class Freeze(NamedTuple):
    """The `kept` batches and stops stay as they are, and nothing else starts before `until`."""

    until: float
    kept: Schedule
    optional_stops: frozenset[str] = frozenset()
    """Machines whose past ends in a stop that the plan drops, should no batch follow it."""
    is_irregular: bool = False
    """The past overlaps, or passes a window, a threshold or a capacity."""


class Baseline(NamedTuple):
    """The plan that `changes` counts from, and its batches that must stay."""

    plan: Schedule
    pins: tuple[Batch, ...] = ()
    ordered: tuple[Batch, ...] = ()
    """These keep their machine, their members and their turn there, but not their times."""


def batches_by_machine(schedule: Schedule) -> dict[str, list[Batch]]:
    """Return each used machine's batches in running order."""
    sequences: dict[str, list[Batch]] = {}
    for batch in sorted(schedule.batches, key=attrgetter("start", "end")):
        sequences.setdefault(batch.machine, []).append(batch)
    return sequences


def stops_by_machine(schedule: Schedule) -> dict[str, list[Stop]]:
    stops: dict[str, list[Stop]] = {}
    for stop in sorted(schedule.maintenance, key=lambda stop: stop.start):
        stops.setdefault(stop.machine, []).append(stop)
    return stops


def stops_by_position(batches: Sequence[Batch], stops: Sequence[Stop]) -> dict[int, Stop]:
    """Map the index of each batch on a machine to the stop before it. Stray stops are left out."""
    placed: dict[int, Stop] = {}
    for index in range(1, len(batches)) if stops else ():
        if len(placed) < len(stops) and is_by(stops[len(placed)].end, batches[index].start):
            placed[index] = stops[len(placed)]
    return placed
