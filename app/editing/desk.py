"""The last valid plan, against which each edited one is judged and valued."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from batchshop.core.checker.freeze import beginnings
from batchshop.core.checker.schedules import is_past, violations_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import InputError, brief
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.steps import lowest_value
from batchshop.core.lateness import with_lot_lateness
from batchshop.core.numbers import Number, is_by, tidy
from batchshop.core.objectives import parse_objective
from batchshop.core.replanning.changes import changes_between, summary_of
from batchshop.core.replanning.history import Restored
from batchshop.core.replanning.matching import Step
from batchshop.core.result import Solution
from batchshop.core.schedule import Batch, Schedule, Waiver
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result, as_checked

BY_HAND = "by hand"


class Fault(NamedTuple):
    text: str
    step: Step | None = None
    """A member of the load that breaks the rule."""


class Judged(NamedTuple):
    """With `faults`, the result's status is "unknown", and its notes name them."""

    result: Result
    faults: Sequence[Fault]


class Desk:
    """Plans and steps are the user's. `problem` and `whole` also have the work that has left."""

    def __init__(self, base: Result, bounds: Mapping[str, Number] | None = None) -> None:
        """`bounds` are proven without any pin. The base's own hold only while its pins do."""
        self.base, self._bounds = base, bounds or {}
        plan = base.solutions[0]
        self._restored = Restored(base.problem, plan) if plan.history else None
        self.problem = self._restored.problem if self._restored else base.problem
        self.jobs = {job.name: job for job in self.problem.jobs}
        self.words, self.now = Wording(self.problem), base.frozen_until or 0

    def whole(self, plan: Schedule) -> Schedule:
        return self._restored.whole(plan) if self._restored else plan

    def parted(self, whole: Schedule) -> Schedule:
        return self._restored.parted(whole) if self._restored else whole

    def step_in(self, step: Step, sign: int = 1) -> Step:
        return self._restored.step_in(step, sign) if self._restored else step

    @cached_property
    def begun(self) -> frozenset[Step]:
        """The whole plan's steps whose loads, or their setups, began before the freeze."""
        if self.base.frozen_until is None:
            return frozenset()
        spans = beginnings(self.problem, self.whole(self.base.solutions[0]))
        begun = (s for s, begins in spans if isinstance(s, Batch) and not is_by(self.now, begins))
        return frozenset(step for batch in begun for step in batch.operations)

    def open_load(self, whole: Schedule, step: Step) -> Batch:
        """Return the load of one of the user's steps, unless it is a fact."""
        own = self.step_in(step)
        load = next((b for b in whole.batches if step[1] > 0 and own in b.operations), None)
        if load is None:
            raise InputError(f"the plan has no step {step[1]} of {brief(step[0])}. Choose another.")
        if own in self.begun:
            raise InputError(
                f"{self.named(load)} began before the freeze at {self.words.moment(self.now)}, so "
                "it is a fact. Confirmations can correct it."
            )
        return load

    def named(self, load: Batch) -> str:
        more = f" and {len(load.operations) - 1} more" * (len(load.operations) > 1)
        return f"the load of {load.operations[0][0]}{more} on {load.machine}"

    def judged(self, plan: Schedule) -> Judged:
        base, whole = self.base, self.whole(plan)
        faults, waived = self.faults_in(whole)
        changes = list(changes_between(base.problem, base.solutions[0], plan, base.frozen_until))
        measures = measure_schedule(base.problem, plan)
        measures["changes"] = sum(change.kind == "moved" for change in changes)
        values, then = (
            {name: tidy(parse_objective(name).value(measures)) for name in names}
            for names in (base.objectives, base.solutions[0].then)
        )
        then.pop("changes", None)  # It broke no tie here, and the changes are listed.
        bounds = {name: self._bound(name, plan) for name in values}
        solution = Solution(
            plan.batches, plan.maintenance, plan.history, values=values, then=then, changes=changes
        )
        is_best = all(is_by(values[name], bounds[name]) for name in values)
        result = Result(
            problem=base.problem,
            problem_name=base.problem_name,
            method=BY_HAND,
            status="unknown" if faults else "optimal" if is_best else "feasible",
            objectives=base.objectives,
            lower_bounds=bounds,
            solutions=[solution],
            frozen_until=base.frozen_until,
            notes=[f"This plan breaks a rule: {fault.text}." for fault in faults]
            or list(summary_of(base.problem, changes)),
            waived=waived,
        )
        result = with_lot_lateness(base.problem, result)
        return Judged(result if faults else as_checked(result), faults)

    def faults_in(self, whole: Schedule) -> tuple[list[Fault], list[Waiver]]:
        """Also return those of the base's waivers that are still needed."""
        waivers = {(*self.step_in(own[:2]), own[2]): own for own in self.base.waived}
        faults, needed = list(self._before_the_freeze(whole)), {}
        for text, rule, subject, step, _ in violations_of(self.problem, whole):
            if waiver := waivers.get((*step, rule)):
                needed[waiver] = True
            elif not is_past(subject, self.base.frozen_until):
                own = subject.operations[:1] if isinstance(subject, Batch) else ()
                faults.append(Fault(text, *(self.step_in(step, -1) for step in own)))
        return faults, list(needed)

    def _before_the_freeze(self, whole: Schedule) -> Iterator[Fault]:
        for load, begins in beginnings(self.problem, whole) if self.now else ():
            is_early = not is_by(self.now, begins)
            if is_early and isinstance(load, Batch) and load.operations[0] not in self.begun:
                yield Fault(
                    f"the setup for {self.named(load)} would have to begin before the freeze at "
                    f"{self.words.moment(self.now)}",
                    self.step_in(load.operations[0], -1),
                )

    def _bound(self, name: str, plan: Schedule) -> Number:
        objective = parse_objective(name)
        if not objective.factor("changes"):  # They count from another plan than they did.
            if _keeps_pins(self.base.solutions[0], plan):
                return self.base.lower_bounds[name]
            if name in self._bounds:
                return self._bounds[name]
        if any(price < 0 for _, price in self.problem.tariff or ()):
            return tidy(lowest_value(flatten(self.problem), objective))
        return 0


def _keeps_pins(before: Schedule, after: Schedule) -> bool:
    """Loads that are pinned by their order count as pinned in time, which only asks more."""
    pins = {batch for batch in before.batches if batch.pinned}
    return not pins or pins <= set(after.batches)
