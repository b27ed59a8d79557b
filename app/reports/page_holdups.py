"""The reasons for waits as the page's data, for as many jobs as can be afforded."""

from batchshop.core.errors import printable
from batchshop.core.numbers import tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData, Solution
from batchshop.waiting.holdups import Holdup, Holdups
from batchshop.waiting.phrases import phrase_of

MOST_EXPLAINED_STEPS = 5000
_MOST_HOLDUPS = 40_000


class HoldupPacker:
    """The plans that it gets first, and in each the latest jobs, are explained first."""

    def __init__(self, problem: Problem, result: ResultData) -> None:
        self._problem, self._result = problem, result
        self.phrases: dict[str, int] = {}
        self._steps = self._holdups = 0

    @property
    def _is_spent(self) -> bool:
        return self._steps >= MOST_EXPLAINED_STEPS or self._holdups >= _MOST_HOLDUPS

    def plan(self, solution: Solution) -> dict[int, list[list[tuple[float, float, int]]]]:
        """By job and step: from, until, and the number of a phrase."""
        if self._is_spent:
            return {}
        holdups, packed = Holdups(self._problem, self._result, solution), {}
        timeline = holdups.floor.timeline
        jobs = sorted(
            enumerate(self._problem.jobs), key=lambda own: -timeline.deliveries[own[1].name].late_by
        )
        for number, job in jobs:
            if self._is_spent:
                break
            packed[number] = steps = [
                [self._packed(own, phrase_of(own, job.name, timeline.jobs)) for own in step]
                for step in holdups.of_job(job)
            ]
            self._steps += len(steps)
            self._holdups += sum(map(len, steps))
        return packed

    def _packed(self, holdup: Holdup, phrase: str) -> tuple[float, float, int]:
        number = self.phrases.setdefault(printable(phrase), len(self.phrases))
        return tidy(holdup.since), tidy(holdup.until), number
