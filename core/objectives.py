"""The measures of a schedule, and objectives as weighted sums of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from batchshop.core.errors import InputError, brief, suggest
from batchshop.core.problem.limits import MAX_NUMBER, MAX_OBJECTIVES

MEASURES = (
    "makespan",
    "energy",
    "earliness_tardiness",
    "tardiness",
    "tardy_jobs",
    "flow_time",
    "busy_time",
    "setup_cost",
)
JOB_MEASURES = frozenset({"earliness_tardiness", "tardiness", "tardy_jobs", "flow_time"})


@dataclass(frozen=True)
class Objective:
    """A name such as `makespan` or `4*busy_time+setup_cost`, and its non-zero terms."""

    name: str
    terms: tuple[tuple[str, float], ...]

    def value(self, measures: Mapping[str, float]) -> float:
        return sum(factor * measures[measure] for measure, factor in self.terms)

    def factor(self, measure: str) -> float:
        return dict(self.terms).get(measure, 0.0)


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
