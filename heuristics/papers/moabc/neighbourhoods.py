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
from batchshop.heuristics.papers.evaluator import Judge, batch_stop
from batchshop.heuristics.papers.moabc.decoding import Hive, decode_genes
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


class Survey(Row):
    """Per job, in the solution whose goal-oriented neighbours are being tried."""

    deviation: float
    batch_deviation: float
    is_longest: bool  # exactly one member of each batch


class Colony(NamedTuple):
    archive: GeneArchive
    trial: Table[int]
    survey: Table[Survey]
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
    judge: Judge,
    hive: Hive,
    colony: Colony,
    bees: Population,
    visits: Table[int],
    stagnation: Table[int],
    searches: int,
) -> None:
    """Algorithms 3 and 4: search round each source, and change structure unless it gains."""
    verdict, structure = judge.verdict[0], 0
    for visit in range(len(visits) * searches):
        source, is_feasible = visits[visit // searches], False
        for _ in range(_TRIES):
            if is_feasible or verdict.halted:
                break
            copy_genes(member(bees, source), colony.trial)
            is_feasible = _random_neighbour(colony.trial, structure, verdict.stream)
            is_feasible = is_feasible and decode_genes(judge, hive, colony.trial)
        gains = is_feasible and dominates(verdict.point, bees.points[source])
        if gains or (
            is_feasible
            and not dominates(bees.points[source], verdict.point)
            and chance(verdict.stream, 0.5)
        ):
            put(bees, source, colony.trial, verdict.point)
            stagnation[source] = 0
        structure = structure if gains else (structure + 1) % 6


@kernel
def _take_survey(judge: Judge, colony: Colony) -> None:
    """Read the listing that was just scored."""
    shop, first = judge.shop, 0
    for machine in range(len(shop.machines)):
        colony.machine_ends[machine], colony.machine_energy[machine] = (
            judge.clocks[machine].free,
            0.0,
        )
    while first < len(judge.listing):
        machine, stop = judge.listing[first].machine, batch_stop(judge, first)
        longest, total = judge.listing[first].operation, 0.0
        for index in range(first, stop):
            job = judge.listing[index].operation
            row = shop.operations[job]
            colony.survey[job].deviation = (
                math.fabs(judge.ends[job] - row.due) if row.due < math.inf else 0.0
            )
            total += colony.survey[job].deviation
            longest = (
                job if time_on(shop, job, machine) > time_on(shop, longest, machine) else longest
            )
        for index in range(first, stop):
            job = judge.listing[index].operation
            colony.survey[job].batch_deviation, colony.survey[job].is_longest = (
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
    judge: Judge,
    hive: Hive,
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
    verdict, own_machine, own_label = judge.verdict[0], machine_of(genes, job), label_of(genes, job)
    for other in range(1, len(genes) // 2 + 1):
        there, label = machine_of(genes, other), label_of(genes, other)
        is_apart = there != own_machine or label != own_label
        if (
            not is_apart
            or (machine >= 0 and there != machine)
            or (whole and not colony.survey[other].is_longest)
        ):
            continue
        if verdict.halted:
            return False
        copy_genes(genes, colony.trial)
        if whole:
            swap_batches(colony.trial, own_machine, own_label, there, label)
        else:
            swap_operations(colony.trial, job, other)
        if decode_genes(judge, hive, colony.trial):
            archive_genes(colony.archive, colony.trial, verdict.point, verdict.stream)
            if not exhaustive:
                return False
    return True


@entry
def search_goals(
    judge: Judge, hive: Hive, colony: Colony, front: Population, exhaustive: bool
) -> None:
    """For makespan, energy and earliness-tardiness in turn: swap jobs, then swap batches."""
    survey = colony.survey
    for index in range(len(front.points)):
        genes = member(front, index)
        if judge.verdict[0].halted or not decode_genes(judge, hive, genes):
            return
        _take_survey(judge, colony)
        for structure in range(4):
            most, least = _extremes(colony.machine_ends if structure < 2 else colony.machine_energy)
            for job in range(1, len(survey)):
                is_chosen = (
                    most != least and survey[job].is_longest and machine_of(genes, job) == most
                )
                if is_chosen and not _try_swaps(
                    judge, hive, colony, genes, job, least, structure % 2 == 1, exhaustive
                ):
                    break
        worst = in_worst_batch = 1
        for job in range(1, len(survey)):
            worst = job if survey[job].deviation > survey[worst].deviation else worst
            is_worse = survey[job].batch_deviation > survey[in_worst_batch].batch_deviation
            in_worst_batch = job if is_worse else in_worst_batch
        _try_swaps(judge, hive, colony, genes, worst, machine_of(genes, worst), False, exhaustive)
        _try_swaps(judge, hive, colony, genes, in_worst_batch, -1, True, exhaustive)
