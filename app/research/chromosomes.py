"""A paper's decoder, for the user's own chromosomes."""

import math
import threading
import warnings
from collections.abc import Callable, Sequence
from hashlib import blake2b
from importlib import import_module
from typing import Any

import numpy as np

from batchshop.core.budget import Budget, whole_number
from batchshop.core.errors import InputError, Notice, UnsupportedProblem, brief
from batchshop.core.numbers import Number
from batchshop.core.objectives import Objective
from batchshop.core.problem.shop import Problem
from batchshop.core.result import Solution
from batchshop.heuristics.papers.base import Chromosome, PaperMethod
from batchshop.heuristics.papers.notations import batches, orders
from batchshop.heuristics.papers.notations.base import Notation
from batchshop.methods import METHODS, PAPER_METHODS, choose
from batchshop.running.progress import reporting
from batchshop.solving import new_task

_NOTATIONS: dict[str, Callable[..., Notation[Any]]] = {
    "amoead": batches.Amoead,
    "empga": orders.Empga,
    "moabc": batches.Moabc,
    "eda-de": orders.EdaDe,
    "mode-mpc": orders.ModeMpc,
}


def _require_fitting(name: str, problem: Problem, objectives: Sequence[Objective]) -> None:
    """The cure names only papers, as `auto` has no decoder."""
    for place, why in METHODS[name].objections(problem, objectives):
        fitting = [
            repr(key) for key in PAPER_METHODS if not any(METHODS[key].objections(problem, ()))
        ]
        cure = (
            f"The shop fits the decoder of {' or '.join(fitting)}, with its paper's objectives."
            if fitting
            else "No paper's decoder fits this shop, so write your own."
        )
        raise UnsupportedProblem(f"{place}: method {name!r} {why}. {cure}")


class Decoder:
    """Call it with a chromosome for a Solution. `objectives` names what `values` returns."""

    def __init__(
        self, problem: Problem, method: str, objectives: str | Sequence[str] | None, seed: int
    ) -> None:
        choice = choose(method)
        if choice.name not in PAPER_METHODS:
            names = ", ".join(PAPER_METHODS)
            raise InputError(f"method {choice.name!r} has no decoder. Use one of {names}.")
        seed = whole_number("the seed", seed, 0, 2**63 - 1)
        wanted = choice.method.measures if objectives is None else objectives
        task = new_task(problem, wanted, Budget(math.inf, seed=seed), None, choice.parameters)
        _require_fitting(choice.name, problem, task.objectives)
        with reporting(task, wanted=False):
            self._method: PaperMethod[Any] = import_module(choice.method.module).Method(task)
        self._notation = _NOTATIONS[choice.name](task.flat, choice.parameters)
        self._rng, self._salt = self._method.rng, seed.to_bytes(8)
        # Two threads in one set of tables would send a kernel outside them.
        self._lock = threading.Lock()
        self.objectives = tuple(objective.name for objective in task.objectives)
        self._arguments = (problem, choice.label, self.objectives, seed)

    def __call__(self, chromosome: Any) -> Solution:
        with self._lock:
            return self._method.solution(self._prepared(chromosome))

    def values(self, chromosome: Any) -> tuple[Number, ...]:
        """Return the value of each objective, without building the schedule."""
        with self._lock:
            self._method.decode(self._prepared(chromosome))
            return tuple(self._method.values.values())

    def random_chromosome(self, rng: np.random.Generator | None = None) -> Any:
        """Draw one as the method does for its first population."""
        if not isinstance(rng, np.random.Generator | None):
            raise InputError(f"rng is {brief(rng)}. Give a numpy.random.default_rng(), or nothing.")
        with self._lock:
            self._method.draw_from(rng or self._rng)
            return self._notation.write(self._method.random_chromosome())

    def _prepared(self, chromosome: Any) -> Chromosome:
        genes = self._notation.read(chromosome)
        # Coins that follow from the genes let a search decode its best chromosome once more.
        digest = blake2b(genes.tobytes(), digest_size=8, salt=self._salt).digest()
        self._method.set_coins(int.from_bytes(digest))
        return genes

    def __reduce__(self) -> tuple[Any, ...]:
        """Tables hold addresses, so another process builds its own."""
        return Decoder, self._arguments

    def __repr__(self) -> str:
        return f"<Decoder {self._arguments[1]}: {', '.join(self.objectives)}>"


def decoder(
    problem: Problem, method: str, objectives: str | Sequence[str] | None = None, *, seed: int = 0
) -> Decoder:
    """Return the decoder of a paper's method, such as "empga" or "mode-mpc:rules=3".

    It takes chromosomes as the paper writes them, and refuses a wrong one with an InputError.
    `objectives` default to the paper's, and may be some of those, or sums of them. Where the paper
    decodes by chance, the draws follow from the chromosome and `seed`.
    """
    made = Decoder(problem, method, objectives, seed)
    for note in made._method.notes():
        warnings.warn(note, Notice, stacklevel=2)
    return made
