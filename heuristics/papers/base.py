"""What the five methods share in Python: the evaluator, the clock, progress, Ctrl-C and starts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np

from batchshop.core.numbers import NOISE, Number, tidy
from batchshop.core.objectives import parse_objectives
from batchshop.core.pareto import Archive
from batchshop.core.result import Solution
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.driver.elite import elite_listing, elite_values, rescale
from batchshop.heuristics.driver.listings import Found, Listing, to_listing, to_schedule
from batchshop.heuristics.papers.evaluator import Allowance, Evaluator, new_evaluator
from batchshop.heuristics.papers.parameters import Evolution
from batchshop.heuristics.rules.shop import build_shop
from batchshop.heuristics.runtime.compiling import Entry, prepare
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Table

Settings = TypeVar("Settings", bound=Evolution)
Island = TypeVar("Island")
Chromosome = np.ndarray[Any, Any]
_POINT_MEASURES = ("makespan", "energy", "earliness_tardiness")


class Algorithm(Protocol):
    """A paper's own, or a baseline on its decoder."""

    def begin(self, starts: list[Chromosome]) -> None: ...

    def evolve(self) -> None: ...


class PaperMethod(ABC, Generic[Settings]):
    """One run. It pursues the paper's objectives, and keeps the best by the user's."""

    ENTRIES: ClassVar[Sequence[Entry[..., Any]]]
    objectives: ClassVar[Sequence[str]]

    def __init__(self, task: Task) -> None:
        prepare(self.ENTRIES, task)
        self.task, self.flat = task, task.flat
        self.settings: Settings = task.parameters
        self.rng = np.random.default_rng(task.budget.seed)
        self.shop = build_shop(task.flat, parse_objectives(self.objectives))
        self._allowance = Table(Allowance, 1).fill(
            evaluations=self.settings.evaluations or math.inf
        )
        self._evaluators: list[Evaluator] = []
        self.evaluator = self.add_evaluator()
        self.stream = Table(RandomStream, 1).fill(state=self.rng.integers(2**63))
        self.generation = 0
        self._generations = self.settings.generations or math.inf
        if task.budget.iterations is not None:
            self._generations = task.budget.iterations

    @abstractmethod
    def random_chromosome(self) -> Chromosome: ...

    @abstractmethod
    def encode(self, listing: Listing) -> Chromosome:
        """Return the chromosome that comes closest to a given plan."""

    @abstractmethod
    def decode(self, chromosome: Chromosome) -> None:
        """Fill the evaluator's listing and evaluation."""

    @abstractmethod
    def begin(self, starts: list[Chromosome]) -> None:
        """Build the first population. Even when halted, evaluate at least one chromosome."""

    @abstractmethod
    def evolve(self) -> None:
        """Run one generation."""

    @classmethod
    def solve(cls, task: Task) -> Outcome:
        return cls(task).run()

    def add_evaluator(self) -> Evaluator:
        """Each population that evolves apart needs its own, with its own random stream."""
        evaluator = new_evaluator(
            self.shop, self.task.objectives, 2 * self.task.most_solutions, self._allowance
        )
        self._evaluators.append(evaluator)
        evaluator.evaluation.array["stream"]["state"] = self.rng.integers(2**63)
        return evaluator

    def draw_from(self, rng: np.random.Generator) -> None:
        """Let the next random chromosomes depend on this generator alone."""
        self.rng = rng
        self.stream.fill(state=rng.integers(2**63))

    def set_coins(self, state: int) -> None:
        """Fix the draws of the next decoding."""
        self.evaluator.evaluation.array["stream"]["state"] = state

    def side_by_side(self, work: Callable[[Island], None], islands: Sequence[Island]) -> None:
        """Work on populations that share nothing, on two cores if the budget has them."""
        # Threads would race for the last evaluations, and the run would not repeat.
        is_parallel = self.task.budget.workers > 1 and not self.settings.evaluations
        helpers = [self._pool.submit(work, other) for other in islands[1:] if is_parallel]
        for island in islands[: len(islands) - len(helpers)]:
            work(island)
        for helper in helpers:
            helper.result()

    @property
    def point(self) -> Any:
        """The values of the chromosome that was decoded last, as a row of Point."""
        return self.evaluator.evaluation.array["point"][0]

    @property
    def values(self) -> dict[str, Number]:
        """That chromosome's value for each of the user's objectives."""
        measures = dict(zip(_POINT_MEASURES, self.point.item(), strict=False))
        return {goal.name: tidy(goal.value(measures)) for goal in self.task.objectives}

    @property
    def halted(self) -> bool:
        return bool(self._allowance.array["halted"][0])

    @property
    def evaluations(self) -> int:
        return int(sum(e.evaluation.array["evaluations"][0] for e in self._evaluators))

    @property
    def progress(self) -> float:
        """From 0 to 1, by generations or evaluations if they are limited, or else by the clock."""
        by_generations = self.generation / max(1, self._generations)
        if self.settings.evaluations:
            return max(by_generations, self.evaluations / self.settings.evaluations)
        if self._generations < math.inf:
            return by_generations
        return min(1.0, self.task.budget.elapsed / max(self.task.budget.seconds, NOISE))

    def notes(self) -> list[str]:
        """What a reader of the result should know about how the method came by it."""
        return []

    def solution(self, chromosome: Chromosome) -> Solution:
        """Decode one chromosome, and report the evaluator's own values with it."""
        self.decode(chromosome)
        schedule = to_schedule(self.flat, self.evaluator.listing.array)
        return Solution(schedule.batches, schedule.maintenance, values=self.values)

    def has_time(self) -> bool:
        found = sum(int(evaluator.elite.tally.array["count"][0]) for evaluator in self._evaluators)
        board = self.task.scoreboard
        if board.gap and board.is_closed:
            return False
        return self.task.budget.remaining > self.task.seconds_to_finish(found)

    def run(self, baseline: Algorithm | None = None) -> Outcome:
        self.task.scoreboard.evaluations = lambda: self.evaluations
        self.task.scoreboard.keep(lambda: self.outcome().schedules)
        # The main thread must stay in Python to see Ctrl-C, and tells the kernels through a flag.
        with ThreadPoolExecutor(2, "batchshop-paper") as self._pool:
            work = self._pool.submit(self._run_generations, baseline or self)
            try:
                while wait([work], timeout=0.01).not_done and self.has_time():
                    pass
            finally:
                self._allowance.fill(halted=True)
            work.result()
        return self.outcome()

    def outcome(self) -> Outcome:
        count, size = len(self.task.objectives), self.flat.operation_count
        archive: Archive[Found] = Archive(lambda found: found.values, self.task.most_solutions)
        archive.extend(
            Found(tuple(values), elite_listing(evaluator.elite, index, size))
            for evaluator in self._evaluators
            for index, values in enumerate(elite_values(evaluator.elite, count).tolist())
        )
        schedules = [to_schedule(self.flat, found.listing) for found in archive.items]
        statistics = {"generations": self.generation, "evaluations": self.evaluations}
        return Outcome(schedules, statistics=statistics, notes=self.notes())

    def _run_generations(self, algorithm: Algorithm) -> None:
        listings = (to_listing(self.flat, schedule) for schedule in self.task.starts)
        algorithm.begin([self.encode(listing) for listing in listings if listing is not None])
        while self.generation < self._generations and not self.halted:
            self._report()
            for evaluator in self._evaluators if len(self.task.objectives) > 1 else ():
                rescale(evaluator.elite)
            algorithm.evolve()
            self.generation += not self.halted
        self._report()

    def _report(self) -> None:
        values = np.vstack(
            [elite_values(j.elite, len(self.task.objectives)) for j in self._evaluators]
        )
        least = values.min(axis=0).tolist()
        self.task.scoreboard.found(dict(zip(self.task.scoreboard.best, least, strict=True)))
