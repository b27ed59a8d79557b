"""Rows that every schedule keeps, and that a solution of the program breaks."""

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.core.numbers import TOLERANCE
from batchshop.models.branch_and_price.lanes import Lane
from batchshop.models.branch_and_price.program import Program

_NOTABLE = 1e-3  # of the span, or of a stretch between stops


def add_window(program: Program, lane: Lane, values: Floats) -> tuple[int, float, float] | None:
    """Add the most overfull window, if any. Return its row, head and tail."""
    kinds, lengths, shares = lane.usage(values)
    if not (program.span_price and len(kinds)):
        return None
    head, tail = lane.leg.head[kinds], lane.leg.tail[kinds]
    inside = ((head[:, None] <= head) * lengths * shares)[:, None] * (tail[:, None] <= tail)
    spans = inside.sum(axis=2) + np.minimum(head[:, None] + tail, program.least_span)
    if spans.max() <= values[0] * (1 + _NOTABLE):
        return None
    row, column = divmod(int(spans.argmax()), len(kinds))
    return program.add_window(lane, head[row], tail[column]), head[row], tail[column]


def add_stretch(program: Program, lane: Lane, values: Floats) -> bool:
    """Add a row if the batches do not fit between the stops, as whole ones."""
    after, (kinds, _, shares) = program.flat.machines.after[lane.machine], lane.usage(values)
    if not (0 < after < np.inf and len(kinds)):
        return False
    parts = lane.leg.time / (after + TOLERANCE)
    used = parts[kinds]
    small = np.unique(np.minimum(used, 1 - used))[:, None]
    needed = _stretch_weights(used, small) @ shares
    if needed.max() <= values[lane.stops] + 1 + _NOTABLE:
        return False
    weights = _stretch_weights(parts, small)[needed.argmax()]
    program.add_row(-1, np.inf, {lane: -weights}, others={lane.stops: 1}, may_break=True)
    return True


def _stretch_weights(parts: Floats, small: Floats) -> Floats:
    """Return rows of weights, of which no stretch holds more than 1."""
    counts = np.arange(1, 6)[:, None]
    counted = np.maximum(np.ceil(parts * (counts + 1) - 1e-9) - 1, 0) / counts
    rounded = np.where(parts > 1 - small + 1e-9, 1, np.where(parts < small, 0, parts))
    return np.vstack([counted, rounded])
