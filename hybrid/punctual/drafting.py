"""A plan from the punctual bound's prices: first the timely batches, then the late jobs."""

import heapq
import time
from collections import defaultdict

import numpy as np

from batchshop.core.budget import Budget
from batchshop.core.flat.columns import FlatProblem, Ints
from batchshop.core.objectives import Objective
from batchshop.core.problem.rules import CONTENTS, HOURS, Support
from batchshop.core.schedule import Batch, Schedule
from batchshop.heuristics.runtime.heap import HeapItem
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.punctual.bank import CHARGED, bank_of
from batchshop.hybrid.punctual.beam import (
    Attempt,
    Beam,
    Edge,
    Headway,
    Offshoot,
    Placing,
    Prize,
    Seen,
    Waiting,
    extend_beam,
)
from batchshop.hybrid.punctual.kernel import timely_earnings
from batchshop.hybrid.punctual.late_jobs import Loads, with_late_jobs
from batchshop.hybrid.punctual.relaxation import JobPrices
from batchshop.hybrid.time_indexed.grid import Grid

ENTRIES = (extend_beam,)

_SUPPORT = Support.of(CONTENTS | HOURS | {"release"}, CHARGED | {"tardy_jobs"})
_MOST_OUTLOOK = 10_000_000  # numbers
_FIRST_WIDTH, _MOST_WIDTH, _MOST_WIDTH_TIMES_JOBS = 8, 1000, 2_000_000
_SLICES = 100
_CAUTION = 0.03  # how far prices move to the fees, as the relaxation finds every place too easily


def can_draft(flat: FlatProblem, objective: Objective) -> bool:
    return _SUPPORT.covers(flat, [objective])


def draft(
    flat: FlatProblem, objective: Objective, prices: JobPrices, budget: Budget
) -> Schedule | None:
    """Return a draft whose times only give the order; None if stopped, or the grid is too large."""
    cells = prices.grid.horizon + 1
    if flat.machine_count * cells * (flat.family_count + 1) > _MOST_OUTLOOK:
        return None
    most = max(1, min(_MOST_WIDTH, _MOST_WIDTH_TIMES_JOBS // flat.operation_count))
    beam, width = _beam_of(flat, objective, prices, most), float(min(most, _FIRST_WIDTH))
    if not len(beam.bank.chances):
        return None
    ends = np.quantile(beam.bank.chances.array["first_end"], np.linspace(1, 0, _SLICES + 1)[1:])
    for left, end in zip(range(_SLICES, 0, -1), ends.astype(int).tolist(), strict=True):
        if budget.stop.is_set():
            return None
        began = time.perf_counter()
        while not extend_beam(beam, (cells - end) * flat.machine_count, int(width)):
            placings = beam.placings.array
            beam = beam._replace(placings=Table.of(Placing, np.append(placings, placings)))
        spare = budget.remaining / left / (time.perf_counter() - began + 1e-9)
        width = min(max(width * min(spare, 4) ** 0.5, 1), most)
    members = with_late_jobs(flat, _best_batches(beam, prices.grid))
    jobs, machines = flat.problem.jobs, flat.problem.machines
    return Schedule(
        [
            Batch(machines[machine].name, end, end, [(jobs[job].name, 1) for job in own])
            for (machine, end), own in members.items()
        ]
    )


def _beam_of(flat: FlatProblem, objective: Objective, prices: JobPrices, width: int) -> Beam:
    bank = bank_of(flat, objective, prices.grid, prices.is_priced, is_direct=True)
    chances, machines, count = bank.chances.array, flat.machine_count, flat.operation_count
    job, rng = chances["job"], np.random.default_rng(0)
    worth = prices.point + _CAUTION * (prices.highest - prices.point)
    chances["price"] = worth[job]
    outlook = Table(float, machines * len(bank.marks))
    for machine, own in enumerate(outlook.array.reshape(machines, -1)):
        timely_earnings(bank, machine)
        own[:] = bank.marks.array["earnings"]
    first_end, last_end = np.full(count, bank.horizon), np.full(count, -1)
    np.minimum.at(first_end, job, chances["first_end"])
    np.maximum.at(last_end, job, chances["last_end"])
    slot, jobs = _slots(first_end, last_end), np.unique(job)
    slots, stretches = int(slot.max()) + 1, bank.ovens.array["chances"]
    machine_of = np.arange(machines).repeat(stretches["past"] - stretches["first"])
    return Beam(
        bank=bank,
        prizes=Table(Prize, count).fill(
            price=worth,
            regret=prices.highest - worth,
            key=rng.integers(2**40, size=count),
            slot=slot,
            first_end=first_end,
        ),
        by_first_end=Table.of(int, jobs[np.argsort(-first_end[jobs], kind="stable")]),
        arrivals=Table.of(int, np.lexsort((-chances["last_end"], machine_of))),
        present=Table(int, len(chances)),
        waiting=Table(Waiting, machines).fill(key=rng.integers(2**30, 2**31, machines)),
        outlook=outlook,
        attempts=Table(Attempt, 2 * width).fill(last_member=-1),
        order=Table.of(int, np.arange(2 * width)),
        edges=Table(Edge, 2 * width * machines),
        taken=Table(bool, 2 * width * slots),
        offshoots=Table(Offshoot, width * (slots + 1)),
        heap=Table(HeapItem, width * (slots + 1)),
        seen=Table(Seen, 4 * width + 1),
        placings=Table(Placing, width * slots + count),
        new_edge=Table(Edge, 1),
        headway=Table(Headway, 1).fill(plans=1),
        slots=slots,
        hopeless=-1 - float(prices.highest.sum() + bank.setups.array["cost"].max()),
    )


def _slots(first_end: Ints, last_end: Ints) -> Ints:
    """Number the jobs so that two which can end in the same cell differ."""
    slots = np.zeros(len(first_end), np.int64)
    busy: list[tuple[int, int]] = []
    for job in (own for own in np.argsort(first_end).tolist() if last_end[own] >= 0):
        is_free = busy and busy[0][0] < first_end[job]
        slots[job] = heapq.heappop(busy)[1] if is_free else len(busy)
        heapq.heappush(busy, (int(last_end[job]), int(slots[job])))
    return slots


def _best_batches(beam: Beam, grid: Grid) -> Loads:
    attempts = beam.attempts.array[beam.order.array[: beam.headway[0].plans]]
    index, members = int(attempts["last_member"][attempts["score"].argmax()]), defaultdict(list)
    while index >= 0:
        job, machine, end, index = beam.placings.array[index].tolist()
        members[machine, float(grid.first_moments[end])].append(job)
    return members
