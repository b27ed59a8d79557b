"""How many batches must last at least so long, for every length: a bin-packing count per layer.

Adding the layers up bounds a stage's busy time. Split jobs fill batches longest first; dual
feasible functions (Fekete and Schepers 2001) also see room that nothing can use.
"""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints

_SLOP = 1e-7  # in every rounding, on the side of the smaller bound
_COUNTS, _SMALL = np.arange(1, 5)[:, None], np.linspace(0.1, 0.5, 9)[:, None]


class Layers(NamedTuple):
    """At least `batches[k]` batches reach through layer k, which is `depth[k]` deep."""

    depth: Floats
    batches: Floats

    @property
    def busy_time(self) -> float:
        return float((self.depth * self.batches).sum())  # `@` would wake a thread per core

    def deteriorated_time(self, rate: float, machine_count: int) -> float:
        """At best the k-th longest batch has position ⌈k / machines⌉, and the least rate."""
        counts = self.batches.astype(np.int64)
        stretch = np.ceil(np.arange(1, counts.max() + 1) / machine_count) ** rate
        return float(self.depth @ np.concatenate([[0], np.cumsum(stretch)])[counts])


def layers_of(flat: FlatProblem, operations: Ints, pack: bool) -> Layers:
    ordered = operations[
        np.lexsort((-flat.shortest_time[operations], flat.operations.family[operations]))
    ]
    family, shares = flat.operations.family[ordered], flat.least_shares[:, ordered]
    opens_family = np.concatenate([[True], family[1:] != family[:-1]])
    first = np.flatnonzero(opens_family)[np.cumsum(opens_family) - 1]
    weights = (
        np.vstack(list(map(_packing_weights, shares))) if pack and shares.min() < 1 else shares
    )
    totals = weights.cumsum(axis=1)
    filled = (totals - (totals - weights)[:, first]).max(axis=0)
    added = needed = np.maximum(np.ceil(filled * (1 - _SLOP) - _SLOP), 1)
    added[1:] -= needed[:-1] * ~opens_family[1:]
    longest_first = np.argsort(-flat.shortest_time[ordered], kind="stable")
    depth = flat.shortest_time[ordered][longest_first]
    depth[:-1] -= depth[1:]
    return Layers(depth, added[longest_first].cumsum())


def _packing_weights(share: Floats) -> Floats:
    """Return rows of weights, of which no batch holds more than 1."""
    # At most k operations of over 1 / (k + 1) share a batch.
    counted = np.maximum(np.ceil(share * (_COUNTS + 1) - _SLOP * 10) - 1, 0) / _COUNTS
    # Whatever shares a batch with a very large operation is small, and can count as nothing.
    is_small = share < _SMALL - _SLOP
    rounded = np.where(share > 1 - _SMALL + _SLOP * 10, 1, np.where(is_small, 0, share))
    return np.concatenate([share[None], counted, rounded])
