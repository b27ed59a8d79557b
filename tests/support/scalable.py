"""The bounds for large shops, asked about a shop of any size."""

import math
from itertools import islice

from batchshop.core.budget import Budget
from batchshop.hybrid.fluid import relaxation as fluid
from batchshop.hybrid.punctual import relaxation as punctual
from batchshop.hybrid.time_indexed.bottleneck import bottleneck_bounds


def scalable_bounds(flat, objective, steps=4):
    if fluid.can_relax(flat, objective):
        yield from islice(fluid.fluid_bounds(flat, objective, Budget(1), None), steps)
    yield from islice(bottleneck_bounds(flat, objective, Budget(0.3)), 5 * steps)
    if punctual.can_relax(flat, objective):
        yield from islice(punctual.punctual_bounds(flat, objective, Budget(1)), 8 * steps)


def best_scalable(flat, objective, steps):
    return max(
        (bound.value for bound in scalable_bounds(flat, objective, steps)), default=-math.inf
    )
