"""The main loop of Figure 2: employed bees, onlookers and scouts."""

import moocore
import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.objectives import measures_used
from batchshop.core.task import Task
from batchshop.heuristics.driver.elite import rescale
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.batch_lists import genes_of, require_allowed
from batchshop.heuristics.papers.moabc.decoding import decode, new_decoder
from batchshop.heuristics.papers.moabc.goal_search import (
    GOALS,
    GoalSearch,
    JobProfile,
    search_goals,
)
from batchshop.heuristics.papers.moabc.neighbourhoods import forage
from batchshop.heuristics.papers.moabc.starts import first_fit, new_construction, pp_fi
from batchshop.heuristics.papers.parameters import Moabc
from batchshop.heuristics.papers.population import (
    archive_all,
    gene_rows,
    members_of,
    new_archive,
    new_population,
    values_of,
)
from batchshop.heuristics.runtime.table import Table

_LONG_MAKESPANS = (
    "As in its paper, MOABC's decoder delays each batch to its due dates by a coin, which can "
    "make every makespan several times too long. moabc:shift_by_schedule=true finds short ones."
)


def _normalised(values: Floats) -> Floats:
    return np.asarray((values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-12))


def hypervolume_shares(values: Floats, margin: float) -> Floats:
    """Equations (29) to (31): each source's own box, up to a reference beyond the worst."""
    volumes = np.prod(1 + margin - _normalised(values), axis=1) + 1e-12
    return np.asarray(volumes / volumes.sum())


class Method(PaperMethod[Moabc]):
    ENTRIES = (decode, first_fit, pp_fi, forage, search_goals, archive_all)
    objectives = ("makespan", "earliness_tardiness", "energy")

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        flat, settings, width = self.flat, self.settings, 2 * self.flat.operation_count
        self._decoder, self._construction = (
            new_decoder(flat, self.shop, settings),
            new_construction(flat, self.shop),
        )
        self._genes, self._bees = Table(int, width), new_population(settings.population, width)
        self._stagnation = Table(int, settings.population)
        self._goal_search = GoalSearch(
            new_archive(settings.archive, width),
            Table(int, width),
            Table(JobProfile, flat.operation_count + 1),
            Table(float, flat.machine_count),
            Table(float, flat.machine_count),
            settings.exhaustive_goal_search,
        )
        self.scouts = 0

    def random_chromosome(self) -> Chromosome:
        return self._constructed(by_features=self.rng.random() >= self.settings.first_fit_share)

    def _constructed(self, by_features: bool) -> Chromosome:
        heuristic = pp_fi if by_features and self.settings.pp_fi else first_fit
        heuristic(self.shop, self._construction, self._genes, self.stream)
        return self._genes.array.copy()

    def encode(self, listing: Listing) -> Chromosome:
        return genes_of(listing)

    def decode(self, chromosome: Chromosome) -> None:
        self._genes.array[:] = chromosome
        require_allowed(decode(self.evaluator, self._decoder, self._genes))

    def begin(self, starts: list[Chromosome]) -> None:
        size = self.settings.population
        for index in range(size):
            by_features = index >= self.settings.first_fit_share * size
            self._settle(index, starts.pop() if starts else self._constructed(by_features))
            if self.halted:
                return
        archive_all(self.evaluator, self._goal_search.archive, self._bees)

    def evolve(self) -> None:
        settings, archive = self.settings, self._goal_search.archive
        self._stagnation.array += 1
        self._forage(np.arange(settings.population))
        self._forage(
            self.rng.choice(settings.population, settings.population, p=self._onlooker_odds())
        )
        rescale(archive.elite)
        archive_all(self.evaluator, archive, self._bees)
        if settings.goal_search:
            goals = Table.of(int, GOALS)
            search_goals(
                self.evaluator, self._decoder, self._goal_search, members_of(archive), goals
            )
        if settings.sorted_survival:
            self._keep_the_best()
        for index in np.flatnonzero(self._stagnation.array > settings.stagnation_limit).tolist():
            if not self.halted:
                self._settle(index, self._constructed(by_features=True))
                self.scouts += 1

    def notes(self) -> list[str]:
        settings, measures = self.settings, measures_used(self.task.objectives)
        shifts = self.shop.waits and settings.shift_probability and not settings.shift_by_schedule
        return [_LONG_MAKESPANS] if shifts and "makespan" in measures else []

    def _settle(self, index: int, chromosome: Chromosome) -> None:
        self.decode(chromosome)
        gene_rows(self._bees)[index], self._stagnation[index] = self._genes.array, 0
        self._bees.points.array[index] = self.point

    def _forage(self, visits: Ints) -> None:
        places = Table.of(int, visits)
        forage(
            self.evaluator,
            self._decoder,
            self._goal_search.trial,
            self._bees,
            places,
            self._stagnation,
            self.settings.searches,
        )

    def _onlooker_odds(self) -> Floats:
        values = values_of(self._bees)
        if self.settings.hypervolume_roulette:
            return hypervolume_shares(values, self.settings.reference_margin)
        fitness = 1 / (1 + _normalised(values).sum(axis=1))
        return np.asarray(fitness / fitness.sum())

    def _keep_the_best(self) -> None:
        """Algorithm 4, lines 23 and 24: sort the sources and the archive together by dominance."""
        bees, front = self._bees, members_of(self._goal_search.archive)
        values = np.vstack([values_of(bees), values_of(front)])
        is_repeat = np.ones(len(values), bool)
        is_repeat[np.unique(values, axis=0, return_index=True)[1]] = False
        kept = np.lexsort((self.rng.random(len(values)), moocore.pareto_rank(values), is_repeat))
        kept = kept[: len(bees.points)]
        gene_rows(bees)[:] = np.vstack([gene_rows(bees), gene_rows(front)])[kept]
        bees.points.array[:] = np.concatenate([bees.points.array, front.points.array])[kept]
        self._stagnation.array[:] = np.pad(self._stagnation.array, (0, len(front.points)))[kept]
