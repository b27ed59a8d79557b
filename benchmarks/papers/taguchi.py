"""The papers' parameter studies: an orthogonal array, and each factor's main effect."""

from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np
from scipy import stats

import batchshop
from batchshop.core.flat.columns import Floats, Ints
from benchmarks.common import header, row
from benchmarks.papers.campaigns import Budget, Fronts, chosen, run, sample
from benchmarks.papers.measures import measured

Factors = Mapping[str, tuple[Sequence[float], float]]
"""Each parameter's levels, and the value that the paper chose."""
Response = Callable[[list[list[Fronts]], str], Floats]
"""A setting's values by problem and seed. Higher is better."""
_TIMES_IN_GF4 = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


def orthogonal_array(levels: int) -> Ints:
    """L9 or L16: the columns a, b and k·a + b, over the field with three or four elements."""
    a, b = np.array(list(product(range(levels), repeat=2))).T
    sums = ((k * a + b) % 3 if levels == 3 else _TIMES_IN_GF4[k, a] ^ b for k in range(1, levels))
    return np.column_stack([a, b, *sums])


def _study(
    options: Namespace,
    method: str,
    problems: list[batchshop.Problem],
    budget: Budget,
    factors: Factors,
    response: Response,
    parameters: Callable[[dict], dict] = dict,
) -> None:
    (count,) = {len(levels) for levels, _ in factors.values()}
    design, settings = orthogonal_array(count)[:, : len(factors)], {}
    for number, places in enumerate(design, 1):
        values = {
            name: factors[name][0][place] for name, place in zip(factors, places, strict=True)
        }
        settings[str(number)] = ":".join(
            [method, *(f"{k}={v}" for k, v in parameters(values).items())]
        )
    for limit in chosen(options, budget):
        runs = run(options, f"{method.partition(':')[0]}-parameters", problems, settings, limit)
        print(f"L{len(design)} on {len(problems)} problem(s), {limit}.\n")
        header("Factor", "Mean at each level", "Best", "The paper's", "Friedman's p")
        values = np.array([response(runs, number).ravel() for number in settings])
        for column, (name, (levels, published)) in zip(design.T, factors.items(), strict=True):
            effects = np.array([values[column == k].mean(axis=0) for k in range(count)])
            row(f"`{name}`", *_main_effect(effects, levels, published))


def _main_effect(effects: Floats, levels: Sequence[float], published: float) -> list[str]:
    """`effects` has a row for each level, and a column for each problem and seed."""
    effects, means = effects.round(9), effects.mean(axis=1)
    listed = "; ".join(f"{level:g}: {mean:.2f}" for level, mean in zip(levels, means, strict=True))
    if not np.ptp(effects, axis=0).any():
        return [listed, "all tie", f"{published:g}", ""]
    p = stats.friedmanchisquare(*effects).pvalue
    return [listed, f"{levels[means.argmax()]:g}", f"{published:g}", f"{p:.2f}"]


def _hypervolume(runs: list[list[Fronts]], setting: str) -> Floats:
    return measured(runs, "HV", setting)


def _less_rpd(runs: list[list[Fronts]], setting: str) -> Floats:
    return 0 - measured(runs, "RPD %", setting)


def _signal_to_noise(runs: list[list[Fronts]], setting: str) -> Floats:
    """Taguchi's ratio of each objective's least value, scaled over the settings and averaged."""

    def value(fronts: Fronts) -> float:
        ratios = {name: -20 * np.log10(front.min(axis=0)) for name, front in fronts.items()}
        table = np.array(list(ratios.values()))
        span = np.where(np.ptp(table, axis=0) > 0, np.ptp(table, axis=0), 1)
        return float(np.mean((ratios[setting] - table.min(axis=0)) / span))

    return np.array([[value(fronts) for fronts in by_seed] for by_seed in runs])


def amoead_parameters(options: Namespace) -> None:
    """AMOEA/D's parameters: section V.B"""
    factors = {
        "population": ((30, 40, 50, 60), 40),
        "updates_before_turning": ((2, 3, 4, 5), 2),
        "neighbours": ((3, 4, 5, 6), 5),
        "learning_rate": ((0.1, 0.2, 0.3, 0.4), 0.1),
        "discount": ((0.95, 0.9, 0.85, 0.8), 0.9),
    }
    problems, budget = sample(options, "hybrid-flow", 5, first=18), Budget(evaluations=30_000)
    _study(options, "amoead", problems, budget, factors, _hypervolume)


def moabc_parameters(options: Namespace) -> None:
    """MOABC's parameters: section 5.2"""
    factors = {
        "population": ((50, 100, 150, 200), 150),
        "searches": ((2, 3, 4, 5), 2),
        "first_fit_share": ((0.3, 0.4, 0.5, 0.6), 0.7),
        "reference_margin": ((0.2, 0.4, 0.6, 0.8), 0.8),
    }
    problems = [batchshop.generate("maintenance", jobs=40, machines=3, seed=1)]
    budget = Budget(evaluations=60_000, seeds=10)
    _study(options, "moabc", problems, budget, factors, _signal_to_noise)


def eda_de_parameters(options: Namespace) -> None:
    """EDA-DE's parameters: section 5.1"""
    factors = {  # Table 3 is not in the text, so these levels are ours, round the paper's choice.
        "population": ((40, 80, 120, 160), 160),
        "superior_share": ((0.1, 0.2, 0.3, 0.4), 0.4),
        "learning_rate": ((0.1, 0.2, 0.3, 0.4), 0.1),
        "scale_factor": ((0.2, 0.4, 0.6, 0.8), 0.6),
        "crossover": ((0.3, 0.5, 0.7, 0.9), 0.5),
    }
    problems = [batchshop.generate("deteriorating", jobs=30, machines=3, second_machines=2, seed=1)]
    # With cuts alone this shop has 496 chromosomes, too few for any setting to matter.
    method = "eda-de:keys_name_jobs=true"
    _study(options, method, problems, Budget(seeds=10), factors, _less_rpd)


def mode_mpc_parameters(options: Namespace) -> None:
    """MODE/MPC's parameters: section 5.3"""

    def parameters(values: dict) -> dict:
        generations = values.pop("exchanges") * values["exchange_every"]
        return values | {"generations": generations}

    factors = {
        "population": ((30, 40, 50), 40),
        "vns_tries": ((2, 3, 4), 4),
        "exchange_every": ((100, 120, 150), 100),
        "exchanges": ((5, 6, 7), 6),
    }
    problems = sample(options, "arrivals", 2, first=2)
    _study(options, "mode-mpc", problems, Budget(), factors, _hypervolume, parameters)
