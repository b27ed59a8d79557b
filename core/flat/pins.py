"""The pinned loads that are still open, and what pinning only their order does to the columns."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchshop.core.errors import listing
from batchshop.core.flat.tables import Jobs, Operations, Options
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Baseline, Batch, Schedule
from batchshop.core.wording import Wording


class PinnedLoad(NamedTuple):
    pin: Batch
    machine: int
    members: tuple[int, ...]
    time: float  # its longest member's

    @property
    def is_timed(self) -> bool:
        return self.pin.pinned is True


def pins_of(baseline: Baseline | None) -> list[Batch]:
    """Return the pins of both kinds in their order, each marked as what it is."""
    if baseline is None:
        return []
    pins = [pin.replace(pinned=True) for pin in baseline.pins]
    pins += [pin.replace(pinned="order") for pin in baseline.ordered]
    return sorted(pins, key=lambda pin: (pin.start, pin.end))


def with_pins(plan: Schedule, pins: Sequence[Batch]) -> Baseline:
    """The inverse of `pins_of`."""
    timed = tuple(pin for pin in pins if pin.pinned is True)
    return Baseline(plan, timed, tuple(pin for pin in pins if pin.pinned == "order"))


def pin_named(pin: Batch, words: Wording) -> str:
    jobs = listing(dict.fromkeys(repr(name) for name, _ in pin.operations))
    kind = "order pin" if pin.pinned == "order" else "pin"
    return f"the {kind} on {jobs} ({pin.machine!r}, {words.moment(pin.start)})"


def pinned_loads(
    problem: Problem, jobs: Jobs, operations: Operations, baseline: Baseline | None
) -> list[PinnedLoad]:
    """Machine after machine, each in its turn."""
    if not (pins := pins_of(baseline)):
        return []
    job_named = {job.name: index for index, job in enumerate(problem.jobs)}
    machine_named = {machine.name: index for index, machine in enumerate(problem.machines)}
    loads = []
    for pin in pins:
        steps = [(job_named[name], step - 1) for name, step in pin.operations]
        members = tuple(int(jobs.first[job]) + step for job, step in steps)
        if not operations.is_frozen[list(members)].any():
            time = max(problem.jobs[j].operations[k].times[pin.machine] for j, k in steps)
            loads.append(PinnedLoad(pin, machine_named[pin.machine], members, time))
    return sorted(loads, key=lambda load: load.machine)


def enter_order_pins(
    loads: Sequence[PinnedLoad], operations: Operations, classes: list[int], options: Options
) -> Options:
    """Give each load a family of its own. Return the options, with only its machine and time."""
    if all(load.is_timed for load in loads):
        return options
    machine, time = np.full(len(operations.job), -1), np.zeros(len(operations.job))
    for load in (load for load in loads if not load.is_timed):
        members = list(load.members)
        classes.append(classes[operations.family[members[0]]])
        operations.family[members] = len(classes) - 1
        machine[members], time[members] = load.machine, load.time
    wanted = machine[options.operation]
    left = (wanted < 0) | (wanted == options.machine)
    times = np.maximum(options.time, time[options.operation])
    return Options(options.operation[left], options.machine[left], times[left], options.power[left])


def turns_of(loads: Sequence[PinnedLoad]) -> Iterator[tuple[int, int]]:
    """Yield a member each of two loads that follow one another, unless their times say so."""
    for earlier, later in pairwise(loads):
        if earlier.machine == later.machine and not (earlier.is_timed and later.is_timed):
            yield earlier.members[0], later.members[0]
