"""The door between the user's numbers and the whole ones that methods work on.

Times become ticks since an origin, and sizes whole units. Floats hold those exactly, so kernels,
models and bounds agree without tolerances. Data too fine for a grid keeps its own unit.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from msgspec.structs import force_setattr

from batchshop.core.checker.hours import Hours, priced_parts
from batchshop.core.numbers import Number, common_denominator, fuzz, tidy
from batchshop.core.objectives import MEASURES, Objective, measures_used
from batchshop.core.problem.census import MOST_TICKS, amounts_in, time_denominator
from batchshop.core.problem.fields import PROFILES, Field, fields_of
from batchshop.core.problem.limits import MAX_NUMBER
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.shop import Problem
from batchshop.core.record import FrozenMap
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.core.scoreboard import Axis
from batchshop.core.wording import Wording

_DEFAULTS = {0, 1}  # which the census leaves out
_LEAST_SHIFTED_TICKS = 100_000  # an origin nearer than this to 0 is not worth a copy of the problem
_MOST_SIZE_UNITS = 10**9


@dataclass(frozen=True)
class Scale:
    original: Problem
    origin: int = 0
    ticks: int = 1
    size_units: int = 1
    grid: int = 1
    """The times' common denominator, also where they keep their unit."""

    @classmethod
    def of(
        cls,
        problem: Problem,
        objectives: Sequence[Objective],
        fixed_times: Iterable[float] = (),
        then: Sequence[Objective] = (),
    ) -> "Scale":
        """`fixed_times` are further moments that schedules must meet exactly."""
        fixed, ticks = set(fixed_times), time_denominator(problem)
        moments, durations = amounts_in(problem, "moment"), amounts_in(problem, "duration")
        if ticks and fixed:
            ticks = common_denominator(moments | durations | fixed, MOST_TICKS) or ticks
        grid = ticks or 1
        ticks = 1 if "deterioration" in rules_used(problem) else grid
        if "order_tardiness" in measures_used([*objectives, *then]):
            # What lots are late by at the origin is no constant, as only the latest one counts.
            fixed |= {j.due for j in problem.jobs if j.order is not None and j.due is not None}
        origin = _origin(problem, objectives, min(fixed, default=math.inf), ticks)
        if max(*durations, max(moments, default=0) - origin) * ticks > MAX_NUMBER:
            ticks = 1
        sizes = amounts_in(problem, "size") | {1}
        units = common_denominator(sizes, _MOST_SIZE_UNITS) or 1
        units = units if units * max(map(abs, sizes)) <= MAX_NUMBER else 1
        return cls(problem, origin, ticks, units, grid)

    @property
    def keeps_times(self) -> bool:
        return self.origin == 0 and self.ticks == 1

    @property
    def wording(self) -> Wording:
        return Wording(self.original, self.origin, self.ticks, self.size_units)

    def problem(self) -> Problem:
        if self.keeps_times and self.size_units == 1:
            return self.original
        scaled: Problem = self._scaler(Problem)(self.original)
        if not self.origin:  # A shift may take a release to 0.
            vars(scaled)["rules"] = rules_used(self.original)
        return scaled

    def objective(self, objective: Objective) -> Objective:
        rate = self.axis(objective).rate
        terms = [(m, f if _is_timed(m) else f * rate) for m, f in objective.terms]
        return Objective(objective.name, tuple(terms))

    def axis(self, objective: Objective) -> Axis:
        offset = math.fsum(factor * self._offset(measure) for measure, factor in objective.terms)
        return Axis(offset, self.ticks if any(_is_timed(m) for m, _ in objective.terms) else 1)

    def tick(self, time: float) -> Number:
        tick = _whole(time - self.origin, self.ticks, fuzz(time))
        if tick % 1 and self.origin and self.ticks < self.grid:
            # A late date's rounding error would outlive the shift, and spoil exact fits.
            return _whole(tick, self.grid, fuzz(time)) / self.grid
        return tick

    def time(self, tick: float) -> Number:
        if tick % 1:
            return tidy(self.origin + tick / self.ticks)
        whole, part = divmod(total := self.origin * self.ticks + int(tick), self.ticks)
        return total / self.ticks if part else whole

    def schedule_in(self, schedule: Schedule) -> Schedule:
        return schedule if self.keeps_times else _retimed(schedule, self.tick)

    def schedule_out(self, schedule: Schedule) -> Schedule:
        return schedule if self.keeps_times else _retimed(schedule, self.time)

    @cached_property
    def _amounts(self) -> dict[str, dict[float, Number]]:
        """Per unit that changes, what each of the problem's few distinct numbers becomes."""
        units = ["moment", "duration"] * (not self.keeps_times) + ["size"] * (self.size_units > 1)
        return {
            unit: {v: self._amount(unit, v) for v in amounts_in(self.original, unit) | _DEFAULTS}
            for unit in units
        }

    def _scaler(self, kind: type) -> Callable[[Any], Any]:
        """Return what copies a record. That is sound already, so the copy is not checked again."""
        changes = [(f.name, change) for f in fields_of(kind) if (change := self._change(f))]

        def scaled(record: Any) -> Any:
            twin = record.__copy__()
            for name, change in changes:
                if (value := getattr(record, name)) is not None:
                    force_setattr(twin, name, change(value))
            return twin

        return scaled

    def _change(self, field: Field) -> Callable[[Any], Any] | None:
        unit = "moment" if field.unit in PROFILES else field.unit
        if field.record:
            one = self._scaler(field.record)
        elif unit in self._amounts:
            one = self._amounts[unit].__getitem__
        else:
            return None
        if field.unit in PROFILES:
            return lambda rows: tuple({one(since): amount for since, amount in rows}.items())
        if field.is_map:
            return lambda amounts: FrozenMap({name: one(v) for name, v in amounts.items()})
        if field.shape == "spans":
            return lambda spans: tuple(tuple(map(one, span)) for span in spans)
        return one if field.shape == "one" else lambda items: tuple(map(one, items))

    def _amount(self, unit: str, value: float) -> Number:
        if unit == "moment":
            # Nothing can happen at the origin itself, so earlier moments are all alike.
            return max(0, self.tick(value))
        return _whole(value, self.size_units if unit == "size" else self.ticks, fuzz(value))

    def _offset(self, name: str) -> float:
        """Return the part of a measure that every schedule has gathered by the origin."""
        measure, problem, origin = MEASURES[name], self.original, self.origin
        if not (origin and _is_timed(name) and measure.counts_from):
            return 0.0
        if measure.counts_from == "zero":
            return origin
        if measure.counts_from == "switching on":
            tariff = (problem.tariff if "price" in measure.unit else None) or [(0, 1)]
            parts = priced_parts(tariff, [(0, origin)])
            idle_power = math.fsum(machine.idle_power for machine in problem.machines)
            return idle_power * math.fsum(price * (end - start) for price, (start, end) in parts)
        dates = ((job.weight, getattr(job, measure.counts_from)) for job in problem.jobs)
        return math.fsum(w * max(0, -self.tick(d)) for w, d in dates if d is not None) / self.ticks


def _is_timed(measure: str) -> bool:
    return "time" in MEASURES[measure].unit


def _whole(value: float, factor: int, room: float) -> Number:
    if type(value) is int:
        return value * factor
    scaled = value * factor
    return round(scaled) if abs(round(scaled) - scaled) <= room * factor else scaled


def _retimed(schedule: Schedule, convert: Callable[[float], Number]) -> Schedule:
    return Schedule(
        [
            Batch(b.machine, convert(b.start), convert(b.end), b.operations)
            for b in schedule.batches
        ],
        [Stop(s.machine, convert(s.start), convert(s.end)) for s in schedule.maintenance],
    )


def _origin(
    problem: Problem, objectives: Iterable[Objective], first_fixed: float, ticks: int
) -> int:
    """Return a whole time before anything can begin; 0 where moving it would reorder schedules."""
    draws_power = any("power" in MEASURES[name].unit for name in measures_used(objectives))
    idles = any(machine.idle_power for machine in problem.machines)
    if draws_power and idles and problem.idle_until == "last_batch":
        return 0  # Only the machines in use would have idled until the origin.
    if max(amounts_in(problem, "moment"), default=0) * ticks < _LEAST_SHIFTED_TICKS:
        return 0
    opens = {m.name: min(m.available)[0] if m.available else 0 for m in problem.machines}
    starts = [job.release for job in problem.jobs]
    if any(opens.values()):
        opening = (min(map(opens.__getitem__, job.operations[0].times)) for job in problem.jobs)
        starts = list(map(max, starts, opening))
    first = earliest = min(first_fixed, *starts)
    for machine in (machine for machine in problem.machines if machine.all_setups):
        # A setup that pauses reaches back through as many windows as it needs.
        begins = Hours(machine).setup_begins(first, max(s.time for s in machine.all_setups))
        earliest = min(earliest, begins if begins > -math.inf else opens[machine.name])
    origin = math.floor(earliest) - 1
    return origin if origin * ticks >= _LEAST_SHIFTED_TICKS else 0
