"""What keeps one lifted load from starting at a time, with every other load where it is."""

import math
from bisect import bisect_right
from operator import itemgetter
from typing import Literal, NamedTuple

from batchshop.core.numbers import TOLERANCE, is_by
from batchshop.core.problem.shop import Setup
from batchshop.waiting.floor import START, Floor, Lane, Load, Tie

Kind = Literal[
    # The job itself is not ready.
    "material",
    "parts",
    "min_wait",
    # No start would be valid.
    "load",
    "downtime",
    "shift",
    "short shift",
    "machine",
    "setup",
    "maintenance",
    "resource",
    "freeze",
    "turn",
    "ties",
    "pin",
    # A start would be valid, but would lose something.
    "changeover",
    "price",
    "earliness",
    "plan",
    # Nothing would be lost.
    "past",
    "nothing",
]
_NO_SETUP = Setup(None, None)


class Obstacle(NamedTuple):
    """It holds for every start before `until`. With a `tie`, it is that later load's."""

    kind: Kind
    until: float
    subject: str = ""  # a machine, a resource or a job
    tie: Tie | None = None


def obstacle_to(floor: Floor, load: Load, start: float, home: int) -> Obstacle | None:
    """`home` is the place that the load was lifted from. Its times are set to those tried."""
    lane, closes = load.lane, math.inf
    if lane.hours.windows is not None:
        closes = _closing_after(lane, start)
        if obstacle := _closed(lane, start, load.length, closes):
            return obstacle
    load.start, load.end = start, lane.hours.end_of(start, load.length)
    obstacle, shortage = _taken(floor, load, home), floor.shortage(load) if load.claims else None
    if shortage and not (obstacle and (obstacle.kind == "freeze" or shortage[1] <= obstacle.until)):
        obstacle = Obstacle("resource", shortage[1], shortage[0])  # It outlasts the other.
    if not obstacle or is_by(obstacle.until, closes):
        return obstacle
    # Whatever outlasts the open hours, the hours that follow are closed anyway.
    is_closing = closes == start and obstacle.kind not in ("turn", "changeover", "freeze")
    closed = _closed(lane, start + 10 * TOLERANCE, 0, start) if is_closing else None
    return closed or obstacle._replace(until=closes if start < closes else obstacle.until)


def place_for(load: Load, home: int) -> int:
    loads = load.lane.loads
    place = min(home, bisect_right(loads, load.start + TOLERANCE, key=START))
    if place and not load.length and is_by(load.start, (last := loads[place - 1]).start):
        return place - bool(last.length)  # Without a length, it fits before a load at its start.
    return place


def _closing_after(lane: Lane, time: float) -> float:
    """Return the end of the window that is open then; the time itself if none is."""
    windows = lane.hours.windows or ()
    index = bisect_right(windows, time + TOLERANCE, key=itemgetter(0))
    return windows[index - 1][1] if index and not is_by(windows[index - 1][1], time) else time


def _closed(lane: Lane, start: float, length: float, closes: float) -> Obstacle | None:
    opens, name = lane.hours.start_of(0, 0, start, 0, length), lane.machine.name
    if is_by(opens, start):
        return None
    index = bisect_right(lane.down, start + TOLERANCE, key=itemgetter(1))
    down, up = lane.down[index] if index < len(lane.down) else (math.inf, math.inf)
    if not is_by(down, start):
        usual = lane.shifts.start_of(0, 0, start, 0, length) if lane.down else opens
        if not is_by(usual, start):
            if start < closes:
                return Obstacle("short shift", min(usual, closes), name)
            return Obstacle("shift", min(usual, down), name)
    return Obstacle("downtime", min(opens, up), name)


def _taken(floor: Floor, load: Load, home: int) -> Obstacle | None:
    lane, start, place = load.lane, load.start, place_for(load, home)
    loads, name = lane.loads, lane.machine.name
    before = loads[place - 1] if place else None
    free = before.emptied if before else 0.0
    if not is_by(free, start):
        return Obstacle("machine", _end_of_queue(load, place, home, free), name)
    after = loads[place] if place < home else None
    if after and not is_by(load.emptied, after.start):
        return Obstacle("machine", max(after.start, min(after.emptied, load.emptied)), name)
    turn = math.inf if not after else after.end if is_by(after.start, start) else after.start
    if not load.is_past:
        if not is_by(floor.resumes, start):
            return Obstacle("freeze", min(floor.resumes, turn))
        if lane.last_fact and not is_by(lane.last_fact.end, start):
            return Obstacle("machine", lane.last_fact.end, name)
        free = max(free, floor.resumes, lane.last_fact.end if lane.last_fact else 0)
    if after and (lane.wears or load.run.batch.pinned):
        return Obstacle("turn", turn, name)
    if stop := load.run.stop:
        if not is_by(stop.end, start):
            return Obstacle("maintenance", stop.end, name)
        free = max(free, stop.end)
    if not lane.setups:
        return None
    if after and (kind := _out_of_turn(floor, load, place, home)):
        return Obstacle(kind, turn, name)
    ready = lane.hours.start_of(0, free, start, _setup(lane, before, load).time, load.length)
    if is_by(ready, start):
        return None
    return Obstacle("setup", min(ready, turn), name)


def _end_of_queue(load: Load, place: int, home: int, free: float) -> float:
    """Pass over the gaps that are too short, as a queue may be thousands of loads long."""
    if load.lane.hours.windows is None:
        loads, room = load.lane.loads, load.length - TOLERANCE
        while place < home and loads[place].start - free < room:
            free, place = max(free, loads[place].end), place + 1
    return free


def _out_of_turn(floor: Floor, load: Load, place: int, home: int) -> Kind | None:
    """Going before other loads changes three changeovers."""
    lane, loads = load.lane, load.lane.loads
    before, after = loads[place - 1] if place else None, loads[place]
    left, right = loads[home - 1], loads[home] if home < len(loads) else None
    new = _setup(lane, before, load), _setup(lane, load, after), _setup(lane, left, right)
    old = _setup(lane, before, after), _setup(lane, left, load), _setup(lane, load, right)
    if not _leaves_time(floor, load, after, new[1]):
        return "machine"
    is_dearer = any(
        sum(map(amount, new)) > sum(map(amount, old)) + TOLERANCE
        for amount in (lambda setup: setup.time, lambda setup: setup.cost)
    )
    is_barred = any(setup.forbidden for setup in new)
    if is_dearer or is_barred or (right and not _leaves_time(floor, left, right, new[2])):
        return "changeover"
    return None


def _leaves_time(floor: Floor, first: Load, second: Load, setup: Setup) -> bool:
    free = max(first.emptied, 0 if first.is_past and second.is_past else floor.resumes)
    start = first.lane.hours.start_of(0, free, second.start, setup.time, second.length)
    return is_by(start, second.start)


def _setup(lane: Lane, before: Load | None, after: Load | None) -> Setup:
    if not (lane.setups and after):
        return _NO_SETUP
    earlier = before.run.setup_class if before else lane.first_class
    return lane.setups.between(earlier, after.run.setup_class) or _NO_SETUP
