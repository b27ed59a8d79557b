"""Section 4.2: the first-fit and PP-FI heuristics."""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import RandomStream, below, chance
from batchshop.heuristics.kernels.runtime.table import Table
from batchshop.heuristics.kernels.state.plan import Contents, admits, clear_contents, include
from batchshop.heuristics.kernels.state.shop import Shop, option_on
from batchshop.heuristics.papers.batch_lists import assign
from batchshop.heuristics.papers.operators import roulette, shuffle, swap
from batchshop.heuristics.papers.population import Genes


class Tray(NamedTuple):
    machine_odds: Table[float]
    appeal: Table[float]  # per option: (TD + 1) / due
    jobs: Table[int]
    odds: Table[float]
    batches: Table[Contents]  # per slot of Shop
    counts: Table[int]
    ages: Table[float]


def machine_odds(flat: FlatProblem) -> Floats:
    """Equation (23). A machine without power counts as the most frugal one that has some."""
    power = flat.machines.power
    odds = 1 / np.maximum(power, power[power > 0].min(initial=np.inf) if power.any() else 1)
    return np.asarray(odds / odds.sum())


def appeal(flat: FlatProblem) -> Floats:
    """Equation (27) for an empty batch. TD is a job's loss on its second-best machine."""
    options, due = flat.options, flat.jobs.due
    by_time = options.time[np.lexsort((options.time, options.operation))]
    first, count = flat.operations.first_option, flat.operations.option_count
    loss = by_time[first + (count > 1)] - by_time[first]
    is_fastest = options.time == flat.shortest_time[options.operation]
    dates = np.clip(due, 1e-6, due[np.isfinite(due)].max(initial=1))
    return np.asarray((loss[options.operation] * is_fastest + 1) / dates[options.operation])


def new_tray(flat: FlatProblem, shop: Shop) -> Tray:
    size, machines = flat.operation_count, flat.machine_count
    return Tray(
        Table.of(float, machine_odds(flat)),
        Table.of(float, appeal(flat)),
        Table.of(int, np.arange(1, size + 1)),
        Table(float, max(size, machines)),
        Table(Contents, shop.slot_count),
        Table(int, machines),
        Table(float, machines),
    )


@entry
def first_fit(shop: Shop, tray: Tray, genes: Genes, stream: Table[RandomStream]) -> None:
    """In random order, each job takes the first batch with room on a random machine."""
    shuffle(tray.jobs, stream[0])
    for machine in range(len(tray.counts)):
        tray.counts[machine] = 0
    for place in range(len(tray.jobs)):
        job, position = tray.jobs[place], 0
        option = shop.operations[job].first_option + below(
            stream[0], shop.operations[job].option_count
        )
        machine = shop.options[option].machine
        first = shop.machines[machine].first_slot
        while position < tray.counts[machine] and not admits(
            shop, tray.batches[first + position], machine, job
        ):
            position += 1
        if position == tray.counts[machine]:
            clear_contents(tray.batches[first + position])
            tray.counts[machine] += 1
        include(shop, tray.batches[first + position], job, option)
        assign(genes, job, machine, 2 * position + 1)


@inlined
def _candidate_set(shop: Shop, tray: Tray, machine: int, job: int) -> int:
    """Equations (24) to (26): return the innermost of the sets 1 to 3 that holds the job, or 0."""
    batch, option = tray.batches[0], option_on(shop, job, machine)
    if option < 0 or not admits(shop, batch, machine, job):
        return 0
    time = shop.options[option].time
    if max(time, batch.time) + tray.ages[machine] > shop.machines[machine].after:
        return 1
    return 3 if batch.count and time <= batch.time else 2


@kernel
def _draw_job(shop: Shop, tray: Tray, machine: int, left: int, stream: RandomStream) -> int:
    """Return the place of a job from the innermost set that has any, or -1 to close the batch."""
    batch, innermost = tray.batches[0], 0
    for place in range(left):
        innermost = max(innermost, _candidate_set(shop, tray, machine, tray.jobs[place]))
    if not innermost or (innermost == 1 and chance(stream, 0.5)):
        return -1
    for place in range(left):
        job, tray.odds[place] = tray.jobs[place], 0.0
        if _candidate_set(shop, tray, machine, job) == innermost:
            option = option_on(shop, job, machine)
            distance = math.fabs(batch.time - shop.options[option].time) if batch.count else 0.0
            tray.odds[place] = tray.appeal[option] / (distance + 1)
    return roulette(tray.odds, left, stream)


@entry
def pp_fi(shop: Shop, tray: Tray, genes: Genes, stream: Table[RandomStream]) -> None:
    """Algorithm 1: a machine by its power, then jobs for one batch by their features."""
    batch, left = tray.batches[0], len(tray.jobs)
    for machine in range(len(tray.counts)):
        tray.counts[machine], tray.ages[machine] = 0, 0.0
    while left:
        machine = roulette(tray.machine_odds, len(tray.counts), stream[0])
        clear_contents(batch)
        place = _draw_job(shop, tray, machine, left, stream[0])
        while place >= 0:
            job, left = tray.jobs[place], left - 1
            swap(tray.jobs, place, left)
            include(shop, batch, job, option_on(shop, job, machine))
            assign(genes, job, machine, 2 * tray.counts[machine] + 1)
            place = _draw_job(shop, tray, machine, left, stream[0])
        if batch.count:
            is_due = tray.ages[machine] + batch.time > shop.machines[machine].after
            tray.ages[machine] = batch.time + (0.0 if is_due else tray.ages[machine])
            tray.counts[machine] += 1
