"""The shop and its jobs. Each field is declared here, once."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, Self

from msgspec import field
from msgspec.structs import force_setattr

from batchshop.core.names import compose_names
from batchshop.core.numbers import Number, loosened
from batchshop.core.problem.fields import Field, Unit, fields_of
from batchshop.core.problem.limits import MAX_DETERIORATION, MAX_NUMBER
from batchshop.core.problem.paperwork import Paperwork
from batchshop.core.problem.spans import without
from batchshop.core.record import Record


def _basic(unit: Unit, help: str, titles: str = "", **more: object) -> Field:
    """A field that is no rule: every method knows it, or only measures and people read it."""
    return Field(unit, help, titles, is_rule=False, **more)  # type: ignore[arg-type]


ANY_FAMILY = "*"
"""Only in `catch_all_setups`. Elsewhere it is a name like any other."""

_NO_PAPERWORK = Paperwork()
_NAME = _basic("text", "Its name, which no other may have.")
_USES = Field("number", "How much of each resource it holds while it runs.", shape="per resource")
_SIZES = Field(
    "size",
    "How much it takes of each named capacity.",
    shape="per capacity",
    least=-MAX_NUMBER,
    rule="capacities",
)
_SETUP_CLASS = Field("text", "What changeovers go by, if not the family.")
_FROM_STEP = _basic("step", "The number of the earlier step.")
_TO_STEP = _basic("step", "The number of the later step.")
_DETAILS = _basic("text", "Further columns, carried into the plan.", shape="per title")


@cache
def _collections(kind: type) -> list[Field]:
    return [declared for declared in fields_of(kind) if declared.shape != "one"]


class _Declared(Record, frozen=True):
    def __post_init__(self) -> None:
        for declared in _collections(type(self)):
            name = declared.name
            if getattr(self, name) is declared.default and not declared.is_required:
                continue
            if declared.is_map:
                self._freeze_map(name)
                continue
            self._freeze_list(name)
            if declared.shape == "spans":
                rows = (tuple(r) if isinstance(r, Sequence) else r for r in getattr(self, name))
                force_setattr(self, name, tuple(rows))


class Maintenance(_Declared, frozen=True):
    """At most `after` of batch time between stops; a stop lasts `duration` and draws `power`."""

    after: Annotated[Number, _basic("duration", "The most batch time between two stops.")]
    duration: Annotated[Number, _basic("duration", "How long a stop lasts.")]
    power: Annotated[Number, _basic("power", "Drawn during a stop.")] = 0


class Setup(_Declared, frozen=True):
    """The changeover between two families. None stands for jobs without a family."""

    from_family: Annotated[str | None, _basic("text", "The family before.")] = field(name="from")
    to_family: Annotated[str | None, _basic("text", "The family after.")] = field(name="to")
    time: Annotated[Number, _basic("duration", "How long it takes.", "duration setup_time")] = 0
    cost: Annotated[Number, _basic("cost", "What it costs.", "setup_cost")] = 0
    forbidden: Annotated[bool, Field("flag", "The second family may not follow the first.")] = False


class WaitLimit(_Declared, frozen=True):
    """A step starts at most `max_wait` after an earlier one of its job ends. Both count from 1."""

    from_step: Annotated[int, _FROM_STEP] = field(name="from")
    to_step: Annotated[int, _TO_STEP] = field(name="to")
    max_wait: Annotated[Number, _basic("duration", "The most time between the two.")]


class Hold(_Declared, frozen=True):
    """A resource that a job keeps from one step's start until `turnaround` after another's end."""

    resource: Annotated[str, _basic("text", "What is held.")]
    from_step: Annotated[int, _FROM_STEP] = field(name="from")
    to_step: Annotated[int, _TO_STEP] = field(name="to")
    amount: Annotated[Number, _basic("number", "How much of it.")] = 1
    turnaround: Annotated[Number, _basic("duration", "Until it can be used again.")] = 0


class Resource(_Declared, frozen=True):
    """Something that batches and jobs share: operators, moulds, or the site's peak power."""

    name: Annotated[str, _NAME]
    capacity: Annotated[Number, _basic("number", "The most that can be in use at once.")]
    levels: Annotated[
        Sequence[tuple[Number, Number]],
        Field("levels", "How much of it there is from each time on.", shape="spans"),
    ] = ()


class Machine(_Declared, frozen=True):
    """With `capacity` or `capacities` it runs batches; else one operation of any size at a time."""

    name: Annotated[str, _NAME]
    capacity: Annotated[
        Number | None,
        _basic("size", "The most that a batch's sizes may add up to. Empty: one job at a time."),
    ] = None
    power: Annotated[Number, _basic("power", "Drawn while it works.")] = 0
    power_per_job: Annotated[Number, _basic("power", "Drawn for each job inside.")] = 0
    idle_power: Annotated[Number, _basic("power", "Drawn while it waits.")] = 0
    maintenance: Annotated[
        Maintenance | None, Field("record", "Its stops for maintenance.", record=Maintenance)
    ] = None
    available: Annotated[
        Sequence[tuple[Number, Number]] | None,
        Field("moment", "The windows in which it can work. Empty: always.", shape="spans"),
    ] = None
    setups: Annotated[
        Sequence[Setup], Field("record", "Its changeovers.", shape="list", record=Setup)
    ] = ()
    initial_family: Annotated[
        str | None, _basic("text", "The family that it is set up for when the plan starts.")
    ] = None
    breaks: Annotated[
        str,
        Field(
            "choice",
            "Work must avoid the gaps between windows, may run on through them, or may pause.",
            choices=("avoid", "run", "pause"),
        ),
    ] = "avoid"
    uses: Annotated[Mapping[str, Number] | None, _USES] = None
    work_centre: Annotated[str | None, _basic("text", "The group that plans show it in.")] = None
    catch_all_setups: Annotated[
        Sequence[Setup],
        Field(
            "record",
            "Its changeovers from or to any other family, which is written *.",
            shape="list",
            record=Setup,
            rule="setups",
        ),
    ] = ()
    capacities: Annotated[
        Mapping[str, Number] | None,
        Field("size", "The most that a batch's sizes of each name add up to.", shape="per title"),
    ] = None
    min_load: Annotated[
        Number, Field("size", "The least that a batch's sizes must add up to.", "minimum_load")
    ] = 0
    downtime: Annotated[
        Sequence[tuple[Number, Number]],
        Field("moment", "When it is down. No batch runs on into that.", shape="spans"),
    ] = ()

    @property
    def runs_batches(self) -> bool:
        return self.capacity is not None or bool(self.capacities)

    @property
    def windows(self) -> Sequence[tuple[float, float]] | None:
        """`available` without the downtime; None if it is always open."""
        return without(self.available, self.downtime) if self.downtime else self.available

    @property
    def all_setups(self) -> tuple[Setup, ...]:
        return (*self.setups, *self.catch_all_setups)

    def holds(self, size: float) -> bool:
        return self.capacity is None or size <= loosened(self.capacity)

    def endures(self, time: float) -> bool:
        """Whether so much batch time fits between two maintenance stops."""
        return self.maintenance is None or time <= loosened(self.maintenance.after)


class Operation(_Declared, frozen=True):
    """One step of a job. `times` maps each eligible machine's name to the time on it."""

    times: Annotated[
        Mapping[str, Number],
        _basic("duration", "Its time on each machine that can do it.", shape="per machine"),
    ]
    size: Annotated[Number | None, _basic("size", "Its size, if not the job's.")] = None
    family: Annotated[str | None, Field("text", "Its family, if not the job's.")] = None
    power: Annotated[
        Mapping[str, Number] | None,
        _basic("power", "What it draws, if not the machine's power.", shape="per machine"),
    ] = None
    max_time: Annotated[
        Number | None,
        Field("duration", "The longest batch that the step tolerates.", "maximum_time"),
    ] = None
    min_wait: Annotated[
        Number,
        Field(
            "duration",
            "The least time since the previous step's end.",
            "minimum_wait",
            follows_a_step=True,
        ),
    ] = 0
    max_wait: Annotated[
        Number | None,
        Field(
            "duration",
            "The most time since the previous step's end.",
            "maximum_wait",
            follows_a_step=True,
        ),
    ] = None
    uses: Annotated[Mapping[str, Number] | None, _USES] = None
    label: Annotated[str | None, _basic("text", "The step's own name. Empty: its number.")] = None
    details: Annotated[Mapping[str, str] | None, _DETAILS] = None
    blocks: Annotated[
        bool, Field("flag", "The job stays on the machine until its next step starts.")
    ] = False
    sizes: Annotated[Mapping[str, Number] | None, _SIZES] = None
    setup_class: Annotated[str | None, _SETUP_CLASS] = None

    def power_on(self, machine: Machine) -> Number:
        return self.power.get(machine.name, machine.power) if self.power else machine.power


class Job(_Declared, frozen=True):
    """Operations that run in order, the first not before `release`."""

    name: Annotated[str, _NAME]
    operations: Annotated[
        Sequence[Operation], _basic("record", "Its steps.", shape="list", record=Operation)
    ]
    size: Annotated[
        Number, _basic("size", "How much of a batch machine's capacity it takes. Empty: 1.")
    ] = 1
    weight: Annotated[Number, _basic("number", "How much its lateness counts. Empty: 1.")] = 1
    release: Annotated[
        Number,
        Field("moment", "When it can start.", "release_date release_time released earliest_start"),
    ] = 0
    due: Annotated[
        Number | None, _basic("moment", "When it should be done.", "due_date due_time deadline")
    ] = None
    family: Annotated[
        str | None, Field("text", "Only jobs of one family share a batch.", "recipe")
    ] = None
    deterioration: Annotated[
        Number,
        Field(
            "number",
            "In a machine's r-th batch, its time grows by r to this power.",
            most=MAX_DETERIORATION,
        ),
    ] = 0
    finish_by: Annotated[Number | None, Field("moment", "When it must be done.")] = None
    details: Annotated[Mapping[str, str] | None, _DETAILS] = None
    order: Annotated[str | None, _basic("text", "The order that this lot was split from.")] = None
    after: Annotated[
        Sequence[str], Field("text", "The jobs that must end before it starts.", shape="list")
    ] = ()
    wait_limits: Annotated[
        Sequence[WaitLimit],
        Field("record", "Limits on the time between two steps.", shape="list", record=WaitLimit),
    ] = ()
    holds: Annotated[
        Sequence[Hold],
        Field("record", "What it keeps over several steps.", shape="list", record=Hold),
    ] = ()
    sizes: Annotated[Mapping[str, Number] | None, _SIZES] = None
    setup_class: Annotated[str | None, _SETUP_CLASS] = None

    def sizes_at(self, operation: Operation) -> Mapping[str, Number]:
        return {**(self.sizes or {}), **(operation.sizes or {})}

    def setup_class_at(self, operation: Operation) -> str | None:
        own = self.setup_class if operation.setup_class is None else operation.setup_class
        return self.family_at(operation) if own is None else own

    def size_at(self, operation: Operation) -> Number:
        return self.size if operation.size is None else operation.size

    def family_at(self, operation: Operation) -> str | None:
        return self.family if operation.family is None else operation.family

    def label_of(self, step: int) -> str:
        """Return the user's own name for a step, which counts from 1."""
        return self.operations[step - 1].label or str(step)


class Problem(_Declared, frozen=True, dict=True):
    """Machines and jobs. Building one checks it, and raises InputError with every fault."""

    machines: Annotated[
        Sequence[Machine], _basic("record", "The machines.", shape="list", record=Machine)
    ]
    jobs: Annotated[Sequence[Job], _basic("record", "The jobs.", shape="list", record=Job)]
    name: Annotated[str, _basic("text", "The problem's name.")] = ""
    objectives: Annotated[
        Sequence[str], _basic("objectives", "What to minimise. Several give a front.", shape="list")
    ] = ("makespan",)
    idle_until: Annotated[
        str,
        _basic(
            "choice",
            "Machines are on until their own last batch ends, or until all do.",
            choices=("last_batch", "makespan"),
        ),
    ] = "last_batch"
    keep_batches: Annotated[
        bool, Field("flag", "Jobs that share one batch share all their batches.")
    ] = False
    starts_at: Annotated[str | None, _basic("date", "The date of time 0.", "plan_start")] = None
    time_unit: Annotated[
        str | None, _basic("choice", "The unit of all times.", choices=("s", "min", "h", "d"))
    ] = None
    resources: Annotated[
        Sequence[Resource], _basic("record", "What batches share.", shape="list", record=Resource)
    ] = ()
    tariff: Annotated[
        Sequence[tuple[Number, Number]] | None,
        _basic("tariff", "The price of energy from each time on.", shape="spans"),
    ] = None
    then: Annotated[
        Sequence[str] | None,
        _basic("objectives", "Objectives that break ties, in order, or none.", shape="list"),
    ] = None
    power_unit: Annotated[
        str | None, _basic("choice", "The unit of all powers.", choices=("W", "kW", "MW"))
    ] = None
    size_unit: Annotated[str | None, _basic("text", "The unit of sizes and capacities.")] = None
    currency: Annotated[str | None, _basic("text", "The currency of prices and costs.")] = None
    time_zone: Annotated[
        str | None, _basic("text", "Whose clocks the dates follow, as in Europe/Berlin.", "zone")
    ] = None

    def __post_init__(self) -> None:
        from batchshop.core.problem.faults import require_sound  # It needs the classes above.

        super().__post_init__()
        compose_names(self)
        require_sound(self)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.jobs)} jobs, {len(self.machines)} machines>"

    def __reduce__(self) -> tuple[Any, ...]:
        kept = {name: own for name, own in vars(self).copy().items() if name == "paperwork"}
        return *super().__reduce__()[:2], kept or None

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed."""
        changed = super().replace(**changes)
        vars(changed)["paperwork"] = self.paperwork
        return changed

    @property
    def paperwork(self) -> Paperwork:
        """It is no field, as it changes no schedule by itself. Copies and pickles keep it."""
        return vars(self).get("paperwork", _NO_PAPERWORK)  # type: ignore[no-any-return]

    def with_paperwork(self, paperwork: Paperwork) -> Self:
        changed = copy(self)
        vars(changed)["paperwork"] = paperwork
        return changed

    @property
    def operation_count(self) -> int:
        return sum(map(len, map(attrgetter("operations"), self.jobs)))
