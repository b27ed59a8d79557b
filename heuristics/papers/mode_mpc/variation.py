"""Mutation with repair, two-point crossover, replacement and the neighbourhood search."""

from typing import NamedTuple

from batchshop.heuristics.driver.elite import Point
from batchshop.heuristics.papers.evaluator import Evaluator, is_halted
from batchshop.heuristics.papers.mode_mpc.decoding import Decoder, Rules, decode_by
from batchshop.heuristics.papers.operators import move, reverse, sort_by, swap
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
from batchshop.heuristics.rules.shop import Shop, option_on
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream, below
from batchshop.heuristics.runtime.table import Table, part


class Subpopulation(NamedTuple):
    population: Population
    archive: GeneArchive
    rules: Rules
    scratch: Population  # the variant and two children
    is_taken: Table[bool]
    frame: Table[Point]  # the ideal point, and one over each objective's range


@inlined
def _legal_machine(shop: Shop, job: int, number: int) -> int:
    """Algorithm 2, step 2.2: count round the job's eligible machines."""
    row = shop.operations[job]
    return shop.options[row.first_option + number % row.option_count].machine


@kernel
def mutate(
    shop: Shop,
    decoder: Decoder,
    base: Genes,
    plus: Genes,
    minus: Genes,
    factor: float,
    variant: Genes,
) -> None:
    """Equation (13), made legal by ranking each half (Algorithm 2)."""
    size = len(variant) // 2
    for half in range(2):
        for place in range(size):
            gene = half * size + place
            decoder.order[place], decoder.keys[place] = (
                place,
                base[gene] + factor * (plus[gene] - minus[gene]),
            )
        sort_by(decoder.order, size, decoder.keys)
        for rank in range(size):
            place = decoder.order[rank]
            variant[half * size + place] = (
                _legal_machine(shop, variant[place], rank + 1) if half else rank + 1
            )


@kernel
def cross_at_two_points(
    shop: Shop, is_taken: Table[bool], outer: Genes, inner: Genes, low: int, high: int, child: Genes
) -> None:
    """Take places low to high from `inner`. The other jobs keep `outer`'s order."""
    size = len(child) // 2
    for place in range(size):
        is_taken[inner[place]] = low <= place <= high
    source = 0
    for place in range(size):
        if low <= place <= high:
            child[place] = inner[place]
        else:
            while is_taken[outer[source]]:
                source += 1
            child[place], source = outer[source], source + 1
        machine = (inner if low <= size + place <= high else outer)[size + place]
        is_legal = option_on(shop, child[place], machine) >= 0
        child[size + place] = machine if is_legal else _legal_machine(shop, child[place], machine)


@inlined
def _tchebycheff(subpopulation: Subpopulation, index: int, point: Point) -> float:
    weight, ideal, scale = (
        index / (len(subpopulation.population.points) - 1),
        subpopulation.frame[0],
        subpopulation.frame[1],
    )
    by_time = max(weight, 1e-3) * (point.first - ideal.first) * scale.first
    return max(by_time, max(1 - weight, 1e-3) * (point.second - ideal.second) * scale.second)


@inlined
def _three_parents(
    subpopulation: Subpopulation, stream: RandomStream
) -> tuple[Genes, Genes, Genes]:
    """Three different members of the archive, made up from the population if it has fewer."""
    count = subpopulation.archive.elite.tally[0].count
    pool = max(count, 3)
    a, b, c = below(stream, pool), below(stream, pool - 1), below(stream, pool - 2)
    b += b >= a
    c += c >= min(a, b)
    c += c >= max(a, b)
    return (
        _parent(subpopulation, a, stream),
        _parent(subpopulation, b, stream),
        _parent(subpopulation, c, stream),
    )


@inlined
def _parent(subpopulation: Subpopulation, index: int, stream: RandomStream) -> Genes:
    archive = subpopulation.archive
    if index < archive.elite.tally[0].count:
        return part(archive.genes, archive.elite.points[index].shelf, archive.width)
    return member(subpopulation.population, below(stream, len(subpopulation.population.points)))


@entry
def breed(
    evaluator: Evaluator,
    decoder: Decoder,
    subpopulation: Subpopulation,
    factor: float,
    neighbours: int,
) -> None:
    """Algorithm 5, step 2.1: each member's two children may replace it and its neighbours."""
    population, evaluation = subpopulation.population, evaluator.evaluation[0]
    stream, size, variant = (
        evaluation.stream,
        len(population.points),
        member(subpopulation.scratch, 0),
    )
    for index in range(size):
        if is_halted(evaluator):
            return
        base, plus, minus = _three_parents(subpopulation, stream)
        mutate(evaluator.shop, decoder, base, plus, minus, factor, variant)
        a, b, own = (
            below(stream, len(variant)),
            below(stream, len(variant)),
            member(population, index),
        )
        cross_at_two_points(
            evaluator.shop,
            subpopulation.is_taken,
            own,
            variant,
            min(a, b),
            max(a, b),
            member(subpopulation.scratch, 1),
        )
        cross_at_two_points(
            evaluator.shop,
            subpopulation.is_taken,
            variant,
            own,
            min(a, b),
            max(a, b),
            member(subpopulation.scratch, 2),
        )
        for number in range(1, 3):
            child, ideal = member(subpopulation.scratch, number), subpopulation.frame[0]
            decode_by(evaluator, decoder, child, subpopulation.rules)
            ideal.first, ideal.second = (
                min(ideal.first, evaluation.point.first),
                min(ideal.second, evaluation.point.second),
            )
            first = max(0, min(index - neighbours // 2, size - neighbours))
            for other in range(first, min(size, first + neighbours)):
                if _tchebycheff(subpopulation, other, evaluation.point) < _tchebycheff(
                    subpopulation, other, population.points[other]
                ):
                    put(population, other, child, evaluation.point)


@inlined
def disturb(genes: Genes, neighbourhood: int, stream: RandomStream) -> None:
    """Swap, insert or reverse. Each job takes its machine along."""
    size = len(genes) // 2
    a, b = below(stream, size), below(stream, size)
    for half in range(2):
        layer = part(genes, half, size)
        if neighbourhood == 0:
            swap(layer, a, b)
        elif neighbourhood == 1:
            move(layer, a, b)
        else:
            reverse(layer, min(a, b), max(a, b))


@entry
def search_neighbourhoods(
    evaluator: Evaluator,
    decoder: Decoder,
    subpopulation: Subpopulation,
    front: Population,
    tries: int,
) -> None:
    """Algorithm 4 on each member of the front: a neighbourhood ends with its first success."""
    evaluation, trial = evaluator.evaluation[0], member(subpopulation.scratch, 0)
    for index in range(len(front.points)):
        for neighbourhood in range(3):
            for _ in range(tries):
                if is_halted(evaluator):
                    return
                copy_genes(member(front, index), trial)
                disturb(trial, neighbourhood, evaluation.stream)
                decode_by(evaluator, decoder, trial, subpopulation.rules)
                is_new = archive_genes(
                    subpopulation.archive, trial, evaluation.point, evaluation.stream
                )
                is_better = dominates(evaluation.point, front.points[index])
                if is_better:
                    put(front, index, trial, evaluation.point)
                if is_new or is_better:
                    break
