"""Sets up the wedging, and converts between its lines and listings."""

import math
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.heuristics.driver.listings import Listed, Listing, options_of
from batchshop.heuristics.driver.population import has_lengths
from batchshop.heuristics.driver.slices import Pace
from batchshop.heuristics.driver.thermostat import Curve, typical
from batchshop.heuristics.engines.wedging.loop import anneal_wedged
from batchshop.heuristics.engines.wedging.state import gap_count, new_lines
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.table import dtype_of

_SUPPORT = Support.of(
    ROUTES
    | CONTENTS
    | {"release", "min_wait", "max_wait", "blocks", "finish_by"}
    | {"available", "breaks", "downtime"},
    {"makespan"},
)
_MOST_OPERATIONS, _MOST_GAPS = 5000, 10**5  # every move times the whole plan
_EFFORT = 20  # about what a move costs, in the annealer's moves
_SETTLING = 12  # moves for each pair of operations
_MOST_CHOICES, _LEAST_TIGHTNESS = 1.5, 0.2  # of the mean step


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Whether jobs cannot wait freely, and a step's length depends on its machine alone."""
    if flat.rules.isdisjoint({"max_wait", "blocks"}) or not _SUPPORT.covers(flat, [objective]):
        return False
    if flat.has_batches or any(own.pauses for own in flat.timetables) or not objective.terms:
        return False
    is_small = flat.operation_count <= _MOST_OPERATIONS and gap_count(flat) <= _MOST_GAPS
    return is_small and has_lengths(flat)


def excels(flat: FlatProblem) -> bool:
    """Where work can go elsewhere and seldom has to move as one, the annealer does as well."""
    operations = flat.operations
    slack = (operations.max_wait - operations.min_wait) / typical(flat.shortest_time)
    tightness = (1 / (1 + slack.clip(0))).mean()
    is_tight = "blocks" in flat.rules or tightness >= _LEAST_TIGHTNESS
    return bool(is_tight or operations.option_count.mean() <= _MOST_CHOICES)


class WedgingEngine:
    curve = Curve(first=0.17, last=0.04, moves_to_recover=100)

    def __init__(
        self, flat: FlatProblem, shop: Shop, objective: Objective, rng: np.random.Generator
    ) -> None:
        self.flat, self.lines = flat, new_lines(flat)
        self.moves_to_settle = _SETTLING * float(flat.operation_count) ** 2
        self.lines.progress.array["chain"]["stream"]["state"] = rng.integers(2**63)
        self.lines.progress.fill(unit=typical(flat.shortest_time))
        self.chain = self.lines.progress[0].chain
        self.pace = Pace(partial(anneal_wedged, self.lines), _EFFORT)

    def load(self, listing: Listing) -> None:
        lines, numbers, places = self.lines, listing["operation"], self.lines.nodes.array["place"]
        places["machine"][numbers] = listing["machine"]
        places["time"][numbers] = self.flat.options.time[options_of(self.flat, listing)]
        lined = numbers[np.argsort(listing["machine"], kind="stable")]
        is_first = np.diff(places["machine"][lined], prepend=-1) > 0
        places["before"][lined] = np.where(is_first, 0, np.roll(lined, 1))
        places["after"][lined] = np.where(np.roll(is_first, -1), 0, np.roll(lined, -1))
        lines.firsts.array[:] = 0
        lines.firsts.array[places["machine"][lined[is_first]]] = lined[is_first]
        lines.order.array[:], lines.ranks.array[numbers] = numbers, np.arange(len(numbers))
        self.chain.best = math.inf
        self.pace.run(0)

    def best_listing(self) -> Listing:
        places, heads = self.lines.best_places.array, self.lines.best_heads.array
        numbers = np.argsort(heads[1:], kind="stable") + 1
        listing = np.zeros(len(numbers), dtype_of(Listed))
        listing["operation"], listing["machine"] = numbers, places["machine"][numbers]
        listing["opens_batch"], listing["held_end"] = True, (heads + places["time"])[numbers]
        return listing
