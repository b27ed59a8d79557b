"""Turns a method's outcome into a checked result, in the user's own numbers."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from batchshop.core.certificate import Certificate
from batchshop.core.checker.schedules import UNSCHEDULED, violations_of
from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import Bug, Notice, listing
from batchshop.core.lateness import with_lot_lateness
from batchshop.core.numbers import Number, close, fuzz, meets, tidy
from batchshop.core.pareto import Archive
from batchshop.core.replanning.changes import changes_between, summary_of
from batchshop.core.replanning.matching import labelled
from batchshop.core.result import Solution, Status
from batchshop.core.schedule import Schedule, Waiver
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.core.wording import Wording, counted
from batchshop.files.outputs import Result, as_checked
from batchshop.running.history import history_of
from batchshop.running.misses import describe_misses


def checked_front(task: Task, schedules: Sequence[Schedule], method: str) -> list[Solution]:
    """Return the best of the schedules, by the checker's values."""
    solutions, broken = [], ""
    for schedule in schedules:
        if violations := faults_of(task, schedule):
            broken = f"method {method!r} has a bug, and broke a rule: {listing(violations)}"
            continue
        measures = measure_schedule(task.problem, schedule, task.baseline and task.baseline.plan)
        values, then = (
            {objective.name: tidy(objective.value(measures)) for objective in objectives}
            for objectives in (task.objectives, task.then)
        )
        solutions.append(Solution(schedule.batches, schedule.maintenance, values=values, then=then))
    if broken and not solutions:
        raise RuntimeError(broken)
    if broken:
        warnings.warn(f"{Bug.LEAD}, so a schedule is dropped: {broken}", Bug, stacklevel=1)
    archive: Archive[Solution] = Archive(lambda solution: list(solution.values.values()))
    archive.extend(sorted(solutions, key=lambda solution: list(solution.then.values())))
    return archive.items


def result_of(task: Task, inner: Task, outcome: Outcome, label: str) -> Result:
    assert inner.scale
    task, board = replace(task, waived=inner.waived), inner.scoreboard
    found = map(
        inner.scale.schedule_out, [*outcome.schedules, *([] if task.starts else inner.starts)]
    )
    whole = checked_front(task, [*task.starts, *found], label)
    task = replace(task, waived=_broken(task, whole))
    solutions = [as_listed(task, solution) for solution in whole]
    bounds, is_sound = _final_bounds(board, solutions, outcome.proven)
    status = _status(solutions, bounds, outcome.proven and is_sound)
    result = Result(
        problem=task.listed,
        problem_name=task.problem.name,
        method=label,
        status=status,
        seed=task.budget.seed,
        seconds=round(task.budget.elapsed, 3),
        objectives=[objective.name for objective in task.objectives],
        lower_bounds=bounds,
        solutions=solutions,
        found_by={name: board.finders.get(name) or label for name in bounds if solutions},
        proved_by=board.provers,
        frozen_until=tidy(task.freeze.until) if task.freeze else None,
        notes=[
            *outcome.notes,
            *dict.fromkeys(task.budget.mishaps),
            *_replan_notes(task, whole),
            *(summary_of(task.listed, solutions[0].changes) if solutions and task.earlier else ()),
            *([] if solutions else _end_of_hours(task)),
            *([] if solutions or outcome.proven else _nearest_miss(task, inner)),
            *_limits_of_the_proof(task, status),
        ],
        waived=task.listed_waivers,
        certificates=[_beside(own, bounds[own.objective]) for own in outcome.certificates],
        is_counted=task.budget.iterations is not None,
    )
    result = result.replace(history=list(history_of(board, task.budget.started, result)))
    return as_checked(with_lot_lateness(task.listed, result))


def _beside(certificate: Certificate, bound: float) -> Certificate:
    is_carried = bound - fuzz(bound) <= certificate.bound
    return certificate if is_carried else certificate.replace(unverified=bound)


def _limits_of_the_proof(task: Task, status: Status) -> Iterator[str]:
    if status in ("optimal", "infeasible") and any(job.order for job in task.problem.jobs):
        hope = "do better" if status == "optimal" else "have a schedule"
        yield f"The proof holds for these lots. Orders that are split in another way may {hope}."


def _broken(task: Task, solutions: list[Solution]) -> tuple[Waiver, ...]:
    """Return those of the limits that were allowed to give way which some plan does pass."""
    plans = solutions if task.waived else []
    broken = {(*v.step, v.rule) for plan in plans for v in violations_of(task.problem, plan)}
    return tuple(waiver for waiver in task.waived if waiver in broken)


def as_listed(task: Task, solution: Solution) -> Solution:
    """Return it for the user's own problem, with its labels, pins and changes."""
    plan = labelled(task.problem, solution, task.baseline)
    if task.restored:
        plan = task.restored.parted(plan)
        if not any(step.label for job in task.listed.jobs for step in job.operations):
            plan = plan.replace(batches=[batch.replace(labels=()) for batch in plan.batches])
    changes = []
    if task.earlier:
        until = task.freeze.until if task.freeze else None
        changes = list(changes_between(task.listed, task.earlier, plan, until))
    if plan is solution and not changes:
        return solution
    return solution.replace(batches=plan.batches, history=plan.history, changes=changes)


def _nearest_miss(task: Task, inner: Task) -> Iterator[str]:
    if inner.scale and inner.scoreboard.nearest:
        plan, until = (
            inner.scale.schedule_out(inner.scoreboard.nearest()),
            task.freeze and task.freeze.until,
        )
        yield from describe_misses(task.problem, plan, until, inner.waived)


def _end_of_hours(task: Task) -> Iterator[str]:
    """Shifts are repeated for the dates in an export, and a freeze may lie beyond them all."""
    problem = task.problem
    ends = [closes for m in problem.machines if m.available for _, closes in m.windows or ()]
    last_date = max(max(job.release, job.due or 0) for job in problem.jobs)
    if ends and problem.starts_at and task.freeze and task.freeze.until > last_date:
        yield (
            f"The hours run only to {Wording(problem).moment(max(ends))}. If they are shifts that "
            "repeat, set a later 'plan until' in the sheet Settings."
        )


def _replan_notes(task: Task, solutions: list[Solution]) -> Iterator[str]:
    if task.freeze:
        kept, until = task.freeze.kept, Wording(task.problem).moment(task.freeze.until)
        count = len(kept.batches) - len(task.restored.steps if task.restored else ())
        spans = counted(count, "batch"), counted(len(kept.maintenance), "stop")
        yield f"Frozen until {until}: {listing(spans)}."
    for violation in violations_of(task.problem, solutions[0]) if task.waived else ():
        if (*violation.step, violation.rule) in task.waived:
            has_pins = task.baseline and (task.baseline.pins or task.baseline.ordered)
            cause = "what has already happened" + ", or to a pin" * bool(has_pins)
            note = f"a limit gives way to {cause}: {violation.text}."
            warnings.warn(note, Notice, stacklevel=1)
            yield note[0].upper() + note[1:]
    faults = faults_of(task, task.drafts[0]) if solutions and task.drafts else []
    # The count of changes names the new steps, and those are no fault of the start.
    if faults := [fault for fault in faults if not fault.endswith(UNSCHEDULED)]:
        yield f"The start needed repair: {listing(faults, most=2)}."


def _final_bounds(
    board: Scoreboard, solutions: list[Solution], is_proven: bool
) -> tuple[dict[str, Number], bool]:
    """Return the bounds in the user's units, and whether no checked value refutes any."""
    bounds, is_sound = {}, True
    for name, axis in board.axes.items():
        bound = axis.to_user(board.bounds[name])
        least = min((solution.values[name] for solution in solutions), default=bound)
        reached = axis.to_method(least)
        if reached < board.bounds[name] and not close(reached, board.bounds[name]):
            warnings.warn(
                f"{Bug.LEAD}, so a bound is dropped: {bound} on {name} ({board.provers.get(name)}) "
                f"exceeds a checked value, {least}. The plan itself is valid.",
                Bug,
                stacklevel=1,
            )
            bound, is_sound = min(least, axis.to_user(axis.lowest)), False
            board.provers[name] = "no value can be lower"
        elif is_proven or meets(reached - fuzz(least) * axis.rate, board.bounds[name], axis.step):
            bound = least
        bounds[name] = tidy(bound)
    return bounds, is_sound


def _status(solutions: list[Solution], bounds: dict[str, Number], is_proven: bool) -> Status:
    if not solutions:
        return "infeasible" if is_proven else "unknown"
    return "optimal" if is_proven or solutions[0].values == bounds else "feasible"
