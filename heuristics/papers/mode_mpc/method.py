"""The main loop of Algorithm 5."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Ints
from batchshop.core.task import Task
from batchshop.heuristics.driver.elite import Point, elite_values, rescale
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.evaluator import Evaluator
from batchshop.heuristics.papers.mode_mpc.decoding import (
    LEAST_ENERGY,
    LEAST_TIME,
    Decoder,
    Rules,
    decode,
    new_decoder,
)
from batchshop.heuristics.papers.mode_mpc.variation import (
    Subpopulation,
    breed,
    search_neighbourhoods,
)
from batchshop.heuristics.papers.parameters import ModeMpc
from batchshop.heuristics.papers.population import (
    archive_all,
    gene_rows,
    members_of,
    new_archive,
    new_population,
    values_of,
)
from batchshop.heuristics.runtime.table import Table


def _rules_by_population(setting: str) -> list[Rules]:
    groups = ["12", "34"] if setting == "both" else [setting]
    return [Rules(int(group[0]), int(group[-1])) for group in groups]


class Island(NamedTuple):
    evaluator: Evaluator
    decoder: Decoder
    subpopulation: Subpopulation


class Method(PaperMethod[ModeMpc]):
    ENTRIES = (decode, breed, search_neighbourhoods, archive_all)
    objectives = ("makespan", "energy")

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._size = self.flat.operation_count
        self._decoder, self._genes = new_decoder(self.shop), Table(int, 2 * self._size)
        groups = _rules_by_population(self.settings.rules)
        self._rules = Rules(groups[0].first, groups[-1].last)
        self._islands = [
            Island(self.add_evaluator(), new_decoder(self.shop), self._new_subpopulation(rules))
            for rules in groups
        ]

    def _new_subpopulation(self, rules: Rules) -> Subpopulation:
        settings, width = self.settings, 2 * self._size
        population, archive = (
            new_population(settings.population, width),
            new_archive(settings.archive, width),
        )
        scratch, is_taken = new_population(3, width), Table(bool, self._size + 1)
        return Subpopulation(population, archive, rules, scratch, is_taken, Table(Point, 2))

    def random_chromosome(self) -> Chromosome:
        return self._with_random_machines(self.rng.permutation(self._size))

    def _with_random_machines(self, jobs: Ints) -> Chromosome:
        operations = self.flat.operations
        options = operations.first_option[jobs] + self.rng.integers(operations.option_count[jobs])
        return np.concatenate([jobs + 1, self.flat.options.machine[options]])

    def encode(self, listing: Listing) -> Chromosome:
        return np.concatenate([listing["operation"], listing["machine"]])

    def decode(self, chromosome: Chromosome) -> None:
        self._decode_by(chromosome, self._rules)

    def _decode_by(self, chromosome: Chromosome, rules: Rules) -> None:
        self._genes.array[:] = chromosome
        decode(self.evaluator, self._decoder, self._genes, rules)

    def begin(self, starts: list[Chromosome]) -> None:
        settings = self.settings
        by_arrival = np.argsort(self.flat.jobs.release, kind="stable")  # AFGF
        by_size = np.argsort(-self.flat.operations.size, kind="stable")  # LSPB
        seeds = [
            (self._with_random_machines(order), Rules(rule, rule))
            for order in (by_arrival, by_size) * settings.heuristic_start
            for rule in (LEAST_TIME, LEAST_ENERGY)
        ]
        for _, _, subpopulation in self._islands:
            rules = subpopulation.rules
            given = [*seeds, *((start, Rules(rules.last, rules.last)) for start in starts)]
            for index in self.rng.permutation(settings.population).tolist():
                self._decode_by(*(given.pop() if given else (self.random_chromosome(), rules)))
                gene_rows(subpopulation.population)[index] = self._genes.array
                subpopulation.population.points.array[index] = self.point
                if self.halted:
                    return
            archive_all(self.evaluator, subpopulation.archive, subpopulation.population)

    def evolve(self) -> None:
        self.side_by_side(self._evolve_apart, self._islands)
        if (self.generation + 1) % self.settings.exchange_every == 0:
            fronts = [members_of(island.subpopulation.archive) for island in self._islands]
            for island, front in zip(self._islands, reversed(fronts), strict=True):
                archive_all(island.evaluator, island.subpopulation.archive, front)

    def notes(self) -> list[str]:
        every = self.settings.exchange_every
        if len(self._islands) == 1 or not self.halted or self.generation > every:
            return []
        return [
            f"MODE/MPC ended after {self.generation} generation(s), so its populations never bred "
            f"from each other's archive: they exchange every {every}. The paper runs 600."
        ]

    def _evolve_apart(self, island: Island) -> None:
        (evaluator, decoder, subpopulation), settings = island, self.settings
        values = np.vstack(
            [values_of(subpopulation.population), elite_values(subpopulation.archive.elite, 3)]
        )
        ideal, scale = values.min(axis=0), 1 / np.maximum(np.ptp(values, axis=0), 1e-9)
        subpopulation.frame.fill(first=[ideal[0], scale[0]], second=[ideal[1], scale[1]])
        breed(evaluator, decoder, subpopulation, settings.scale_factor, settings.neighbours)
        rescale(subpopulation.archive.elite)
        archive_all(evaluator, subpopulation.archive, subpopulation.population)
        if settings.vns:
            search_neighbourhoods(
                evaluator,
                decoder,
                subpopulation,
                members_of(subpopulation.archive),
                settings.vns_tries,
            )
