"""The six random neighbourhoods of section 4.4, and the six goal-oriented ones of section 4.5."""

import math
from typing import NamedTuple

from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import RandomStream, below, chance
from batchshop.heuristics.kernels.runtime.table import Row, Table
from batchshop.heuristics.kernels.state.shop import option_on
from batchshop.heuristics.papers.batch_lists import (
    assign,
    label_of,
    machine_of,
    swap_batches,
    swap_operations,
    time_on,
)
from batchshop.heuristics.papers.evaluator import Evaluator, batch_stop
from batchshop.heuristics.papers.moabc.decoding import Decoder, decode_genes
from batchshop.heuristics.papers.population import (
    GeneArchive,
    Genes,
    Population,
    archive_genes,
    copy_genes,
    dominates,
    member,
    put,
)

_TRIES = 20  # for two jobs that suit a neighbourhood, and for a feasible neighbour


class JobProfile(Row):
    """Per job, in the solution whose goal-oriented neighbours are being tried."""

    deviation: float
    batch_deviation: float
    is_longest: bool  # exactly one member of each batch


class Colony(NamedTuple):
    archive: GeneArchive
    trial: Table[int]
    profiles: Table[JobProfile]
    machine_ends: Table[float]
    machine_energy: Table[float]


@inlined
def _random_neighbour(genes: Genes, structure: int, stream: RandomStream) -> bool:
    """Structures 0 to 5: swap jobs, insert a job, swap batches; on one machine, then two."""
    a = 1 + below(stream, len(genes) // 2)
    for _ in range(_TRIES):
        b = 1 + below(stream, len(genes) // 2)
        machine, label = machine_of(genes, b), label_of(genes, b)
        is_apart = machine != machine_of(genes, a)
        if is_apart == (structure % 2 == 1) and (is_apart or label != label_of(genes, a)):
            if structure < 2:
                swap_operations(genes, a, b)
            elif structure < 4:
                assign(genes, a, machine, label)
            else:
                swap_batches(genes, machine_of(genes, a), label_of(genes, a), machine, label)
            return True
    return False


@entry
def forage(
    evaluator: Evaluator,
    decoder: Decoder,
    colony: Colony,
    bees: Population,
    visits: Table[int],
    stagnation: Table[int],
    searches: int,
) -> None:
    """Algorithms 3 and 4: search round each source, and change structure unless it gains."""
    evaluation, structure = evaluator.evaluation[0], 0
    for visit in range(len(visits) * searches):
        source, is_feasible = visits[visit // searches], False
        for _ in range(_TRIES):
            if is_feasible or evaluation.halted:
                break
            copy_genes(member(bees, source), colony.trial)
            is_feasible = _random_neighbour(colony.trial, structure, evaluation.stream)
            is_feasible = is_feasible and decode_genes(evaluator, decoder, colony.trial)
        gains = is_feasible and dominates(evaluation.point, bees.points[source])
        if gains or (
            is_feasible
            and not dominates(bees.points[source], evaluation.point)
            and chance(evaluation.stream, 0.5)
        ):
            put(bees, source, colony.trial, evaluation.point)
            stagnation[source] = 0
        structure = structure if gains else (structure + 1) % 6


@kernel
def _profile_jobs(evaluator: Evaluator, colony: Colony) -> None:
    """Read the listing that was just evaluated."""
    shop, first = evaluator.shop, 0
    for machine in range(len(shop.machines)):
        colony.machine_ends[machine], colony.machine_energy[machine] = (
            evaluator.machine_states[machine].free,
            0.0,
        )
    while first < len(evaluator.listing):
        machine, stop = evaluator.listing[first].machine, batch_stop(evaluator, first)
        longest, total = evaluator.listing[first].operation, 0.0
        for index in range(first, stop):
            job = evaluator.listing[index].operation
            row = shop.operations[job]
            colony.profiles[job].deviation = (
                math.fabs(evaluator.ends[job] - row.due) if row.due < math.inf else 0.0
            )
            total += colony.profiles[job].deviation
            longest = (
                job if time_on(shop, job, machine) > time_on(shop, longest, machine) else longest
            )
        for index in range(first, stop):
            job = evaluator.listing[index].operation
            colony.profiles[job].batch_deviation, colony.profiles[job].is_longest = (
                total,
                job == longest,
            )
        option = shop.options[option_on(shop, longest, machine)]
        colony.machine_energy[machine] += option.time * option.power
        first = stop


@inlined
def _extremes(values: Table[float]) -> tuple[int, int]:
    highest = lowest = 0
    for index in range(len(values)):
        highest = index if values[index] > values[highest] else highest
        lowest = index if values[index] < values[lowest] else lowest
    return highest, lowest


@kernel
def _try_swaps(
    evaluator: Evaluator,
    decoder: Decoder,
    colony: Colony,
    genes: Genes,
    job: int,
    machine: int,
    whole: bool,
    exhaustive: bool,
) -> bool:
    """Swap the job, or its whole batch, with each other on the machine (-1: on any).

    Return whether to go on: unless exhaustive, the first feasible swap ends the neighbourhood.
    """
    evaluation, own_machine, own_label = (
        evaluator.evaluation[0],
        machine_of(genes, job),
        label_of(genes, job),
    )
    for other in range(1, len(genes) // 2 + 1):
        there, label = machine_of(genes, other), label_of(genes, other)
        is_apart = there != own_machine or label != own_label
        if (
            not is_apart
            or (machine >= 0 and there != machine)
            or (whole and not colony.profiles[other].is_longest)
        ):
            continue
        if evaluation.halted:
            return False
        copy_genes(genes, colony.trial)
        if whole:
            swap_batches(colony.trial, own_machine, own_label, there, label)
        else:
            swap_operations(colony.trial, job, other)
        if decode_genes(evaluator, decoder, colony.trial):
            archive_genes(colony.archive, colony.trial, evaluation.point, evaluation.stream)
            if not exhaustive:
                return False
    return True


@entry
def search_goals(
    evaluator: Evaluator, decoder: Decoder, colony: Colony, front: Population, exhaustive: bool
) -> None:
    """For makespan, energy and earliness-tardiness in turn: swap jobs, then swap batches."""
    profiles = colony.profiles
    for index in range(len(front.points)):
        genes = member(front, index)
        if evaluator.evaluation[0].halted or not decode_genes(evaluator, decoder, genes):
            return
        _profile_jobs(evaluator, colony)
        for structure in range(4):
            most, least = _extremes(colony.machine_ends if structure < 2 else colony.machine_energy)
            for job in range(1, len(profiles)):
                is_chosen = (
                    most != least and profiles[job].is_longest and machine_of(genes, job) == most
                )
                if is_chosen and not _try_swaps(
                    evaluator, decoder, colony, genes, job, least, structure % 2 == 1, exhaustive
                ):
                    break
        worst = in_worst_batch = 1
        for job in range(1, len(profiles)):
            worst = job if profiles[job].deviation > profiles[worst].deviation else worst
            is_worse = profiles[job].batch_deviation > profiles[in_worst_batch].batch_deviation
            in_worst_batch = job if is_worse else in_worst_batch
        _try_swaps(
            evaluator, decoder, colony, genes, worst, machine_of(genes, worst), False, exhaustive
        )
        _try_swaps(evaluator, decoder, colony, genes, in_worst_batch, -1, True, exhaustive)
