"""Every parameter and ablation switch of the five methods, and of their baselines.

Defaults are the papers' own where they give one. docs/methods says which are ours.
"""

from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta

from batchshop.core.errors import InputError
from batchshop.core.parameters import Parameters

_LEAST_POPULATION = 4
Share = Annotated[float, Meta(ge=0, le=1)]
Count = Annotated[int, Meta(ge=1, le=100_000)]
Size = Annotated[int, Meta(ge=_LEAST_POPULATION, le=10_000)]
Generations = Annotated[int, Meta(ge=0)]
Factor = Annotated[float, Meta(ge=0, le=2)]


class Evolution(Parameters, frozen=True):
    generations: Generations = 0  # 0: until the time is up
    evaluations: Annotated[int, Meta(ge=0, le=10**15)] = 0  # of decoded schedules; 0: no limit


class Amoead(Evolution, frozen=True):
    population: Size = 40
    neighbours: Count = 5
    updates_before_turning: Count = 2
    learning_rate: Share = 0.1
    discount: Share = 0.9
    least_effort: Factor = 0.2
    most_effort: Factor = 0.6
    moves_per_effort: Annotated[float, Meta(gt=0, le=1000)] = 0.05
    last_exploration: Share = 1 / 3
    clusters: Count = 3
    hybrid_start: bool = True
    critical_search: bool = True
    improved_update: bool = True

    variants: ClassVar[dict[str, dict[str, Any]]] = {
        "1": {"hybrid_start": False},
        "2": {"critical_search": False},
        "3": {"improved_update": False},
    }


_PLAIN_GA = {"hamming_start": False, "effective_immigration": False, "rescaled_fitness": False}


class Empga(Evolution, frozen=True):
    generations: Generations = 500
    population: Size = 100
    crossover: Share = 0.6
    mutation: Share = 0.2
    second_crossover: Share = 0.8
    second_mutation: Share = 0.05
    crossover_per_gene: bool = True
    mutation_swaps: Count = 2
    pool_factor: Annotated[int, Meta(ge=1, le=100)] = 5
    two_populations: bool = True
    hamming_start: bool = True
    rescaled_fitness: bool = True
    effective_immigration: bool = True
    vns: bool = True
    machine_genes_by_place: bool = True
    vns_keeps_ties: bool = False

    variants: ClassVar[dict[str, dict[str, Any]]] = {
        "ga": _PLAIN_GA | {"two_populations": False, "vns": False},
        "mpga": _PLAIN_GA | {"vns": False},
        "vnsga": _PLAIN_GA | {"two_populations": False},
    }


class Moabc(Evolution, frozen=True):
    population: Size = 150
    searches: Count = 2
    first_fit_share: Share = 0.7
    reference_margin: Share = 0.8
    stagnation_limit: Count = 3
    shift_probability: Share = 0.5
    shift_by_schedule: bool = False
    archive: Size = 150
    pp_fi: bool = True
    hypervolume_roulette: bool = True
    goal_search: bool = True
    exhaustive_goal_search: bool = True
    sorted_survival: bool = True

    variants: ClassVar[dict[str, dict[str, Any]]] = {
        "abc": dict.fromkeys(
            ["pp_fi", "hypervolume_roulette", "goal_search", "sorted_survival"], False
        )
    }


class EdaDe(Evolution, frozen=True):
    generations: Generations = 160
    population: Size = 160
    superior_share: Share = 0.4
    learning_rate: Share = 0.1
    scale_factor: Factor = 0.6
    crossover: Share = 0.5
    best_share: Share = 0.1
    order: Literal["johnson", "lnpt", "snpt"] = "johnson"
    keys_name_jobs: bool = False
    eda: bool = True
    de: bool = True

    variants: ClassVar[dict[str, dict[str, Any]]] = {"eda": {"de": False}, "de": {"eda": False}}


_ONE_POPULATION = {"population": 80, "vns": False, "heuristic_start": False}


class ModeMpc(Evolution, frozen=True):
    generations: Generations = 600
    population: Size = 40
    vns_tries: Count = 4
    exchange_every: Count = 100
    scale_factor: Factor = 0.5
    neighbours: Count = 5
    archive: Size = 40
    rules: Literal["both", "12", "34", "1", "2", "3", "4"] = "both"
    vns: bool = True
    heuristic_start: bool = True

    variants: ClassVar[dict[str, dict[str, Any]]] = {
        "modei": _ONE_POPULATION | {"rules": "12"},
        "modeii": _ONE_POPULATION | {"rules": "34"},
        "a-ri": {"vns": False, "heuristic_start": False},
        "a-ri-vns": {"heuristic_start": False},
        "a-is-vns": {},
    }


class Baseline(Evolution, frozen=True):
    encoding: Literal["auto", "amoead", "empga", "moabc", "eda-de", "mode-mpc"] = "auto"
    population: Annotated[int, Meta(ge=0, le=10_000)] = 0  # 0: as in the encoding's paper

    def __post_init__(self) -> None:
        if 0 < self.population < _LEAST_POPULATION:
            raise InputError(
                f"the parameter population is {self.population}. "
                f"Give {_LEAST_POPULATION} or more, or 0 for the paper's."
            )


class GeneticBaseline(Baseline, frozen=True):
    crossover: Share = 0.9
    mutation: Share = 0.1
