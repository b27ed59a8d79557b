"""The plain columns of a flat problem's machines, jobs, operations and options."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Machines:
    """`capacity` is infinite where `batching` is false, and `after` where no stop is ever due."""

    batching: NDArray[np.bool_]
    capacity: Floats  # with named capacities alone, enough for all operations
    capacities: Floats  # a column per name; infinite where it has none
    min_load: Floats
    power: Floats
    power_per_job: Floats
    idle_power: Floats
    after: Floats
    stop_duration: Floats
    stop_power: Floats
    uses: Floats  # a column per resource that batches use


@dataclass(frozen=True)
class Jobs:
    """`due` is infinite for a job without one. `first` and `last` are operations."""

    first: Ints
    last: Ints
    release: Floats
    due: Floats
    weight: Floats
    deterioration: Floats


@dataclass(frozen=True)
class Operations:
    """Job after job, in step order. Steps and families count from 0.

    Operations of one family share their setup class too. The waits are those since the job's own
    previous step, for whatever knows only chains: all precedence is in the arcs.
    """

    job: Ints
    step: Ints
    size: Floats
    sizes: Floats  # a column per named capacity
    family: Ints
    blocks: NDArray[np.bool_]
    release: Floats  # the job's at its first step, the freeze's end, or a kept or pinned start
    max_time: Floats
    min_wait: Floats
    max_wait: Floats  # infinite where there is no limit, as in the next two
    start_by: Floats  # a kept or pinned start
    end_by: Floats
    uses: Floats
    planned_machine: Ints  # in the baseline; -1 if it is not there, and -2 on a machine now gone
    planned_start: Floats
    is_frozen: NDArray[np.bool_]
    first_option: Ints
    option_count: Ints

    def lift_limits(self, operations: list[int]) -> None:
        """No limit binds what has already happened."""
        self.min_wait[operations] = 0
        for limit in (self.max_time, self.max_wait, self.end_by):
            limit[operations] = np.inf


@dataclass(frozen=True)
class Options:
    """The machines that can really take each operation, sorted by operation, then machine."""

    operation: Ints
    machine: Ints
    time: Floats
    power: Floats
