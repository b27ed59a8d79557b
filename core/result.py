"""What a solve found: schedules, their values, and how far from optimal they can be."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from msgspec import field

from batchshop.core.certificate import Certificate
from batchshop.core.numbers import Number
from batchshop.core.record import Record
from batchshop.core.schedule import Schedule, Trace, Waiver

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
BY_LOT, BY_ORDER = "tardiness", "order_tardiness"


class Change(Record, frozen=True):
    """A step's place before and after a replan. For `late` and `on time`, the job's end."""

    kind: Literal["new", "gone", "moved", "late", "on time"]
    job: str
    label: str
    old_machine: str | None = None
    old_time: Number | None = None
    new_machine: str | None = None
    new_time: Number | None = None


class Solution(Schedule, frozen=True, kw_only=True):
    """A schedule with its value for each objective, and for each that broke ties."""

    values: Mapping[str, Number]
    then: Mapping[str, Number] = {}
    changes: Sequence[Change] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze_map("values")
        self._freeze_map("then")
        self._freeze_list("changes")

    def __repr__(self) -> str:
        return f"<Solution {dict(self.values)}: {len(self.batches)} batches>"


class Mark(NamedTuple):
    """An objective's best value and bound at one moment of a solve."""

    seconds: Number
    objective: str
    value: Number | None
    """None until there is a schedule."""
    bound: Number
    evaluations: int | None = None
    """The schedules evaluated by then, where the method counts them."""


class ResultData(Record, frozen=True, kw_only=True):
    """Exactly what a result file holds."""

    problem_name: str = field(name="problem", default="")
    method: str = ""
    status: Status = "feasible"
    seed: int = 0
    seconds: Number = 0
    objectives: Sequence[str]
    lower_bounds: Mapping[str, Number]
    solutions: Sequence[Solution]
    found_by: Mapping[str, str] = {}
    proved_by: Mapping[str, str] = {}
    frozen_until: Number | None = None
    notes: Sequence[str] = ()
    waived: Sequence[Waiver] = ()
    traces: Sequence[Trace] = ()
    """Of a saved plan's steps, those that its file describes otherwise than the problem does."""
    history: Sequence[Mark] = ()
    """A mark for each better value or bound, and a last one for each objective at the end."""

    certificates: Sequence[Certificate] = ()
    """What the bounds rest on, if the solve was asked for that."""

    def __post_init__(self) -> None:
        self._freeze_list("certificates")
        self._freeze_list("objectives")
        self._freeze_map("lower_bounds")
        self._freeze_list("solutions")
        self._freeze_map("found_by")
        self._freeze_map("proved_by")
        self._freeze_list("notes")
        self._freeze_list("waived")
        self._freeze_list("traces")
        self._freeze_list("history")

    @property
    def best(self) -> Solution | None:
        """The best solution by the first objective; None if there is no schedule."""
        return self.solutions[0] if self.solutions else None

    @property
    def bounded(self) -> list[str]:
        """The objectives, and the lots' lateness if it is stated beside that of the orders."""
        stated = [self.lower_bounds, *(solution.values for solution in self.solutions)]
        is_beside = BY_ORDER in self.objectives and all(BY_LOT in own for own in stated)
        return list(dict.fromkeys([*self.objectives, *[BY_LOT] * is_beside]))

    @property
    def gaps(self) -> dict[str, float]:
        """Per objective, the share of the least value found that could at most still be saved."""
        return {
            name: relative_gap(min(s.values[name] for s in self.solutions), self.lower_bounds[name])
            for name in self.bounded
            if self.solutions
        }

    @property
    def gap(self) -> float | None:
        """The gap of the first objective; None if there is no schedule."""
        return self.gaps.get(self.objectives[0])

    @property
    def knee(self) -> int:
        """The index of the solution nearest to the ideal point, with each range scaled to 1."""
        if len(self.solutions) < 2:
            return 0
        columns = [[s.values[name] for s in self.solutions] for name in self.objectives]
        scaled = [[(v - min(c)) / (max(c) - min(c) or 1) for v in c] for c in columns]
        distances = [sum(value**2 for value in point) for point in zip(*scaled, strict=True)]
        return distances.index(min(distances))


def relative_gap(value: float, bound: float) -> float:
    """A bill may be near 0 or below, so a negative bound counts against the larger of the two."""
    return 0.0 if value <= bound else (value - bound) / max(abs(value), -bound)
