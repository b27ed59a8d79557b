"""Enters the frozen past, the pins and the baseline into a flat problem's columns."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from batchshop.core.flat.tables import Jobs, Operations, Options
from batchshop.core.flat.timetable import Kept, Timetable
from batchshop.core.numbers import coincide, is_by
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import (
    Baseline,
    Batch,
    Freeze,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)


@dataclass
class FixedWork:
    """Changes the columns and timetables that it is given."""

    problem: Problem
    jobs: Jobs
    operations: Operations
    timetables: list[Timetable]
    classes: list[int]  # per family

    def __post_init__(self) -> None:
        problem = self.problem
        self._first = dict(
            zip((j.name for j in problem.jobs), self.jobs.first.tolist(), strict=True)
        )
        self._machine = {machine.name: index for index, machine in enumerate(problem.machines)}
        self._steps = [step for job in problem.jobs for step in job.operations]
        self._options: dict[int, tuple[int, float]] = {}  # a fixed operation's machine and time
        self.facts: list[int] = []  # the operations that have started

    def enter(self, freeze: Freeze | None, baseline: Baseline | None, options: Options) -> Options:
        """Return the options, with each fixed operation's own in place of its choices."""
        if freeze:
            self._freeze(freeze)
        for batch in baseline.plan.batches if baseline else ():
            members = self._members(batch)
            self.operations.planned_machine[members] = self._machine.get(batch.machine, -2)
            self.operations.planned_start[members] = batch.start
        for pin in baseline.pins if baseline else ():
            if not self.operations.is_frozen[self._members(pin)].any():
                self._pin(pin)
        machines = self.problem.machines
        own = [
            (o, machine, time, self._steps[o].power_on(machines[machine]))
            for o, (machine, time) in self._options.items()
        ]
        free = ~np.isin(options.operation, list(self._options))
        rows = np.vstack([np.column_stack(astuple(options))[free], np.reshape(own, (-1, 4))])
        operation, machine, time, power = rows[np.argsort(rows[:, 0], kind="stable")].T
        return Options(operation.astype(np.int64), machine.astype(np.int64), time, power)

    def _members(self, batch: Batch) -> list[int]:
        return [self._first[name] + step - 1 for name, step in batch.operations]

    def _fix(self, batch: Batch) -> list[int]:
        members = self._members(batch)
        self.operations.release[members] = np.maximum(self.operations.release[members], batch.start)
        self.operations.start_by[members] = batch.start
        for o in members:
            time = self._steps[o].times.get(batch.machine, 0)
            self._options[o] = self._machine[batch.machine], time
        return members

    def _freeze(self, freeze: Freeze) -> None:
        np.maximum(self.operations.release, freeze.until, out=self.operations.release)
        sequences, stops = batches_by_machine(freeze.kept), stops_by_machine(freeze.kept)
        for machine, timetable in enumerate(self.timetables):
            name, kept = timetable.machine.name, []
            batches, own_stops = sequences.get(name, []), stops.get(name, [])
            for position, batch in enumerate(batches, 1):
                members = self._fix(batch)
                self.operations.is_frozen[members] = True
                self.operations.release[members] = batch.start
                if not is_by(freeze.until, batch.start):
                    self._take_as_fact(batch, members, position, freeze.is_irregular)
                family = int(self.operations.family[members[0]])
                blockers = tuple(o + 1 for o in members if self.operations.blocks[o])
                kept.append(Kept(tuple(members), batch.start, batch.end, family, blockers))
            kept_stops = stops_by_position(batches, own_stops)
            if ends_with_stop := len(own_stops) > len(kept_stops):
                kept_stops[len(batches)] = own_stops[-1]
            self.timetables[machine] = replace(
                timetable,
                resumes=freeze.until,
                kept=kept,
                kept_stops=kept_stops,
                needs_follower=ends_with_stop and name not in freeze.optional_stops,
            )

    def _take_as_fact(
        self, batch: Batch, members: list[int], position: int, is_irregular: bool
    ) -> None:
        """Give the members whatever times and limits make the batch what it was."""
        operations, machine = self.operations, self._machine[batch.machine]
        stretch = position ** self.jobs.deterioration[operations.job[members]].max()
        length = max(0, self.timetables[machine].worked(batch.start, batch.end))
        if not coincide(length, stretch * max(self._options[o][1] for o in members)):
            self._options |= dict.fromkeys(members, (machine, length / stretch))
        operations.lift_limits(members)
        self.facts += members
        if is_irregular:
            operations.size[members], operations.family[members] = 0, operations.family[members[0]]
            operations.sizes[members] = 0

    def _pin(self, pin: Batch) -> None:
        """A family of its own keeps others out of the load, and has the setups of the true one."""
        members = self._fix(pin)
        self.classes.append(self.classes[self.operations.family[members[0]]])
        self.operations.family[members] = len(self.classes) - 1
