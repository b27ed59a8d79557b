"""A problem as numpy columns, and what follows from them, for kernels, bounds and models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from batchshop.core.flat.heads import along_arcs, with_companions
from batchshop.core.flat.pins import PinnedLoad
from batchshop.core.flat.tables import Floats, Ints, Jobs, Machines, Operations, Options
from batchshop.core.flat.ties import AFTER, Arcs, Holds
from batchshop.core.flat.timetable import Timetable
from batchshop.core.numbers import NOISE, loosened
from batchshop.core.problem.links import linked_in_order
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.shop import Problem, Resource
from batchshop.core.record import Caching
from batchshop.core.schedule import Baseline, Freeze
from batchshop.core.wording import Wording

__all__ = ["FlatProblem", "Floats", "Ints"]


@dataclass(frozen=True)
class FlatProblem(Caching):
    problem: Problem
    machines: Machines
    jobs: Jobs
    operations: Operations
    options: Options
    arcs: Arcs
    holds: Holds
    resources: Sequence[Resource]  # those that batches use come first
    timetables: Sequence[Timetable]
    classes: Ints  # per family, with those that only a machine starts from, and each pin's own
    freeze: Freeze | None
    baseline: Baseline | None
    pinned_loads: Sequence[PinnedLoad]  # those that are open, by machine and turn
    wording: Wording  # for messages, in the user's own dates and units

    @cached_property
    def rules(self) -> frozenset[str]:
        """The rules in use, which a `Support` must cover."""
        is_frozen, freeze = self.operations.is_frozen, self.freeze
        is_hanging = (is_frozen[self.arcs.later] > is_frozen[self.arcs.earlier]).any()
        implied = {
            "freeze": freeze,
            "irregular past": freeze and freeze.is_irregular,
            "pins": is_hanging or (self.baseline and self.baseline.pins),
            "order pins": not all(load.is_timed for load in self.pinned_loads),
        }
        return frozenset([*rules_used(self.problem), *(r for r, used in implied.items() if used)])

    @cached_property
    def resource_capacity(self) -> Floats:
        """Of the resources that batches use."""
        used = self.resources[: self.machines.uses.shape[1]]
        return np.array([resource.capacity for resource in used], float)

    @cached_property
    def first_operation(self) -> dict[str, int]:
        """By the job's name."""
        names = (job.name for job in self.problem.jobs)
        return dict(zip(names, self.jobs.first.tolist(), strict=True))

    @cached_property
    def orders(self) -> Ints:
        """Per job, a number that the lots of one order share."""
        numbers: dict[object, int] = {}
        keys = (k if job.order is None else job.order for k, job in enumerate(self.problem.jobs))
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    @cached_property
    def setup_class(self) -> Ints:
        """Per operation."""
        return self.classes[self.operations.family]

    @property
    def family_count(self) -> int:
        return len(self.classes)

    @cached_property
    def tariff(self) -> Floats:
        """Rows of a time and the price from then on."""
        return np.array(self.problem.tariff or [(0, 1)], float)

    @property
    def machine_count(self) -> int:
        return len(self.problem.machines)

    @property
    def operation_count(self) -> int:
        return len(self.operations.job)

    @property
    def one_step(self) -> bool:
        return self.operation_count == len(self.problem.jobs)

    @property
    def deteriorates(self) -> bool:
        return bool(self.jobs.deterioration.any())

    @cached_property
    def has_batches(self) -> bool:
        return bool(self.machines.batching[self.options.machine].any())

    @property
    def has_maintenance(self) -> bool:
        return bool(np.isfinite(self.machines.after).any())

    @cached_property
    def has_windows(self) -> bool:
        return any(timetable.windows is not None for timetable in self.timetables)

    @cached_property
    def has_setups(self) -> bool:
        return any(timetable.changeovers for timetable in self.timetables)

    @property
    def has_max_times(self) -> bool:
        return bool(np.isfinite(self.operations.max_time).any())

    @property
    def is_timetabled(self) -> bool:
        """Whether machines have more to say about a batch's start than when they are free."""
        return self.has_windows or self.has_setups or self.freeze is not None

    @cached_property
    def frozen_end(self) -> Floats:
        """Per operation; infinite if it is open."""
        ends = np.full(self.operation_count, np.inf)
        for kept in (kept for timetable in self.timetables for kept in timetable.kept):
            ends[list(kept.operations)] = kept.end
        return ends

    def least(self, per_option: Floats) -> Floats:
        """Return, for each operation, the least of its options' values."""
        return np.minimum.reduceat(per_option, self.operations.first_option)

    @cached_property
    def longest_allowed(self) -> Floats:
        """Per option, the longest batch that both the operation and the machine endure."""
        options = self.options
        limits = self.operations.max_time[options.operation], self.machines.after[options.machine]
        return np.minimum(*limits)

    @cached_property
    def shortest_time(self) -> Floats:
        return self.least(self.options.time)

    @cached_property
    def lent_room(self) -> Floats:
        """Per named capacity, the most that negative sizes can free in one batch."""
        return np.asarray(np.maximum(-self.operations.sizes, 0).sum(axis=0))

    @cached_property
    def shares(self) -> Floats:
        """Per capacity and option, the part that it fills. A batch's sum is at most 1."""
        machines, operations, machine = self.machines, self.operations, self.options.machine
        sizes = np.vstack([operations.size, operations.sizes.T])[:, self.options.operation]
        room = np.vstack([machines.capacity, (machines.capacities + self.lent_room).T])[:, machine]
        filled = np.clip(sizes / np.maximum(room, NOISE), 0.0, 1.0)
        return np.where(machines.batching[machine], filled, 1.0)

    @cached_property
    def tightest(self) -> Ints:
        """Per machine, the row of `shares` that its work fills most."""
        machine, count = self.options.machine, self.machine_count
        loads = [np.bincount(machine, row * self.options.time, count) for row in self.shares]
        return np.asarray(np.argmax(loads, axis=0))

    @cached_property
    def share(self) -> Floats:
        """Per option, the part of the machine's tightest capacity that the operation fills."""
        if len(self.shares) == 1:
            return np.asarray(self.shares[0])
        machine = self.options.machine
        return self.shares[self.tightest[machine], np.arange(len(machine))]

    @cached_property
    def least_shares(self) -> Floats:
        """Per operation, on any machine: a row for the tightest capacity, and any for each."""
        rows = [self.share, *(self.shares if len(self.shares) > 1 else ())]
        return np.array(list(map(self.least, rows)))

    @cached_property
    def least_work(self) -> Floats:
        """Per operation, the least machine time that it takes when every batch is full."""
        return self.least(self.options.time * self.share)

    @cached_property
    def base_power(self) -> Floats:
        """Per machine, the least that it draws at any moment: idle, stopped or working."""
        machines, machine = self.machines, self.options.machine
        stopped = np.where(np.isfinite(machines.after), machines.stop_power, np.inf)
        power: Floats = np.minimum(machines.idle_power, stopped)
        np.minimum.at(power, machine, self.options.power + machines.power_per_job[machine])
        return power

    @cached_property
    def head(self) -> Floats:
        """Per operation, the earliest start that its job, its links and least loads allow."""
        operations = self.operations
        if not self.rules & {"freeze", "pins", "after", "min_load"}:
            return self.jobs.release[operations.job] + self._work_before
        head = along_arcs(self, operations.release, self._lags)
        if "min_load" in self.rules:
            head = along_arcs(self, with_companions(self, head), self._lags)
        return head

    @cached_property
    def links(self) -> list[tuple[int, int, float]]:
        """The arcs from one job to another that is open, each after those that lead to it."""
        is_link = (self.arcs.kind == AFTER) & ~self.operations.is_frozen[self.arcs.later]
        names = linked_in_order(self.problem.jobs) if is_link.any() else []
        rank = {self.first_operation[name]: number for number, name in enumerate(names)}
        return sorted((row[:3] for row in self.arcs.rows(is_link)), key=lambda row: rank[row[1]])

    @cached_property
    def tail_to_end(self) -> Floats:
        """Per operation, the least time that its job, and those that are after it, still need."""
        job_of, sequel = self.operations.job, np.zeros(len(self.jobs.first))
        for earlier, later, least in reversed(self.links):
            rest = least + self.shortest_time[later] + self.tail[later] + sequel[job_of[later]]
            sequel[job_of[earlier]] = max(sequel[job_of[earlier]], rest)
        return self.tail + sequel[job_of]

    @cached_property
    def tail(self) -> Floats:
        """Per operation, the least time that its job needs after it."""
        done = self._work_before + self.shortest_time
        return done[self.jobs.last][self.operations.job] - done

    @property
    def _lags(self) -> Floats:
        """Per later step, the least time from the previous step's start to its own."""
        lags: Floats = np.roll(self.shortest_time, 1) + self.operations.min_wait
        if self.freeze and self.freeze.is_irregular:
            starts = self.operations.release
            return np.where(starts < self.freeze.until, starts - np.roll(starts, 1), lags)
        return lags

    @cached_property
    def _work_before(self) -> Floats:
        # Summed within each job: differences of one running total would lose digits.
        lags, work = self._lags.tolist(), [0.0] * self.operation_count
        for operation in np.flatnonzero(self.operations.step).tolist():
            work[operation] = work[operation - 1] + lags[operation]
        return np.array(work)

    def rooms_on(self, machine: int, operations: Ints) -> list[tuple[Floats, float]]:
        """Return sizes of 0 or more and a room that every batch fits, in the order of `shares`."""
        rooms = zip(self.true_rooms_on(machine, operations), [0, *self.lent_room], strict=True)
        return [(np.maximum(sizes, 0), room + float(lent)) for (sizes, room), lent in rooms]

    def true_rooms_on(self, machine: int, operations: Ints) -> list[tuple[Floats, float]]:
        """Return the operations' sizes and the capacity as given, negative sizes too."""
        sizes = self.operations.size[operations], *self.operations.sizes[operations].T
        rooms = float(self.machines.capacity[machine]), *self.machines.capacities[machine].tolist()
        return list(zip(sizes, rooms, strict=True))

    def batch_options(self, members: Ints, batch_of: Ints) -> tuple[Ints, Ints, Floats]:
        """Return each pair of a batch and a machine that can take its members, with the time."""
        operations, counts = self.operations, self.operations.option_count[members]
        offsets = operations.first_option[members] - counts.cumsum() + counts
        options = offsets.repeat(counts) + np.arange(counts.sum())
        keys = batch_of.repeat(counts) * self.machine_count + self.options.machine[options]
        keys, pair = np.unique(keys, return_inverse=True)
        batch, machine = np.divmod(keys, self.machine_count)
        time, count = np.zeros(len(keys)), np.bincount(batch_of)
        limit = np.full(len(count), np.inf)
        np.maximum.at(time, pair, self.options.time[options])
        np.minimum.at(limit, batch_of, operations.max_time[members])
        load = np.bincount(batch_of, operations.size[members])[batch]
        fits = (np.bincount(pair) == count[batch]) & (time <= loosened(limit[batch]))
        has_room = load <= loosened(self.machines.capacity[machine]) + NOISE
        for sizes, room in zip(operations.sizes.T, self.machines.capacities.T, strict=True):
            has_room &= np.bincount(batch_of, sizes[members])[batch] <= loosened(room[machine])
        fits &= np.where(self.machines.batching[machine], has_room, count[batch] == 1)
        return batch[fits], machine[fits], time[fits]
