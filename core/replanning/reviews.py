"""What every review of the loads before a freeze looks up."""

from batchshop.core.checker.hours import Hours
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.loads import steps_by_label
from batchshop.core.wording import Wording


class Review:
    """Its public methods take loads in order, and return them so."""

    def __init__(self, problem: Problem, until: float) -> None:
        self._problem, self._until, self._words = problem, until, Wording(problem)
        self._jobs, self._steps = {job.name: job for job in problem.jobs}, steps_by_label(problem)
        self._machines = {machine.name: machine for machine in problem.machines}
        self._hours = {machine.name: Hours(machine) for machine in problem.machines}
        self.notices: list[str] = []
