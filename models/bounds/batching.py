"""The rules that limit a batch's length and size, for all that build batches in a relaxation."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.flat.steps import decimals
from batchshop.core.numbers import NOISE, loosened
from batchshop.models.bounds.bound import ROUNDING

_SIZE_LEVELS, _SIZE_DECIMALS = 160, 7


def longest_batches(flat: FlatProblem) -> Floats:
    """Per option, the longest batch that it may join. A frozen one may have passed its limit."""
    return loosened(np.maximum(flat.longest_allowed, flat.options.time))


def likeness(flat: FlatProblem, options: Ints) -> tuple[object, ...]:
    """Given one machine's options, return what is equal for machines that differ only in name."""
    machine, table = flat.timetables[flat.options.machine[options[0]]].machine, flat.options
    columns = table.operation[options], table.time[options], table.power[options]
    return repr(machine.replace(name="")), *(column.tobytes() for column in columns)


def size_levels(flat: FlatProblem, machine: int, operations: Ints) -> tuple[Ints, int]:
    """Return small whole sizes and a capacity, in which every true batch still fits."""
    if not flat.machines.batching[machine]:
        return np.ones(len(operations), np.int64), 1
    sizes, capacity = flat.rooms_on(machine, operations)[flat.tightest[machine]]
    capacity += NOISE
    sizes, capacity = np.minimum(sizes, capacity), min(capacity, sizes.sum() + NOISE)
    scale = 10.0 ** min(decimals(sizes), _SIZE_DECIMALS)
    scale /= max(1, np.gcd.reduce(np.round(sizes * scale).astype(np.int64)))
    scale = min(scale, _SIZE_LEVELS / capacity) if capacity else scale
    levels = np.floor(sizes * scale * (1 + ROUNDING / 10)).astype(np.int64)
    return levels, int(capacity * scale * (1 + ROUNDING))
