"""The earliest that each operation can start, whatever else the machines have to do."""

from typing import TYPE_CHECKING

import numpy as np

from batchshop.core.numbers import TOLERANCE, loosened

if TYPE_CHECKING:
    from batchshop.core.flat.columns import FlatProblem, Floats


def along_arcs(flat: "FlatProblem", earliest: "Floats", lags: "Floats") -> "Floats":
    """`lags` are from the start of a job's previous step."""
    operations, head, least_lags = flat.operations, earliest.tolist(), lags.tolist()
    is_past = operations.release < (flat.freeze.until if flat.freeze else 0)
    for operation in np.flatnonzero(operations.step * ~is_past).tolist():
        head[operation] = max(head[operation], head[operation - 1] + least_lags[operation])
    for earlier, later, least in flat.links:
        head[later] = max(head[later], head[earlier] + flat.shortest_time[earlier] + least)
        for operation in range(later + 1, flat.jobs.last[operations.job[later]] + 1):
            head[operation] = max(head[operation], head[operation - 1] + least_lags[operation])
    return np.array(head)


def with_companions(flat: "FlatProblem", head: "Floats") -> "Floats":
    """A step that is too small for a least load waits until enough of its family can be there."""
    operations, options = flat.operations, flat.options
    least = flat.machines.min_load[options.machine]
    ready = head[options.operation]
    limited = np.flatnonzero((least > 0) & ~operations.is_frozen[options.operation])
    keys = options.machine * flat.family_count + operations.family[options.operation]
    limited = limited[np.lexsort((ready[limited], keys[limited]))]
    for kin in np.split(limited, np.flatnonzero(np.diff(keys[limited])) + 1):
        sizes = operations.size[options.operation[kin]]
        is_enough = loosened(sizes.cumsum()) + TOLERANCE >= least[kin]
        ready[kin] = np.maximum(ready[kin], ready[kin][is_enough].min(initial=np.inf))
    earliest = flat.least(ready)
    return np.where(np.isfinite(earliest), earliest, head)
