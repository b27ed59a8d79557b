"""Section 4.5: the six goal-oriented neighbourhoods, which feed the Pareto archive."""

import math
from typing import NamedTuple

from batchshop.heuristics.papers.batch_lists import (
    label_of,
    machine_of,
    swap_batches,
    swap_operations,
    time_on,
)
from batchshop.heuristics.papers.evaluator import Evaluator, batch_stop, is_halted
from batchshop.heuristics.papers.moabc.decoding import Decoder, decode_genes
from batchshop.heuristics.papers.population import (
    GeneArchive,
    Genes,
    Population,
    archive_genes,
    copy_genes,
    member,
)
from batchshop.heuristics.rules.shop import option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import below
from batchshop.heuristics.runtime.table import Row, Table

GOALS = range(6)
MAKESPAN_JOBS, MAKESPAN_BATCHES, ENERGY_JOBS, ENERGY_BATCHES, DUE_JOB, DUE_BATCH = GOALS
_ANY_MACHINE = -1


class JobProfile(Row):
    """Per job, in the solution whose goal-oriented neighbours are being tried."""

    deviation: float
    batch_deviation: float
    is_longest: bool  # exactly one member of each batch


class GoalSearch(NamedTuple):
    archive: GeneArchive
    trial: Table[int]
    profiles: Table[JobProfile]
    machine_ends: Table[float]
    machine_energy: Table[float]
    is_exhaustive: bool  # or else the first feasible swap ends a neighbourhood


@kernel
def _profile_jobs(evaluator: Evaluator, search: GoalSearch) -> None:
    """Read the listing that was just evaluated."""
    shop, first = evaluator.shop, 0
    for machine in range(len(shop.machines)):
        search.machine_ends[machine], search.machine_energy[machine] = (
            evaluator.machine_states[machine].free,
            0.0,
        )
    while first < len(evaluator.listing):
        machine, stop = evaluator.listing[first].machine, batch_stop(evaluator, first)
        longest, total = evaluator.listing[first].operation, 0.0
        for index in range(first, stop):
            job = evaluator.listing[index].operation
            row = shop.operations[job]
            search.profiles[job].deviation = (
                math.fabs(evaluator.ends[job] - row.due) if row.due < math.inf else 0.0
            )
            total += search.profiles[job].deviation
            longest = (
                job if time_on(shop, job, machine) > time_on(shop, longest, machine) else longest
            )
        for index in range(first, stop):
            job = evaluator.listing[index].operation
            search.profiles[job].batch_deviation, search.profiles[job].is_longest = (
                total,
                job == longest,
            )
        option = shop.options[option_on(shop, longest, machine)]
        search.machine_energy[machine] += option.time * option.power
        first = stop


@inlined
def _extremes(values: Table[float]) -> tuple[int, int]:
    highest = lowest = 0
    for index in range(len(values)):
        highest = index if values[index] > values[highest] else highest
        lowest = index if values[index] < values[lowest] else lowest
    return highest, lowest


@inlined
def _first_job(evaluator: Evaluator, search: GoalSearch) -> int:
    """Counted from 0. A scan that ends early starts anywhere, or it would repeat one swap."""
    count = len(evaluator.listing)
    return 0 if search.is_exhaustive else below(evaluator.evaluation[0].stream, count)


@kernel
def _try_swaps(
    evaluator: Evaluator,
    decoder: Decoder,
    search: GoalSearch,
    genes: Genes,
    job: int,
    machine: int,
    whole: bool,
) -> bool:
    """Swap the job, or its whole batch, with each other on the machine. Say whether to go on."""
    evaluation, count = evaluator.evaluation[0], len(evaluator.listing)
    own_machine, own_label = machine_of(genes, job), label_of(genes, job)
    first = _first_job(evaluator, search)
    for place in range(first, first + count):
        other = 1 + place % count
        there, label = machine_of(genes, other), label_of(genes, other)
        is_apart = there != own_machine or label != own_label
        is_elsewhere = machine != _ANY_MACHINE and there != machine
        if not is_apart or is_elsewhere or (whole and not search.profiles[other].is_longest):
            continue
        if is_halted(evaluator):
            return False
        copy_genes(genes, search.trial)
        if whole:
            swap_batches(search.trial, own_machine, own_label, there, label)
        else:
            swap_operations(search.trial, job, other)
        if decode_genes(evaluator, decoder, search.trial):
            archive_genes(search.archive, search.trial, evaluation.point, evaluation.stream)
            if not search.is_exhaustive:
                return False
    return True


@inlined
def _balance_machines(
    evaluator: Evaluator, decoder: Decoder, search: GoalSearch, genes: Genes, goal: int
) -> None:
    """Swap each batch of the most loaded machine, or its longest job, with the least loaded's."""
    most, least = _extremes(search.machine_ends if goal < ENERGY_JOBS else search.machine_energy)
    whole = (goal == MAKESPAN_BATCHES) | (goal == ENERGY_BATCHES)
    first, count = _first_job(evaluator, search), len(evaluator.listing)
    for place in range(first, first + count * (most != least)):
        job = 1 + place % count
        is_chosen = search.profiles[job].is_longest and machine_of(genes, job) == most
        if is_chosen and not _try_swaps(evaluator, decoder, search, genes, job, least, whole):
            return


@inlined
def _least_punctual(profiles: Table[JobProfile], by_batch: bool) -> int:
    worst, most = 1, 0.0
    for job in range(1, len(profiles)):
        deviation = profiles[job].batch_deviation if by_batch else profiles[job].deviation
        worst, most = (job, deviation) if deviation > most else (worst, most)
    return worst


@entry
def search_goals(
    evaluator: Evaluator, decoder: Decoder, search: GoalSearch, front: Population, goals: Table[int]
) -> None:
    """Algorithm 4, lines 18 to 22."""
    for index in range(len(front.points)):
        genes = member(front, index)
        if is_halted(evaluator) or not decode_genes(evaluator, decoder, genes):
            return
        _profile_jobs(evaluator, search)
        for number in range(len(goals)):
            if goals[number] < DUE_JOB:
                _balance_machines(evaluator, decoder, search, genes, goals[number])
            else:
                whole = goals[number] == DUE_BATCH
                job = _least_punctual(search.profiles, whole)
                machine = _ANY_MACHINE if whole else machine_of(genes, job)
                _try_swaps(evaluator, decoder, search, genes, job, machine, whole)
