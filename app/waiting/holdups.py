"""Each moment of a step's wait, with the reason why it did not start then."""

from collections.abc import Iterator
from typing import NamedTuple

from batchshop.core.numbers import is_by
from batchshop.core.objectives import measures_used, parse_objective
from batchshop.core.problem.links import awaited_steps
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.replanning.history import Restored
from batchshop.core.result import ResultData, Solution
from batchshop.reports.timeline import Timeline, timeline_of
from batchshop.waiting.floor import Floor, Load, Tie
from batchshop.waiting.gains import Gains
from batchshop.waiting.obstacles import Kind, Obstacle, obstacle_to
from batchshop.waiting.trials import Trial

GAINS: frozenset[Kind] = frozenset({"price", "earliness", "plan"})
CHOICES: frozenset[Kind] = GAINS | {"past", "nothing"}
"""With these, the step could have started."""


class Holdup(NamedTuple):
    """`subject` is a machine, a resource or a job. With a `tie`, the cause is a later load's."""

    since: float
    until: float
    kind: Kind
    subject: str = ""
    tie: Tie | None = None


def sooner(floor: Floor, gains: Gains, load: Load) -> Iterator[Holdup | Trial]:
    """Try each start from when the whole load is there. End with a trial that loses nothing."""
    time, planned = load.last_in.time, load.start
    while not is_by(planned, time):
        obstacle = (trial := Trial(floor, load)).start_at(time)
        if not obstacle and (obstacle := gains.lost_by(trial.moves)):
            has_followers = len(trial.moves) > 1
            trial.undo()
            if has_followers and not (trial := Trial(floor, load, is_lazy=True)).start_at(time):
                if (loss := gains.lost_by(trial.moves)) is None:
                    obstacle = None
                else:
                    obstacle = obstacle._replace(until=min(obstacle.until, loss.until))
                    trial.undo()
        if obstacle is None:
            yield trial
            return
        yield _until(time, planned, obstacle)
        time = obstacle.until


def _until(since: float, limit: float, obstacle: Obstacle) -> Holdup:
    return Holdup(since, min(obstacle.until, limit), obstacle.kind, *obstacle[2:])


class Holdups:
    """Its `floor` also has the work that has left the problem, and steps are numbered as there."""

    def __init__(self, problem: Problem, result: ResultData, solution: Solution) -> None:
        if solution.history:
            restored = Restored(problem, solution)
            timeline = Timeline(restored.problem, restored.whole(solution))
        else:
            timeline = timeline_of(problem, solution)
        self.floor = Floor(timeline, result.frozen_until)
        measures = measures_used(map(parse_objective, [*result.objectives, *solution.then]))
        is_replanned = "changes" in measures or bool(solution.changes)
        changed = {(c.job, c.label) for c in solution.changes if c.kind in ("new", "moved")}
        jobs = self.floor.timeline.jobs
        settled = [
            (name, step)
            for name, step in (self.floor.home if is_replanned else ())
            if (name, jobs[name].label_of(step)) not in changed
        ]
        self._gains, self._known = Gains(self.floor, measures, settled), dict[Load, list[Holdup]]()

    def of(self, name: str, step: int) -> list[Holdup]:
        """They run without a gap from the end of its previous step, or from time 0."""
        own = list(self._of_the_job(name, step))
        load, time = self.floor.home[name, step], own[-1].until
        if load not in self._known:
            self._known[load] = _joined([*self._while_incomplete(load), *self._of_the_load(load)])
        own += (h._replace(since=max(h.since, time)) for h in self._known[load] if h.until > time)
        spans = (h._replace(until=min(h.until, load.start)) for h in own)
        return [holdup for holdup in spans if not is_by(holdup.until, holdup.since)]

    def of_job(self, job: Job) -> list[list[Holdup]]:
        """Return those of each step that the job still lists."""
        count = len(self.floor.timeline.jobs[job.name].operations)
        return [self.of(job.name, step + 1) for step in range(count - len(job.operations), count)]

    def _of_the_job(self, name: str, step: int) -> Iterator[Holdup]:
        home, jobs = self.floor.home, self.floor.timeline.jobs
        job = jobs[name]
        ends = [(home[own].end, own[0]) for own in awaited_steps(jobs, name, step)]
        time = job.release if step == 1 else ends[0][0]
        yield Holdup(0 if step == 1 else time, time, "material", name)
        if ends:
            end, last = max(ends)
            yield Holdup(time, time := max(time, end), "parts", last)
            yield Holdup(time, max(time, end + job.operations[step - 1].min_wait), "min_wait")

    def _while_incomplete(self, load: Load) -> list[Holdup]:
        """A member that is late costs nothing for as long as the load could not start anyway."""
        floor, last, found = self.floor, load.last_in, []
        ready: dict[str, float] = {}
        for arrival in load.arrivals:
            ready[arrival.job] = max(ready.get(arrival.job, 0), arrival.time)
        time, complete = min(ready.values()), last.time
        if time < complete:
            planned = load.start, load.end, (place := floor.lift(load))
            while not is_by(complete, time):
                obstacle = obstacle_to(floor, load, time, place)
                if not obstacle or obstacle.kind == "changeover":
                    obstacle = Obstacle("load", complete, last.job)
                found.append(_until(time, complete, obstacle))
                time = obstacle.until
            floor.put(load, *planned)
        return found

    def _of_the_load(self, load: Load) -> list[Holdup]:
        found, planned = list[Holdup](), load.start
        for own in sooner(self.floor, self._gains, load):
            if isinstance(own, Trial):
                found.append(Holdup(load.start, planned, "nothing"))
                own.undo()
            else:
                found.append(own)
        if load.is_past and found and found[-1].kind in ("nothing", "plan"):
            found[-1] = found[-1]._replace(kind="past")
        # Between two chances that were let pass, it does not matter what else was in the way.
        passed = [index for index, holdup in enumerate(found) if holdup.kind in GAINS]
        for index in range(passed[0] + 1, passed[-1]) if passed else ():
            if found[index].kind not in GAINS:
                found[index] = Holdup(*found[index][:2], found[index - 1].kind)
        return found


def _joined(holdups: list[Holdup]) -> list[Holdup]:
    joined: list[Holdup] = []
    for holdup in holdups:
        if joined and joined[-1][2:] == holdup[2:]:
            holdup = holdup._replace(since=joined.pop().since)
        joined.append(holdup)
    return joined
