"""What both exact models know before they start. They decide only the operations still open."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.flat.timetable import Past
from batchshop.core.numbers import NOISE, TOLERANCE, coincide, common_denominator, loosened
from batchshop.core.objectives import DATED_MEASURES, MEASURES, Objective, measures_used
from batchshop.core.problem.rules import CONTENTS, Support
from batchshop.models.arrangement import Arrangement
from batchshop.models.data.curves import Curve, Span, by_work_time, work_clock
from batchshop.models.data.demands import Demands, demands_of
from batchshop.models.data.horizon import latest_ends
from batchshop.models.data.past import Account, account_of

PACKING = Support.of(
    CONTENTS | {"maintenance", "capacities", "min_load"},
    {"makespan", "energy", "busy_time", "setup_cost"},
)
"""Under these, start times decide nothing."""

_MOST_TICKS_PER_UNIT = 10**9


class Choice(NamedTuple):
    """An operation on one machine."""

    operation: int
    time: float
    power: float
    size: float
    family: int
    rate: float
    max_time: float


class Link(NamedTuple):
    """One operation starts at least `least`, and at most `most`, after another ends."""

    earlier: int
    later: int
    least: float
    most: float


class Needs(NamedTuple):
    """What a user's constraints and objective ask of a model."""

    measures: frozenset[str] = frozenset()
    times: tuple[float, ...] | None = ()  # for the clock to show; None if no grid need do
    waits: bool = False


@dataclass(frozen=True)
class ModelData:
    """`cutoff` is a value that the first objective is known to reach: worse ones may be cut."""

    flat: FlatProblem
    objectives: Sequence[Objective]
    cutoff: float = math.inf
    least_horizon: float = 0.0
    is_timed: bool = False  # the caller will add constraints on start times
    needs: Needs | None = None

    @cached_property
    def measures(self) -> frozenset[str]:
        return measures_used(self.objectives).union(self.needs.measures if self.needs else ())

    @property
    def waits(self) -> bool:
        """Whether a batch may gain by starting later than it could."""
        is_asked = bool(self.needs and self.needs.waits)
        return is_asked or any(MEASURES[name].rewards_waiting for name in self.measures)

    @cached_property
    def only_packs(self) -> bool:
        """Whether only batches and their stretches between stops count."""
        flat, machines = self.flat, self.flat.machines
        stops_pay = (
            "energy" in self.measures
            and flat.problem.idle_until == "makespan"
            and (np.isfinite(machines.after) & (machines.stop_power < machines.idle_power)).any()
        )
        needs_times = self.is_timed or stops_pay or self.needs is not None
        return PACKING.covers(flat, self.objectives) and not needs_times

    @cached_property
    def choices(self) -> list[list[Choice]]:
        """Per machine, longest first."""
        flat, operation = self.flat, self.flat.options.operation
        columns = (
            operation,
            flat.options.time,
            flat.options.power,
            flat.operations.size[operation],
            flat.operations.family[operation],
            flat.jobs.deterioration[flat.operations.job[operation]],
            flat.operations.max_time[operation],
        )
        sequences: list[list[Choice]] = [[] for _ in range(flat.machine_count)]
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for machine, row in zip(flat.options.machine.tolist(), rows, strict=True):
            if row[0] not in self.facts:
                sequences[machine].append(Choice(*row))
        return [sorted(sequence, key=lambda choice: -choice.time) for sequence in sequences]

    @cached_property
    def facts(self) -> dict[int, Span]:
        """The start and the end of each frozen operation."""
        batches = (batch for timetable in self.flat.timetables for batch in timetable.kept)
        return {o: (batch.start, batch.end) for batch in batches for o in batch.operations}

    @cached_property
    def pasts(self) -> list[Past]:
        return [timetable.past for timetable in self.flat.timetables]

    @cached_property
    def accounts(self) -> list[Account]:
        return [account_of(self.flat, machine) for machine in range(self.flat.machine_count)]

    @cached_property
    def demands(self) -> list[Demands]:
        return demands_of(self.flat, self.last_return)

    @cached_property
    def last_return(self) -> float:
        """By then every resource has been given back."""
        return self.horizon + float(self.flat.holds.turnaround.max(initial=0))

    @cached_property
    def bill(self) -> Curve:
        """The running total of the price, up to the horizon."""
        last = max(self.horizon, *(past.free for past in self.pasts))
        return Curve(row for row in self.flat.tariff.tolist() if row[0] <= last)

    def bill_at_work(self, machine: int) -> Curve:
        """Return the same against the machine's work clock."""
        pauses = self.breaks(machine) == "pause"
        return by_work_time(self.bill, self.windows(machine) or ()) if pauses else self.bill

    def first_work(self, machine: int) -> float:
        """Return a time before which the machine starts nothing, by either clock."""
        head = self.margin(machine)[0]
        pauses = self.breaks(machine) == "pause"
        return min(head, work_clock(self.windows(machine) or ()).at(head)) if pauses else head

    @cached_property
    def links(self) -> list[Link]:
        arcs, is_frozen = self.flat.arcs, self.flat.operations.is_frozen
        return [Link(*row) for row in arcs.rows(~(is_frozen[arcs.earlier] & is_frozen[arcs.later]))]

    def rooms(self, machine: int, signed: bool = False) -> list[tuple[list[float], float]]:
        """Return each capacity of a batch machine, after the sizes of its choices."""
        operations = np.array([choice.operation for choice in self.choices[machine]], np.int64)
        rooms = (self.flat.true_rooms_on if signed else self.flat.rooms_on)(machine, operations)
        return [(sizes.tolist(), room) for sizes, room in rooms if room < math.inf]

    def walls(self, machine: int) -> list[Span]:
        """Return the downtime that an open batch could run into."""
        walls, opens = self.flat.timetables[machine].walls, self.margin(machine)[0]
        return [(down, up) for down, up in walls if opens < up and down < self.horizon]

    def is_blocked(self, machine: int) -> bool:
        blocks = self.flat.operations.blocks
        return bool(self.pasts[machine].blockers) or any(
            blocks[c.operation] for c in self.choices[machine]
        )

    def deadlines(self) -> Iterator[tuple[int, float, float]]:
        """Yield each open operation that has a latest start or a latest end, with both."""
        operations = self.flat.operations
        limits = zip(operations.start_by.tolist(), operations.end_by.tolist(), strict=True)
        for o, (start, end) in enumerate(limits):
            if min(start, end) < math.inf and o not in self.facts:
                yield o, start, end

    def companions(self) -> dict[tuple[int, int], int]:
        """Map the pairs of jobs that the frozen batches have decided on to whether they met."""
        job_of, jobs = self.flat.operations.job.tolist(), range(len(self.flat.jobs.first))
        kept = (batch for timetable in self.flat.timetables for batch in timetable.kept)
        loads = ({job_of[o] for o in batch.operations} for batch in kept)
        return {
            (min(a, b), max(a, b)): int(b in load)
            for load in loads
            for a in load
            for b in jobs
            if a != b
        }

    def dated_jobs(self) -> Iterator[tuple[int, int, float, float]]:
        """Yield each job with a due date: its number, last operation, due date and weight."""
        jobs = self.flat.jobs
        rows = zip(jobs.last.tolist(), jobs.due.tolist(), jobs.weight.tolist(), strict=True)
        return ((job, *row) for job, row in enumerate(rows) if row[1] < math.inf)

    def dated_orders(self) -> list[list[tuple[int, int, float, float]]]:
        orders = defaultdict(list)
        for row in self.dated_jobs():
            orders[self.flat.orders[row[0]]].append(row)
        return list(orders.values())

    def planned(self) -> tuple[list[tuple[int, int, float]], int]:
        """Return the operations that could keep their place, and how many others cannot."""
        operations, options = self.flat.operations, self.flat.options
        is_offered = options.machine == operations.planned_machine[options.operation]
        places, kept = [], 0
        for o in options.operation[is_offered].tolist():
            start = float(operations.planned_start[o])
            if o in self.facts:
                kept += coincide(self.facts[o][0], start)
            elif self.flat.head[o] - TOLERANCE <= start <= self.latest_end[o] + TOLERANCE:
                places.append((o, int(operations.planned_machine[o]), start))
        return places, int((operations.planned_machine != -1).sum()) - len(places) - kept

    def windows(self, machine: int) -> list[Span] | None:
        """Return what lies between the machine's past and the horizon."""
        windows, free = self.flat.timetables[machine].windows, self.pasts[machine].free
        if windows is None:
            return None
        spans = ((max(opens, free), min(closes, self.horizon)) for opens, closes in windows)
        return [(opens, closes) for opens, closes in spans if opens <= loosened(closes)]

    def breaks(self, machine: int) -> str:
        timetable = self.flat.timetables[machine]
        return "avoid" if timetable.windows is None else timetable.machine.breaks

    def wears(self, machine: int) -> bool:
        """Whether a batch's position on the machine matters, through stops or deterioration."""
        return self.is_serviced(machine) or bool(self._extremes[machine][1])

    def is_serviced(self, machine: int) -> bool:
        return bool(np.isfinite(self.flat.machines.after[machine]))

    def stretch(self, machine: int, position: int, rate: float) -> float:
        """Return what deterioration multiplies a time by. Open positions count from 0."""
        return float((self.pasts[machine].positions + position + 1) ** rate)

    def longest_batch(self, machine: int, position: int) -> float:
        time, rate = self._extremes[machine]
        after = loosened(float(self.flat.machines.after[machine]))
        return min(time * self.stretch(machine, position, rate), after)

    def positions(self, machine: int) -> int:
        """Return the most batches that the machine can run before the horizon."""
        times = np.array([choice.time for choice in self.choices[machine]])
        return int((np.cumsum(times[::-1]) <= self.horizon - self.origin + TOLERANCE).sum())

    def margin(self, machine: int) -> tuple[float, float]:
        """Return the least time before the machine's first open batch, and after its last."""
        operations = [choice.operation for choice in self.choices[machine]]
        return float(self.flat.head[operations].min()), float(
            self.flat.tail_to_end[operations].min()
        )

    @cached_property
    def origin(self) -> float:
        """No open batch starts before this."""
        heads = self.flat.head[~self.flat.operations.is_frozen]
        return float(heads.min(initial=self.horizon))

    @cached_property
    def zero(self) -> int:
        """A whole time before every batch, setup and stop, the frozen ones too."""
        flat, times = self.flat, [self.origin, *(start for start, _ in self.facts.values())]
        times += [flat.freeze.until] if flat.freeze else []
        for timetable in (timetable for timetable in flat.timetables if timetable.changeovers):
            setup = max(changeover.time for changeover in timetable.changeovers.values())
            times.append(self.origin - setup)
            # A setup that pauses reaches back through as many windows as it needs.
            for opens, closes in reversed(timetable.windows or ()) if timetable.pauses else ():
                if setup > 0 and opens < (end := min(closes, self.origin)):
                    times.append(max(opens, end - setup))
                    setup -= end - opens
        return max(0, math.floor(min(times)) - 1)

    @cached_property
    def horizon(self) -> float:
        return float(self.latest_end.max())

    @cached_property
    def latest_end(self) -> Floats:
        latest = latest_ends(self.flat, self.objectives, self.cutoff, self.least_horizon)
        latest[list(self.facts)] = [end for _, end in self.facts.values()]
        return latest

    @cached_property
    def ticks(self) -> int | None:
        """Per unit of time, on the coarsest clock that makes every time whole, if one does."""
        added = self.needs.times if self.needs else ()
        if added is None or any(rate for _, rate in self._extremes):
            return None
        flat, operations = self.flat, self.flat.operations
        columns = [flat.options.time, flat.machines.stop_duration, operations.end_by]
        columns += [operations.release, operations.start_by, flat.arcs.least, flat.arcs.most]
        columns += [flat.holds.turnaround, np.array(added), *map(np.array, self.facts.values())]
        columns += [np.array([since for since, _ in own.levels]) for own in flat.resources]
        for timetable, past in zip(flat.timetables, self.pasts, strict=True):
            setups = [changeover.time for changeover in timetable.changeovers.values()]
            columns += [np.ravel(timetable.windows or ()), np.array([past.free, *setups])]
            columns.append(np.ravel(timetable.walls))
        columns += [flat.jobs.due] * bool(self.measures & DATED_MEASURES)
        columns += [operations.planned_start] * ("changes" in self.measures)
        columns += [np.array(self.bill.times)] * ("energy_cost" in self.measures)
        return common_denominator(np.concatenate(columns).tolist(), _MOST_TICKS_PER_UNIT)

    @cached_property
    def is_blurred(self) -> bool:
        """Whether fixed work lies off any grid, at times that floats hold only roughly.

        The models take those times as exact, and could miss a plan that just fits between them.
        """
        fixed = [start for _, start, _ in self.deadlines() if start < math.inf]
        fixed += [end for _, end in self.facts.values()]
        is_rough = bool(fixed) and self.flat.wording.precision_at(max(fixed)) > NOISE
        return is_rough and not self.ticks

    def admits(self, arrangement: Arrangement) -> bool:
        """Whether the batches keep to their limits as written, which solvers round or forgive."""
        machines = self.flat.machines
        for m, sequence in enumerate(arrangement):
            age, choice_of = self.pasts[m].age, {c.operation: c for c in self.choices[m]}
            for position, run in enumerate(sequence):
                members = [choice_of[o] for o in run.operations]
                stretch = self.stretch(m, position, max(c.rate for c in members))
                length = max(c.time for c in members) * stretch
                age = age * (not run.after_stop) + length
                rooms = self.flat.true_rooms_on(m, np.array(run.operations))
                if (
                    any(math.fsum(sizes) > loosened(room) for sizes, room in rooms)
                    or loosened(math.fsum(c.size for c in members)) < machines.min_load[m]
                    or length > loosened(min(c.max_time for c in members))
                    or age > loosened(machines.after[m])
                ):
                    return False
        return True

    @cached_property
    def _extremes(self) -> list[tuple[float, float]]:
        return [
            (max((c.time for c in sequence), default=0), max((c.rate for c in sequence), default=0))
            for sequence in self.choices
        ]
