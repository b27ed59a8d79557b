"""The table of methods. A method never ignores a feature: it supports it, or is refused."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from batchshop.core.errors import InputError, UnsupportedProblem, brief, suggest
from batchshop.core.features import features_used
from batchshop.core.problem import Problem

if TYPE_CHECKING:
    from batchshop.core.task import Outcome, Task


@dataclass(frozen=True)
class Method:
    module: str
    function: str
    features: frozenset[str] = frozenset()
    """The optional features of core/features.py that it supports."""

    def load(self) -> "Callable[[Task], Outcome]":
        function: Callable[[Task], Outcome] = getattr(import_module(self.module), self.function)
        return function


METHODS = {
    "auto": Method("batchshop.hybrid.auto", "auto"),
    "search": Method("batchshop.heuristics.search.method", "search"),
    "mip": Method("batchshop.models.exact", "mip"),
    "cpsat": Method("batchshop.models.exact", "cpsat"),
}


def require_supported(name: str, problem: Problem) -> None:
    if name not in METHODS:
        raise InputError(f"unknown method {brief(name)}. {suggest(name, METHODS)}")
    used = features_used(problem)
    fitting = [other for other, method in METHODS.items() if method.features >= used.keys()]
    if name in fitting:
        return
    cure = f"Use method {fitting[0]!r}." if fitting else "No method does yet: remove the field."
    raise UnsupportedProblem(
        "\n".join(
            f"{place}: method {name!r} does not support {feature!r}. {cure}"
            for feature, place in used.items()
            if feature not in METHODS[name].features
        )
    )
