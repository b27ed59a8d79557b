"""The shop and its jobs. docs/formats.md gives each field's meaning."""

from collections.abc import Mapping, Sequence

from msgspec import field
from msgspec.structs import force_setattr

from batchshop.core.numbers import NOISE, Number
from batchshop.core.record import Record


class Maintenance(Record, frozen=True):
    """At most `after` of batch time between stops; a stop lasts `duration` and draws `power`."""

    after: Number
    duration: Number
    power: Number = 0


class Setup(Record, frozen=True):
    """The changeover between two families. None stands for jobs without a family."""

    from_family: str | None = field(name="from")
    to_family: str | None = field(name="to")
    time: Number = 0
    cost: Number = 0


class Machine(Record, frozen=True):
    """With a `capacity` it runs batches; without, one operation at a time, of any size."""

    name: str
    capacity: Number | None = None
    power: Number = 0
    power_per_job: Number = 0
    idle_power: Number = 0
    maintenance: Maintenance | None = None
    available: Sequence[tuple[Number, Number]] | None = None
    setups: Sequence[Setup] = ()
    initial_family: str | None = None

    def __post_init__(self) -> None:
        self._freeze_list("setups")
        if self.available is not None:
            self._freeze_list("available")
            windows = [tuple(w) if isinstance(w, Sequence) else w for w in self.available]
            force_setattr(self, "available", tuple(windows))

    def holds(self, size: float) -> bool:
        return self.capacity is None or size <= self.capacity + NOISE

    def endures(self, time: float) -> bool:
        """Whether so much batch time fits between two maintenance stops."""
        return self.maintenance is None or time <= self.maintenance.after + NOISE


class Operation(Record, frozen=True):
    """One step of a job. `times` maps each eligible machine's name to the time on it."""

    times: Mapping[str, Number]
    size: Number | None = None
    family: str | None = None
    power: Mapping[str, Number] | None = None
    max_time: Number | None = None

    def __post_init__(self) -> None:
        self._freeze_map("times")
        if self.power is not None:
            self._freeze_map("power")

    def power_on(self, machine: Machine) -> Number:
        return self.power.get(machine.name, machine.power) if self.power else machine.power


class Job(Record, frozen=True):
    """Operations that run in order, the first not before `release`."""

    name: str
    operations: Sequence[Operation]
    size: Number = 1
    weight: Number = 1
    release: Number = 0
    due: Number | None = None
    family: str | None = None
    deterioration: Number = 0

    def __post_init__(self) -> None:
        self._freeze_list("operations")

    def size_at(self, operation: Operation) -> Number:
        return self.size if operation.size is None else operation.size

    def family_at(self, operation: Operation) -> str | None:
        return self.family if operation.family is None else operation.family


class Problem(Record, frozen=True):
    """Machines and jobs. Building one checks it, and raises InputError with every fault."""

    machines: Sequence[Machine]
    jobs: Sequence[Job]
    name: str = ""
    objectives: Sequence[str] = ("makespan",)
    idle_until: str = "last_batch"
    keep_batches: bool = False
    starts_at: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        from batchshop.core.problem.faults import validate  # It needs the classes above.

        for name in ("machines", "jobs", "objectives"):
            self._freeze_list(name)
        validate(self)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.jobs)} jobs, {len(self.machines)} machines>"

    @property
    def operation_count(self) -> int:
        return sum(len(job.operations) for job in self.jobs)
