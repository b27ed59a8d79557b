"""What is to be run: problems × methods × seeds, under one set of settings."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, UnsupportedProblem, brief
from batchshop.core.numbers import Number
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.shop import Problem
from batchshop.core.record import Record
from batchshop.experiments import functions
from batchshop.heuristics.papers.parameters import Baseline, Evolution
from batchshop.instances.files import blaming
from batchshop.instances.formats import Location, read
from batchshop.methods import Choice, choose, require_supported

Contender = str | functions.Function
"""A method with any parameters, or a user's function."""


class Settings(Record, frozen=True):
    """What every run in one folder shares."""

    version: str
    time_limit: Number | None
    iterations: int | None
    workers: int
    objectives: tuple[str, ...] | None
    evaluations: int | None = None

    def budget(self, seed: int) -> Budget:
        seconds = math.inf if self.time_limit is None else float(self.time_limit)
        return Budget(seconds, self.iterations, seed, self.workers).within_cores()

    def choice_of(self, method: str) -> Choice:
        """A number of evaluations replaces the method's own number of generations."""
        if self.evaluations is None:
            return choose(method)
        if not isinstance(choose(method).parameters, Evolution):
            raise InputError(
                f"method {brief(method)} does not count evaluations. "
                "Compare it by a time limit, or leave it out."
            )
        return choose(method, {"generations": 0, "evaluations": self.evaluations})


class Run(NamedTuple):
    problem: str
    method: str
    seed: int


@dataclass(frozen=True)
class Campaign:
    settings: Settings
    problems: Mapping[str, Problem]
    methods: Mapping[str, Contender]
    seeds: int

    @property
    def runs(self) -> list[Run]:
        """Seed after seed, so that a campaign cut short is still balanced."""
        return [
            Run(p, m, seed)
            for seed in range(self.seeds)
            for p in self.problems
            for m in self.methods
        ]

    def objectives_of(self, problem: str) -> list[str]:
        texts = self.settings.objectives or self.problems[problem].objectives
        return [objective.name for objective in parse_objectives(texts)]

    def require_fitting_methods(self) -> None:
        texts = [method for method in self.methods.values() if isinstance(method, str)]
        for label, method in self.methods.items():
            if not isinstance(method, str):
                functions.require_callable(label, method, bool(self.settings.evaluations))
        choices = map(self.settings.choice_of, texts)
        parts = [part for choice in choices for part in (choice, choice.warm_start) if part]
        for label, problem in self.problems.items():
            objectives = parse_objectives(self.objectives_of(label))
            for part in parts:
                with blaming(label, only=UnsupportedProblem):
                    require_supported(part.name, problem, objectives)
                    if isinstance(part.parameters, Baseline):
                        from batchshop.experiments.baselines import paper_for

                        paper_for(part.parameters, problem, objectives)


def named_problems(sources: Iterable[Problem | Location]) -> dict[str, Problem]:
    """A file goes by its name without the extension, and an object by its `name`."""
    problems: dict[str, Problem] = {}
    for source in sources:
        problem = source if isinstance(source, Problem) else read(source)
        name = source.name if isinstance(source, Problem) else Path(source).stem
        if not name or problems.setdefault(name, problem) != problem:
            raise InputError(
                f"each problem needs its own name, and {brief(name)} is none. Rename it."
            )
    if not problems:
        raise InputError("there are no problems. Give at least one.")
    return problems


def named_methods(methods: str | Sequence[str] | Mapping[str, Contender]) -> dict[str, Contender]:
    if isinstance(methods, str):
        methods = methods.split(",")
    named: dict[str, Contender] = (
        dict(methods) if isinstance(methods, Mapping) else {choose(m).label: m for m in methods}
    )
    if not named:
        raise InputError("there are no methods. Give at least one.")
    return named


def definition_of(method: Contender) -> str:
    """Return a text that changes if a label comes to mean something else."""
    return choose(method).label if isinstance(method, str) else functions.definition_of(method)


def file_name(label: str) -> str:
    """Return a name that every file system takes, and that differs where the label does."""
    plain = re.sub(r"[^a-z0-9=_-]", "_", label.lower())[:60]
    return plain if plain == label else f"{plain}-{hashlib.sha256(label.encode()).hexdigest()[:8]}"
