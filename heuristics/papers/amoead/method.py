"""The main loop of Algorithm 1."""

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.task import Task
from batchshop.heuristics.driver.elite import Point
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.papers.amoead.decomposition import Subproblems
from batchshop.heuristics.papers.amoead.graph import decode, new_graph
from batchshop.heuristics.papers.amoead.learning import EffortLearner
from batchshop.heuristics.papers.amoead.local_search import LocalSearch
from batchshop.heuristics.papers.amoead.mutation import mutate
from batchshop.heuristics.papers.amoead.neighbourhoods import (
    insert_into_batches,
    reorder_blocks,
    split_batches,
)
from batchshop.heuristics.papers.amoead.recombination import recombine_batches
from batchshop.heuristics.papers.amoead.starts import (
    MRBF,
    RULES,
    clustered_order,
    initialise,
    new_dispatch,
)
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.batch_lists import genes_of, require_allowed
from batchshop.heuristics.papers.parameters import Amoead
from batchshop.heuristics.runtime.table import Table


class Method(PaperMethod[Amoead]):
    ENTRIES = (
        decode,
        initialise,
        mutate,
        reorder_blocks,
        insert_into_batches,
        recombine_batches,
        split_batches,
    )
    objectives = ("makespan", "energy")

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        flat, width = self.flat, 2 * self.flat.operation_count
        self.search = LocalSearch(
            new_graph(flat, self.shop), Table(int, width), Table(int, width), Table(Point, 1)
        )
        self._dispatch, self._learner = (
            new_dispatch(flat, self.shop),
            EffortLearner(self.settings, self.rng),
        )

    def random_chromosome(self) -> Chromosome:
        return self.initial(int(self.rng.integers(2 * len(RULES))))

    def initial(self, strategy: int) -> Chromosome:
        """Strategies 0 to 4 take the rules on a random order, and 5 to 9 on a clustered one."""
        is_clustered, rule = divmod(strategy if self.settings.hybrid_start else MRBF, len(RULES))
        order = (
            clustered_order(self.flat, self.settings.clusters, self.rng)
            if is_clustered
            else self.rng.permutation(len(self.flat.jobs.first))
        )
        return self.dispatched(order, rule)

    def dispatched(self, order: Ints, rule: int) -> Chromosome:
        self._dispatch.order.array[:] = self.flat.jobs.first[order] + 1
        initialise(self.shop, self._dispatch, self.search.genes, rule, self.stream)
        return self.search.genes.array.copy()

    def encode(self, listing: Listing) -> Chromosome:
        return genes_of(listing)

    def decode(self, chromosome: Chromosome) -> None:
        self.search.genes.array[:] = chromosome
        require_allowed(decode(self.evaluator, self.search.graph, self.search.genes))
        self.search.point.array[0] = self.point

    def _values(self) -> Floats:
        return np.array(self.search.point.array.item(0)[:2])

    def begin(self, starts: list[Chromosome]) -> None:
        chromosomes, values = [], []
        for index in range(self.settings.population):
            self.decode(starts.pop() if starts else self.initial(index % (2 * len(RULES))))
            chromosomes.append(self.search.genes.array.copy())
            values.append(self._values())
            if self.halted:
                return
        self._subproblems = Subproblems(self.settings, np.array(values))
        self._chromosomes = np.array(chromosomes)[self._subproblems.match()]

    def evolve(self) -> None:
        subproblems = self._subproblems
        size, count = subproblems.neighbours.shape
        parents = subproblems.neighbours[np.arange(size), self.rng.integers(count, size=size)]
        for index, parent in enumerate(parents.tolist()):
            if self.halted:
                return
            self.search.genes.array[:] = self._chromosomes[parent]
            mutate(self.evaluator, self.search)
            if self.settings.critical_search:
                self._search_neighbourhoods()
            for taker in subproblems.offer(index, self._values()):
                self._chromosomes[taker] = self.search.genes.array
        if self.settings.improved_update:
            subproblems.turn_vectors()
        subproblems.refresh()

    def _search_neighbourhoods(self) -> None:
        """Algorithm 2, and then the search for energy."""
        before, flat = self._values(), self.flat
        # NeiTime = θ × S × N × M, counted in moves so that runs repeat.
        effort = self._learner.choose(self.progress) * flat.operation_count * flat.machine_count
        moves_per_round = 2 * flat.operation_count // len(flat.jobs.first)
        reorder_blocks(self.evaluator, self.search)
        for _ in range(1 + int(effort * self.settings.moves_per_effort / moves_per_round)):
            if self.halted:
                break
            insert_into_batches(self.evaluator, self.search)
            recombine_batches(self.evaluator, self.search)
        self._learner.learn(self._values() - before)
        split_batches(self.evaluator, self.search)
