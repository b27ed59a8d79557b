"""The model under construction, with the index sets that every block needs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from batchshop.core.objectives import CLASSIC_MEASURES, JOB_MEASURES
from batchshop.core.problem.rules import CONTENTS, FORWARD, HOURS, WEAR, Support
from batchshop.models.arrangement import Arrangement
from batchshop.models.data.curves import Piece
from batchshop.models.data.model_data import Choice, ModelData

Rows = Iterator[tuple[Any, Any]]
"""Pairs of index and constraint."""
Slot = tuple[int, int]
"""A machine, and one of its open positions."""
Ranges = Mapping[Any, tuple[float | None, float | None]]

_LOADS = CONTENTS | {"capacities", "min_load"}
ANY_ORDER = Support.of(_LOADS | WEAR, CLASSIC_MEASURES - JOB_MEASURES)
"""Under these, a machine that does not wear may run its batches in any order."""
UNTIMED_MEMBERS = Support.of(ANY_ORDER.rules | HOURS | {"release"}, ANY_ORDER.measures)
"""Under these, operations need no times of their own."""
LOOSE_TIMES = Support.of(
    FORWARD | _LOADS | {"min_wait", "finish_by", "after", "forbidden"}, CLASSIC_MEASURES
)
"""Under these, a batch that is too long, or that starts after its members, is only waiting."""


class Contradiction(Exception):
    """A constraint has no variable, and is false."""


class Variables:
    """Operations, machines and positions count from 0, in the problem's order.

    A `tight` model drops what its objectives do not need, and keeps one of each set of
    symmetric schedules. It has the same optimum, but is not safe to extend. A `fixed`
    model has only the assignments that one arrangement makes, so even a large shop's is small.
    """

    def __init__(
        self, data: ModelData, tight: bool, fixed: Arrangement | None = None, model: Any = None
    ) -> None:
        self.data, self.flat, self.tight = data, data.flat, tight
        self.model: Any = pyo.ConcreteModel() if model is None else model
        self.names: set[str] = set()  # of the components so far
        self.choices = data.choices
        if fixed is not None:
            placed = [{o for run in sequence for o in run.operations} for sequence in fixed]
            sequences = zip(data.choices, placed, strict=True)
            self.choices = [
                [c for c in sequence if c.operation in own] for sequence, own in sequences
            ]
        self.machines = [m for m, sequence in enumerate(self.choices) if sequence]
        self.positions = {
            m: data.positions(m) if fixed is None else len(fixed[m])
            for m in self.machines
            if self._needs_positions(m)
        }
        self.plain = [m for m in self.machines if m not in self.positions]
        self.slots = [(m, r) for m, count in self.positions.items() for r in range(count)]
        self.members = {
            (m, r): [
                c for c in self.choices[m] if fixed is None or c.operation in fixed[m][r].operations
            ]
            for m, r in self.slots
        }
        self.head, self.latest = self.flat.head.tolist(), data.latest_end.tolist()
        self.shortest = self.flat.shortest_time.tolist()
        for o, (start, end) in data.facts.items():
            self.head[o], self.shortest[o] = start, end - start
        self.opens = {m: data.margin(m)[0] for m in self.machines}
        self.pauses: dict[Slot, Any] = {}
        self.own_pauses: dict[int, Any] = {}  # of operations on machines without positions
        self.work_starts: dict[Slot, Any] = {}  # on a clock that stands still during pauses
        self.ready: dict[Slot, Any] = {}  # when the batch before, and any stop, have ended
        self.vacated: dict[Slot, Any] = {}  # when jobs that block have left, on such machines
        self.order_is_free = self.may_assume(ANY_ORDER)
        self.times_operations = not self.may_assume(UNTIMED_MEMBERS)

    def may_assume(self, shortcut: Support) -> bool:
        return self.tight and shortcut.covers(self.flat, self.data.objectives)

    def _needs_positions(self, machine: int) -> bool:
        data, operations = self.data, [choice.operation for choice in self.choices[machine]]
        timetable = data.flat.timetables[machine]
        return bool(
            data.flat.machines.batching[machine]
            or data.wears(machine)
            or timetable.changeovers
            or timetable.kept
            or timetable.walls
            or data.is_blocked(machine)
            or (timetable.windows is not None and not self.tight)
            or "energy_cost" in data.measures
            or any(demands.of(machine, operations) for demands in data.demands)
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
        slot = machine, position
        return self.model.batch_start[slot] + self.model.length[slot] + self.pauses.get(slot, 0)

    def is_used(self, machine: int) -> Any:
        """1 if a machine with positions runs any open batch."""
        return self.model.used[machine, 0] if self.positions.get(machine) else 0

    def along(self, name: str, points: Mapping[Any, tuple[Sequence[Piece], Any]]) -> dict[Any, Any]:
        """Return the value of each piecewise linear function at its time."""
        pieces = {(*i, k): p for i, (own, _) in points.items() for k, p in enumerate(own)}
        chosen = self.binary(f"{name}_piece", pieces)
        into = self.real(f"{name}_into", {i: (0, p.until - p.since) for i, p in pieces.items()})
        self.require(
            f"{name}_within",
            ((i, into[i] <= (p.until - p.since) * chosen[i]) for i, p in pieces.items()),
        )
        values, rows = {}, []
        for index, (own, time) in points.items():
            # Counting from the first piece keeps large dates out of the coefficients.
            first, parts = (
                own[0],
                [(p, chosen[*index, k], into[*index, k]) for k, p in enumerate(own)],
            )
            elapsed = pyo.quicksum((p.since - first.since) * z + t for p, z, t in parts)
            rows.append(((*index, 0), pyo.quicksum(z for _, z, _ in parts) == 1))
            rows.append(((*index, 1), time == first.since + elapsed))
            rise = pyo.quicksum((p.value - first.value) * z + p.slope * t for p, z, t in parts)
            values[index] = first.value + rise
        self.require(f"{name}_at", rows)
        return values

    def binary(self, name: str, indices: Iterable[Any]) -> Any:
        return self._add(name, pyo.Var(list(indices), within=pyo.Binary))

    def real(self, name: str, ranges: Ranges) -> Any:
        """The one index None makes a variable without an index."""
        if None in ranges:
            return self._add(name, pyo.Var(bounds=ranges[None]))
        return self._add(name, pyo.Var(list(ranges), bounds=ranges))

    def expression(self, name: str, expressions: Mapping[Any, Any]) -> None:
        self._add(name, pyo.Expression(list(expressions), initialize=expressions))

    def require(self, name: str, rows: Iterable[tuple[Any, Any]]) -> None:
        kept = {index: row for index, row in rows if row is not True}
        if any(row is False for row in kept.values()):
            raise Contradiction(name)
        if kept:
            self._add(name, pyo.Constraint(list(kept), rule=kept))

    def _add(self, name: str, component: Any) -> Any:
        self.model.add_component(name, component)
        self.names.add(name)
        return component
