"""Section 4.4: the six random neighbourhoods of the employed bees and the onlookers."""

from batchshop.heuristics.papers.batch_lists import (
    assign,
    label_of,
    machine_of,
    swap_batches,
    swap_operations,
)
from batchshop.heuristics.papers.evaluator import Evaluator, is_halted
from batchshop.heuristics.papers.moabc.decoding import Decoder, decode_genes
from batchshop.heuristics.papers.population import (
    Genes,
    Population,
    copy_genes,
    dominates,
    member,
    put,
)
from batchshop.heuristics.runtime.compiling import entry, inlined
from batchshop.heuristics.runtime.randomness import RandomStream, below, chance
from batchshop.heuristics.runtime.table import Table

NEIGHBOURHOODS = 6
_TRIES = 20  # for two jobs that suit a neighbourhood, and for a feasible neighbour


@inlined
def random_neighbour(genes: Genes, structure: int, stream: RandomStream) -> bool:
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
    trial: Genes,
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
            if is_feasible or is_halted(evaluator):
                break
            copy_genes(member(bees, source), trial)
            is_feasible = random_neighbour(trial, structure, evaluation.stream)
            is_feasible = is_feasible and decode_genes(evaluator, decoder, trial)
        gains = is_feasible and dominates(evaluation.point, bees.points[source])
        if gains or (
            is_feasible
            and not dominates(bees.points[source], evaluation.point)
            and chance(evaluation.stream, 0.5)
        ):
            put(bees, source, trial, evaluation.point)
        if gains:  # The shifts' coin makes most sources move sideways in every generation.
            stagnation[source] = 0
        structure = structure if gains else (structure + 1) % NEIGHBOURHOODS
