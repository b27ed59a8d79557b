"""The non-dominated plans that a worker has met. With one objective, that is the best one."""

import math
from typing import NamedTuple

from batchshop.heuristics.kernels.aim import Aim
from batchshop.heuristics.kernels.compiling import inlined, kernel
from batchshop.heuristics.kernels.listing import Listed, save_plan
from batchshop.heuristics.kernels.plan import Plan
from batchshop.heuristics.kernels.randomness import Dice, below
from batchshop.heuristics.kernels.scoring import weigh
from batchshop.heuristics.kernels.shop import Shop
from batchshop.heuristics.kernels.table import Row, Table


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


def new_elite(shop: Shop, capacity: int) -> Elite:
    return Elite(
        points=Table(Point, capacity + 1).fill(shelf=range(capacity + 1)),
        listings=Table(Listed, capacity * (len(shop.operations) - 1)),
        tally=Table(Tally, 1),
    )


@inlined
def _covers(a: Point, b: Point) -> bool:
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
def _make_room(elite: Elite, dice: Dice) -> int:
    """Return the row for the candidate, or -1 if the full elite is better spread without it."""
    tally, points, last = elite.tally[0], elite.points, len(elite.points) - 1
    for index in range(tally.count - 1, -1, -1):
        if _covers(points[last], points[index]):
            tally.count -= 1
            shelf = points[index].shelf
            points[index] = points[tally.count]
            points[tally.count].shelf = shelf
    if tally.count < last:
        tally.count += 1
        return tally.count - 1
    rival, crowding = -1, _isolation(elite, last)
    for _ in range(3 if crowding < math.inf else 4 * last):
        index = below(dice, last)
        isolation = _isolation(elite, index)
        if isolation < crowding:
            rival, crowding = index, isolation
    return rival


@inlined
def claim_shelf(plan: Plan, aim: Aim, elite: Elite, dice: Dice) -> int:
    """Enter the plan's values if nothing dominates them. Return its shelf, or else -1."""
    measures, tally = plan.status[0].measures, elite.tally[0]
    candidate = elite.points[len(elite.points) - 1]
    candidate.first = weigh(aim.goals[0].factors, measures)
    if len(aim.goals) > 1:
        candidate.second = weigh(aim.goals[1].factors, measures)
    if len(aim.goals) > 2:
        candidate.third = weigh(aim.goals[2].factors, measures)
    if tally.last_winner < tally.count and _covers(elite.points[tally.last_winner], candidate):
        return -1
    for index in range(tally.count):
        if _covers(elite.points[index], candidate):
            tally.last_winner = index
            return -1
    index = _make_room(elite, dice)
    if index < 0:
        return -1
    point = elite.points[index]
    point.first, point.second, point.third = candidate.first, candidate.second, candidate.third
    return point.shelf


@inlined
def shelve(shop: Shop, plan: Plan, elite: Elite, shelf: int) -> None:
    save_plan(shop, plan, elite.listings, shelf * (len(shop.operations) - 1))
