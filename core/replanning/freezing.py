"""The one place that works out the frozen past, from the start plan as it was."""

import math
from collections.abc import Collection, Iterator

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import (
    Violation,
    is_past,
    members_of,
    setups_before,
    violations_of,
)
from batchshop.core.numbers import is_by
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.rules import WAIVABLE
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.replanning.matching import Step, matched
from batchshop.core.schedule import (
    Batch,
    Freeze,
    Schedule,
    Stop,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)

# Methods read these off the flat problem's columns, which give frozen steps what they had.
_REGULAR_FACTS = WAIVABLE | {"length", "times", "min_wait"}


def freeze_plan(
    problem: Problem, plan: Schedule, until: float, unbegun: Collection[Step] = ()
) -> tuple[Freeze, list[Violation]]:
    """Also return the rules that the past has broken. `unbegun` steps are no part of it."""
    plan = matched(problem, plan)
    past_batches = (batch for batch in plan.batches if batch.operations and is_past(batch, until))
    begun = {batch for batch in past_batches if batch.operations[0] not in unbegun}
    sequences, stops = batches_by_machine(plan), stops_by_machine(plan)
    soundness = _Soundness(problem, plan, until, begun)
    batches: list[Batch] = []
    kept_stops: list[Stop] = []
    optional = set()
    for machine in problem.machines:
        own, own_stops = sequences.get(machine.name, []), stops.get(machine.name, [])
        kept = [batch for batch in own if batch in begun]
        upcoming = next((b for b in own if b.operations and not is_past(b, until)), None)
        is_firm = upcoming is not None and soundness.holds_for(upcoming)
        if upcoming and is_firm and soundness.is_being_set_up(machine, own, kept, upcoming):
            kept.append(upcoming)
        held = _stops_among(machine, kept, own_stops, until)
        if len(kept) in held and not (
            upcoming and is_firm and held[len(kept)].end <= upcoming.start
        ):
            optional.add(machine.name)
        batches += kept
        kept_stops += held.values()
    past = Schedule(batches, kept_stops)
    broken = [v for v in violations_of(problem, past) if is_past(v.subject, until)]
    is_irregular = any(violation.rule not in _REGULAR_FACTS for violation in broken)
    return Freeze(until, past, frozenset(optional), is_irregular), broken


def _awaited(jobs: dict[str, Job], batch: Batch) -> Iterator[tuple[str, tuple[str, int]]]:
    """Yield each member's job, with each step that must end before it starts."""
    for name, step in batch.operations:
        yield from ((name, awaited) for awaited in awaited_steps(jobs, name, step))


def _stops_among(
    machine: Machine, kept: list[Batch], stops: list[Stop], until: float
) -> dict[int, Stop]:
    """Map positions to the begun stops before them. Cancelled work can leave a gap with several."""
    held: dict[int, Stop] = {}
    begun = [stop for stop in stops if is_past(stop, until)] if machine.maintenance and kept else []
    for stop in (stop for stop in begun if is_by(kept[0].start, stop.start)):
        position = next(iter(stops_by_position(kept, [stop])), len(kept))
        if position in held and kept[position:] and is_by(kept[position].end, stop.start):
            position += 1  # Stops and batches of no length alternate at one instant.
        if is_by(kept[position - 1].end, max(stop.start, until)):
            held[position] = stop
    return held


class _Soundness:
    """Work that has not started is bound by the plan only as far as the plan is still valid."""

    def __init__(self, problem: Problem, plan: Schedule, until: float, begun: set[Batch]) -> None:
        self._until, self._jobs = until, {job.name: job for job in problem.jobs}
        present = Schedule([batch for batch in plan.batches if batch.operations], plan.maintenance)
        planned = {member for batch in present.batches for member in batch.operations}
        troubled = [v.subject for v in violations_of(problem, present) if self._is_open(v)]
        for batch in present.batches:
            has_gap = any(awaited not in planned for _, awaited in _awaited(self._jobs, batch))
            if has_gap or (is_past(batch, until) and batch not in begun):
                troubled.append(batch)
        self._troubled, self._begun = set(troubled), begun
        self._has_holds = any(job.holds for job in problem.jobs)
        self._first_trouble = min((span.start for span in troubled if span), default=math.inf)
        self._homes = {member: batch for batch in plan.batches for member in batch.operations}

    def _is_open(self, violation: Violation) -> bool:
        return violation.subject is not None and not is_past(violation.subject, self._until)

    def holds_for(self, batch: Batch) -> bool:
        """A batch may also need another job to let go of what it holds."""
        earlier = [self._homes.get(awaited) for _, awaited in _awaited(self._jobs, batch)]
        if all(home in self._begun for home in earlier) and not self._has_holds:
            return batch not in self._troubled
        return batch.start < self._first_trouble

    def is_being_set_up(
        self, machine: Machine, planned: list[Batch], kept: list[Batch], batch: Batch
    ) -> bool:
        """The setup is from the batch that came before in the plan, so that one must be kept."""
        before = planned[: planned.index(batch)]
        if any(other.operations for other in before if other not in self._begun):
            return False
        for name, step in kept[-1].operations if kept else ():
            blocks = self._jobs[name].operations[step - 1].blocks
            if blocks and self._homes.get((name, step + 1)) not in self._begun:
                return False
        contents = [members_of(other, self._jobs) for other in (*kept[-1:], batch)]
        setup = setups_before(machine, contents)[-1]
        begins = Hours(machine).setup_begins(batch.start, setup.time if setup else 0)
        return not is_by(self._until, begins) and all(is_by(b.end, begins) for b in before)
