"""The non-dominated plans that a worker has met. With one objective, that is the best one."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.driver.listings import Listed
from batchshop.heuristics.rules.costs import Goal, Measures, weigh
from batchshop.heuristics.runtime.compiling import inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below
from batchshop.heuristics.runtime.table import Row, Table


class Point(Row):
    """Values of up to three objectives; the unused ones are 0."""

    first: float
    second: float
    third: float
    shelf: int  # which stretch of Elite.listings holds the plan


class Tally(Row):
    count: int
    last_winner: int  # the point that last dominated a candidate, and likely will the next
    scale: Point  # makes the objectives' distances comparable


class Elite(NamedTuple):
    points: Table[Point]  # the last row is the candidate
    listings: Table[Listed]
    tally: Table[Tally]


def new_elite(capacity: int, operation_count: int) -> Elite:
    return Elite(
        points=Table(Point, capacity + 1).fill(shelf=range(capacity + 1)),
        listings=Table(Listed, capacity * operation_count),
        tally=Table(Tally, 1),
    )


def elite_values(elite: Elite, objective_count: int) -> Floats:
    """Return a row of values for each member."""
    points = elite.points.array[: elite.tally.array["count"][0]]
    return np.column_stack(
        [points[name] for name in ("first", "second", "third")[:objective_count]]
    )


def elite_listing(elite: Elite, index: int, operation_count: int) -> NDArray[Any]:
    first = int(elite.points[index].shelf) * operation_count
    return elite.listings.array[first : first + operation_count].copy()


def rescale(elite: Elite) -> None:
    """Measure crowding by the members' present ranges."""
    if len(values := elite_values(elite, 3)):
        span = np.maximum(np.ptp(values, axis=0), 0.01 * values.max(axis=0))
        elite.tally.fill(scale=[(*np.divide(1, span, out=np.zeros(3), where=span > 0), 0)])


@inlined
def covers(a: Point, b: Point) -> bool:
    """Whether `a` is as good as `b` in every objective, rounding aside."""
    slack = 1 + 1e-11
    return (
        (a.first <= b.first * slack + 1e-9)
        & (a.second <= b.second * slack + 1e-9)
        & (a.third <= b.third * slack + 1e-9)
    )


@kernel
def _isolation(elite: Elite, index: int) -> float:
    """Return a point's squared distance from its nearest neighbour; infinite at an extreme."""
    point, tally = elite.points[index], elite.tally[0]
    nearest, extremes = math.inf, 7
    for number in range(len(elite.points)):
        if number != index:
            other = elite.points[number]
            a = (other.first - point.first) * tally.scale.first
            b = (other.second - point.second) * tally.scale.second
            c = (other.third - point.third) * tally.scale.third
            nearest = min(nearest, a * a + b * b + c * c)
            extremes &= (a >= 0) + 2 * (b >= 0) + 4 * (c >= 0 and tally.scale.third > 0)
    return math.inf if extremes else nearest


@kernel
def _make_room(elite: Elite, stream: RandomStream) -> int:
    """Return the row for the candidate, or -1 if the full elite is better spread without it."""
    tally, points, last = elite.tally[0], elite.points, len(elite.points) - 1
    for index in range(tally.count - 1, -1, -1):
        if covers(points[last], points[index]):
            tally.count -= 1
            shelf = points[index].shelf
            points[index] = points[tally.count]
            points[tally.count].shelf = shelf
    if tally.count < last:
        tally.count += 1
        return tally.count - 1
    rival, crowding = -1, _isolation(elite, last)
    for _ in range(3 if crowding < math.inf else 4 * last):
        index = below(stream, last)
        isolation = _isolation(elite, index)
        if isolation < crowding:
            rival, crowding = index, isolation
    return rival


@inlined
def enter(elite: Elite, first: float, second: float, third: float, stream: RandomStream) -> int:
    """Enter a point if nothing dominates it. Return its shelf, or else -1."""
    tally, candidate = elite.tally[0], elite.points[len(elite.points) - 1]
    candidate.first, candidate.second, candidate.third = first, second, third
    if tally.last_winner < tally.count and covers(elite.points[tally.last_winner], candidate):
        return -1
    for index in range(tally.count):
        if covers(elite.points[index], candidate):
            tally.last_winner = index
            return -1
    index = _make_room(elite, stream)
    if index < 0:
        return -1
    point = elite.points[index]
    point.first, point.second, point.third = first, second, third
    return point.shelf


@inlined
def claim_shelf(measures: Measures, goals: Table[Goal], elite: Elite, stream: RandomStream) -> int:
    second = weigh(goals[1].factors, measures) if len(goals) > 1 else 0.0
    third = weigh(goals[2].factors, measures) if len(goals) > 2 else 0.0
    return enter(elite, weigh(goals[0].factors, measures), second, third, stream)
