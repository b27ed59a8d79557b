"""The problem as kernels see it. Operations count from 1, so that 0 can mean none."""

from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem
from batchshop.core.numbers import NOISE, loosened
from batchshop.core.objectives import JOB_MEASURES, Objective, measures_used
from batchshop.heuristics.rules.calendar import Calendar, Window, calendars_of
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.table import Row, Table

# Exact timing across machines costs a minimum-cost flow per move, so only small shops get it.
EXACT_TIMING_OPERATIONS = 30
_MOST_LISTED_PAIRS = 50_000


class Operation(Row):
    previous: int
    following: int
    step: int
    steps: int
    first_option: int
    option_count: int
    first_machine: int
    family: int
    size: float
    max_time: float
    rate: float
    release: float
    due: float  # infinite except at the last step of a job with a due date
    weight: float  # 0 except at a job's last step
    min_wait: float
    max_wait: float  # infinite where there is no limit, as in the next
    end_by: float


class Option(Row):
    machine: int
    time: float
    power: float


class Machine(Row):
    first_slot: int  # in Plan.sequence; the slots before and after its batches hold 0
    max_members: int
    capacity: float
    min_load: float
    power_per_job: float
    idle_power: float
    after: float
    stop_duration: float
    stop_power: float


class Changeover(Row):
    key: float  # of machine and both classes. The last class stands for any
    time: float
    cost: float
    is_forbidden: bool


class Shop(NamedTuple):
    operations: Table[Operation]
    options: Table[Option]
    machines: Table[Machine]
    sizes: Table[float]  # a row of named capacities for each operation, and then for each machine
    capacity_count: int
    log_position: Table[float]
    calendars: Table[Calendar]
    windows: Table[Window]
    changeovers: Table[Changeover]  # sorted by key
    movable: Table[int]  # the operations that are not frozen
    deadlines: Table[int]  # those with an `end_by`
    limited_waits: Table[int]  # those with a `max_wait`, the last first
    classes: Table[int]  # per family, what its changeovers are listed under
    family_count: int
    has_setups: bool
    has_catch_alls: bool
    is_timetabled: bool
    is_frozen: bool
    is_local: bool  # a move is timed only as far along its machines as it changes anything
    coupled: bool  # times are found in one pass over all machines, not machine by machine
    keeps_batches: bool
    wears: bool  # a batch affects the lengths, stops or setups after it: see accounting.py
    has_releases: bool
    has_min_waits: bool
    idles_to_makespan: bool
    scores_jobs: bool
    waits: bool  # earliness counts, so starting late can pay
    weighted_releases: float
    slot_count: int


def build_shop(flat: FlatProblem, objectives: Sequence[Objective]) -> Shop:
    measures = measures_used(objectives)
    waits = "earliness_tardiness" in measures and bool(np.isfinite(flat.jobs.due).any())
    # A move opens its new batches before it closes the emptied ones.
    room = 2 * np.bincount(flat.options.machine, minlength=flat.machine_count) + 2
    coupled = not flat.one_step or (waits and flat.operation_count <= EXACT_TIMING_OPERATIONS)
    wears, scores_jobs = flat.deteriorates or flat.has_maintenance, bool(measures & JOB_MEASURES)
    is_local = (scores_jobs or flat.is_timetabled) and not (coupled or wears or waits)
    calendars, windows = calendars_of(flat)
    sizes, rooms = flat.operations.sizes, flat.machines.capacities
    return Shop(
        operations=_operations(flat),
        options=Table(Option, len(flat.options.time)).fill(
            machine=flat.options.machine, time=flat.options.time, power=flat.options.power
        ),
        machines=Table(Machine, flat.machine_count).fill(
            first_slot=np.cumsum(room) - room + 1,
            max_members=np.where(flat.machines.batching, flat.operation_count, 1),
            capacity=loosened(flat.machines.capacity),
            min_load=flat.machines.min_load - NOISE,
            power_per_job=flat.machines.power_per_job,
            idle_power=flat.machines.idle_power,
            after=loosened(flat.machines.after),
            stop_duration=flat.machines.stop_duration,
            stop_power=flat.machines.stop_power,
        ),
        sizes=Table.of(float, np.vstack([0 * sizes[:1], sizes, loosened(rooms)]).ravel()),
        capacity_count=sizes.shape[1],
        log_position=Table.of(float, np.log(np.arange(1, flat.operation_count + 1))),
        calendars=calendars,
        windows=windows,
        changeovers=_changeovers(flat, flat.family_count + 1),
        movable=Table.of(int, np.flatnonzero(~flat.operations.is_frozen) + 1),
        deadlines=Table.of(int, np.flatnonzero(np.isfinite(flat.operations.end_by)) + 1),
        limited_waits=Table.of(
            int, np.flatnonzero(np.isfinite(flat.operations.max_wait))[::-1] + 1
        ),
        classes=Table.of(int, flat.classes),
        family_count=flat.family_count + 1,
        has_setups=flat.has_setups,
        has_catch_alls=any(timetable.has_catch_all for timetable in flat.timetables),
        is_timetabled=flat.is_timetabled,
        is_frozen=flat.freeze is not None,
        is_local=is_local,
        coupled=coupled,
        keeps_batches=flat.problem.keep_batches and not flat.one_step,
        wears=wears or (flat.has_setups and not is_local),
        has_releases=bool(flat.operations.release.any()),
        has_min_waits=bool(flat.operations.min_wait.any()),
        idles_to_makespan=flat.problem.idle_until == "makespan",
        scores_jobs=scores_jobs,
        waits=waits,
        weighted_releases=float((flat.jobs.weight * flat.jobs.release).sum()),
        slot_count=int(room.sum()),
    )


def _operations(flat: FlatProblem) -> Table[Operation]:
    operations, jobs, job = flat.operations, flat.jobs, flat.operations.job
    number = np.arange(1, flat.operation_count + 1)
    steps = (jobs.last - jobs.first + 1)[job]
    is_first, is_last = operations.step == 0, operations.step == steps - 1
    return Table(Operation, flat.operation_count + 1).fill(
        1,
        previous=np.where(is_first, 0, number - 1),
        following=np.where(is_last, 0, number + 1),
        step=operations.step,
        steps=steps,
        first_option=operations.first_option,
        option_count=operations.option_count,
        first_machine=flat.options.machine[operations.first_option],
        family=operations.family,
        size=operations.size,
        max_time=loosened(operations.max_time),
        rate=jobs.deterioration[job],
        release=operations.release,
        due=np.where(is_last, jobs.due[job], np.inf),
        weight=np.where(is_last, jobs.weight[job], 0),
        min_wait=operations.min_wait,
        max_wait=operations.max_wait,
        end_by=loosened(operations.end_by),
    )


def _changeovers(flat: FlatProblem, family_count: int) -> Table[Changeover]:
    """List every pair where that is affordable, so that a key is its own index."""
    is_full = flat.has_setups and flat.machine_count * family_count**2 <= _MOST_LISTED_PAIRS
    rows = [] if is_full else [np.array([[-1.0, 0.0, 0.0, 0.0]])]
    for machine, timetable in enumerate(flat.timetables):
        pairs = list(np.ndindex(family_count, family_count) if is_full else timetable.changeovers)
        if pairs:
            before, after = (np.array(pairs) % family_count).T
            amounts = starmap(timetable.between_classes, pairs)
            keys = (machine * family_count + before) * family_count + after
            rows.append(np.column_stack([keys, list(amounts)])[np.argsort(keys)])
    key, time, cost, ban = np.concatenate(rows).T
    return Table(Changeover, len(key)).fill(key=key, time=time, cost=cost, is_forbidden=ban)


@inlined
def option_on(shop: Shop, operation: int, machine: int) -> int:
    """Return the operation's option for a machine, or -1."""
    row = shop.operations[operation]
    # Options are sorted, so this is exact where the eligible machines have no gaps.
    option = row.first_option + min(machine - row.first_machine, row.option_count - 1)
    while option >= row.first_option:
        if shop.options[option].machine <= machine:
            return option if shop.options[option].machine == machine else -1
        option -= 1
    return -1
