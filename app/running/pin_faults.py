"""Refuses pins that cannot hold, before any search: by themselves, together, or with their jobs."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.checker.contents import content_faults
from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import is_past, members_of, violations_of
from batchshop.core.errors import InputError, Notice, listing
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.flattening import flatten
from batchshop.core.flat.pins import pin_named, pins_of
from batchshop.core.numbers import is_by
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.shop import Machine, Problem
from batchshop.core.schedule import Baseline, Batch, Freeze, Schedule
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Task
from batchshop.core.wording import Wording
from batchshop.models.pins.reasons import pin_clashes
from batchshop.running.scaling import in_whole_numbers

# Open work may still fall between two pins, and wear may make a pin longer.
_CURABLE = frozenset({"maintenance", "max_wait", "wait_limits", "length"})
_MOST_NAMED = 12


def require_holding(problem: Problem, freeze: Freeze | None, baseline: Baseline) -> None:
    """Each stage relies on what the one before has found sound."""
    done = {member for b in (freeze.kept.batches if freeze else ()) for member in b.operations}
    pins = pins_of(baseline)
    open_pins = [pin for pin in pins if done.isdisjoint(pin.operations)]
    _refuse([*_unfit_loads(problem, open_pins), *_behind_the_past(problem, freeze, pins, done)])
    _refuse(_clashes_of_times(flatten(problem, freeze, baseline)))
    clashes = pin_clashes(_exact(problem, freeze, baseline)) if open_pins else []
    _refuse(clash.text for clash in clashes if not clash.may_give_way)
    for clash in clashes[:_MOST_NAMED]:
        warnings.warn(f"{clash.text} Until then the limit gives way.", Notice, stacklevel=1)


def _exact(problem: Problem, freeze: Freeze | None, baseline: Baseline) -> FlatProblem:
    """Along a chain of pins without slack, the noise of decimals would add up to a false proof."""
    objectives = parse_objectives("makespan")
    task = Task(problem, objectives, Budget(), Scoreboard(objectives))
    return in_whole_numbers(replace(task, freeze=freeze, baseline=baseline)).flat


def _refuse(faults: Iterable[str]) -> None:
    if lines := list(dict.fromkeys(faults)):
        more = [f"There are {len(lines) - _MOST_NAMED} more."] * (len(lines) > _MOST_NAMED)
        raise InputError("\n".join([*lines[:_MOST_NAMED], *more]))


def _unfit_loads(problem: Problem, pins: Sequence[Batch]) -> Iterator[str]:
    words, jobs = Wording(problem), {job.name: job for job in problem.jobs}
    machines, always = {m.name: m for m in problem.machines}, Hours(Machine("any"))
    company: dict[str, set[str]] = {}
    for pin in pins:
        if (machine := machines.get(pin.machine)) is None:
            yield (
                f"{pin_named(pin, words)} is on a machine that the problem lacks. Move it, or take "
                "a pin out."
            )
            continue
        members, names = members_of(pin, jobs), {name for name, _ in pin.operations}
        time = max(step.times.get(machine.name, 0) for _, step in members)
        alone = pin.replace(start=0, end=time)
        faults = [fault for _, fault in content_faults(machine, always, alone, 1, members, words)]
        if machine.maintenance and not is_by(time, machine.maintenance.after):
            faults.append("lasts longer than the machine may run without 'maintenance'")
        if problem.keep_batches and any(company.setdefault(own, names) != names for own in names):
            faults.append("gives a job other companions than another pin, but batches must be kept")
        for fault in faults:
            yield (
                f"{pin_named(pin, words)} cannot hold: its load {fault}. Change the load, or take "
                "the pin out."
            )


def _behind_the_past(
    problem: Problem, freeze: Freeze | None, pins: Sequence[Batch], done: set[tuple[str, int]]
) -> Iterator[str]:
    words, waiting = Wording(problem), dict[str, Batch]()
    begun = {frozenset(b.operations) for b in (freeze.kept.batches if freeze else ())}
    for pin in pins if freeze else ():
        if pin.pinned == "order":
            waiting.setdefault(pin.machine, pin)
        elif frozenset(pin.operations) not in begun:
            if is_past(pin, freeze and freeze.until) or not done.isdisjoint(pin.operations):
                yield (
                    f"{pin_named(pin, words)} lies before the freeze, but cannot have begun. Move "
                    "it, or take a pin out."
                )
        elif earlier := waiting.get(pin.machine):
            yield (
                f"{pin_named(earlier, words)} cannot hold: it comes before "
                f"{pin_named(pin, words)}, which has begun. Move it, or take a pin out."
            )


def _clashes_of_times(flat: FlatProblem) -> Iterator[str]:
    """Yield what is wrong with the timed pins and the past alone, whatever else is planned."""
    problem, words, pins = flat.problem, flat.wording, []
    for pin, machine, _, time in (load for load in flat.pinned_loads if load.is_timed):
        end = flat.timetables[machine].end_of(pin.start, time)  # Only the start is pinned.
        pins.append(pin.replace(end=end if end < float("inf") else pin.start + time))
    if not pins:
        return
    bare = [m.replace(setups=(), catch_all_setups=()) for m in problem.machines]
    fixed = Schedule([*(flat.freeze.kept.batches if flat.freeze else ()), *pins])
    for text, rule, load, *_ in violations_of(problem.replace(machines=bare), fixed):
        if load in pins and rule not in _CURABLE:
            pin = pins[pins.index(load)]
            rivals = [
                pin_named(other, words)
                for other in pins
                if other != pin and other.start <= pin.start < other.end
                if rule in ("uses", "levels") or (rule, other.machine) == ("overlap", pin.machine)
            ]
            yield (
                f"{pin_named(pin, words)} clashes with {listing(rivals) or 'a rule'}: {text}. "
                "Move it, or take a pin out."
            )
