"""Which shops are packings, and one family's jobs that are still to pack."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import loosened
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import Support

# The bounds count only work, which no limit lessens. The batches are a draft that ignores limits.
_SUPPORT = Support.of(
    {"family", "setup_class", "finish_by", "available", "downtime", "breaks", "uses"},
    {"makespan", "energy", "busy_time"},
)
_MOST_ROOM = 500  # in units of the sizes' greatest common divisor
# Among batches that are worth the same, these favour long jobs, large jobs, and chance.
_AREA_BONUS, _SIZE_BONUS, _NOISE = 0.1, 0.005, 0.001


def can_pack(flat: FlatProblem, objective: Objective) -> bool:
    """Whether all ovens are alike, and their room is a small whole number."""
    options, sizes, capacity = flat.options, flat.operations.size, flat.machines.capacity
    if not _SUPPORT.covers(flat, [objective]) or (sizes % 1).any() or not sizes.all():
        return False
    return bool(
        len(options.time) == flat.operation_count * flat.machine_count
        and (options.time == flat.shortest_time[options.operation]).all()
        and (capacity == capacity[0]).all()
        and capacity[0] <= _MOST_ROOM * np.gcd.reduce(sizes.astype(np.int64))
    )


class Stock:
    """Levels and sizes are indices into `times` and `sizes`, which ascend."""

    def __init__(self, flat: FlatProblem, jobs: Ints) -> None:
        self.times, level = np.unique(flat.shortest_time[jobs], return_inverse=True)
        sizes, size = np.unique(flat.operations.size[jobs].astype(np.int64), return_inverse=True)
        unit = np.gcd.reduce(sizes)
        self.sizes, self.capacity = sizes // unit, int(loosened(flat.machines.capacity[0]) // unit)
        self.demand = np.zeros((len(self.times), len(sizes)), np.int64)
        np.add.at(self.demand, (level, size), 1)
        order = np.lexsort((level, size))
        cuts = np.flatnonzero(np.diff(size[order])) + 1
        self._levels: list[list[int]] = [own.tolist() for own in np.split(level[order], cuts)]
        self._jobs: list[list[int]] = [own.tolist() for own in np.split(jobs[order], cuts)]
        self._rooms, self._times = self.sizes.tolist(), self.times.tolist()

    @property
    def top(self) -> int:
        """The longest job's level; -1 once all are packed."""
        return max((levels[-1] for levels in self._levels if levels), default=-1)

    def fill(self, level: int, places: Sequence[int]) -> list[int]:
        """Give each place the longest job that suits it, and then use up any room that is left."""
        jobs, room, longest = [], self.capacity, -1
        for size in places:
            if (own := self._longest(size, level)) >= 0:
                jobs.append(self._take(size, own))
                room, longest = room - self._rooms[size], max(longest, own)
        while fitting := [
            (self._times[own] * self._rooms[size], size, own)
            for size in range(bisect_right(self._rooms, room))
            if (own := self._longest(size, longest)) >= 0
        ]:
            _, size, own = max(fitting)
            jobs.append(self._take(size, own))
            room -= self._rooms[size]
        return jobs

    def longest_batch(self, prices: Floats | None, low: int, rng: np.random.Generator) -> list[int]:
        """Take the long jobs that are worth most together. Prices begin at level `low`."""
        places = [] if prices is None else self._dearest_places(prices, low, rng)
        return self.fill(top := self.top, places or [int(np.flatnonzero(self.demand[top])[-1])])

    def _dearest_places(self, prices: Floats, low: int, rng: np.random.Generator) -> list[int]:
        items = [
            (size, level)
            for size, levels in enumerate(self._levels)
            for level in levels[-(self.capacity // self._rooms[size]) :]
            if level >= low
        ]
        sizes, levels = np.array(items).T
        shares, lengths = self.sizes[sizes] / self.capacity, self.times[levels]
        worths = prices[levels - low, sizes]
        worths *= 1 + _SIZE_BONUS * shares + _NOISE * rng.random(len(items))
        worths += _AREA_BONUS * (worths / shares).max() * shares * lengths / (lengths.max() or 1)
        best, taken = np.zeros(self.capacity + 1), []
        for room, worth in zip(self.sizes[sizes].tolist(), worths.tolist(), strict=True):
            with_it = best[:-room] + worth
            taken.append(with_it > best[room:])
            best[room:] = np.maximum(with_it, best[room:])
        room, places = self.capacity, []
        for size, takes in zip(sizes.tolist()[::-1], taken[::-1], strict=True):
            if self._rooms[size] <= room and takes[room - self._rooms[size]]:
                places.append(size)
                room -= self._rooms[size]
        return places

    def _longest(self, size: int, level: int) -> int:
        count = bisect_right(self._levels[size], level)
        return self._levels[size][count - 1] if count else -1

    def _take(self, size: int, level: int) -> int:
        index = bisect_right(self._levels[size], level) - 1
        del self._levels[size][index]
        self.demand[level, size] -= 1
        return self._jobs[size].pop(index)
