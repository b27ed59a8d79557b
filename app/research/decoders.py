"""The public validation of a decoder: a paper's, or the user's own."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from batchshop.core.budget import Budget, whole_number
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import Schedule
from batchshop.hybrid.confirmation import Validation, validate_schedules
from batchshop.methods import require_supported
from batchshop.research import chromosomes
from batchshop.solving import new_task


def validate(
    problem: Problem,
    decoder: str | Callable[[Any], Schedule],
    random_chromosome: Callable[[np.random.Generator], Any] | None = None,
    *,
    objectives: str | Sequence[str] | None = None,
    samples: int = 20,
    seed: int = 0,
    time_limit: float = 20,
) -> Validation:
    """Decode random chromosomes, fix each schedule in the Pyomo model, and let HiGHS confirm it.

    `decoder` is a paper's method, or a function from a chromosome to a Schedule; if it returns a
    Solution, its `values` are confirmed too. `random_chromosome` draws one from a numpy generator;
    without it a paper's decoder draws its own, and any other gets the generator itself. On small
    problems `time_limit` goes to proving the optima.
    """
    samples = whole_number("samples", samples, 1, 10**6)
    budget = Budget.from_settings(time_limit, None, seed, None)
    if isinstance(decoder, str):
        decoder = chromosomes.decoder(problem, decoder, objectives, seed=seed)
    if isinstance(decoder, chromosomes.Decoder):
        objectives = objectives or decoder.objectives
        random_chromosome = random_chromosome or decoder.random_chromosome
    task, rng = new_task(problem, objectives, budget), np.random.default_rng(seed)
    require_supported("mip", problem, task.objectives)
    drawn = (random_chromosome(rng) if random_chromosome else rng for _ in range(samples))
    return validate_schedules(task, map(decoder, drawn))
