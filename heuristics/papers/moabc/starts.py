"""Section 4.2: the first-fit and PP-FI heuristics."""

import math
from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import FlatProblem, Floats
from batchshop.heuristics.papers.batch_lists import assign
from batchshop.heuristics.papers.operators import roulette, shuffle, swap
from batchshop.heuristics.papers.population import Genes
from batchshop.heuristics.rules.contents import Contents, admits, clear_contents, include
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance
from batchshop.heuristics.runtime.table import Table


class Construction(NamedTuple):
    machine_odds: Table[float]
    appeal: Table[float]  # per option: (TD + 1) / due
    jobs: Table[int]
    odds: Table[float]
    batches: Table[Contents]  # per slot of Shop
    counts: Table[int]
    ages: Table[float]
    time_step: float


def machine_odds(flat: FlatProblem) -> Floats:
    """Equation (23). A machine without power counts as the most frugal one that has some."""
    power = flat.machines.power
    odds = 1 / np.maximum(power, power[power > 0].min(initial=np.inf) if power.any() else 1)
    return np.asarray(odds / odds.sum())


def time_step(flat: FlatProblem) -> float:
    """The 1 of equation (27), in any unit of time: the least step between two processing times."""
    steps = np.diff(np.unique(np.append(flat.options.time, 0)))
    return float(steps.min()) if len(steps) else 1.0


def appeal(flat: FlatProblem) -> Floats:
    """Equation (27) for an empty batch. TD is a job's loss on its second-best machine."""
    options, due, step = flat.options, flat.jobs.due, time_step(flat)
    by_time = options.time[np.lexsort((options.time, options.operation))]
    first, count = flat.operations.first_option, flat.operations.option_count
    loss = by_time[first + (count > 1)] - by_time[first]
    is_fastest = options.time == flat.shortest_time[options.operation]
    dates = np.clip(due, step, due[np.isfinite(due)].max(initial=step))
    return np.asarray((loss[options.operation] * is_fastest + step) / dates[options.operation])


def new_construction(flat: FlatProblem, shop: Shop) -> Construction:
    size, machines = flat.operation_count, flat.machine_count
    return Construction(
        Table.of(float, machine_odds(flat)),
        Table.of(float, appeal(flat)),
        Table.of(int, np.arange(1, size + 1)),
        Table(float, max(size, machines)),
        Table(Contents, shop.slot_count),
        Table(int, machines),
        Table(float, machines),
        time_step(flat),
    )


@entry
def first_fit(
    shop: Shop, construction: Construction, genes: Genes, stream: Table[RandomStream]
) -> None:
    """In random order, each job takes the first batch with room on a random machine."""
    shuffle(construction.jobs, stream[0])
    for machine in range(len(construction.counts)):
        construction.counts[machine] = 0
    for place in range(len(construction.jobs)):
        job, position = construction.jobs[place], 0
        option = shop.operations[job].first_option + below(
            stream[0], shop.operations[job].option_count
        )
        machine = shop.options[option].machine
        first = shop.machines[machine].first_slot
        while position < construction.counts[machine] and not admits(
            shop, construction.batches[first + position], machine, job
        ):
            position += 1
        if position == construction.counts[machine]:
            clear_contents(construction.batches[first + position])
            construction.counts[machine] += 1
        include(shop, construction.batches[first + position], job, option)
        assign(genes, job, machine, 2 * position + 1)


@inlined
def _candidate_set(shop: Shop, construction: Construction, machine: int, job: int) -> int:
    """Equations (24) to (26): return the innermost of the sets 1 to 3 that holds the job, or 0."""
    batch, option = construction.batches[0], option_on(shop, job, machine)
    if option < 0 or not admits(shop, batch, machine, job):
        return 0
    time = shop.options[option].time
    if max(time, batch.time) + construction.ages[machine] > shop.machines[machine].after:
        return 1
    return 3 if batch.count and time <= batch.time else 2


@kernel
def _draw_job(
    shop: Shop, construction: Construction, machine: int, left: int, stream: RandomStream
) -> int:
    """Return the place of a job from the innermost set that has any, or -1 to close the batch."""
    batch, innermost = construction.batches[0], 0
    for place in range(left):
        innermost = max(
            innermost, _candidate_set(shop, construction, machine, construction.jobs[place])
        )
    if not innermost or (innermost == 1 and chance(stream, 0.5)):
        return -1
    for place in range(left):
        job, construction.odds[place] = construction.jobs[place], 0.0
        if _candidate_set(shop, construction, machine, job) == innermost:
            option = option_on(shop, job, machine)
            distance = math.fabs(batch.time - shop.options[option].time) if batch.count else 0.0
            construction.odds[place] = construction.appeal[option] / (
                distance + construction.time_step
            )
    return roulette(construction.odds, left, stream)


@entry
def pp_fi(
    shop: Shop, construction: Construction, genes: Genes, stream: Table[RandomStream]
) -> None:
    """Algorithm 1: a machine by its power, then jobs for one batch by their features."""
    batch, left = construction.batches[0], len(construction.jobs)
    for machine in range(len(construction.counts)):
        construction.counts[machine], construction.ages[machine] = 0, 0.0
    while left:
        machine = roulette(construction.machine_odds, len(construction.counts), stream[0])
        clear_contents(batch)
        place = _draw_job(shop, construction, machine, left, stream[0])
        while place >= 0:
            job, left = construction.jobs[place], left - 1
            swap(construction.jobs, place, left)
            include(shop, batch, job, option_on(shop, job, machine))
            assign(genes, job, machine, 2 * construction.counts[machine] + 1)
            place = _draw_job(shop, construction, machine, left, stream[0])
        if batch.count:
            is_due = construction.ages[machine] + batch.time > shop.machines[machine].after
            construction.ages[machine] = batch.time + (
                0.0 if is_due else construction.ages[machine]
            )
            construction.counts[machine] += 1
