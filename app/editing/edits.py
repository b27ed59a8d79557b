"""What a planner can do to a plan by hand. A load is named by any of its steps."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import members_of
from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.numbers import is_by, tidy
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.shop import Machine
from batchshop.core.record import Record
from batchshop.core.replanning.matching import Step
from batchshop.core.schedule import Batch, Pin, Schedule
from batchshop.editing.desk import Desk


class _Edit(Record, frozen=True, tag_field="kind", tag=str.lower):
    step: Step


class Move(_Edit, frozen=True):
    """With `alone`, the step leaves its load and runs by itself."""

    machine: str
    start: float
    alone: bool = False


class Join(_Edit, frozen=True):
    """The step leaves its load for the other's."""

    other: Step


class Swap(_Edit, frozen=True):
    other: Step


class Lock(_Edit, frozen=True):
    pin: Pin = True


Edit = Move | Join | Swap | Lock


class Edited(NamedTuple):
    plan: Schedule
    title: str
    held: Mapping[Step, Pin]
    """What a mending must keep of each load that was placed: its time, or its turn."""


def edited(desk: Desk, plan: Schedule, edit: Edit) -> Edited:
    """The plan may then break rules. An edit that makes no plan at all is refused."""
    hand = Hand(desk, plan)
    match edit:
        case Move():
            title = hand.move(edit.step, edit.machine, edit.start, edit.alone)
        case Join():
            title = hand.join(edit.step, edit.other)
        case Swap():
            title = hand.swap(edit.step, edit.other)
        case Lock():
            title = hand.lock(edit.step, edit.pin)
    return Edited(desk.parted(hand.whole), title, hand.held)


class Hand:
    """Changes a whole plan, and gives each change's title."""

    def __init__(self, desk: Desk, plan: Schedule) -> None:
        self._desk, self.whole = desk, desk.whole(plan)
        self._machines = {machine.name: machine for machine in desk.problem.machines}
        self.held: dict[Step, Pin] = {}

    def move(self, step: Step, machine: str, start: float, alone: bool) -> str:
        desk, load = self._desk, self.lift(step, alone)
        if machine not in self._machines:
            raise InputError(
                f"there is no machine {brief(machine)}. {suggest(machine, self._machines)}"
            )
        if not (is_by(desk.now, start) and start <= MAX_NUMBER):
            raise InputError(
                f"nothing can start before {desk.words.moment(desk.now)}. Choose a later time."
                if start < desk.now
                else "that time is out of range. Choose an earlier one."
            )
        self._put(load, machine, max(start, desk.now), True)
        where = f"{machine}, " * (machine != load.machine) + desk.words.moment(start)
        return f"Moved {step[0] + ' alone' if alone else desk.named(load)} to {where}"

    def join(self, step: Step, other: Step) -> str:
        desk = self._desk
        if desk.open_load(self.whole, step) == desk.open_load(self.whole, other):
            raise InputError(f"{step[0]} is in that load already. Choose another load.")
        own, host = self.lift(step, True), self.lift(other)
        if any(name == step[0] for name, _ in host.operations):
            raise InputError(f"that load has another step of {step[0]}. Choose another load.")
        both = self._with_members(host, [*host.operations, *own.operations])
        self._put(both, host.machine, host.start, "order")
        return f"Moved {step[0]} into {desk.named(host)}"

    def swap(self, step: Step, other: Step) -> str:
        desk = self._desk
        if desk.open_load(self.whole, step) == desk.open_load(self.whole, other):
            raise InputError("a load cannot be swapped with itself. Choose another.")
        first, second = sorted((self.lift(step), self.lift(other)), key=lambda load: load.start)
        ahead = self._put(second, first.machine, first.start, "order")
        start = max(second.start, ahead.end if first.machine == second.machine else 0)
        self._put(first, second.machine, start, "order")
        return f"Swapped {desk.named(first)} with {desk.named(second)}"

    def lock(self, step: Step, pin: Pin) -> str:
        load = self._desk.open_load(self.whole, step)
        self._replace(load, [load.replace(pinned=pin)])
        verb = {True: "Locked", False: "Unlocked", "order": "Locked the turn of"}[pin]
        return f"{verb} {self._desk.named(load)}"

    def lift(self, step: Step, alone: bool = False) -> Batch:
        """Take a load off the plan, or only that step of it."""
        load, own = self._desk.open_load(self.whole, step), self._desk.step_in(step)
        if load.pinned:
            raise InputError(f"{self._desk.named(load)} is locked. Unlock it first.")
        if not alone or len(load.operations) == 1:
            self._replace(load, [])
            return load
        rest = self._with_members(load, [member for member in load.operations if member != own])
        place = self._position(load.machine, load.start)
        self._replace(load, [self._timed(rest, self._machines[load.machine], load.start, place)])
        return self._with_members(load, [own])

    def _put(self, load: Batch, machine: str, start: float, pin: Pin) -> Batch:
        members = members_of(load, self._desk.jobs)
        if unfit := [job.name for job, step in members if machine not in step.times]:
            able = [name for name in self._machines if all(name in o.times for _, o in members)]
            cure = f"It can run on {listing(able)}." if able else "Choose another."
            raise InputError(f"{machine} cannot do this step of {listing(unfit)}. {cure}")
        placed = self._timed(load, self._machines[machine], start, self._position(machine, start))
        self._replace(None, [placed])
        self.held[self._desk.step_in(placed.operations[0], -1)] = pin
        return placed

    def _position(self, machine: str, start: float) -> int:
        return 1 + sum(own.machine == machine and own.start < start for own in self.whole.batches)

    def _timed(self, load: Batch, machine: Machine, start: float, position: int) -> Batch:
        members = members_of(load, self._desk.jobs)
        length = max(step.times[machine.name] for _, step in members)
        length *= position ** max(job.deterioration for job, _ in members)
        end = Hours(machine).after_working(start, length)
        end = start + length if end == math.inf else end  # The checker then names the hours.
        return load.replace(machine=machine.name, start=tidy(start), end=tidy(end))

    def _with_members(self, load: Batch, members: Sequence[Step]) -> Batch:
        labels = [self._desk.jobs[name].label_of(step) for name, step in members]
        return load.replace(operations=members, labels=labels if load.labels else ())

    def _replace(self, old: Batch | None, new: Sequence[Batch]) -> None:
        """Loads without a length run in the order listed, so the others keep their places."""
        batches = list(self.whole.batches)
        place = len(batches) if old is None else batches.index(old)
        batches[place : place + 1] = new
        self.whole = Schedule(batches, self.whole.maintenance)
