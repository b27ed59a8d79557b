"""Grows a Pareto front from its extremes, in rounds of short runs into its gaps."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from batchshop.core.numbers import meets
from batchshop.core.pareto import Archive
from batchshop.heuristics.driver.limit import RunLimit
from batchshop.heuristics.driver.listings import Found
from batchshop.heuristics.driver.pool import WorkerPool

Round = Callable[[Sequence[Found], RunLimit], Iterable[Found]]
"""Takes the front so far, and returns the plans that it has met."""


def grow_front(
    pool: WorkerPool, known: Iterable[Found], rounds: Sequence[Round], limit: RunLimit, finder: str
) -> list[Found]:
    """Each point needs time to be built and checked, so the limit shrinks as the front grows."""
    task, board = pool.task, pool.task.scoreboard
    archive: Archive[Found] = Archive(lambda found: found.values, 2 * task.most_solutions)
    archive.extend(known)
    deadline = limit.deadline + task.seconds_to_finish(1)
    for done, fill in enumerate(rounds):
        limit.deadline = deadline - task.seconds_to_finish(len(archive.items))
        if (
            limit.is_over
            or not archive.items
            or all(map(meets, archive.points[0], board.bounds.values()))
        ):
            break
        archive.extend(fill(archive.items, limit.take(1 / (len(rounds) - done))))
        least = np.min(archive.points, axis=0).tolist()
        board.found(dict(zip(board.best, least, strict=True)), finder)
    final: Archive[Found] = Archive(lambda found: found.values, task.most_solutions)
    final.extend(archive.items)
    return final.items
