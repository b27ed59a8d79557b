"""Sets up the route annealer, and converts between its graph and listings."""

import math
from functools import partial
from itertools import chain

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import HOURS, ROUTES, Support
from batchshop.heuristics.driver.chain import Chain
from batchshop.heuristics.driver.listings import Listed, Listing, options_of
from batchshop.heuristics.driver.population import has_lengths
from batchshop.heuristics.driver.slices import Pace
from batchshop.heuristics.driver.thermostat import Curve, typical
from batchshop.heuristics.engines.routes import moves
from batchshop.heuristics.engines.routes.insertion import MOST_EDITS
from batchshop.heuristics.engines.routes.loop import anneal_routes
from batchshop.heuristics.engines.routes.state import (
    Batch,
    Counts,
    Edit,
    Graph,
    Machine,
    Operation,
    Option,
    Placed,
    Timed,
)
from batchshop.heuristics.rules.costs import job_costs
from batchshop.heuristics.rules.shop import Shop
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table, dtype_of

_SUPPORT = Support.of(
    ROUTES | HOURS | {"family", "release", "breaks", "min_wait", "max_wait", "finish_by"},
    {"flow_time", "tardiness"},
)
_MOST_SETUPS = 4_000_000
_SETTLING = 200  # moves for each pair of operations
_MOVE_MIX = {
    moves.REINSERT: 5,
    moves.SEPARATE: 4,
    moves.MOVE_BATCH: 3,
    moves.SWAP_BATCHES: 3,
    moves.JOIN: 3,
    moves.SWAP: 2,
    moves.EJECT: 2,
}


def suits(flat: FlatProblem, objective: Objective) -> bool:
    if flat.one_step or not objective.terms or not _SUPPORT.covers(flat, [objective]):
        return False
    named = (len(_named_classes(flat, machine)) for machine in range(flat.machine_count))
    return has_lengths(flat) and sum(count**2 for count in named) <= _MOST_SETUPS


class RouteEngine:
    curve = Curve()

    def __init__(
        self, flat: FlatProblem, shop: Shop, objective: Objective, rng: np.random.Generator
    ) -> None:
        self.flat, count, family = flat, flat.operation_count, flat.operations.family
        self.moves_to_settle = _SETTLING * float(count) ** 2
        setups, rows, columns = _setup_tables(flat)
        self._initial_rows, option_count = rows[-flat.machine_count :], len(flat.options.time)
        # Two batches can trade all their members before a move stops growing.
        edit_room = 2 * MOST_EDITS + count
        batch_room = 1 + 2 * flat.machine_count + count + 2 * MOST_EDITS
        self.graph = Graph(
            operations=_operations(flat, shop, objective),
            options=Table(Option, option_count).fill(
                time=flat.options.time,
                machine=flat.options.machine,
                setup_row=rows[:option_count],
                setup_column=columns[:option_count],
            ),
            batches=Table(Batch, batch_room),
            machines=Table(Machine, flat.machine_count).fill(
                capacity=shop.machines.array["capacity"],
                is_batching=flat.machines.batching,
                head=1 + np.arange(flat.machine_count),
            ),
            setups=Table.of(float, setups),
            kin=Table.of(int, np.lexsort((flat.head, family)) + 1),
            first_kin=Table.of(int, np.append(0, np.bincount(family).cumsum())),
            spare=Table(int, batch_room),
            edits=Table(Edit, edit_room),
            timed=Table(Timed, count),
            queue=Table(HeapItem, count + 1),
            best=Table(Placed, count + 1),
            counts=Table(Counts, 1),
            chain=Table(Chain, 1),
            move_kinds=Table.of(int, np.repeat(list(_MOVE_MIX), list(_MOVE_MIX.values()))),
            calendars=shop.calendars,
            windows=shop.windows,
            typical_time=typical(flat.shortest_time),
            has_windows=flat.has_windows,
            has_wait_limits=len(shop.limited_waits) > 0,
        )
        self.graph.chain.array["stream"]["state"] = rng.integers(2**63)
        self.chain = self.graph.chain[0]
        self.pace = Pace(partial(anneal_routes, self.graph), effort=1, steps=1, longest=0.01)

    def load(self, listing: Listing) -> None:
        graph, machine_count = self.graph, self.flat.machine_count
        operations, batches = graph.operations.array, graph.batches.array
        members, opens = listing["operation"], listing["opens_batch"]
        options, firsts = options_of(self.flat, listing), np.flatnonzero(opens)
        first_batch = 1 + 2 * machine_count
        last_batch = first_batch + len(firsts)
        operations["batch"][members] = first_batch - 1 + np.cumsum(opens)
        operations["next_member"][members] = np.append(members[1:] * ~opens[1:], 0)
        operations["option"][members] = options
        operations["time"][members] = self.flat.options.time[options]
        batches[:] = 0
        batches["machine"], batches["family"], batches["key"] = -1, -1, -math.inf
        batches["machine"][1:first_batch] = np.tile(np.arange(machine_count), 2)
        batches["setup_row"][1 : 1 + machine_count] = self._initial_rows
        batches["key"][1 + machine_count : first_batch] = math.inf
        used, chosen = batches[first_batch:last_batch], graph.options.array[options[firsts]]
        used["key"], used["first_member"] = np.arange(len(firsts)), members[firsts]
        used["family"] = operations["family"][members[firsts]]
        used["count"] = np.diff(firsts, append=len(listing))
        used["load"] = np.add.reduceat(operations["size"][members], firsts)
        used["length"] = chosen["time"]
        for name in ("machine", "setup_row", "setup_column"):
            used[name] = chosen[name]
        order = 1 + np.lexsort((batches["key"][1:last_batch], batches["machine"][1:last_batch]))
        is_linked = np.diff(batches["machine"][order]) == 0
        earlier, later = order[:-1][is_linked], order[1:][is_linked]
        batches["after"][earlier], batches["before"][later] = later, earlier
        spare = np.arange(len(batches) - 1, last_batch - 1, -1)
        graph.spare.array[: len(spare)] = spare
        graph.counts.fill(spare=len(spare))
        graph.chain.fill(best=math.inf)
        self.pace.run(0)

    def best_listing(self) -> Listing:
        best = self.graph.best.array[1:]
        order = np.lexsort((best["batch"], best["key"]))
        listing = np.zeros(len(order), dtype_of(Listed))
        listing["operation"], listing["machine"] = order + 1, best["machine"][order]
        listing["opens_batch"] = np.diff(best["batch"][order], prepend=0) != 0
        return listing


def _operations(flat: FlatProblem, shop: Shop, objective: Objective) -> Table[Operation]:
    known, costs = shop.operations.array[1:], job_costs(flat, objective).array
    weights = costs["flow_price"] + costs["late_price"] * np.isfinite(costs["due"])
    table = Table(Operation, flat.operation_count + 1).fill(
        1,
        last_option=known["first_option"] + known["option_count"],
        weight=weights[flat.operations.job],
        **{
            name: known[name]
            for name in (
                *("release", "min_wait", "max_wait", "previous", "following"),
                *("first_option", "family", "size"),
            )
        },
    )
    table.array["cost"]["end_by"] = math.inf
    table.array["cost"][flat.jobs.last + 1] = costs
    return table


def _named_classes(flat: FlatProblem, machine: int) -> list[int]:
    timetable, options = flat.timetables[machine], flat.options
    if not timetable.has_catch_all:
        return sorted(set(chain(*timetable.changeovers)))
    own = flat.setup_class[options.operation[options.machine == machine]]
    return sorted({timetable.classes[timetable.initial_family], *own.tolist()})


def _setup_tables(flat: FlatProblem) -> tuple[Floats, Ints, Ints]:
    """Return all setup times, and the row and column of each option and then each initial family.

    A machine's matrix has only the classes that its setups name. Number 0 stands for the others.
    """
    machine = np.append(flat.options.machine, np.arange(flat.machine_count))
    initial = [timetable.initial_family for timetable in flat.timetables]
    family = flat.classes[np.append(flat.operations.family[flat.options.operation], initial)]
    matrices, size = [np.zeros(1)], 1
    rows, columns = np.zeros_like(machine), np.zeros_like(machine)
    order, counts = np.argsort(machine, kind="stable"), np.bincount(machine)
    for number, own in enumerate(np.split(order, counts.cumsum()[:-1])):
        if (timetable := flat.timetables[number]).changeovers:
            named = _named_classes(flat, number)
            matrix = np.zeros((len(named) + 1,) * 2)
            matrix[1:, 1:] = [[timetable.between_classes(a, b).time for b in named] for a in named]
            columns[own] = (np.searchsorted(named, family[own]) + 1) * np.isin(family[own], named)
            rows[own] = size + columns[own] * len(matrix)
            matrices.append(matrix.ravel())
            size += matrix.size
    return np.concatenate(matrices), rows, columns
