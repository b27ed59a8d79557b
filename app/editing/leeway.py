"""The room that its jobs' other steps leave a lifted load."""

import math

from batchshop.core.checker.schedules import members_of
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Job
from batchshop.core.schedule import Batch, Schedule
from batchshop.editing.desk import Desk


class Leeway:
    """`starts` and `ends` each hold the least and the most, with every other load where it is."""

    def __init__(self, desk: Desk, rest: Schedule, load: Batch) -> None:
        self._desk, self.members = desk, members_of(load, desk.jobs)
        self.home = {step: batch for batch in rest.batches for step in batch.operations}
        self.starts: list[float] = [desk.now, math.inf]
        self.ends = [0.0, math.inf]
        self.deadline = math.inf
        """For its end, however the other steps are moved."""
        self.blocking: list[Batch] = []
        """Earlier steps, whose machines are held until the load starts."""
        self.leaves = 0.0
        """Its own members block its machine until then."""
        for name, step in load.operations:
            self._look_back(desk.jobs[name], step)
            self._look_ahead(desk.jobs[name], step)

    def _look_back(self, job: Job, step: int) -> None:
        own, home = job.operations[step - 1], self.home
        if step == 1:
            _narrow(self.starts, job.release, 0, None)
        elif job.operations[step - 2].blocks:
            self.blocking += filter(None, [home.get((job.name, step - 1))])
        for awaited in awaited_steps(self._desk.jobs, job.name, step):
            if awaited in home:
                _narrow(self.starts, home[awaited].end, own.min_wait, own.max_wait)
        for limit in (limit for limit in job.wait_limits if limit.to_step == step):
            if (job.name, limit.from_step) in home:
                _narrow(self.starts, home[job.name, limit.from_step].end, 0, limit.max_wait)

    def _look_ahead(self, job: Job, step: int) -> None:
        followers, home = [(job, step + 1)], self.home
        if step == len(job.operations):
            followers = [
                (other, 1) for other in self._desk.jobs.values() if job.name in other.after
            ]
            _narrow(self.ends, 0, 0, job.finish_by)
            self.deadline = min(self.deadline, math.inf if job.finish_by is None else job.finish_by)
        for other, number in ((j, n) for j, n in followers if (j.name, n) in home):
            later, start = other.operations[number - 1], home[other.name, number].start
            most = math.inf if later.max_wait is None else later.max_wait
            _narrow(self.ends, start, -most, -later.min_wait)
            if other is job and job.operations[step - 1].blocks:
                self.leaves = max(self.leaves, start)
        for limit in (limit for limit in job.wait_limits if limit.from_step == step):
            if (job.name, limit.to_step) in home:
                _narrow(self.ends, home[job.name, limit.to_step].start, -limit.max_wait, None)


def _narrow(limits: list[float], origin: float, least: float, most: float | None) -> None:
    limits[0] = max(limits[0], origin + least)
    limits[1] = limits[1] if most is None else min(limits[1], origin + most)
