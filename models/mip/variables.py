"""The model under construction, with the index sets that every block needs."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import pyomo.environ as pyo

from batchshop.core.objectives import JOB_MEASURES
from batchshop.models.arrangement import Arrangement
from batchshop.models.model_data import Choice, ModelData

Rows = Iterator[tuple[Any, Any]]
"""Pairs of index and constraint."""


class Contradiction(Exception):
    """A constraint has no variable, and is false. Only pinning can cause that."""


class Variables:
    """Operations, machines and positions count from 0, in the problem's order.

    A `tight` model drops what its objectives do not need, and keeps one of each set of
    symmetric schedules. It has the same optimum, but is not safe to extend. A `pinned`
    model has only the assignments that one arrangement makes, so even a large shop's is small.
    """

    def __init__(self, data: ModelData, tight: bool, pinned: Arrangement | None = None) -> None:
        self.data, self.flat, self.tight = data, data.flat, tight
        self.model: Any = pyo.ConcreteModel(name=data.flat.problem.name or "batchshop")
        self.choices = data.choices
        if pinned is not None:
            placed = [{o for run in sequence for o in run.operations} for sequence in pinned]
            sequences = zip(data.choices, placed, strict=True)
            self.choices = [
                [c for c in sequence if c.operation in own] for sequence, own in sequences
            ]
        self.machines = [m for m, sequence in enumerate(self.choices) if sequence]
        self.positions = {
            m: data.positions(m) if pinned is None else len(pinned[m])
            for m in self.machines
            if data.flat.machines.batching[m]
            or data.wears(m)
            or not self.flat.timetables[m].is_plain
        }
        self.plain = [m for m in self.machines if m not in self.positions]
        self.slots = [(m, r) for m, count in self.positions.items() for r in range(count)]
        self.members = {
            (m, r): [
                c
                for c in self.choices[m]
                if pinned is None or c.operation in pinned[m][r].operations
            ]
            for m, r in self.slots
        }
        self.head, self.latest = self.flat.head.tolist(), data.latest_end.tolist()
        self.shortest = self.flat.shortest_time.tolist()

    @cached_property
    def times_operations(self) -> bool:
        """Whether batches must be tied to their members' own times."""
        needed = not self.flat.one_step or self.data.measures & JOB_MEASURES
        return bool(needed) or not self.tight

    @cached_property
    def order_is_free(self) -> bool:
        return not (
            self.times_operations or self.flat.jobs.release.any() or self.flat.is_timetabled
        )

    def assignments(self) -> Iterator[tuple[Choice, int, int]]:
        """Yield each operation with each position of each machine that has positions."""
        return ((c, m, r) for m, r in self.slots for c in self.members[m, r])

    def uses(self, operation: int, machine: int) -> Any:
        """1 if the operation runs on the machine."""
        if machine not in self.positions:
            return self.model.runs_on[operation, machine]
        return self.sits_among(operation, machine, range(self.positions[machine]))

    def sits_among(self, operation: int, machine: int, positions: range) -> Any:
        assignments = ((operation, machine, r) for r in positions)
        return pyo.quicksum(
            self.model.sits[assignment]
            for assignment in assignments
            if assignment in self.model.sits
        )

    def over(self, machine: int, variable: Any) -> Any:
        """The sum of a variable over a machine's positions."""
        indices = ((machine, r) for r in range(self.positions.get(machine, 0)))
        return pyo.quicksum(variable[index] for index in indices if index in variable)

    def busy(self, machine: int) -> Any:
        if machine in self.positions:
            return self.over(machine, self.model.length)
        return pyo.quicksum(c.time * self.uses(c.operation, machine) for c in self.choices[machine])

    def stopped(self, machine: int) -> Any:
        return float(self.flat.machines.stop_duration[machine]) * self.over(
            machine, self.model.stop
        )

    def batch_end(self, machine: int, position: int) -> Any:
        return self.model.batch_start[machine, position] + self.model.length[machine, position]

    def binary(self, name: str, indices: Iterable[Any]) -> Any:
        self.model.add_component(name, pyo.Var(list(indices), within=pyo.Binary))
        return self.model.component(name)

    def real(self, name: str, ranges: dict[Any, tuple[float, float | None]]) -> Any:
        self.model.add_component(name, pyo.Var(list(ranges), bounds=ranges))
        return self.model.component(name)

    def require(self, name: str, rows: Iterable[tuple[Any, Any]]) -> None:
        kept = {index: row for index, row in rows if row is not True}
        if any(row is False for row in kept.values()):
            raise Contradiction(name)
        if kept:
            self.model.add_component(name, pyo.Constraint(list(kept), rule=kept))
