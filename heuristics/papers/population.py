"""Chromosomes with their values, as a population or as a Pareto archive."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.driver.elite import Elite, Point, covers, enter, new_elite
from batchshop.heuristics.papers.evaluator import Evaluator
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Table, part

Genes = Table[int]


class Population(NamedTuple):
    genes: Table[int]
    points: Table[Point]
    width: int


class GeneArchive(NamedTuple):
    elite: Elite
    genes: Table[int]
    width: int


def new_population(size: int, width: int) -> Population:
    return Population(Table(int, size * width), Table(Point, size), width)


def new_archive(size: int, width: int) -> GeneArchive:
    return GeneArchive(new_elite(size, 0), Table(int, size * width), width)


def gene_rows(holder: Population | GeneArchive) -> np.ndarray:
    """Return a view with a row per chromosome."""
    return holder.genes.array.reshape(-1, holder.width)


def values_of(population: Population) -> Floats:
    return np.column_stack([population.points.array[name] for name in ("first", "second", "third")])


def members_of(archive: GeneArchive) -> Population:
    """Return a copy that stays as it is while the archive changes."""
    points = archive.elite.points.array[: archive.elite.tally[0].count]
    members = new_population(len(points), archive.width)
    members.points.array[:], gene_rows(members)[:] = points, gene_rows(archive)[points["shelf"]]
    return members


@inlined
def member(population: Population, index: int) -> Genes:
    return part(population.genes, index, population.width)


@inlined
def copy_genes(source: Genes, target: Genes) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def put(population: Population, index: int, genes: Genes, point: Point) -> None:
    copy_genes(genes, member(population, index))
    population.points[index] = point


@inlined
def dominates(a: Point, b: Point) -> bool:
    return covers(a, b) and not covers(b, a)


@kernel
def archive_genes(archive: GeneArchive, genes: Genes, point: Point, stream: RandomStream) -> bool:
    """Return whether the chromosome was new and non-dominated."""
    shelf = enter(archive.elite, point.first, point.second, point.third, stream)
    if shelf >= 0:
        copy_genes(genes, part(archive.genes, shelf, archive.width))
    return shelf >= 0


@entry
def archive_all(evaluator: Evaluator, archive: GeneArchive, population: Population) -> None:
    stream = evaluator.evaluation[0].stream
    for index in range(len(population.points)):
        archive_genes(archive, member(population, index), population.points[index], stream)
