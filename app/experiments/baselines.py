"""The baselines as methods: each finds a paper whose decoder fits, and runs pymoo on it."""

from collections.abc import Sequence
from importlib import import_module

from batchshop.core.errors import InputError
from batchshop.core.objectives import Objective
from batchshop.core.problem.shop import Problem
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.papers import parameters
from batchshop.heuristics.papers.baselines.encodings import ENCODINGS
from batchshop.heuristics.runtime.compiling import prepare
from batchshop.methods import METHODS, require_supported

try:
    from batchshop.heuristics.papers.baselines.algorithms import Baseline
except ModuleNotFoundError as error:
    if not str(error.name).startswith("pymoo"):
        raise
    raise InputError(
        "nsga2, nsga3, spea2 and pso need pymoo 0.6.2 or later. "
        "Install batchshop with its extra [pymoo]."
    ) from None


def paper_for(
    settings: parameters.Baseline, problem: Problem, objectives: Sequence[Objective]
) -> str:
    """Return the method whose encoding the baseline takes."""
    fitting = (name for name in ENCODINGS if not any(METHODS[name].objections(problem, objectives)))
    paper = next(fitting) if settings.encoding == "auto" else settings.encoding
    require_supported(paper, problem, objectives)
    return paper


def load_kernels(paper: str) -> None:
    METHODS[paper].load(warm=True)
    prepare(ENCODINGS[paper].ENTRIES)


def run(name: str, task: Task) -> Outcome:
    settings = task.parameters
    paper = paper_for(settings, task.problem, task.objectives)
    limits = {"generations": settings.generations, "evaluations": settings.evaluations}
    own = METHODS[paper].parameters.from_mapping({**ENCODINGS[paper].settings, **limits})
    method = import_module(METHODS[paper].module).Method(task.replace(parameters=own))
    outcome: Outcome = method.run(Baseline(name, ENCODINGS[paper](method), settings))
    return outcome
