"""The rules that limit a batch's length, for all that build batches in a relaxation."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import NOISE


def longest_batches(flat: FlatProblem) -> Floats:
    """Per option, the longest batch that both its operation and its machine allow."""
    options = flat.options
    limits = flat.operations.max_time[options.operation], flat.machines.after[options.machine]
    return np.maximum(np.minimum(*limits), options.time) + NOISE
