"""The rules that a problem uses, and how a method, bound or shortcut declares those it knows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

from batchshop.core.objectives import Objective, measures_used
from batchshop.core.problem.census import census_of
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Resource, Setup

Places = Iterator[str]

# Groups to declare support with. A new rule is in none, so at first everything stands aside for it.
ROUTES = frozenset({"several steps", "job shop routes"})
CONTENTS = frozenset({"family", "setup_class", "max_time"})
"""Decided by one batch's members, as `FlatProblem.batch_options` tests them."""
WEAR = frozenset({"maintenance", "deterioration"})
HOURS = frozenset({"available", "downtime", "setups"})
FORWARD = ROUTES | CONTENTS | WEAR | HOURS | {"release", "keep_batches", "freeze"}
"""Under these, starting each batch as early as its sequences allow is never what breaks a rule."""
WAIVABLE = frozenset({"max_wait", "wait_limits", "finish_by"})
"""These give way where the frozen past has made them impossible."""
TIME_LIMITS = frozenset({"min_wait", "max_wait", "finish_by", "pins"})
"""Each only removes schedules. Pins include frozen batches whose earlier steps are still open."""
PLANT = TIME_LIMITS | {"breaks", "uses", "irregular past"}
"""In an irregular past, frozen batches overlap, or pass a window, a threshold or a capacity."""
TRADES = frozenset(
    {"after", "wait_limits", "holds", "blocks", "levels", "capacities", "min_load", "forbidden"}
)
"""Under `min_load` and `forbidden`, some of a shop's jobs may be harder than all of them."""
ORDER_PINS = frozenset({"order pins"})
"""The columns hold such a load's machine, its family of its own and its arcs, but not its unity."""


class _HasRules(Protocol):
    @property
    def rules(self) -> frozenset[str]: ...


@dataclass(frozen=True)
class Support:
    """The rules and measures that something honours, or is valid without."""

    rules: frozenset[str]
    measures: frozenset[str]

    @classmethod
    def of(cls, rules: Iterable[str], measures: Iterable[str]) -> "Support":
        return cls(frozenset(rules), frozenset(measures))

    def covers(self, flat: _HasRules, objectives: Iterable[Objective] = ()) -> bool:
        return flat.rules <= self.rules and measures_used(objectives) <= self.measures


def rules_used(problem: Problem) -> dict[str, str]:
    """Map each rule that the problem uses to the first place that uses it."""
    if "rules" not in vars(problem):
        places = {name: next(find(problem), "") for name, find in _IMPLIED.items()}
        for name, place in _declared_rules(problem):
            places.setdefault(name, place)
        if "several steps" not in (used := {name: at for name, at in places.items() if at}):
            used.pop("keep_batches", None)
        vars(problem)["rules"] = used
    return dict(vars(problem)["rules"])


def _declared_rules(problem: Problem) -> Iterator[tuple[str, str]]:
    for kind, field, *_ in (count for count in census_of(problem) if count.field.is_rule):
        users = (
            place
            for record, place in _records(problem, kind)
            if getattr(record, field.name) != field.default
        )
        if place := next(users, ""):
            yield field.rule or field.name, place


def _records(problem: Problem, kind: type) -> Iterator[tuple[object, str]]:
    if issubclass(kind, Machine):
        return ((machine, f"machine {machine.name!r}") for machine in problem.machines)
    if issubclass(kind, Setup):
        return ((own, f"machine {m.name!r}") for m in problem.machines for own in m.all_setups)
    if issubclass(kind, Resource):
        return ((own, f"resource {own.name!r}") for own in problem.resources)
    if issubclass(kind, Job):
        return ((job, f"job {job.name!r}") for job in problem.jobs)
    if issubclass(kind, Operation):
        steps = ((job, *pair) for job in problem.jobs for pair in enumerate(job.operations, 1))
        return ((own, f"job {job.name!r}, step {step}") for job, step, own in steps)
    return iter([(problem, "the problem")])


def _several_steps(problem: Problem) -> Places:
    return (f"job {job.name!r}" for job in problem.jobs if len(job.operations) > 1)


def _free_routes(problem: Problem) -> Places:
    """In a flow shop all jobs have equally many steps, and each machine serves one step."""
    stage_of: dict[str, int] = {}
    for job in problem.jobs if problem.operation_count > len(problem.jobs) else ():
        steps = enumerate(job.operations)
        is_in_line = all(stage_of.setdefault(m, k) == k for k, step in steps for m in step.times)
        if not is_in_line or len(job.operations) != len(problem.jobs[0].operations):
            yield f"job {job.name!r}"


_IMPLIED = {"several steps": _several_steps, "job shop routes": _free_routes}


def is_two_identical_stages(problem: Problem) -> bool:
    """Whether batches are kept through two stages, each of machines that differ only in name."""
    machines = {machine.name: machine.replace(name="") for machine in problem.machines}
    stages = [set(step.times) for step in problem.jobs[0].operations]
    return (
        problem.keep_batches
        and len(stages) == 2
        and all(len({machines[name] for name in stage}) == 1 for stage in stages)
        and all(machines[name].capacity is not None for stage in stages for name in stage)
        and all([set(step.times) for step in job.operations] == stages for job in problem.jobs)
        and all(
            len(set(step.times.values())) == 1 for job in problem.jobs for step in job.operations
        )
    )
