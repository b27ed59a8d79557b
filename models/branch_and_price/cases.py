"""The numbers that are whole in every schedule, and which of them to branch on."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.models.branch_and_price.lanes import Lane
from batchshop.models.branch_and_price.program import Program

_WHOLE = 1e-4


class Tally(NamedTuple):
    """The lanes' batches that last at least this long. Without a time, their stops."""

    lanes: tuple[Lane, ...]
    time: float | None = None


class Doubt(NamedTuple):
    """A tally that is not whole. Within a rank, `time` says how much is at stake."""

    rank: int
    time: float
    tally: Tally
    below: int


def greatest_doubt(program: Program, values: Floats) -> Doubt | None:
    doubts = (own for own in _doubts(program, values) if own.time)
    return max(doubts, key=lambda own: own[:2], default=None)


def _doubts(program: Program, values: Floats) -> Iterator[Doubt]:
    stage = tuple(lane for lane in program.lanes if lane.machine in program.stage.machines)
    for lane in program.lanes:
        yield Doubt(3, _fraction(stops := values[lane.stops]), Tally((lane,)), int(stops))
    for lanes in dict.fromkeys([stage, *((lane,) for lane in program.lanes)]):
        used = [(lane.leg.time, *lane.usage(values)) for lane in lanes]
        times, shares = np.hstack([[time[kinds], own] for time, kinds, _, own in used])
        if program.flat.deteriorates:  # Each further batch costs more than the one before.
            total = shares.sum()
            yield Doubt(1 + (lanes == stage), _fraction(total), Tally(lanes, 0.0), int(total))
        for time, count in zip(times.tolist(), shares @ (times[:, None] >= times), strict=True):
            yield Doubt(0, _fraction(count) * time, Tally(lanes, time), int(count))


def _fraction(value: float) -> float:
    part = abs(value - round(value))
    return part if part > _WHOLE else 0.0
