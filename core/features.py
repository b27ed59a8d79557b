"""The optional features of a problem, so that a method can refuse those that it lacks."""

from collections.abc import Callable, Iterator

from batchshop.core.problem import Problem

Places = Iterator[str]


def _windows(problem: Problem) -> Places:
    return (f"machine {m.name!r}" for m in problem.machines if m.available is not None)


def _setups(problem: Problem) -> Places:
    return (f"machine {machine.name!r}" for machine in problem.machines if machine.setups)


def _max_times(problem: Problem) -> Places:
    return (
        f"job {job.name!r}, step {step}"
        for job in problem.jobs
        for step, operation in enumerate(job.operations, 1)
        if operation.max_time is not None
    )


_FINDERS: dict[str, Callable[[Problem], Places]] = {
    "available": _windows,
    "setups": _setups,
    "max_time": _max_times,
}


def features_used(problem: Problem) -> dict[str, str]:
    """Map each optional feature that the problem uses to the first place that uses it."""
    places = {feature: next(find(problem), None) for feature, find in _FINDERS.items()}
    return {feature: place for feature, place in places.items() if place}
