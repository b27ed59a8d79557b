"""Each paper's chromosome as a baseline needs it: crossed, mutated, or made from random keys."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.heuristics.papers.amoead.starts import MRBF
from batchshop.heuristics.papers.base import Chromosome
from batchshop.heuristics.papers.baselines import operators
from batchshop.heuristics.papers.empga.breeding import new_mating
from batchshop.heuristics.papers.moabc.neighbourhoods import NEIGHBOURHOODS
from batchshop.heuristics.rules.contents import Contents
from batchshop.heuristics.runtime.compiling import Entry, prepare
from batchshop.heuristics.runtime.table import Table

Children = tuple[Chromosome, Chromosome]


def _choices(keys: Floats, counts: Ints | int) -> Ints:
    """Return which of so many things each key picks."""
    return np.asarray(np.minimum(keys * counts, counts - 1), np.int64)


class Encoding(ABC):
    """`method` is the paper's, and lends its decoder, its evaluator and its random streams."""

    ENTRIES: ClassVar[Sequence[Entry[..., Any]]] = ()
    population: ClassVar[int]  # of the paper's baselines
    settings: ClassVar[Mapping[str, object]] = {}  # under which the method draws and decodes

    def __init__(self, method: Any) -> None:
        prepare(self.ENTRIES, method.task)
        self.method, self.flat, self.rng = method, method.flat, method.rng
        self.size: int = self.flat.operation_count
        self.key_count = 2 * self.size
        self._mother, self._father, self._child = (Table(int, 2 * self.size) for _ in range(3))

    @abstractmethod
    def crossed(self, mother: Chromosome, father: Chromosome) -> Children: ...

    @abstractmethod
    def mutated(self, chromosome: Chromosome) -> Chromosome: ...

    @abstractmethod
    def from_keys(self, keys: Floats) -> Chromosome:
        """Read `key_count` numbers from 0 to 1."""

    def _two_points(self, places: int) -> list[int]:
        return sorted(int(share * places) for share in self.rng.random(2))


class BatchLists(Encoding):
    """A machine and a batch for each operation. Neither paper gives a crossover for it."""

    def __init__(self, method: Any) -> None:
        super().__init__(method)
        self._batches = Table(Contents, method.shop.slot_count)
        self._order = Table.of(int, np.arange(1, self.size + 1))

    def crossed(self, mother: Chromosome, father: Chromosome) -> Children:
        low, high = self._two_points(self.size)
        between, children = slice(2 * low, 2 * high + 2), []
        for outer, inner in ((mother, father), (father, mother)):
            self._child.array[:] = outer
            self._child.array[between] = inner[between]
            children.append(self._repaired_child())
        return children[0], children[1]

    def _repaired_child(self) -> Chromosome:
        operators.repair(self.method.shop, self._batches, self._order, self._child)
        return self._child.array.copy()


class Amoead(BatchLists):
    ENTRIES = (operators.repair, operators.amoead_mutation)
    population = 40
    settings: ClassVar = {"hybrid_start": False}

    def __init__(self, method: Any) -> None:
        super().__init__(method)
        self.key_count = len(self.flat.jobs.first) + 1

    def mutated(self, chromosome: Chromosome) -> Chromosome:
        self._child.array[:] = chromosome
        operators.amoead_mutation(self.method.shop, self._child, self.method.stream)
        return self._repaired_child()

    def from_keys(self, keys: Floats) -> Chromosome:
        """The first key picks a machine rule other than the random one, and the rest order jobs."""
        rule = min(int(keys[0] * MRBF), MRBF - 1)
        return np.asarray(self.method.dispatched(np.argsort(keys[1:]), rule))


class Moabc(BatchLists):
    ENTRIES = (operators.repair, operators.moabc_neighbour)
    population = 150
    settings: ClassVar = {"pp_fi": False}

    def mutated(self, chromosome: Chromosome) -> Chromosome:
        self._child.array[:] = chromosome
        structure = int(self.rng.integers(NEIGHBOURHOODS))
        operators.moabc_neighbour(self._child, structure, self.method.stream)
        return self._repaired_child()

    def from_keys(self, keys: Floats) -> Chromosome:
        """First fit, in the order of the first keys, on the machines that the others pick."""
        operations = self.flat.operations
        options = operations.first_option + _choices(keys[self.size :], operations.option_count)
        self._child.array[::2], self._child.array[1::2] = self.flat.options.machine[options], 1
        self._order.array[:] = np.argsort(keys[: self.size]) + 1
        return self._repaired_child()


class Empga(Encoding):
    ENTRIES = (operators.empga_crossover, operators.empga_mutation)
    population = 100

    def __init__(self, method: Any) -> None:
        super().__init__(method)
        self._mating = new_mating(self.flat, method.settings, method.settings.crossover)

    def crossed(self, mother: Chromosome, father: Chromosome) -> Children:
        self._mother.array[:], self._father.array[:] = mother, father
        operators.empga_crossover(
            self._mating, self._mother, self._father, self._child, self.method.stream
        )
        return self._child.array.copy(), self._mating.sibling.array.copy()

    def mutated(self, chromosome: Chromosome) -> Chromosome:
        self._child.array[:] = chromosome
        operators.empga_mutation(self._mating, self._child, self.method.stream)
        return self._child.array.copy()

    def from_keys(self, keys: Floats) -> Chromosome:
        jobs = self.flat.operations.job[np.argsort(keys[: self.size])]
        most = self.flat.operations.option_count.max()
        return np.concatenate([jobs, _choices(keys[self.size :], most)])


class EdaDe(Encoding):
    """Its chromosomes are random keys already."""

    population = 160

    def __init__(self, method: Any) -> None:
        super().__init__(method)
        self.key_count = len(method.random_chromosome())

    def crossed(self, mother: Chromosome, father: Chromosome) -> Children:
        is_kept = self.rng.random(len(mother)) < 0.5
        return np.where(is_kept, mother, father), np.where(is_kept, father, mother)

    def mutated(self, chromosome: Chromosome) -> Chromosome:
        """The highest flag swaps with a random place."""
        child, places = chromosome.copy(), [chromosome.argmax(), self.rng.integers(len(chromosome))]
        child[places] = child[places[::-1]]
        return child

    def from_keys(self, keys: Floats) -> Chromosome:
        return keys


class ModeMpc(Encoding):
    """Section 5.6: rules 3 and 4, the crossover of section 4.6, and a reversal as the mutation."""

    ENTRIES = (operators.mode_mpc_crossover,)
    population = 80
    settings: ClassVar = {"rules": "34"}

    def __init__(self, method: Any) -> None:
        super().__init__(method)
        self.key_count, self._is_taken = self.size, Table(bool, self.size + 1)

    def crossed(self, mother: Chromosome, father: Chromosome) -> Children:
        self._mother.array[:], self._father.array[:] = mother, father
        (low, high), children = self._two_points(2 * self.size), []
        for outer, inner in ((self._mother, self._father), (self._father, self._mother)):
            operators.mode_mpc_crossover(
                self.method.shop, self._is_taken, outer, inner, low, high, self._child
            )
            children.append(self._child.array.copy())
        return children[0], children[1]

    def mutated(self, chromosome: Chromosome) -> Chromosome:
        (low, high), layers = self._two_points(self.size), chromosome.reshape(2, -1).copy()
        layers[:, low : high + 1] = layers[:, low : high + 1][:, ::-1]
        return layers.ravel()

    def from_keys(self, keys: Floats) -> Chromosome:
        """Rules 3 and 4 choose the machines themselves."""
        return np.concatenate([np.argsort(keys) + 1, np.zeros(self.size, np.int64)])


ENCODINGS: dict[str, type[Encoding]] = {
    "mode-mpc": ModeMpc,
    "moabc": Moabc,
    "amoead": Amoead,
    "eda-de": EdaDe,
    "empga": Empga,
}
"""By their papers' methods. Where several fit a problem, the first is taken."""
