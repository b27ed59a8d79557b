"""The shop, with the limits, resources and prices that tie batches to the clock."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.core.numbers import NOISE, loosened
from batchshop.heuristics.rules.shop import Shop, build_shop
from batchshop.heuristics.rules.tariff import Rate, rates_of
from batchshop.heuristics.runtime.table import Row, Table


class Limits(Row):
    """An operation's. Passing `start_by` or `end_by` is a violation; the waits always hold."""

    min_wait: float
    max_wait: float
    start_by: float
    end_by: float
    firmness: float  # what a violation weighs
    tail: float
    planned_start: float
    planned_machine: int
    first: int  # of its job
    last: int


class Site(NamedTuple):
    shop: Shop
    limits: Table[Limits]
    tariff: Table[Rate]
    uses: Table[float]  # a row of resources for each operation, and then for each machine
    capacities: Table[float]
    movable: Table[int]


def build_site(flat: FlatProblem, firmness: Floats | float = 1.0) -> Site:
    uses = np.vstack(
        [np.zeros(len(flat.resource_capacity)), flat.operations.uses, flat.machines.uses]
    )
    return Site(
        shop=build_shop(flat, []),
        limits=_limits(flat, firmness),
        tariff=rates_of(flat),
        uses=Table.of(float, uses.ravel()),
        capacities=Table.of(float, loosened(flat.resource_capacity) + NOISE),
        movable=Table.of(int, np.flatnonzero(np.isinf(flat.operations.start_by)) + 1),
    )


def _limits(flat: FlatProblem, firmness: Floats | float) -> Table[Limits]:
    """A wait that began in the past cannot pull its predecessor later, so it is a deadline."""
    operations = flat.operations
    waiting_since = np.where(operations.step > 0, np.roll(flat.frozen_end, 1), np.inf)
    return Table(Limits, flat.operation_count + 1).fill(
        1,
        min_wait=operations.min_wait,
        max_wait=np.where(np.isfinite(waiting_since), np.inf, operations.max_wait),
        start_by=loosened(waiting_since + operations.max_wait),
        end_by=loosened(operations.end_by),
        firmness=firmness,
        tail=flat.tail,
        planned_start=operations.planned_start,
        planned_machine=operations.planned_machine,
        first=flat.jobs.first[operations.job] + 1,
        last=flat.jobs.last[operations.job] + 1,
    )
