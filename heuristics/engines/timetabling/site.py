"""The shop, with the limits, resources and prices that tie batches to the clock."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats, Ints
from batchshop.core.numbers import NOISE, TOLERANCE, loosened
from batchshop.heuristics.rules.shop import Shop, build_shop
from batchshop.heuristics.rules.tariff import Rate, rates_of
from batchshop.heuristics.runtime.table import Row, Stretch, Table, stretches_of


class Arc(Row):
    other: int
    least: float
    most: float


class Hold(Row):
    first: int
    last: int
    resource: int
    amount: float
    turnaround: float
    least_span: float
    has_begun: bool
    is_fact: bool  # it can no longer end at another time


class Supply(Row):
    since: float
    level: float
    falls: bool


class Resource(Row):
    capacity: float
    supplies: Stretch  # none without levels
    holds: Stretch
    users: Stretch


class Limits(Row):
    """An operation's. Passing `start_by` or `end_by` is a violation; the arcs always hold."""

    min_wait: float  # since its previous step, as is the next
    max_wait: float
    start_by: float
    end_by: float
    firmness: float  # what a violation weighs
    head: float
    tail: float
    sequel: float  # what the jobs that are after its job still need
    needed_by: float  # when its job must end for those to be on time
    planned_start: float
    planned_machine: int
    first: int  # of its job
    last: int
    arcs_in: Stretch
    arcs_out: Stretch
    claims: Stretch  # the holds that begin or end with it
    kin: Stretch  # the nearest of its family, if it may meet a least load
    next_mate: int  # round the members of its pinned load; 0 if it is in none
    turn_before: int  # a member of the machine's previous pinned load
    turn_after: int
    blocks: bool
    is_tied: bool  # to its previous step, so that the two are placed together


class Lot(Row):
    last: int
    ends_order: bool


class Site(NamedTuple):
    shop: Shop
    limits: Table[Limits]
    arcs: Table[Arc]
    tariff: Table[Rate]
    resources: Table[Resource]  # those that batches use come first
    used_count: int
    uses: Table[float]  # a row of those for each operation, and then for each machine
    users: Table[int]  # machines
    supplies: Table[Supply]
    holds: Table[Hold]
    claims: Table[int]
    kin: Table[int]
    lots: Table[Lot]  # with a due date, order after order
    movable: Table[int]
    frozen_until: float
    has_blocking: bool
    has_bans: bool
    has_ties: bool  # beyond a job's neighbouring steps


_NEAREST_KIN = 24  # either way


def build_site(flat: FlatProblem, firmness: Floats | float = 1.0) -> Site:
    used_count, count = len(flat.resource_capacity), flat.operation_count
    uses = np.vstack([np.zeros(used_count), flat.operations.uses, flat.machines.uses])
    limits, holds = _limits(flat, firmness), _holds(flat)
    _link_pinned_loads(flat, limits)
    resources, users, supplies = _resources(flat)
    first, last = holds.array["first"], holds.array["last"]
    numbers = np.append(np.arange(len(holds)), np.flatnonzero(first != last))
    claims, order = stretches_of(np.append(first, last[first != last]), count + 1)
    return Site(
        shop=build_shop(flat, []),
        limits=limits.fill(claims=claims),
        arcs=_arcs(flat, limits),
        tariff=rates_of(flat),
        resources=resources,
        used_count=used_count,
        uses=Table.of(float, uses.ravel()),
        users=users,
        supplies=supplies,
        holds=holds,
        claims=Table.of(int, numbers[order]),
        kin=_kin(flat, limits),
        lots=_lots(flat),
        movable=Table.of(int, np.flatnonzero(np.isinf(flat.operations.start_by)) + 1),
        frozen_until=float(flat.freeze.until if flat.freeze else 0),
        has_blocking="blocks" in flat.rules,
        has_bans="forbidden" in flat.rules,
        has_ties=bool(flat.rules & {"after", "wait_limits", "holds", "min_load", "order pins"}),
    )


def _limits(flat: FlatProblem, firmness: Floats | float) -> Table[Limits]:
    """A wait that began in the past cannot pull its predecessor later, so it is a deadline."""
    operations, arcs, holds = flat.operations, flat.arcs, flat.holds
    start_by, is_held = np.full(flat.operation_count, np.inf), np.zeros(flat.operation_count + 1)
    np.minimum.at(start_by, arcs.later, flat.frozen_end[arcs.earlier] + arcs.most)
    pinned_start = np.where(operations.is_frozen, np.inf, operations.start_by + TOLERANCE / 4)
    np.add.at(is_held, holds.first + 1, 1)
    np.add.at(is_held, holds.last + 1, -1)
    max_wait = np.where(np.roll(operations.is_frozen, 1), np.inf, operations.max_wait)
    is_tied = np.isfinite(max_wait) | np.roll(operations.blocks, 1) | (is_held.cumsum()[:-1] > 0)
    return Table(Limits, flat.operation_count + 1).fill(
        1,
        min_wait=operations.min_wait,
        max_wait=max_wait,
        start_by=loosened(np.minimum(start_by, pinned_start)),
        end_by=loosened(operations.end_by),
        firmness=firmness,
        head=flat.head if flat.rules & {"after", "min_load", "order pins"} else operations.release,
        tail=flat.tail,
        sequel=flat.tail_to_end - flat.tail,
        needed_by=needed_by(flat)[operations.job],
        planned_start=operations.planned_start,
        planned_machine=operations.planned_machine,
        first=flat.jobs.first[operations.job] + 1,
        last=flat.jobs.last[operations.job] + 1,
        blocks=operations.blocks,
        is_tied=is_tied,
    )


def _link_pinned_loads(flat: FlatProblem, limits: Table[Limits]) -> None:
    rows = limits.array[1:]
    for load in flat.pinned_loads:
        rows["next_mate"][list(load.members)] = np.roll(load.members, 1) + 1
    for earlier, later in pairwise(flat.pinned_loads):
        if earlier.machine == later.machine:
            rows["turn_before"][list(later.members)] = earlier.members[0] + 1
            rows["turn_after"][list(earlier.members)] = later.members[0] + 1


def needed_by(flat: FlatProblem) -> Floats:
    """Per job, the latest end that lets the jobs after it meet their dates."""
    job_of, latest = flat.operations.job, np.full(len(flat.jobs.due), np.inf)
    dates = np.minimum(flat.jobs.due, flat.operations.end_by[flat.jobs.last])
    for earlier, later, least in reversed(flat.links):
        own, other = job_of[earlier], job_of[later]
        work = least + flat.shortest_time[later] + flat.tail[later]
        latest[own] = min(latest[own], min(dates[other], latest[other]) - work)
    return latest


def _arcs(flat: FlatProblem, limits: Table[Limits]) -> Table[Arc]:
    """List each arc at both its ends."""
    arcs = flat.arcs
    most = np.where(flat.operations.is_frozen[arcs.earlier], np.inf, arcs.most)
    owners = np.append(2 * arcs.later + 2, 2 * arcs.earlier + 3)
    stretches, order = stretches_of(owners, 2 * len(limits))
    limits.fill(arcs_in=stretches[::2], arcs_out=stretches[1::2])
    return Table(Arc, len(order)).fill(
        other=np.append(arcs.earlier, arcs.later)[order] + 1,
        least=np.tile(arcs.least, 2)[order],
        most=np.tile(most, 2)[order],
    )


def _holds(flat: FlatProblem) -> Table[Hold]:
    holds, operations = flat.holds, flat.operations
    until = flat.freeze.until if flat.freeze else 0
    span = flat.shortest_time[holds.first] + flat.tail[holds.first] - flat.tail[holds.last]
    table = Table(Hold, len(span)).fill(
        first=holds.first + 1,
        last=holds.last + 1,
        resource=holds.resource,
        amount=holds.amount,
        turnaround=holds.turnaround,
        least_span=span + holds.turnaround,
        has_begun=operations.is_frozen[holds.first] & (operations.release[holds.first] < until),
        is_fact=operations.is_frozen[holds.first] & operations.is_frozen[holds.last],
    )
    table.array[:] = table.array[np.argsort(holds.resource, kind="stable")]
    return table


def _resources(flat: FlatProblem) -> tuple[Table[Resource], Table[int], Table[Supply]]:
    uses, count = flat.machines.uses.copy(), len(flat.resources)
    np.add.at(uses, flat.options.machine, flat.operations.uses[flat.options.operation])
    used, users = np.nonzero(uses.T)
    rows = [
        (number, since, level)
        for number, own in enumerate(flat.resources)
        for since, level in ([(-np.inf, own.capacity), *own.levels] if own.levels else ())
    ]
    owner, since, level = np.reshape(np.array(rows, float), (-1, 3)).T
    resources = Table(Resource, count).fill(
        capacity=loosened(np.array([own.capacity for own in flat.resources], float)) + NOISE,
        supplies=stretches_of(owner.astype(np.int64), count)[0],
        holds=stretches_of(flat.holds.resource, count)[0],
        users=stretches_of(used, count)[0],
    )
    supplies = Table(Supply, len(rows)).fill(
        since=since, level=loosened(level) + NOISE, falls=level < np.roll(level, 1)
    )
    return resources, Table.of(int, users), supplies


def _kin(flat: FlatProblem, limits: Table[Limits]) -> Table[int]:
    least = -flat.least(-flat.machines.min_load[flat.options.machine])
    own: Ints = np.flatnonzero((least > 0) & ~flat.operations.is_frozen)
    own = own[np.lexsort((flat.head[own], flat.operations.family[own]))]
    family, rank, kin = flat.operations.family[own], np.arange(len(own)), limits.array["kin"]
    kin["first"][own + 1] = np.maximum(np.searchsorted(family, family), rank - _NEAREST_KIN)
    kin["past"][own + 1] = np.minimum(np.searchsorted(family, family, "right"), rank + _NEAREST_KIN)
    return Table.of(int, own + 1)


def _lots(flat: FlatProblem) -> Table[Lot]:
    dated = np.flatnonzero(np.isfinite(flat.jobs.due))
    dated = dated[np.argsort(flat.orders[dated], kind="stable")]
    ends_order = np.diff(flat.orders[dated], append=-1) != 0
    return Table(Lot, len(dated)).fill(last=flat.jobs.last[dated] + 1, ends_order=ends_order)
