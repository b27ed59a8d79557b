"""Makes an edited plan valid again: what was placed by hand stays, and little else moves."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import TypeVar

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, listing
from batchshop.core.objectives import MEASURES, parse_objective, with_changes
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.matching import Step
from batchshop.core.schedule import Pin, Schedule
from batchshop.editing.desk import Desk
from batchshop.files.outputs import Result
from batchshop.methods import choose
from batchshop.questions.present import orders_in, quietly
from batchshop.running.pins import baseline_of
from batchshop.running.starts import with_start
from batchshop.solving import new_task, run, with_tie_breaks

Plan = TypeVar("Plan", bound=Schedule)
_LEAST_SECONDS, _SECONDS_PER_OPERATION = 1.0, 4e-4
_STEPS_PER_CHANGE = 0.5  # The delay that one moved step is worth, in steps of the usual length.


def mended(
    desk: Desk, plan: Schedule, held: Mapping[Step, Pin], budget: Budget | None = None
) -> Result:
    """`held` loads are pinned for this repair only. Raise InputError if it finds no plan."""
    base, choice = desk.base, choose("search")
    seconds = max(_LEAST_SECONDS, _SECONDS_PER_OPERATION * base.problem.operation_count)
    budget = budget or Budget.from_settings(seconds, None, 0, None)
    task = new_task(_with_lateness_granted(base), _objective(base), budget, None, choice.parameters)
    with quietly():
        # The past is that of the valid plan, so that no edit can pass for a fact.
        past = base.replace(solutions=[_pinned(base.solutions[0], {})])
        task = with_start(task, past, base.frozen_until)
        own = {step: batch.pinned for batch in plan.batches for step in batch.operations}
        locks = {step: pin for step, pin in own.items() if pin}
        draft, waived = _pinned(plan, {**held, **locks}), tuple(base.waived)
        if restored := task.restored:
            draft, waived = restored.whole(draft), restored.renumbered(waived, 1)
        baseline = baseline_of(task.problem, draft, (), task.freeze)
        task = replace(task, baseline=baseline, starts=(), drafts=[draft], waived=waived)
        found = run(with_tie_breaks(task, "none", choice), choice)
    if not found.best:
        raise InputError(" ".join(["no plan was found that keeps this.", *found.notes]))
    best = _pinned(found.best, locks)
    result, faults = desk.judged(Schedule(best.batches, best.maintenance, plan.history))
    if faults:
        broken = listing([fault.text for fault in faults], 2)
        raise InputError(f"no plan was found that keeps both this and the limits: {broken}.")
    return result.replace(seconds=found.seconds)


def _with_lateness_granted(base: Result) -> Problem:
    """A late order is due when the plan has it done, so that nothing moves only to speed it up."""
    if parse_objective(base.objectives[0]).factor("earliness_tardiness"):
        return base.problem
    late = (order for order in orders_in(base.problem, base.solutions[0]) if order.late_by)
    ends = {lot.name: order.end for order in late for lot in order.lots if lot.due is not None}
    jobs = [j.replace(due=ends[j.name]) if j.name in ends else j for j in base.problem.jobs]
    return base.problem.replace(jobs=jobs) if ends else base.problem


def _objective(base: Result) -> str:
    """As a mere tie-break, few changes would let the search trade the whole plan for a minute."""
    name, problem = base.objectives[0], base.problem
    objective = parse_objective(name)
    if objective.factor("changes"):
        return name
    usual = median(min(step.times.values()) for job in problem.jobs for step in job.operations)
    is_time = (f for m, f in objective.terms if set(MEASURES[m].unit) - {"weight"} == {"time"})
    worth = max(
        _STEPS_PER_CHANGE * usual * sum(is_time),
        abs(base.solutions[0].values[name]) / problem.operation_count,
    )
    return with_changes(name, worth or 0.1)


def _pinned(plan: Plan, pins: Mapping[Step, Pin]) -> Plan:
    """Return it with these pins and no others."""
    batches = [
        batch.replace(pinned=next((pins[s] for s in batch.operations if s in pins), False))
        for batch in plan.batches
    ]
    return plan.replace(batches=batches)
