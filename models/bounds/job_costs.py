"""What a job's end costs under each measure that adds up over jobs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.core.numbers import TOLERANCE


class Ending(NamedTuple):
    """Jobs that end from `earliest` to `latest`. The arrays broadcast."""

    earliest: Floats
    latest: Floats
    release: Floats
    due: Floats

    @property
    def tardiness(self) -> Floats:
        return np.maximum(self.earliest - self.due, 0)

    @property
    def earliness(self) -> Floats:
        return np.maximum(np.where(np.isfinite(self.due), self.due, -np.inf) - self.latest, 0)


LEAST_COSTS: dict[str, Callable[[Ending], Floats]] = {
    "flow_time": lambda ending: ending.earliest - ending.release,
    "tardiness": lambda ending: ending.tardiness,
    "earliness_tardiness": lambda ending: ending.earliness + ending.tardiness,
    "tardy_jobs": lambda ending: np.where(ending.tardiness > 2 * TOLERANCE, 1.0, 0.0),
}
"""Per unit of weight, the least over the ends that are possible."""
