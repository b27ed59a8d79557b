"""Starts a load sooner, and with it the loads that its limits on waits pull along."""

from typing import NamedTuple

from batchshop.core.numbers import is_by
from batchshop.waiting.floor import Floor, Load, Tie
from batchshop.waiting.obstacles import Obstacle, obstacle_to, place_for

_MOST_PLACINGS = 200


class Move(NamedTuple):
    """A load that has moved, and where it was."""

    load: Load
    start: float
    end: float
    place: int


class _Pull(NamedTuple):
    latest: float
    binder: Load  # the moved load whose limit this is
    tie: Tie


class Trial:
    """Each pulled load goes as early as it can, or as late with `is_lazy`.

    If one cannot follow in time, the load that pulled it must be later, and so on back to the
    leader. That is the obstacle, and otherwise the loads stay moved until `undo`.
    """

    def __init__(self, floor: Floor, leader: Load, is_lazy: bool = False) -> None:
        self._floor, self._leader, self._is_lazy = floor, leader, is_lazy
        self.moves: list[Move] = []
        self._raised: dict[Load, Obstacle] = {}
        self._placings = 0

    def start_at(self, start: float) -> Obstacle | None:
        leader, planned = self._leader, self._leader.start
        while self._placings < _MOST_PLACINGS:
            if obstacle := self._place(leader, start, start):
                return obstacle
            if not (failure := self._follow()):
                return None
            pull, obstacle = failure
            until = _start_to_end_later(pull.binder, obstacle.until - pull.latest)
            self.undo()
            obstacle = obstacle._replace(until=until, tie=obstacle.tie or pull.tie)
            if pull.binder is leader:
                return obstacle
            self._raised[pull.binder] = obstacle
        return Obstacle("ties", planned)

    def undo(self) -> None:
        while self.moves:
            load, start, end, place = self.moves.pop()
            self._floor.lift(load)
            self._floor.put(load, start, end, place)

    def _follow(self) -> tuple[_Pull, Obstacle] | None:
        pulls: dict[Load, _Pull] = {}
        while True:
            mover = self.moves[-1].load
            for tie in mover.ties:
                self._pull(pulls, tie.later, _Pull(mover.end + tie.most, mover, tie))
            if not pulls:
                return None
            load = min(pulls, key=lambda own: (own.start, own.end))
            pull = pulls.pop(load)
            if obstacle := self._bring(load, pull.latest):
                return pull, obstacle

    def _pull(self, pulls: dict[Load, _Pull], load: Load, pull: _Pull) -> None:
        """Loads that share a tied load can only move together, so those come too."""
        if is_by(pulls[load].latest if load in pulls else load.start, pull.latest):
            return
        pulls[load] = pull
        for arrival in (own for own in load.arrivals if own.is_tied):
            other = arrival.earlier
            is_free = other and not self._is_fixed(other) and len(pulls) < _MOST_PLACINGS
            if other and is_free and all(move.load is not other for move in self.moves):
                latest = pull.latest - arrival.least - other.length
                self._pull(pulls, other, pull._replace(latest=latest))

    def _is_fixed(self, load: Load) -> bool:
        return load.run.batch.pinned is True or (load.is_past and not self._leader.is_past)

    def _bring(self, load: Load, latest: float) -> Obstacle | None:
        if self._is_fixed(load):
            return Obstacle("freeze" if load.is_past else "pin", load.start)
        if self._placings >= _MOST_PLACINGS:
            return Obstacle("ties", load.start)
        last = load.last_in
        first = Obstacle("load", last.time, last.job)
        if (raised := self._raised.get(load)) and raised.until > first.until:
            first = raised
        if not is_by(first.until, latest):
            return first
        if self._is_lazy and not self._place(load, latest, latest):
            return None
        return self._place(load, first.until, latest)

    def _place(self, load: Load, earliest: float, latest: float) -> Obstacle | None:
        """Move it to its first start in that span, or return the obstacle at the span's end."""
        self._placings += 1
        move = Move(load, load.start, load.end, self._floor.lift(load))
        while obstacle := obstacle_to(self._floor, load, earliest, move.place):
            if not is_by(earliest := obstacle.until, latest):
                self._floor.put(*move)
                return obstacle._replace(until=min(earliest, move.start))
        self._floor.put(load, load.start, load.end, place_for(load, move.place))
        self.moves.append(move)
        return None


def _start_to_end_later(load: Load, delay: float) -> float:
    """A load that pauses may end much later for starting a little later."""
    if not (hours := load.lane.hours).pauses:
        return load.start + delay
    return hours.end_of(load.start, hours.worked(load.end, load.end + delay) or min(delay, 1))
