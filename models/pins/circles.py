"""Finds steps that would each have to wait for another, by Bellman and Ford's longest paths."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from batchshop.core.numbers import TOLERANCE
from batchshop.models.pins.network import Node

_MOST_ROUNDS = 100
_LEAST_GAIN = 100 * TOLERANCE

Event = tuple[Node, bool]
"""A node's start, or else its end."""


class Lag(NamedTuple):
    since: Event
    until: Event
    least: float
    is_wait_limit: bool = False


def circle_among(nodes: Sequence[Node]) -> list[Lag]:
    """Return lags that lead back to their own beginning, and add up to more than 0; if any do."""
    lags = [lag for node in nodes if not node.is_frozen for lag in _lags_into(node)]
    times: dict[Event, float] = defaultdict(float)
    causes: dict[Event, Lag] = {}
    for _ in range(_MOST_ROUNDS):
        has_moved = False
        for lag in lags:
            if (time := times[lag.since] + lag.least) > times[lag.until] + _LEAST_GAIN:
                times[lag.until], causes[lag.until], has_moved = time, lag, True
        if (circle := _circle_in(causes)) or not has_moved:
            return circle
    return []


def _lags_into(node: Node) -> Iterator[Lag]:
    start, end = (node, True), (node, False)
    yield from (Lag((tie.source, False), start, tie.least) for tie in node.ties_in)
    yield Lag(start, end, min(node.times.values()))
    for tie in (tie for tie in node.ties_out if tie.most < math.inf):
        yield Lag((tie.target, True), end, -tie.most, is_wait_limit=True)
    yield Lag(end, start, -node.longest)


def _circle_in(causes: dict[Event, Lag]) -> list[Lag]:
    walks: dict[Event, int] = {}
    for walk, event in enumerate(causes):
        path = []
        while event in causes and event not in walks:
            walks[event] = walk
            path.append(event)
            event = causes[event].since
        if walks.get(event) == walk:
            return [causes[own] for own in reversed(path[path.index(event) :])]
    return []
