"""Sets up the furnace annealer, and converts between its plans and listings."""

import math
from functools import partial

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import NOISE, loosened
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import HOURS, Support
from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.driver.listings import Listed, Listing
from batchshop.heuristics.driver.population import has_lengths
from batchshop.heuristics.driver.slices import Pace
from batchshop.heuristics.driver.thermostat import Curve
from batchshop.heuristics.engines.furnaces import moves
from batchshop.heuristics.engines.furnaces.loop import anneal_batches
from batchshop.heuristics.engines.furnaces.state import (
    Batch,
    Family,
    Furnaces,
    Job,
    Machine,
    Memo,
    Node,
    Recipe,
)
from batchshop.heuristics.rules.costs import PRICED_BY_END, job_costs
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table, dtype_of

_MOVE_MIX = {
    moves.SHIFT: 4,
    moves.SWAP: 4,
    moves.CROSS: 4,
    moves.SWAP_TAILS: 2,
    moves.REPLACE: 3,
    moves.INSERT: 1,
    moves.DELETE: 3,
    moves.WAIT: 2,
}
_SUPPORT = Support.of(HOURS | {"family", "release", "breaks", "finish_by"}, PRICED_BY_END)
_LEAST_MEMBERS = 2  # in the mean batch
_MOST_PAIRS = 40_000  # of a job and a batch of its family; beyond, a move takes too long
_SETTLING = 60  # moves for each pair of batches
_SPARE_NODES = 4
_PROFIT_MEMOS, _COST_MEMOS = 1 << 12, 1 << 15
_TICKS = 2.0**44  # up to the latest end that a plan can have


def suits(flat: FlatProblem, objective: Objective) -> bool:
    """Whether a family's jobs differ only in their dates and weights, and are not too many."""
    if not (flat.has_batches and objective.terms and _SUPPORT.covers(flat, [objective])):
        return False
    operations, options = flat.operations, flat.options
    firsts = np.unique(operations.family, return_index=True)[1]
    model = firsts[operations.family]
    if any((own != own[model]).any() for own in (operations.size, operations.option_count)):
        return False
    shift = operations.first_option[model] - operations.first_option
    same = np.arange(len(options.time)) + shift[options.operation]
    is_alike = all((own == own[same]).all() for own in (options.machine, options.time))
    jobs, batches = np.bincount(operations.family), _batch_counts(flat)
    is_batched = batches.sum() * _LEAST_MEMBERS <= flat.operation_count
    return bool(is_alike and is_batched and jobs @ batches <= _MOST_PAIRS and has_lengths(flat))


class FurnaceEngine:
    curve = Curve()

    def __init__(
        self, flat: FlatProblem, shop: Shop, objective: Objective, rng: np.random.Generator
    ) -> None:
        self.flat, self.shop = flat, shop
        self.moves_to_settle = _SETTLING * float(_batch_counts(flat).sum()) ** 2
        family, options, count = flat.operations.family, flat.options, flat.operation_count
        self._order = order = np.lexsort((flat.jobs.release, family))
        sizes = np.bincount(family)
        ends = np.cumsum(sizes)
        recipes = Table(Recipe, len(sizes) * flat.machine_count)
        pairs = family[options.operation] * flat.machine_count + options.machine
        recipes.array["time"][pairs], recipes.array["room"][pairs] = options.time, _room(flat)
        widths = np.bincount(options.machine, minlength=flat.machine_count) + 1
        self.furnaces = Furnaces(
            recipes=recipes,
            jobs=Table(Job, count).fill(
                cost=job_costs(flat, objective).array[order], release=flat.jobs.release[order]
            ),
            families=Table(Family, len(sizes)).fill(
                first_job=ends - sizes,
                last_job=ends,
                first_node=ends - sizes + _SPARE_NODES * np.arange(len(sizes)),
            ),
            machines=Table(Machine, len(widths)).fill(
                first_place=np.cumsum(widths) - widths, width=widths
            ),
            trial=Table(Batch, int(widths.sum())),
            kept=Table(Batch, int(widths.sum())),
            carried=Table(Batch, 2 * int(widths.max())),
            nodes=Table(Node, count + _SPARE_NODES * len(sizes)),
            heap=Table(HeapItem, count + 1),
            profits=Table(Memo, _PROFIT_MEMOS),
            costs=Table(Memo, _COST_MEMOS),
            chain=Table(Chain, 1),
            move_kinds=Table.of(int, np.repeat(list(_MOVE_MIX), list(_MOVE_MIX.values()))),
            ticks=_TICKS / _latest_end(flat, shop),
        )
        self.furnaces.chain.array["stream"]["state"] = rng.integers(2**63)
        self.chain = self.furnaces.chain[0]
        self._last_valid: Listing | None = None
        self.pace = Pace(
            partial(anneal_batches, shop, self.furnaces), effort=20, steps=1, longest=0.01
        )

    def load(self, listing: Listing) -> None:
        """Without an empty batch between two others, their setup may no longer fit a window.

        The last plan that did fit then takes this one's place.
        """
        if self._adopt(listing):
            self._last_valid = listing
        elif self._last_valid is not None:
            self._adopt(self._last_valid)

    def _adopt(self, listing: Listing) -> bool:
        flat, furnaces = self.flat, self.furnaces
        firsts, operations = np.flatnonzero(listing["opens_batch"]), listing["operation"] - 1
        order = np.argsort(listing["machine"][firsts], kind="stable")
        machine, family = (
            listing["machine"][firsts][order],
            flat.operations.family[operations[firsts]][order],
        )
        counts = np.bincount(machine, minlength=flat.machine_count)
        offsets = furnaces.machines.array["first_place"] - np.cumsum(counts) + counts
        batches = np.zeros(len(firsts), dtype_of(Batch))
        batches["family"], batches["node"] = family, -1
        batches["room"] = furnaces.recipes.array["room"][family * flat.machine_count + machine]
        batches["ready"] = np.maximum.reduceat(flat.jobs.release[operations], firsts)[order]
        furnaces.trial.array[offsets[machine] + np.arange(len(firsts))] = batches
        furnaces.machines.fill(count=counts, is_touched=True)
        families = furnaces.families.array
        furnaces.families.fill(
            key=0,
            trial_key=0,
            cost=0,
            kept_sink=families["first_node"],
            spare_room=np.bincount(family, batches["room"]) - np.bincount(flat.operations.family),
        )
        furnaces.jobs.fill(price=0, node=len(furnaces.nodes) - 1)
        furnaces.nodes.fill(successor=-1)
        furnaces.profits.fill(key=0)
        furnaces.chain.fill(cost=math.inf, best=math.inf)
        self.pace.run(0)
        return bool(self.chain.cost < math.inf)

    def best_listing(self) -> Listing:
        places = self.furnaces.jobs.array["best_place"]
        order = np.argsort(places, kind="stable")
        listing = np.zeros(len(order), dtype_of(Listed))
        listing["operation"] = self._order[order] + 1
        firsts = self.furnaces.machines.array["first_place"]
        listing["machine"] = np.searchsorted(firsts, places[order], side="right") - 1
        listing["opens_batch"] = np.diff(places[order], prepend=-1) != 0
        return listing


def _latest_end(flat: FlatProblem, shop: Shop) -> float:
    longest = flat.options.time.max() + shop.changeovers.array["time"].max()
    begin = max(flat.jobs.release.max(), shop.windows.array["opens"].max())
    return float(begin + flat.operation_count * longest)


def _batch_counts(flat: FlatProblem) -> Floats:
    """Per family, how many batches it fills on its smallest machine."""
    return np.ceil(np.bincount(flat.operations.family, 1 / flat.least(_room(flat))).round(6))


def _room(flat: FlatProblem) -> Floats:
    """Per option, how many such operations fit into one batch."""
    machine, size = flat.options.machine, flat.operations.size[flat.options.operation]
    fitting = np.floor(
        loosened(flat.machines.capacity[machine]) / np.maximum(size, NOISE / flat.operation_count)
    )
    return np.where(flat.machines.batching[machine], np.minimum(fitting, flat.operation_count), 1)
