"""The papers' measures. Each run is set against the other methods' runs with the same seed."""

from collections.abc import Callable

import moocore
import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.experiments.indicators import Yardstick, coverage
from benchmarks.papers.campaigns import Fronts

Measure = Callable[[Floats, list[Floats]], float]
HIGHER_IS_BETTER = {"HV", "NR", "NNS", "C"}


def _indicator(name: str) -> Measure:
    return lambda front, every: Yardstick(every).measure(front)[name]


def _reference(every: list[Floats]) -> Floats:
    return moocore.filter_dominated(np.vstack(every))


def _rpd(front: Floats, every: list[Floats]) -> float:
    return 100 * (front.min() / np.min(every) - 1)


MEASURES: dict[str, Measure] = {
    "HV": _indicator("hypervolume"),
    "IGD": _indicator("igd"),
    "NR": _indicator("nr"),
    "NNS": _indicator("non_dominated"),
    "Spread": lambda front, every: Yardstick(every).consecutive_spread(front),
    "Raw GD": lambda front, every: moocore.igd(_reference(every), ref=front),
    "Raw IGD": lambda front, every: moocore.igd(front, ref=_reference(every)),
    "RPD %": _rpd,
}


def measured(runs: list[list[Fronts]], measure: str, method: str, rival: str = "") -> Floats:
    """Return the method's values by problem and seed. Only C needs a rival."""

    def value(fronts: Fronts) -> float:
        if measure == "C":
            return coverage(fronts[method], fronts[rival])
        return MEASURES[measure](fronts[method], list(fronts.values()))

    return np.array([[value(fronts) for fronts in by_seed] for by_seed in runs])
