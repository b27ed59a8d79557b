"""The table of methods. A method never ignores a feature: it supports it, or is refused."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

from batchshop.core.errors import InputError, UnsupportedProblem, brief, suggest
from batchshop.core.features import FEATURES, features_used, is_two_identical_stages
from batchshop.core.objectives import MEASURES, Objective, measures_used
from batchshop.core.parameters import Parameters, join_method, split_method
from batchshop.core.problem import Problem
from batchshop.heuristics.papers import parameters as papers

if TYPE_CHECKING:
    from batchshop.core.task import Outcome, Task


@dataclass(frozen=True)
class Method:
    summary: str
    module: str
    function: str = ""
    """A function of a Task. Without one, the module's class `Method` is a PaperMethod."""
    features: frozenset[str] = FEATURES - {"available", "setups", "max_time"}
    measures: Sequence[str] = MEASURES
    parameters: type[Parameters] = Parameters
    needs: Mapping[str, Callable[[Problem], bool]] = field(default_factory=dict)

    def load(self, warm: bool = False) -> "Callable[[Task], Outcome]":
        """With `warm`, also load the kernels now, so that no run's clock pays for that."""
        module: Any = import_module(self.module)
        holder = module if self.function else module.Method
        if warm and hasattr(holder, "ENTRIES"):
            import_module("batchshop.heuristics.kernels.compiling").prepare(holder.ENTRIES)
        function: Callable[[Task], Outcome] = getattr(holder, self.function or "solve")
        return function

    def objections(
        self, problem: Problem, objectives: Sequence[Objective]
    ) -> Iterator[tuple[str, str]]:
        """Yield each place where the method does not fit, with the reason."""
        for feature, place in features_used(problem, FEATURES - self.features).items():
            yield place, f"does not support {feature!r}"
        for what, holds in self.needs.items():
            if not holds(problem):
                yield "the problem", f"needs {what}"
        for measure in sorted(measures_used(objectives).difference(self.measures)):
            yield f"objective {measure!r}", f"minimises only {', '.join(self.measures)}"


def _paper(
    summary: str,
    folder: str,
    features: set[str],
    measures: str,
    parameters: type[Parameters],
    **more: Any,
) -> Method:
    module = f"batchshop.heuristics.papers.{folder}.method"
    return Method(summary, module, "", frozenset(features), measures.split(), parameters, **more)


METHODS = {
    "auto": Method("The default, for any shop", "batchshop.hybrid.auto", "auto"),
    "search": Method(
        "Annealing on every core, for any shop", "batchshop.heuristics.search.method", "search"
    ),
    "mip": Method("Pyomo and HiGHS, exact, for small shops", "batchshop.models.exact", "mip"),
    "cpsat": Method("CP-SAT, exact, for small shops", "batchshop.models.exact", "cpsat"),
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
}


@dataclass(frozen=True)
class Choice:
    """A method with its parameters. `label` is the text that would choose the same again."""

    name: str
    parameters: Parameters
    label: str

    @property
    def method(self) -> Method:
        return METHODS[self.name]


def choose(text: str, more: Mapping[str, object] | None = None) -> Choice:
    name, given = split_method(text, more)
    if name not in METHODS:
        raise InputError(f"unknown method {brief(name)}. {suggest(name, METHODS)}")
    try:
        return Choice(name, METHODS[name].parameters.from_mapping(given), join_method(name, given))
    except InputError as error:
        raise InputError(f"method {name!r}: {error}") from None


def require_supported(name: str, problem: Problem, objectives: Sequence[Objective]) -> None:
    if objections := list(METHODS[name].objections(problem, objectives)):
        fitting = [
            key
            for key, method in METHODS.items()
            if not any(method.objections(problem, objectives))
        ]
        named = [key for key in fitting if key == "auto" or not METHODS[key].function]
        cure = (
            f"Use method {' or '.join(map(repr, named))}."
            if named
            else "No method does yet: remove the field."
        )
        raise UnsupportedProblem(
            "\n".join(f"{place}: method {name!r} {why}. {cure}" for place, why in objections)
        )
