"""After a solver has proven that no schedule exists, looks for the jobs and the rule at fault."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from batchshop.core.budget import Budget
from batchshop.core.errors import listing
from batchshop.core.flat.flattening import flatten
from batchshop.core.numbers import show
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.task import Task
from batchshop.models.driver import Checked, Finished
from batchshop.models.exact import drive
from batchshop.models.isolation import Post, messages_from

_MOST_SECONDS = 5.0


def _without_max_time(job: Job) -> Job:
    return job.replace(operations=[step.replace(max_time=None) for step in job.operations])


_WITHOUT: dict[str, Callable[[Problem], Problem]] = {
    "available": lambda p: p.replace(machines=[m.replace(available=None) for m in p.machines]),
    "setups": lambda p: p.replace(machines=[m.replace(setups=()) for m in p.machines]),
    "max_time": lambda p: p.replace(jobs=list(map(_without_max_time, p.jobs))),
    "maintenance": lambda p: p.replace(machines=[m.replace(maintenance=None) for m in p.machines]),
    "deterioration": lambda p: p.replace(jobs=[job.replace(deterioration=0) for job in p.jobs]),
    "keep_batches": lambda p: p.replace(keep_batches=False),
}


def _rules_in(problem: Problem) -> list[str]:
    return [rule for rule in rules_used(problem) if rule in _WITHOUT]


def explain(task: Task) -> str:
    problem = task.problem
    rules = list(_rules_in(problem))
    if task.freeze:
        jobs = problem.jobs
        done = task.flat.operations.is_frozen[task.flat.jobs.last]
        left = [job.name for job, is_done in zip(jobs, done, strict=True) if not is_done]
        return _sentence(left, rules, f" from {show(task.freeze.until)} on")
    reason = _sentence([job.name for job in problem.jobs], rules)
    budget = replace(
        task.budget, seconds=min(task.budget.seconds, task.budget.elapsed + _MOST_SECONDS)
    )
    return [reason, *messages_from(f"{__name__}:_narrow", budget, problem)][-1]


def _sentence(jobs: Sequence[str], rules: Sequence[str], when: str = "") -> str:
    return (
        f"jobs {listing(map(repr, jobs), 12)}: they cannot all be placed{when} under the "
        f"rule{'s' * (len(rules) > 1)} {listing(map(repr, rules), 6)}. "
        "Loosen that, or take a job out."
    )


def _narrow(post: Post, budget: Budget, problem: Problem) -> None:
    """Drop jobs, then rules, for as long as what is left is still proven impossible."""
    for change in _simplifications(problem):
        if (simpler := change(problem)) and _is_impossible(simpler, budget):
            problem = simpler
            rules = list(_rules_in(problem))
            post(_sentence([job.name for job in problem.jobs], rules))


def _simplifications(problem: Problem) -> Iterator[Callable[[Problem], Problem | None]]:
    for job in problem.jobs:

        def without_job(now: Problem, job: Job = job) -> Problem | None:
            others = [other for other in now.jobs if other.name != job.name]
            return now.replace(jobs=others) if others else None

        yield without_job
    yield from (_WITHOUT[rule] for rule in _rules_in(problem))


def _is_impossible(problem: Problem, budget: Budget) -> bool:
    messages: list[object] = []
    part, nothing = (
        Budget(budget.remaining / 4, workers=budget.workers),
        parse_objectives("0*makespan"),
    )
    drive(messages.append, part, "cpsat", flatten(problem), nothing, {}, [])
    return Finished() in messages and not any(isinstance(m, Checked) for m in messages)
