"""What a plan would lose if some loads started sooner."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise

from batchshop.core.numbers import NOISE, TOLERANCE
from batchshop.waiting.floor import Floor, Load
from batchshop.waiting.obstacles import Obstacle
from batchshop.waiting.trials import Move


class Gains:
    """`measures` are those that the plan was made for. `settled` steps are as an earlier plan had
    them."""

    def __init__(
        self, floor: Floor, measures: Collection[str], settled: Collection[tuple[str, int]] = ()
    ) -> None:
        self._floor, self._problem = floor, floor.timeline.problem
        self.settled = {floor.home[member] for member in settled}
        self._counts_earliness = "earliness_tardiness" in measures
        self._tariff = list(self._problem.tariff or ()) if "energy_cost" in measures else []
        self._changes = [since for since, _ in self._tariff]
        parts = (price * (until - since) for (since, price), (until, _) in pairwise(self._tariff))
        self._paid = list(accumulate(parts, initial=0.0))
        self._idlers = [lane for lane in floor.lanes.values() if lane.machine.idle_power]

    def lost_by(self, moves: Sequence[Move]) -> Obstacle | None:
        """The loads are moved, and the first is the leader."""
        leader = moves[0].load
        if leader.run.batch.pinned is True:
            return Obstacle("pin", moves[0].start)
        if self._tariff and (wait := self._dearer_for(moves)):
            return Obstacle("price", leader.start + wait)
        if self._counts_earliness and (wait := self._too_early_for(moves)):
            return Obstacle("earliness", leader.start + wait)
        if not self.settled.isdisjoint(move.load for move in moves):
            return Obstacle("plan", moves[0].start)
        return None

    def _dearer_for(self, moves: Sequence[Move]) -> float:
        """Return by how much the loads must be later before that may end; 0 if they are not."""
        paid = sum(self._bill(move.load, move.start, move.end) for move in moves)
        noise, idling = NOISE * (1 + abs(paid)) + TOLERANCE, self._idling_added(moves)

        def added(delay: float) -> float:
            starts = [(move.load, min(move.load.start + delay, move.start)) for move in moves]
            ends = (load.lane.hours.end_of(start, load.length) for load, start in starts)
            bills = (self._bill(*own, end) for own, end in zip(starts, ends, strict=True))
            return sum(bills) - paid + idling

        if (now := added(0)) <= noise:
            return 0
        wait = min(moves[0].start - moves[0].load.start, *self._turns(moves))
        later = added(wait)
        return min(wait, math.ceil(wait * now / (now - later))) if later < -noise else wait

    def _turns(self, moves: Sequence[Move]) -> Iterator[float]:
        """Yield each delay at which some load's start or end meets another price."""
        yield math.inf
        for edge in (edge for move in moves for edge in (move.load.start, move.load.end)):
            if (index := bisect_right(self._changes, edge + TOLERANCE)) < len(self._changes):
                yield self._changes[index] - edge

    def _priced(self, time: float) -> float:
        index = max(0, bisect_right(self._changes, time) - 1)
        return self._paid[index] + self._tariff[index][1] * (time - self._changes[index])

    def _bill(self, load: Load, start: float, end: float) -> float:
        machine, members = load.lane.machine, load.run.members
        power = max(step.power_on(machine) for _, step in members)
        power += machine.power_per_job * len(members) - machine.idle_power
        spans = load.lane.hours.working(start, end) if power else ()
        return power * sum(self._priced(until) - self._priced(since) for since, until in spans)

    def _idling_added(self, moves: Sequence[Move]) -> float:
        if not self._idlers:
            return 0.0
        is_shared, lanes = self._problem.idle_until == "makespan", self._floor.lanes.values()
        added = 0.0
        for group in [list(lanes)] if is_shared else [[lane] for lane in self._idlers]:
            now = max((lane.loads[-1].end for lane in group if lane.loads), default=0)
            was = max(now, 0, *(move.end for move in moves if move.load.lane in group))
            power = sum(lane.machine.idle_power for lane in group)
            added += power * (self._priced(now) - self._priced(was))
        return added

    def _too_early_for(self, moves: Sequence[Move]) -> float:
        ending = [
            (job.weight, job.due, move.load.end, move.end)
            for move in moves
            for (job, _), (_, number) in zip(
                move.load.run.members, move.load.run.batch.operations, strict=True
            )
            if job.due is not None and number == len(job.operations)
        ]
        added = sum(weight * (abs(due - now) - abs(due - was)) for weight, due, now, was in ending)
        if added <= TOLERANCE:
            return 0
        # It falls by no more than the sum of the weights in a unit of time.
        wait = math.ceil(added / sum(own[0] for own in ending) - TOLERANCE)
        return min(max(wait, 1), moves[0].start - moves[0].load.start)
