"""The parameters of `auto`: those of `search`, and what the solvers beside it may spend."""

from typing import Annotated

from msgspec import Meta

from batchshop.heuristics.parameters import SearchParameters, Share


class AutoParameters(SearchParameters, frozen=True):
    """In the order of docs/auto.md. A share of 0 leaves its step out."""

    solvers_from: Annotated[float, Meta(ge=0)] = 2.5  # seconds; a shorter limit is all search
    small_operations: Annotated[int, Meta(ge=0)] = 20  # up to these, a proof comes first
    branching_share: Share = 0.3  # for that proof by branch and bound
    small_proof_share: Share = 0.75  # of the rest, for CP-SAT on all cores
    # The rest are shares of one objective's time, on one core.
    scalable_share: Share = 0.22  # for a bound that suits large shops
    time_indexed_share: Share = 0.4  # for the time-indexed bound
    dispatch_share: Share = 0.25  # for a plan from its prices
    packing_share: Share = 0.6  # for packing identical ovens by patterns
    column_share: Share = 0.45  # for column generation
    deadline_share: Share = 0.3  # for ruling out deadlines, where the makespan's gap is wide
    cpsat_share: Share = 0.3  # for CP-SAT's proof; half of it in a shop without batches
    dive_share: Share = 0.35  # for each dive
    partition_share: Share = 0.2  # for each set partitioning
    slice_share: Share = 0.15  # at the end, for slices of the critical path
