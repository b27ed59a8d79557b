"""Every batch that a machine can run, where they are few."""

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.numbers import NOISE, loosened

_TRIALS_PER_BATCH = 20  # of a batch with a further member


def all_batches(flat: FlatProblem, machine: int, operations: Ints, most: float) -> Ints | None:
    """Return a column of items for each batch, padded with their count; None if too many."""
    count, family = len(operations), flat.operations.family[operations]
    found, trials, items = [np.arange(count)[None]], 0, np.arange(count)
    if not flat.machines.batching[machine]:
        return found[0]
    rooms = [(s, loosened(r) + NOISE) for s, r in flat.rooms_on(machine, operations)]
    rooms = [(sizes, room) for sizes, room in rooms if sizes.sum() > room]
    while True:
        loads = [sizes[found[-1]].sum(axis=0) for sizes, _ in rooms]
        has_room = found[-1][-1] < count - 1
        for load, (sizes, room) in zip(loads, rooms, strict=True):
            has_room &= load + sizes.min() <= room
        hosts = found[-1][:, has_room]
        if (trials := trials + hosts.shape[1] * count) > _TRIALS_PER_BATCH * most:
            return None
        fits = (hosts[-1, :, None] < items) & (family[hosts[0], None] == family)
        for load, (sizes, room) in zip(loads, rooms, strict=True):
            fits &= sizes <= (room - load[has_room])[:, None]
        if fits.sum() + sum(own.shape[1] for own in found) > most:
            return None
        host, item = np.nonzero(fits)
        if not len(item):
            if flat.lent_room.any():
                found = [_truly_fitting(flat, machine, operations, own) for own in found]
            pads = ((0, len(found) - len(own)) for own in found)
            padded = zip(found, pads, strict=True)
            return np.hstack(
                [np.pad(own, (pad, (0, 0)), constant_values=count) for own, pad in padded]
            )
        found.append(np.vstack([hosts[:, host], item]))


def _truly_fitting(flat: FlatProblem, machine: int, operations: Ints, batches: Ints) -> Ints:
    rooms = flat.true_rooms_on(machine, operations)
    fits = [sizes[batches].sum(axis=0) <= loosened(room) + NOISE for sizes, room in rooms]
    return batches[:, np.all(fits, axis=0)]
