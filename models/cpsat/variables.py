"""The model under construction: the variables of operations, and each machine's batches."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from batchshop.models.cpsat.backend import Amount, Clock, Term
from batchshop.models.data.curves import Piece, extremes, work_clock
from batchshop.models.data.model_data import ModelData


class Leaving(NamedTuple):
    """When a machine is free again. Only blocking gives that a `work_time` of its own."""

    time: Any
    is_blocked: bool = False
    work_time: Any = None


@dataclass
class Slot:
    """A batch that may or may not run, between `earliest` and `latest`."""

    used: Any
    start: Any
    end: Any
    span: Any  # from start to end
    length: Any  # without pauses
    members: dict[int, Any]  # each possible member's literal
    earliest: int
    latest: int
    longest: int
    work_start: Any = None  # on a clock that stands still while the machine pauses
    stop: Any = None  # whether a maintenance stop precedes it
    stop_start: Any = None
    setup: Any = 0  # the time of the setup before it
    followers: dict[int, Any] = field(default_factory=dict)  # where a circuit orders the slots
    stretches: list[Any] = field(default_factory=list)  # where only the packing counts

    def __post_init__(self) -> None:
        self.work_start, self.left = self.start, Leaving(self.end)


@dataclass
class MachineModel:
    """One machine. If it `has_positions`, its slots run in the order listed."""

    slots: list[Slot]
    left: Leaving  # by the frozen past
    has_positions: bool = False
    stopped: Any = 0
    setup_costs: list[Term] = field(default_factory=list)
    setup_time: Any = 0
    openers: dict[int, Any] = field(default_factory=dict)  # the circuit's first slot

    @property
    def busy(self) -> Any:
        return sum(
            slot.length if self.has_positions else slot.length * slot.used for slot in self.slots
        )


class Variables:
    def __init__(self, data: ModelData, model: cp_model.CpModel | None = None) -> None:
        self.data, self.flat = data, data.flat
        self.model = model = model or cp_model.CpModel()
        self.clock = clock = Clock.of(data)
        flat = data.flat
        self.head = [clock.at(time) for time in flat.head.tolist()]
        self.tail = [max(clock.down(time) - clock.loss, 0) for time in flat.tail_to_end.tolist()]
        self.shortest = [clock.down(time) for time in flat.shortest_time.tolist()]
        ends = zip(data.latest_end.tolist(), self.head, self.shortest, strict=True)
        self.latest = [max(clock.by(end), head + time) for end, head, time in ends]
        for o, (start, end) in data.facts.items():
            self.head[o], self.latest[o] = clock.at(start), clock.at(end)
            self.shortest[o] = self.latest[o] - self.head[o]
        self.horizon = max(self.latest)
        windows = list(zip(self.head, self.shortest, self.latest, strict=True))
        self.start = [model.new_int_var(head, latest - time, "") for head, time, latest in windows]
        self.end = [model.new_int_var(head + time, latest, "") for head, time, latest in windows]
        self.length = [model.new_int_var(time, latest - head, "") for head, time, latest in windows]
        self.least_makespan = max(head + time for head, time, _ in windows)
        self.makespan = model.new_int_var(self.least_makespan, self.horizon, "makespan")
        self.uses: list[dict[int, Any]] = [{} for _ in windows]  # per open operation and machine
        for machine, choices in enumerate(data.choices):
            for choice in choices:
                self.uses[choice.operation][machine] = model.new_bool_var("")
        self.machines: dict[int, MachineModel] = {}
        self.windows = [
            [(clock.at(opens), clock.by(closes)) for opens, closes in data.windows(machine) or ()]
            for machine in range(flat.machine_count)
        ]
        self.work_clocks = list(map(work_clock, self.windows))

    def start_of(self, operation: int) -> Amount:
        latest = self.latest[operation] - self.shortest[operation]
        return Amount(self.start[operation], self.head[operation], latest)

    def end_of(self, operation: int) -> Amount:
        least = self.head[operation] + self.shortest[operation]
        return Amount(self.end[operation], least, self.latest[operation])

    def margin(self, operations: Sequence[int]) -> int:
        return min(self.head[o] for o in operations) + min(self.tail[o] for o in operations)

    def free(self, machine: int) -> int:
        return self.clock.at(self.data.pasts[machine].free)

    def is_used(self, machine: int) -> Any:
        """Return a literal for whether the machine runs any open batch."""
        is_used, slots = self.model.new_bool_var(""), self.slots_of(machine)
        self.model.add_max_equality(is_used, [0, *(slot.used for slot in slots)])
        return is_used

    def slots_of(self, machine: int) -> list[Slot]:
        return self.machines[machine].slots if machine in self.machines else []

    def pause_loss(self, machine: int) -> int:
        """Each window that a batch spans adds its own rounding."""
        pauses = self.data.breaks(machine) == "pause"
        return self.clock.loss * (1 + pauses * len(self.windows[machine]))

    def along(self, pieces: Sequence[Piece], time: Any, is_on: Any = True) -> Amount:
        """Return a function's value at a time that must lie in one of its pieces; 0 if not on."""
        least, most = extremes(pieces) if pieces else (0, 0)
        values = cp_model.Domain(least, most)
        if is_on is not True:
            values = values.union_with(cp_model.Domain(0, 0))
        value = self.model.new_int_var_from_domain(values, "")
        chosen = [self.model.new_bool_var("") for _ in pieces]
        self.model.add(sum(chosen) == is_on)
        for (since, until, first, slope), literal in zip(pieces, chosen, strict=True):
            self.model.add_linear_constraint(time, since, until).only_enforce_if(literal)
            self.model.add(value == first + slope * (time - since)).only_enforce_if(literal)
        # These also make it 0 when it is off, and give the linear relaxation its grip.
        ranges = [
            (extremes([piece]), literal) for piece, literal in zip(pieces, chosen, strict=True)
        ]
        self.model.add(value >= sum(low * literal for (low, _), literal in ranges))
        self.model.add(value <= sum(high * literal for (_, high), literal in ranges))
        return Amount(value, values.min(), values.max())
