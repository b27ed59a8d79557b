"""The variables of operations, and what each kind of machine must provide."""

from dataclasses import dataclass, field
from typing import Any

from ortools.sat.python import cp_model

from batchshop.models.cpsat.backend import Clock, Term
from batchshop.models.model_data import ModelData


@dataclass
class Slot:
    """A batch that may or may not run."""

    used: Any
    start: Any
    length: Any
    members: dict[int, Any]  # each possible member's literal
    stop: Any = None  # whether a maintenance stop precedes it
    setup: Any = 0  # the time of the setup before it
    followers: dict[int, Any] = field(default_factory=dict)  # where a circuit orders the slots
    stretches: list[Any] = field(default_factory=list)  # where only the packing counts


@dataclass
class MachineModel:
    """One machine. If it `has_positions`, its slots run in the order listed."""

    slots: list[Slot]
    has_positions: bool = False
    stopped: Any = 0
    energy: list[Term] = field(default_factory=list)
    setup_costs: list[Term] = field(default_factory=list)
    setup_time: Any = 0
    openers: dict[int, Any] = field(default_factory=dict)  # the circuit's first slot

    @property
    def busy(self) -> Any:
        return sum(
            slot.length if self.has_positions else slot.length * slot.used for slot in self.slots
        )


class Variables:
    def __init__(self, data: ModelData) -> None:
        self.data, self.flat = data, data.flat
        self.model = model = cp_model.CpModel()
        self.clock = clock = Clock.of(data)
        flat = data.flat
        self.shortest = [clock.down(time) for time in flat.shortest_time.tolist()]
        # Summed after rounding, as the model's own times are.
        self.head, self.tail = [0] * flat.operation_count, [0] * flat.operation_count
        for first, last in zip(flat.jobs.first, flat.jobs.last, strict=True):
            for o in range(first, last + 1):
                ready = self.head[o - 1] + self.shortest[o - 1] if o > first else 0
                self.head[o] = max(ready, clock.down(flat.operations.release[o]))
            for o in range(last, first, -1):
                self.tail[o - 1] = self.tail[o] + self.shortest[o]
        self.latest = [clock.down(time) + (not clock.is_exact) for time in data.latest_end.tolist()]
        self.horizon = max(self.latest)
        windows = list(zip(self.head, self.shortest, self.latest, strict=True))
        self.start = [model.new_int_var(head, latest - time, "") for head, time, latest in windows]
        self.end = [model.new_int_var(head + time, latest, "") for head, time, latest in windows]
        self.length = [model.new_int_var(time, latest - head, "") for head, time, latest in windows]
        self.makespan = model.new_int_var(0, self.horizon, "makespan")
        self.uses: list[dict[int, Any]] = [{} for _ in windows]  # per operation and machine
        for o, m in zip(
            flat.options.operation.tolist(), flat.options.machine.tolist(), strict=True
        ):
            self.uses[o][m] = model.new_bool_var("")
        self.machines: dict[int, MachineModel] = {}

    def margin(self, operations: list[int]) -> int:
        return min(self.head[o] for o in operations) + min(self.tail[o] for o in operations)
