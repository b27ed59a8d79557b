"""The table of methods. A method never ignores a rule: it supports it, or is refused."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from batchshop.core.errors import InputError, UnsupportedProblem, brief, suggest
from batchshop.core.objectives import MEASURES, Objective, measures_used
from batchshop.core.parameters import Parameters, join_method, split_method
from batchshop.core.problem.rules import Support, is_two_identical_stages, rules_used
from batchshop.core.problem.shop import Problem
from batchshop.heuristics.engines import timetabling
from batchshop.heuristics.papers import parameters as papers
from batchshop.heuristics.parameters import DispatchParameters, SearchParameters
from batchshop.hybrid.parameters import AutoParameters
from batchshop.models import cpsat, mip

if TYPE_CHECKING:
    from batchshop.core.task import Outcome, Task


@dataclass(frozen=True)
class Method:
    summary: str
    module: str
    function: str = ""
    """A function of a Task. Without one, the module's class `Method` is a PaperMethod."""
    support: Support = timetabling.SUPPORT
    parameters: type[Parameters] = Parameters
    needs: Mapping[str, Callable[[Problem], bool]] = field(default_factory=dict)

    @property
    def measures(self) -> list[str]:
        return [name for name in MEASURES if name in self.support.measures]

    def load(self, warm: bool = False) -> "Callable[[Task], Outcome]":
        """With `warm`, also load the kernels now, so that no run's clock pays for that."""
        module: Any = import_module(self.module)
        holder = module if self.function else module.Method
        if warm and hasattr(holder, "ENTRIES"):
            import_module("batchshop.heuristics.runtime.compiling").prepare(holder.ENTRIES)
        function: Callable[[Task], Outcome] = getattr(holder, self.function or "solve")
        return function

    def objections(
        self, problem: Problem, objectives: Sequence[Objective]
    ) -> Iterator[tuple[str, str]]:
        """Yield each place where the method does not fit, with the reason."""
        for rule, place in rules_used(problem).items():
            if rule not in self.support.rules:
                yield place, f"does not support {rule!r}"
        for what, holds in self.needs.items():
            if not holds(problem):
                yield "the problem", f"needs {what}"
        for measure in sorted(measures_used(objectives).difference(self.measures)):
            yield f"objective {measure!r}", f"minimises only {', '.join(self.measures)}"


@dataclass(frozen=True)
class BaselineMethod(Method):
    """An algorithm of pymoo on a paper's decoder, so it fits wherever a paper's method does."""

    algorithm: str = ""

    def load(self, warm: bool = False) -> "Callable[[Task], Outcome]":
        return partial(import_module(self.module).run, self.algorithm)

    def objections(
        self, problem: Problem, objectives: Sequence[Objective]
    ) -> Iterator[tuple[str, str]]:
        each = (list(METHODS[name].objections(problem, objectives)) for name in PAPER_METHODS)
        yield from min(each, key=len)


def _uncounted(method: "Callable[[Task], Outcome]", task: "Task") -> "Outcome":
    """A solver's gains must not pass for those of its warm start's evaluations."""
    task.scoreboard.evaluations = None
    return method(task)


def _baseline(name: str, title: str, parameters: type[Parameters]) -> Method:
    summary = f"A baseline: pymoo's {title}, on a paper's decoder"
    module, nothing = "batchshop.experiments.baselines", Support.of((), ())
    return BaselineMethod(summary, module, "", nothing, parameters, algorithm=name)


def _paper(
    summary: str,
    folder: str,
    rules: set[str],
    measures: str,
    parameters: type[Parameters],
    **more: Any,
) -> Method:
    module = f"batchshop.heuristics.papers.{folder}.method"
    return Method(summary, module, "", Support.of(rules, measures.split()), parameters, **more)


METHODS = {
    "auto": Method(
        "The default, for any shop", "batchshop.hybrid.auto", "auto", parameters=AutoParameters
    ),
    "search": Method(
        "Annealing and tabu search on every core, for any shop",
        "batchshop.heuristics.portfolio",
        "search",
        parameters=SearchParameters,
    ),
    "dispatch": Method(
        "A baseline: a shop floor's dispatching rule, in one pass",
        "batchshop.heuristics.first_plans",
        "dispatch",
        parameters=DispatchParameters,
    ),
    "mip": Method(
        "Pyomo and HiGHS, exact, for small shops",
        "batchshop.models.solving.exact",
        "mip",
        mip.SUPPORT,
    ),
    "cpsat": Method(
        "CP-SAT, exact, for small shops", "batchshop.models.solving.exact", "cpsat", cpsat.SUPPORT
    ),
    "amoead": _paper(
        "Liu, Li, Lu and Gong: hybrid flow shops",
        "amoead",
        {"several steps"},
        "makespan energy",
        papers.Amoead,
    ),
    "empga": _paper(
        "Xue et al. 2024: flexible job shops",
        "empga",
        {"several steps", "job shop routes"},
        "makespan",
        papers.Empga,
    ),
    "moabc": _paper(
        "Chen et al. 2025: one step, with maintenance",
        "moabc",
        {"maintenance"},
        "makespan earliness_tardiness energy",
        papers.Moabc,
    ),
    "eda-de": _paper(
        "Liu et al. 2019: two stages, with deterioration",
        "eda_de",
        {"several steps", "keep_batches", "deterioration"},
        "makespan",
        papers.EdaDe,
        needs={"keep_batches and two stages of identical batch machines": is_two_identical_stages},
    ),
    "mode-mpc": _paper(
        "Song 2022: one step, with arrivals",
        "mode_mpc",
        {"release", "family"},
        "makespan energy",
        papers.ModeMpc,
    ),
    "nsga2": _baseline("nsga2", "NSGA-II", papers.GeneticBaseline),
    "nsga3": _baseline("nsga3", "NSGA-III", papers.GeneticBaseline),
    "spea2": _baseline("spea2", "SPEA2", papers.GeneticBaseline),
    "pso": _baseline("pso", "particle swarm", papers.Baseline),
}


PAPER_METHODS = ("amoead", "empga", "moabc", "eda-de", "mode-mpc")
EXACT_METHODS = ("mip", "cpsat")


@dataclass(frozen=True)
class Choice:
    """A method with its parameters. `label` is the text that would choose the same again."""

    name: str
    parameters: Parameters
    label: str
    warm_start: "Choice | None" = None

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    def load(self, warm: bool = False) -> "Callable[[Task], Outcome]":
        """Return the whole method, which also says what pins leave it without a plan."""
        from batchshop.running.pin_trials import naming_obstacles

        return partial(naming_obstacles, self._phases(warm), self.name != "dispatch")

    def _phases(self, warm: bool) -> "Callable[[Task], Outcome]":
        """Any repair of the start, any warm start, then the method itself."""
        from batchshop.hybrid.warm_starts import after_repair, after_warm_start
        from batchshop.waiting.advancing import then_advanced

        function = self.method.load(warm)
        if first := self.warm_start:
            function = partial(_uncounted, function)
            return partial(
                after_warm_start, first._phases(warm), first.parameters, first.label, function
            )
        if self.name in ("auto", "search"):
            return partial(then_advanced, function)
        return function if self.name == "dispatch" else partial(after_repair, function)


def choose(text: str, more: Mapping[str, object] | None = None) -> Choice:
    """`A+B` is B, warm-started by A. Further parameters go to the last method."""
    *earlier, text = re.split(r"\+(?=\s*[a-z])", str(text))
    if earlier:
        first, last = choose("+".join(earlier)), choose(text, more)
        if last.name not in EXACT_METHODS or first.name in EXACT_METHODS:
            raise InputError(
                f"the method {brief(f'{first.label}+{last.label}')} is no warm start. "
                "Give a heuristic and then mip or cpsat, as in search+cpsat."
            )
        return Choice(last.name, last.parameters, f"{first.label}+{last.label}", first)
    name, given = split_method(text, more)
    if name not in METHODS:
        raise InputError(f"unknown method {brief(name)}. {suggest(name, METHODS)}")
    try:
        return Choice(name, METHODS[name].parameters.from_mapping(given), join_method(name, given))
    except InputError as error:
        raise InputError(f"method {name!r}: {error}") from None


def require_fit(choice: Choice, task: "Task") -> None:
    if choice.warm_start:
        require_fit(choice.warm_start, task)
    require_supported(choice.name, task.problem, task.objectives)
    for name in measures_used([*task.objectives, *task.then]) if not task.baseline else ():
        if MEASURES[name].needs_start:
            raise InputError(f"the measure {name!r} counts from a plan. Give one as the start.")
    has_pins = task.baseline and (task.baseline.pins or task.baseline.ordered)
    if has_pins and "pins" not in choice.method.support.rules:
        raise UnsupportedProblem(f"method {choice.name!r} cannot keep pins. Use method 'auto'.")
    if task.freeze and not choice.method.function:
        raise UnsupportedProblem(f"method {choice.name!r} cannot freeze a plan. Use method 'auto'.")


def require_supported(name: str, problem: Problem, objectives: Sequence[Objective]) -> None:
    if objections := list(METHODS[name].objections(problem, objectives)):
        fitting = [
            key
            for key, method in METHODS.items()
            if not any(method.objections(problem, objectives))
        ]
        named = [key for key in fitting if key == "auto" or key in PAPER_METHODS]
        cure = f"Use method {' or '.join(map(repr, named))}."
        raise UnsupportedProblem(
            "\n".join(f"{place}: method {name!r} {why}. {cure}" for place, why in objections)
        )
