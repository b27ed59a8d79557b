"""The main loop of Figure 4."""

from dataclasses import dataclass

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.core.task import Task
from batchshop.heuristics.driver.listings import Listing, options_of
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.empga.breeding import (
    Mating,
    breed,
    new_mating,
    search_neighbourhoods,
)
from batchshop.heuristics.papers.empga.decoding import Decoder, decode, new_decoder
from batchshop.heuristics.papers.evaluator import Evaluator
from batchshop.heuristics.papers.parameters import Empga
from batchshop.heuristics.papers.population import Population, gene_rows, new_population
from batchshop.heuristics.runtime.table import Table


def rescaled_fitness(makespans: Floats) -> Floats:
    """Equations (12) and (13)."""
    fitness = 1 / np.maximum(makespans, 1e-12)
    return np.asarray((fitness - fitness.min()) / (np.ptp(fitness) or 1))


def split_by_hamming_distance(pool: Chromosome, size: int) -> tuple[list[int], list[int]]:
    """Take chromosomes in order for one population, and each one's farthest for the other."""
    is_free = np.ones(len(pool), bool)
    first, second = [], []
    for _ in range(size):
        first.append(int(is_free.argmax()))
        is_free[first[-1]] = False
        distance = (pool != pool[first[-1]]).sum(axis=1)
        second.append(int(np.where(is_free, distance, -1).argmax()))
        is_free[second[-1]] = False
    return first, second


@dataclass
class Island:
    """A population with all that it needs to evolve apart."""

    evaluator: Evaluator
    decoder: Decoder
    mating: Mating
    parents: Population
    children: Population
    rates: tuple[float, float]  # of crossover and mutation

    @property
    def makespans(self) -> Floats:
        return self.parents.points.array["first"]


class Method(PaperMethod[Empga]):
    ENTRIES = (decode, breed, search_neighbourhoods)
    objectives = ("makespan",)

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._size, settings = self.flat.operation_count, self.settings
        self._genes = Table(int, 2 * self._size)
        self._islands = [self._new_island(self.evaluator, settings.crossover, settings.mutation)]
        if settings.two_populations:
            rates = settings.second_crossover, settings.second_mutation
            self._islands.append(self._new_island(self.add_evaluator(), *rates))

    def _new_island(self, evaluator: Evaluator, crossover: float, mutation: float) -> Island:
        size, width = self.settings.population, 2 * self._size
        mating = new_mating(self.flat, self.settings, crossover)
        decoder = new_decoder(self.flat, self.settings.machine_genes_by_place)
        populations = new_population(size, width), new_population(size, width)
        return Island(evaluator, decoder, mating, *populations, (crossover, mutation))

    def random_chromosome(self) -> Chromosome:
        operations = self.flat.operations
        choices = self.rng.integers(operations.option_count.max(), size=self._size)
        return np.concatenate([self.rng.permutation(operations.job), choices]).astype(np.int32)

    def encode(self, listing: Listing) -> Chromosome:
        operations = listing["operation"] - 1
        choices = options_of(self.flat, listing) - self.flat.operations.first_option[operations]
        if not self.settings.machine_genes_by_place:
            choices = choices[np.argsort(operations)]
        return np.concatenate([self.flat.operations.job[operations], choices])

    def decode(self, chromosome: Chromosome) -> None:
        self._makespan(chromosome)

    def _makespan(self, chromosome: Chromosome) -> float:
        self._genes.array[:] = chromosome
        return decode(self.evaluator, self._islands[0].decoder, self._genes)

    def begin(self, starts: list[Chromosome]) -> None:
        settings, size = self.settings, self.settings.population
        self.decode(self.random_chromosome())
        factor = settings.pool_factor if settings.hamming_start else 1
        pool = np.array(
            [self.random_chromosome() for _ in range(2 * size * factor) if not self.halted]
        )
        if self.halted:
            return
        groups = (
            split_by_hamming_distance(pool, size)
            if settings.hamming_start
            else (list(range(size)), list(range(size, 2 * size)))
        )
        for island, group in zip(self._islands, groups, strict=False):
            gene_rows(island.parents)[:] = rows = [*starts, *pool[group]][:size]
            island.makespans[:] = [0 if self.halted else self._makespan(row) for row in rows]

    def evolve(self) -> None:
        self.side_by_side(self._breed, self._islands)
        if len(self._islands) == 2:
            self._immigrate(*self._islands)
            self._immigrate(*reversed(self._islands))
        if self.settings.vns:
            self.side_by_side(self._improve_the_best, self._islands)

    def _breed(self, island: Island) -> None:
        makespans, parents, children = island.makespans, island.parents, island.children
        is_rescaled = self.settings.rescaled_fitness
        fitness = rescaled_fitness(makespans) if is_rescaled else 1 / np.maximum(makespans, 1e-12)
        island.mating.fitness.array[:] = fitness
        breed(island.evaluator, island.decoder, island.mating, parents, children, *island.rates)
        best = int(makespans.argmin())
        gene_rows(children)[0], children.points.array[0] = (
            gene_rows(parents)[best],
            parents.points.array[best],
        )
        island.parents, island.children = children, parents

    def _improve_the_best(self, island: Island) -> None:
        best, keeps_ties = int(island.makespans.argmin()), self.settings.vns_keeps_ties
        search_neighbourhoods(island.evaluator, island.decoder, island.parents, best, keeps_ties)

    def _immigrate(self, source: Island, target: Island) -> None:
        """The worst takes the other best's machine layer if that helps; or plainly, all of it."""
        worst, rows = target.makespans.argmax(), gene_rows(target.parents)
        immigrant = gene_rows(source.parents)[source.makespans.argmin()].copy()
        if self.settings.effective_immigration:
            immigrant[: self._size] = rows[worst, : self._size]
        makespan = self._makespan(immigrant)
        if makespan < target.makespans[worst] or not self.settings.effective_immigration:
            rows[worst], target.makespans[worst] = immigrant, makespan
