"""The problem as kernels see it. Operations count from 1, so that 0 can mean none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from batchshop.core.flat import FlatProblem
from batchshop.core.numbers import NOISE
from batchshop.core.objectives import JOB_MEASURES, Objective, measures_used
from batchshop.heuristics.kernels.compiling import inlined
from batchshop.heuristics.kernels.table import Row, Table

# Exact timing across machines costs a minimum-cost flow per move, so only small shops get it.
EXACT_TIMING_OPERATIONS = 30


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
    rate: float
    release: float  # 0 except at a job's first step
    due: float  # infinite except at the last step of a job with a due date
    weight: float  # 0 except at a job's last step


class Option(Row):
    machine: int
    time: float
    power: float


class Machine(Row):
    first_slot: int  # in Plan.sequence; the slots before and after its batches hold 0
    seats: int
    capacity: float
    power_per_job: float
    idle_power: float
    after: float
    stop_duration: float
    stop_power: float


class Shop(NamedTuple):
    operations: Table[Operation]
    options: Table[Option]
    machines: Table[Machine]
    log_position: Table[float]
    coupled: bool  # times are found in one pass over all machines, not machine by machine
    keeps_batches: bool
    wears: bool  # maintenance or deterioration: a batch affects the lengths or stops after it
    has_releases: bool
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
    return Shop(
        operations=_operations(flat),
        options=Table(Option, len(flat.options.time)).fill(
            machine=flat.options.machine, time=flat.options.time, power=flat.options.power
        ),
        machines=Table(Machine, flat.machine_count).fill(
            first_slot=np.cumsum(room) - room + 1,
            seats=np.where(flat.machines.batching, flat.operation_count, 1),
            capacity=flat.machines.capacity + NOISE,
            power_per_job=flat.machines.power_per_job,
            idle_power=flat.machines.idle_power,
            after=flat.machines.after + NOISE,
            stop_duration=flat.machines.stop_duration,
            stop_power=flat.machines.stop_power,
        ),
        log_position=Table.of(float, np.log(np.arange(1, flat.operation_count + 1))),
        coupled=not flat.one_step or (waits and flat.operation_count <= EXACT_TIMING_OPERATIONS),
        keeps_batches=flat.problem.keep_batches and not flat.one_step,
        wears=flat.deteriorates or flat.has_maintenance,
        has_releases=bool(flat.jobs.release.any()),
        idles_to_makespan=flat.problem.idle_until == "makespan",
        scores_jobs=bool(measures & JOB_MEASURES),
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
        rate=jobs.deterioration[job],
        release=np.where(is_first, jobs.release[job], 0),
        due=np.where(is_last, jobs.due[job], np.inf),
        weight=np.where(is_last, jobs.weight[job], 0),
    )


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
