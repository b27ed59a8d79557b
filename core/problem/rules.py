"""The optional features of a problem, so that a method can refuse those that it lacks."""

from collections.abc import Callable, Iterator

from batchshop.core.problem.shop import Job, Machine, Problem

Places = Iterator[str]
Finder = Callable[[Problem], Places]


def _on_machines(has_it: Callable[[Machine], object]) -> Finder:
    return lambda problem: (f"machine {m.name!r}" for m in problem.machines if has_it(m))


def _on_jobs(has_it: Callable[[Job], object]) -> Finder:
    return lambda problem: (f"job {job.name!r}" for job in problem.jobs if has_it(job))


def _max_times(problem: Problem) -> Places:
    for job in problem.jobs:
        for step, operation in enumerate(job.operations, 1):
            if operation.max_time is not None:
                yield f"job {job.name!r}, step {step}"


def _kept_batches(problem: Problem) -> Places:
    if problem.keep_batches and problem.operation_count > len(problem.jobs):
        yield "the problem"


def _free_routes(problem: Problem) -> Places:
    """In a flow shop all jobs have equally many steps, and each machine serves one step."""
    stage_of: dict[str, int] = {}
    for job in problem.jobs:
        steps = enumerate(job.operations)
        is_in_line = all(stage_of.setdefault(m, k) == k for k, step in steps for m in step.times)
        if not is_in_line or len(job.operations) != len(problem.jobs[0].operations):
            yield f"job {job.name!r}"


_FINDERS: dict[str, Finder] = {
    "several steps": _on_jobs(lambda job: len(job.operations) > 1),
    "job shop routes": _free_routes,
    "release": _on_jobs(lambda job: job.release),
    "family": _on_jobs(lambda job: any(job.family_at(step) is not None for step in job.operations)),
    "maintenance": _on_machines(lambda machine: machine.maintenance),
    "deterioration": _on_jobs(lambda job: job.deterioration),
    "keep_batches": _kept_batches,
    "available": _on_machines(lambda machine: machine.available is not None),
    "setups": _on_machines(lambda machine: machine.setups),
    "max_time": _max_times,
}
FEATURES = frozenset(_FINDERS)


def features_used(problem: Problem, among: frozenset[str]) -> dict[str, str]:
    """Map each of these features that the problem uses to the first place that uses it."""
    places = {name: next(find(problem), None) for name, find in _FINDERS.items() if name in among}
    return {name: place for name, place in places.items() if place}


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
