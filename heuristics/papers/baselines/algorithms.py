"""pymoo selects and breeds, a generation at a time. The paper's decoder evaluates."""

import sys
import warnings
from itertools import count, takewhile
from math import comb
from typing import Any

import numpy as np
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.util.ref_dirs import get_reference_directions

from batchshop.core.flat.columns import Floats
from batchshop.heuristics.papers.base import Chromosome
from batchshop.heuristics.papers.baselines.encodings import Encoding

# Constricted, and without pymoo's own additions.
_STANDARD_SWARM = {
    "w": 0.7298,
    "c1": 1.4962,
    "c2": 1.4962,
    "adaptive": False,
    "pertube_best": False,
}


class _Unfenced(Problem):  # type: ignore[misc]
    """PSO would redraw a particle that leaves the box 20 times, and among many keys all do."""

    def has_bounds(self) -> bool:
        return False


def _reflected(position: Floats) -> Floats:
    """Fold a particle's position back into 0 to 1."""
    return np.asarray(1 - np.abs(position % 2 - 1))


class _Crossover(Crossover):  # type: ignore[misc]
    def __init__(self, encoding: Encoding, probability: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=probability)
        self._encoding = encoding

    def _do(self, problem: Any, parents: Any, *arguments: Any, **keywords: Any) -> Any:
        return np.array(list(map(self._encoding.crossed, *parents))).swapaxes(0, 1)


class _Mutation(Mutation):  # type: ignore[misc]
    """It throws the coin itself, as pymoo would mutate every child and then drop most changes."""

    def __init__(self, encoding: Encoding, probability: float) -> None:
        super().__init__()
        self._encoding, self._probability = encoding, probability

    def _do(self, problem: Any, children: Any, *arguments: Any, **keywords: Any) -> Any:
        for index in np.flatnonzero(self._encoding.rng.random(len(children)) < self._probability):
            children[index] = self._encoding.mutated(children[index])
        return children


class _RepeatableSwarm(MOPSO_CD):  # type: ignore[misc]
    """pymoo thins the archive twice a generation, and the second time ignores the seed."""

    def _update_archive(self, population: Any) -> Any:
        archive = super()._update_archive(population)
        archive.max_size = sys.maxsize
        return archive


def _reference_directions(objectives: int, most: int) -> Any:
    """Das and Dennis's, as finely as the population allows."""
    if objectives == 1:
        return np.ones((1, 1))
    *_, partitions = takewhile(lambda p: comb(p + objectives - 1, p) <= most, count(1))
    return get_reference_directions("das-dennis", objectives, n_partitions=partitions)


class Baseline:
    """One run of `nsga2`, `nsga3`, `spea2` or `pso`."""

    def __init__(self, name: str, encoding: Encoding, settings: Any) -> None:
        self._name, self._encoding, self._settings = name, encoding, settings
        self._method, self._size = encoding.method, settings.population or encoding.population
        self._objectives = len(encoding.method.objectives)
        self._unit: Floats | None = None

    def begin(self, starts: list[Chromosome]) -> None:
        if self._name == "pso":
            width, algorithm = self._encoding.key_count, self._swarm()
        else:
            drawn = (self._method.random_chromosome() for _ in range(self._size - len(starts)))
            first = np.array([*starts[: self._size], *drawn])
            width, algorithm = first.shape[1], self._genetic_algorithm(first)
        problem = _Unfenced(n_var=width, n_obj=self._objectives, xl=0.0, xu=1.0)
        seed = int(self._method.rng.integers(2**63))
        self._algorithm = algorithm.setup(problem, termination=NoTermination(), seed=seed)
        self.evolve()

    def _swarm(self) -> Any:
        if self._objectives > 1:
            return _RepeatableSwarm(self._size)
        return PSO(self._size, FloatRandomSampling(), **_STANDARD_SWARM)

    def _genetic_algorithm(self, first: Chromosome) -> Any:
        shared = {
            "pop_size": self._size,
            "sampling": first,
            "crossover": _Crossover(self._encoding, self._settings.crossover),
            "mutation": _Mutation(self._encoding, self._settings.mutation),
            "eliminate_duplicates": False,
        }
        if self._name == "nsga3":
            return NSGA3(_reference_directions(self._objectives, self._size), **shared)
        if self._name == "spea2":
            # Its default survival is shared between runs, and divides by ranges that may be 0.
            return SPEA2(survival=SPEA2Survival(), **shared)
        return NSGA2(**shared)

    def evolve(self) -> None:
        offspring, values = self._algorithm.ask(), []
        for row in offspring.get("X"):
            self._method.decode(
                self._encoding.from_keys(_reflected(row)) if self._name == "pso" else row
            )
            values.append(self._method.point.tolist()[: self._objectives])
            if self._method.halted:
                return
        offspring.set("F", self._without_units(np.array(values)))
        with warnings.catch_warnings():  # NSGA-III would switch them off for the whole program.
            self._algorithm.tell(infills=offspring)

    def _without_units(self, values: Floats) -> Floats:
        """pymoo's distances and tolerances are absolute, so it gets shares of the first ranges."""
        if self._unit is None:
            ranges, sizes = np.ptp(values, axis=0), values.max(axis=0)
            self._unit = np.where(ranges > 0, ranges, np.where(sizes > 0, sizes, 1))
        return values / self._unit
