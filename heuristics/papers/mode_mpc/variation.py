"""Mutation with repair, two-point crossover, replacement and the neighbourhood search."""

from typing import NamedTuple

from batchshop.heuristics.kernels.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.kernels.runtime.randomness import RandomStream, below
from batchshop.heuristics.kernels.runtime.table import Table, part
from batchshop.heuristics.kernels.state.elite import Point
from batchshop.heuristics.kernels.state.shop import Shop, option_on
from batchshop.heuristics.papers.evaluator import Judge
from batchshop.heuristics.papers.mode_mpc.decoding import Bay, decode_by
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


class Tribe(NamedTuple):
    population: Population
    archive: GeneArchive
    first_rule: int  # it decodes by this rule or the next, at even odds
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
    shop: Shop, bay: Bay, base: Genes, plus: Genes, minus: Genes, factor: float, variant: Genes
) -> None:
    """Equation (13), made legal by ranking each half (Algorithm 2)."""
    size = len(variant) // 2
    for half in range(2):
        for place in range(size):
            gene = half * size + place
            bay.order[place], bay.keys[place] = (
                place,
                base[gene] + factor * (plus[gene] - minus[gene]),
            )
        sort_by(bay.order, size, bay.keys)
        for rank in range(size):
            place = bay.order[rank]
            variant[half * size + place] = (
                _legal_machine(shop, variant[place], rank + 1) if half else rank + 1
            )


@kernel
def cross(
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
def _tchebycheff(tribe: Tribe, index: int, point: Point) -> float:
    weight, ideal, scale = (
        index / (len(tribe.population.points) - 1),
        tribe.frame[0],
        tribe.frame[1],
    )
    by_time = max(weight, 1e-3) * (point.first - ideal.first) * scale.first
    return max(by_time, max(1 - weight, 1e-3) * (point.second - ideal.second) * scale.second)


@inlined
def _three_parents(tribe: Tribe, stream: RandomStream) -> tuple[Genes, Genes, Genes]:
    """Three different members of the archive, made up from the population if it has fewer."""
    count = tribe.archive.elite.tally[0].count
    pool = max(count, 3)
    a, b, c = below(stream, pool), below(stream, pool - 1), below(stream, pool - 2)
    b += b >= a
    c += c >= min(a, b)
    c += c >= max(a, b)
    return _parent(tribe, a, stream), _parent(tribe, b, stream), _parent(tribe, c, stream)


@inlined
def _parent(tribe: Tribe, index: int, stream: RandomStream) -> Genes:
    archive = tribe.archive
    if index < archive.elite.tally[0].count:
        return part(archive.genes, archive.elite.points[index].shelf, archive.width)
    return member(tribe.population, below(stream, len(tribe.population.points)))


@entry
def breed(judge: Judge, bay: Bay, tribe: Tribe, factor: float, neighbours: int) -> None:
    """Algorithm 5, step 2.1: each member's two children may replace it and its neighbours."""
    population, verdict = tribe.population, judge.verdict[0]
    stream, size, variant = verdict.stream, len(population.points), member(tribe.scratch, 0)
    for index in range(size):
        if verdict.halted:
            return
        base, plus, minus = _three_parents(tribe, stream)
        mutate(judge.shop, bay, base, plus, minus, factor, variant)
        a, b, own = (
            below(stream, len(variant)),
            below(stream, len(variant)),
            member(population, index),
        )
        cross(
            judge.shop, tribe.is_taken, own, variant, min(a, b), max(a, b), member(tribe.scratch, 1)
        )
        cross(
            judge.shop, tribe.is_taken, variant, own, min(a, b), max(a, b), member(tribe.scratch, 2)
        )
        for number in range(1, 3):
            child, ideal = member(tribe.scratch, number), tribe.frame[0]
            decode_by(judge, bay, child, tribe.first_rule + below(stream, 2))
            ideal.first, ideal.second = (
                min(ideal.first, verdict.point.first),
                min(ideal.second, verdict.point.second),
            )
            first = max(0, min(index - neighbours // 2, size - neighbours))
            for other in range(first, min(size, first + neighbours)):
                if _tchebycheff(tribe, other, verdict.point) < _tchebycheff(
                    tribe, other, population.points[other]
                ):
                    put(population, other, child, verdict.point)


@inlined
def _disturb(genes: Genes, neighbourhood: int, stream: RandomStream) -> None:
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
    judge: Judge, bay: Bay, tribe: Tribe, front: Population, tries: int
) -> None:
    """Algorithm 4 on each member of the front: a neighbourhood ends with its first success."""
    verdict, trial = judge.verdict[0], member(tribe.scratch, 0)
    for index in range(len(front.points)):
        for neighbourhood in range(3):
            for _ in range(tries):
                if verdict.halted:
                    return
                copy_genes(member(front, index), trial)
                _disturb(trial, neighbourhood, verdict.stream)
                decode_by(judge, bay, trial, tribe.first_rule + below(verdict.stream, 2))
                is_new = archive_genes(tribe.archive, trial, verdict.point, verdict.stream)
                is_better = dominates(verdict.point, front.points[index])
                if is_better:
                    put(front, index, trial, verdict.point)
                if is_new or is_better:
                    break
