"""Where there is no schedule: finds the few jobs and rules that clash, and what would cure that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.checker.schedules import violations_of
from batchshop.core.errors import InputError
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.rules import TRADES
from batchshop.core.problem.shop import Setup
from batchshop.core.processes.child import Post
from batchshop.core.schedule import Batch, Schedule
from batchshop.core.task import Task
from batchshop.hybrid.clash_wording import as_given, is_amount, sentence, worded
from batchshop.hybrid.subproblems import SUPPORT, Limit, Part
from batchshop.models.bounds.hours import ends_alone
from batchshop.models.bounds.narrowing import narrowed
from batchshop.models.processes.isolation import messages_from
from batchshop.models.solving.driver import Checked, Finished
from batchshop.models.solving.exact import drive

_MOST_SECONDS = 8.0
_TRIAL_SHARE, _MOST_TRIAL_SECONDS = 0.25, 2.0
_FEW_JOBS = 4  # a first guess at a clash. Each later round of guesses doubles it
_MOST_GUESSED_JOBS = 32
_MOST_CURES = 3
_LIFTED = TRADES | {"downtime"}  # rules without a value to move, whose cure is to go
_GALLOP = 8  # by which a limit's change grows until it is enough
_UNWHOLE_STEPS = 1000  # in a unit of time, where a cure's value lies on no grid


def explain(task: Task) -> str:
    """Return the sharpest reason that the time allows, for a problem proven impossible."""
    flat, seconds = task.flat, min(task.budget.seconds, task.budget.elapsed + _MOST_SECONDS)
    reason = _rough_sentence(flat, Part.of(flat, [job.name for job in flat.problem.jobs]))
    budget = replace(task.budget, seconds=seconds, iterations=None)
    return [reason, *messages_from(f"{__name__}:_narrow", budget, flat)][-1]


def _narrow(post: Post, budget: Budget, flat: FlatProblem) -> None:
    """Drop jobs, then rules and pins, for as long as what is left is still proven impossible."""
    if not SUPPORT.covers(flat):
        return
    names = guessed_clash(flat, budget) or _open_jobs(flat)
    names = narrowed(
        names, lambda some: bool(some) and _is_impossible(Part.of(flat, some), budget), budget
    )
    part = Part.of(flat, names)
    if len(names) < len(_open_jobs(flat)):
        post(_rough_sentence(flat, part))
    needed = _needed_rules(part, budget)
    reasons, cures = worded(flat, [as_given(flat, rule) for rule in needed]), list[str]()
    has_pins = any(isinstance(rule, Batch) for rule in needed)
    post(sentence(flat, names, reasons, cures, has_pins))
    limits = [rule for rule in needed if isinstance(rule, Limit)]
    for cure in islice(_cures(flat, part, limits, budget), _MOST_CURES):
        cures.append(cure)
        post(sentence(flat, names, reasons, cures, has_pins))


def _cures(flat: FlatProblem, part: Part, limits: list[Limit], budget: Budget) -> Iterator[str]:
    """Upper limits come first: they are the ones that a planner can most often move."""
    movable = [own for own in limits if is_amount(own.field) or own.field.name == "wait_limits"]
    for limit in sorted(movable, key=lambda limit: limit.field.default == 0):
        if cure := _least_change(flat, part, limit, budget):
            yield f"with {worded(flat, [cure])[0]}"
    for limit in (limit for limit in limits if limit not in movable):
        if limit.field.record is Setup and any(setup.forbidden for setup in limit.value):
            allowed = tuple(setup.replace(forbidden=False) for setup in limit.value)
            if _has_schedule(part, budget, [limit._replace(value=allowed)]):
                yield f"with no changeover 'forbidden' on {limit.machine!r}"
        elif limit.field.name in _LIFTED and _has_schedule(part, budget, [part.lifted(limit)]):
            yield f"without {worded(flat, [limit])[0]}"


def _needed_rules(part: Part, budget: Budget) -> list[Limit | Batch]:
    limits = list(part.limits())

    def clash(groups: Sequence[Sequence[Limit | Batch]]) -> bool:
        some = list(chain.from_iterable(groups))
        bare = part.without([limit for limit in limits if limit not in some])
        pins = tuple(pin for pin in part.pins if pin in some)
        return bare is not None and _is_impossible(bare._replace(pins=pins), budget)

    # Some can go only after others have, and families or classes only all at once.
    kinds = [
        [own for own in limits if own.field.name == name] for name in ("setup_class", "family")
    ]
    others: list[Limit | Batch] = [*(own for own in limits if own not in chain(*kinds)), *part.pins]
    groups: list[Sequence[Limit | Batch]] = [*([rule] for rule in others), *filter(None, kinds)]
    needed = list(chain.from_iterable(narrowed(narrowed(groups, clash, budget), clash, budget)))
    return [rule for rule in (*limits, *part.pins) if rule in needed]


def _open_jobs(flat: FlatProblem) -> list[str]:
    jobs = np.unique(flat.operations.job[~flat.operations.is_frozen])
    return [flat.problem.jobs[job].name for job in jobs.tolist()]


def guessed_clash(flat: FlatProblem, budget: Budget) -> list[str] | None:
    """Return a few jobs that have no schedule by themselves, if the suspects include such."""
    tried = {frozenset(_open_jobs(flat))}
    for jobs in (
        filter(None, chain(_pinned_suspects(flat), _suspects(flat))) if SUPPORT.covers(flat) else ()
    ):
        names = [flat.problem.jobs[job].name for job in sorted(jobs)]
        if not budget.remaining:
            break
        if frozenset(names) not in tried and _is_impossible(Part.of(flat, names), budget):
            return names
        tried.add(frozenset(names))
    return None


def _pinned_suspects(flat: FlatProblem) -> Iterator[list[int]]:
    """Yield the jobs of ever more pins: first of those that the start breaks a rule with."""
    if not (flat.baseline and flat.pinned_loads):
        return
    pins = {load.pin.operations[0]: load.pin for load in flat.pinned_loads}
    plan = Schedule([pins.get(b.operations[0], b) for b in flat.baseline.plan.batches])
    broken = [v.subject for v in violations_of(flat.problem, plan) if isinstance(v.subject, Batch)]
    troubled = {name for batch in broken for name, _ in batch.operations}
    loads = sorted(
        flat.pinned_loads,
        key=lambda own: (
            troubled.isdisjoint(name for name, _ in own.pin.operations),
            own.pin.start,
        ),
    )
    jobs = [flat.operations.job[list(load.members)].tolist() for load in loads]
    count = 2
    while len(some := set(chain(*jobs[:count]))) <= _MOST_GUESSED_JOBS and count <= 2 * len(jobs):
        yield list(some)
        count *= 2


def _suspects(flat: FlatProblem) -> Iterator[list[int]]:
    """Yield sets of jobs: those with the least slack, one of each route, and rivals in time."""
    operations, jobs, ends = flat.operations, flat.jobs, ends_alone(flat)
    with np.errstate(invalid="ignore"):
        slack = np.fmin(operations.end_by - ends, operations.start_by - flat.head)
    slack = np.minimum.reduceat(np.where(operations.is_frozen, np.inf, slack), jobs.first)
    is_open = np.logical_or.reduceat(~operations.is_frozen, jobs.first)
    ranked = [job for job in np.argsort(slack, kind="stable").tolist() if is_open[job]]
    tight = [job for job in ranked if slack[job] < np.inf]
    since, until = flat.head[jobs.first], ends[jobs.last] + slack
    routes = {repr(flat.problem.jobs[job].operations): job for job in reversed(ranked)}
    size = _FEW_JOBS
    while size <= _MOST_GUESSED_JOBS:
        yield from (tight[:size], tight[: 2 * size])
        if size == _FEW_JOBS:
            yield from ([job] for job in routes.values())
        for job in tight[:size]:
            yield [k for k in tight if since[k] <= until[job] and since[job] <= until[k]][:size]
        size *= 2


def _least_change(flat: FlatProblem, part: Part, limit: Limit, budget: Budget) -> Limit | None:
    """Bisect between a limit's value and its default. Only a least value has one, which is 0."""
    is_least, is_list = limit.field.default == 0, not is_amount(limit.field)
    values = [own.max_wait for own in limit.value] if is_list else [limit.value]
    is_whole = not flat.deteriorates and not any(value % 1 for value in values)
    steps = 1 if is_whole else _UNWHOLE_STEPS

    def moved(count: int) -> Limit:
        if is_list:
            wider = (own.replace(max_wait=own.max_wait + count / steps) for own in limit.value)
            return limit._replace(value=tuple(wider))
        return limit._replace(value=max(0, limit.value + count / steps))

    def fits(count: int) -> bool:
        return bool(_has_schedule(part, budget, [moved(count)]))

    if not _has_schedule(part, budget, [part.lifted(limit)]):
        return None
    bad, good = 0, math.floor(-limit.value * steps) if is_least else steps
    while not is_least and budget.remaining and not fits(good):
        bad, good = good, good * _GALLOP
    while abs(good - bad) > 1 and budget.remaining:
        middle = (good + bad) // 2
        bad, good = (bad, middle) if fits(middle) else (middle, good)
    return moved(good) if budget.remaining else None


def _is_impossible(part: Part, budget: Budget) -> bool:
    return _has_schedule(part, budget, ()) is False


def _has_schedule(part: Part, budget: Budget, changes: Sequence[Limit]) -> bool | None:
    """None if that is not settled in time, or the changed fields make no problem."""
    messages: list[object] = []
    trial = Budget(min(_TRIAL_SHARE * budget.remaining, _MOST_TRIAL_SECONDS))
    if not trial.seconds:
        return None
    try:
        flat = (part.with_limits(changes) if changes else part).flattened()
    except InputError:
        return None
    drive(messages.append, trial, "cpsat", flat, parse_objectives("0*makespan"), {}, [])
    if any(isinstance(message, Checked) for message in messages):
        return True
    return False if Finished() in messages else None


def _rough_sentence(flat: FlatProblem, part: Part) -> str:
    rules = [*dict.fromkeys(repr(limit.field.key) for limit in part.limits())]
    names = [name for name in _open_jobs(flat) if name in part.jobs]
    pins = worded(flat, part.pins)
    return sentence(flat, names, [*pins, *rules], [], has_pins=bool(pins))
