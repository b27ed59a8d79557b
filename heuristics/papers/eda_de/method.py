"""The main loop of Figure 4: sample the model, then improve by differential evolution."""

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.core.task import Task
from batchshop.heuristics.driver.listings import Listing
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.eda_de.decoding import decode_all, job_order, new_decoder
from batchshop.heuristics.papers.parameters import EdaDe
from batchshop.heuristics.runtime.table import Table


def flags_of(vectors: Floats, machines: int) -> Ints:
    """Section 4.1: the places, in order, of each vector's largest machines − 1 numbers."""
    if machines == 1:
        return np.zeros((len(vectors), 0), np.int64)
    return np.sort(np.argpartition(-vectors, machines - 2, axis=1)[:, : machines - 1], axis=1)


def machines_of(vectors: Floats, machines: int, keys_name_jobs: bool) -> Ints:
    """Return the first-stage machine, from 0, of each job in the fixed order."""
    is_flag = np.zeros(vectors.shape, bool)
    np.put_along_axis(is_flag, flags_of(vectors, machines), True, axis=1)
    by_place = is_flag.cumsum(axis=1)[~is_flag].reshape(len(vectors), -1)
    if not keys_name_jobs:
        return by_place
    keys = vectors[~is_flag].reshape(by_place.shape)
    return np.take_along_axis(by_place, keys.argsort(axis=1), axis=1)


def updated_model(model: Floats, flags: Ints, learning_rate: float) -> Floats:
    """Equation (4.1), with (4.2) counting the flags at or before each place."""
    so_far = np.cumsum(np.bincount(flags.ravel(), minlength=len(model)))
    learnt = so_far / (np.arange(1, len(model) + 1) * max(1, flags.size))
    return np.asarray((1 - learning_rate) * model + learning_rate * learnt)


class Method(PaperMethod[EdaDe]):
    ENTRIES = (decode_all,)
    objectives = ("makespan",)

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._decoder = new_decoder(self.flat, job_order(self.flat, self.settings.order))
        self._machines = len(self._decoder.first_stage)
        self._width = len(self.flat.jobs.first) + self._machines - 1

    def random_chromosome(self) -> Chromosome:
        return self.rng.random(self._width)

    def encode(self, listing: Listing) -> Chromosome:
        machine_of = np.zeros(self.flat.operation_count + 1, int)
        machine_of[listing["operation"]] = listing["machine"]
        machines = machine_of[self._decoder.fixed_order.array]
        # The jobs' numbers, machine after machine, and a larger one before each further machine.
        jobs = np.argsort(machines, kind="stable")
        cuts = np.searchsorted(machines[jobs], self._decoder.first_stage.array[1:])
        return np.insert(jobs, cuts, np.arange(len(jobs), self._width)) / self._width

    def decode(self, chromosome: Chromosome) -> None:
        self._makespans(chromosome[None])

    def _makespans(self, vectors: Floats) -> Floats:
        machines = machines_of(vectors, self._machines, self.settings.keys_name_jobs)
        makespans = Table(float, len(vectors))
        decode_all(self.evaluator, self._decoder, Table.of(int, machines.ravel()), makespans)
        return makespans.array

    def _with_flags(self, flags: Ints) -> Floats:
        """Return random vectors whose largest numbers stand at the given places."""
        vectors = self.rng.random((len(flags), self._width))
        highest = vectors.max(axis=1, keepdims=True)
        np.put_along_axis(
            vectors, flags, highest + (1 - highest) * self.rng.random(flags.shape), axis=1
        )
        return vectors

    def begin(self, starts: list[Chromosome]) -> None:
        size = self.settings.population
        self._vectors = np.array([*starts, *self.rng.random((size, self._width))][:size])
        self._values = self._makespans(self._vectors)
        # The first model is the share of the superior flags at each place.
        flags = self._superior_flags()
        self._model = np.bincount(flags.ravel(), minlength=self._width) / max(1, flags.size)

    def evolve(self) -> None:
        if self.settings.eda:
            self._sample()
        if self.settings.de:
            self._mutate_and_cross()

    def _best(self, share: float) -> Ints:
        return np.argsort(self._values, kind="stable")[: max(1, round(share * len(self._values)))]

    def _superior_flags(self) -> Ints:
        return flags_of(self._vectors[self._best(self.settings.superior_share)], self._machines)

    def _sample(self) -> None:
        size = self.settings.population
        self._model = updated_model(
            self._model, self._superior_flags(), self.settings.learning_rate
        )
        # The largest of these keys are a draw in proportion to the model, without repeats.
        keys = np.log(self._model + 1e-12) + self.rng.gumbel(size=(size, self._width))
        offspring = self._with_flags(flags_of(keys, self._machines))
        vectors, values = (
            np.vstack([offspring, self._vectors]),
            np.append(self._makespans(offspring), self._values),
        )
        kept = np.argsort(values, kind="stable")[:size]
        self._vectors, self._values = vectors[kept], values[kept]

    def _mutate_and_cross(self) -> None:
        """Equations (4.3) to (4.5): current-to-pbest, binomial crossover and selection."""
        settings, vectors, rng = self.settings, self._vectors, self.rng
        size = len(vectors)
        leaders = vectors[rng.choice(self._best(settings.best_share), size)]
        first = rng.integers(size, size=size)
        second = (first + rng.integers(1, size, size)) % size
        mutants = vectors + settings.scale_factor * (
            leaders - vectors + vectors[first] - vectors[second]
        )
        trials = np.where(rng.random(vectors.shape) <= settings.crossover, mutants, vectors)
        # Only the ranks count, and unbounded numbers would overflow in a long run.
        trials = (trials - trials.min(axis=1, keepdims=True)) / (
            np.ptp(trials, axis=1, keepdims=True) + 1e-12
        )
        values = self._makespans(trials)
        wins = values <= self._values
        self._vectors[wins], self._values[wins] = trials[wins], values[wins]
