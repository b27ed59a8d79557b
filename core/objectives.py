"""The measures of a schedule, and objectives as weighted sums of them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.limits import MAX_NUMBER, MAX_OBJECTIVES

Factor = Literal["time", "weight", "power", "price", "cost"]


@dataclass(frozen=True)
class Measure:
    """A measure's `unit` is the product of the data in it, which also gives its step."""

    name: str
    wording: str
    unit: tuple[Factor, ...]
    counts_from: Literal["zero", "release", "due", "switching on", ""] = ""
    rewards_waiting: bool = False
    needs_start: bool = False


_JOB_TIME: tuple[Factor, ...] = ("weight", "time")
MEASURES = {
    measure.name: measure
    for measure in (
        Measure("makespan", "time to finish everything", ("time",), "zero"),
        Measure("energy", "energy", ("power", "time"), "switching on"),
        Measure("earliness_tardiness", "time off the due dates", _JOB_TIME, "due", True),
        Measure("tardiness", "total lateness", _JOB_TIME, "due"),
        Measure("tardy_jobs", "count of late jobs", ("weight",), "due"),
        Measure("flow_time", "total time in the shop", _JOB_TIME, "release"),
        Measure("busy_time", "total machine time", ("time",)),
        Measure("setup_cost", "setup cost", ("cost",)),
        Measure("energy_cost", "energy bill", ("price", "power", "time"), "switching on", True),
        Measure("changes", "count of changed steps", (), "", True, needs_start=True),
        Measure("order_tardiness", "total lateness of orders", _JOB_TIME, "due"),
    )
}
JOB_MEASURES = frozenset(name for name, measure in MEASURES.items() if "weight" in measure.unit)
DATED_MEASURES = frozenset(name for name, own in MEASURES.items() if own.counts_from == "due")
CLASSIC_MEASURES = frozenset(
    {"makespan", "energy", "earliness_tardiness", "tardiness", "tardy_jobs", "flow_time"}
    | {"busy_time", "setup_cost"}
)
"""A group to declare support with: those that need neither a tariff nor an earlier plan."""


@dataclass(frozen=True)
class Objective:
    """A name such as `makespan` or `4*busy_time+setup_cost`, and its non-zero terms."""

    name: str
    terms: tuple[tuple[str, float], ...]

    def value(self, measures: Mapping[str, float]) -> float:
        return math.fsum(factor * measures[measure] for measure, factor in self.terms)

    def factor(self, measure: str) -> float:
        return dict(self.terms).get(measure, 0.0)


def wording_of(objective: str) -> str:
    """A sum of measures has only its name."""
    return MEASURES[objective].wording if objective in MEASURES else objective


def with_changes(objective: str, worth: float) -> str:
    """One digit keeps the objective's values on a coarse grid, and its name has no exponent."""
    return f"{objective}+{float(f'{worth:.0e}'):.9f}*changes"


def parse_objective(text: str) -> Objective:
    if not isinstance(text, str):
        raise InputError(f"{brief(text)} is no objective. Give a name such as 'makespan'.")
    name = "".join(text.split())
    factors: dict[str, float] = {}
    for term in name.split("+"):
        factor, _, measure = term.rpartition("*")
        if measure not in MEASURES:
            if term.partition("*")[0] in MEASURES:
                raise InputError(f"{brief(term)} is back to front. Write it as in 4*busy_time.")
            raise InputError(f"unknown objective {brief(measure)}. {suggest(measure, MEASURES)}")
        factors[measure] = factors.get(measure, 0.0) + _parse_factor(factor or "1", term)
    return Objective(name, tuple(term for term in factors.items() if term[1]))


def parse_objectives(texts: str | Iterable[str]) -> tuple[Objective, ...]:
    """Parse a list of objectives, or one text with commas between them."""
    objectives = tuple(map(parse_objective, texts.split(",") if isinstance(texts, str) else texts))
    if not 1 <= len(objectives) <= MAX_OBJECTIVES:
        raise InputError(
            f"{len(objectives)} objectives are given. Give 1 to {MAX_OBJECTIVES}; "
            "a sum such as makespan+2*energy counts as one."
        )
    names = [objective.name for objective in objectives]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"the objective {brief(name)} is given twice. Keep one.")
    return objectives


def parse_tie_breaks(texts: str | Iterable[str]) -> tuple[Objective, ...]:
    """Like `parse_objectives`, but there may be none."""
    listed = texts.split(",") if isinstance(texts, str) else list(texts)
    is_none = [str(text).strip().lower() for text in listed] in ([], ["none"], [""])
    return () if is_none else parse_objectives(listed)


def measures_used(objectives: Iterable[Objective]) -> frozenset[str]:
    return frozenset(measure for objective in objectives for measure, _ in objective.terms)


def _parse_factor(text: str, term: str) -> float:
    try:
        if 0 <= (factor := float(text)) <= MAX_NUMBER:
            return factor
    except ValueError:
        pass
    raise InputError(
        f"the weight in {brief(term)} is wrong. Give a number from 0 to {MAX_NUMBER:g}."
    )
