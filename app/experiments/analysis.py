"""From records to a row per run, and from rows to ranks and tests."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats
from batchshop.core.result import relative_gap
from batchshop.experiments.best_known import BestKnown
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.indicators import INDICATORS, Yardstick
from batchshop.experiments.store import RunRecord

Row = dict[str, Any]
COLUMNS = (
    *("problem", "method", "seed", "objectives", "status", "seconds", "solutions"),
    *("value", "lower_bound", "gap", "rpd", *INDICATORS, "error", "nr", "evaluations"),
)
_FEWEST_BLOCKS = 6  # with fewer pairs, Wilcoxon's test cannot reach 5%


def rows_of(
    campaign: Campaign, records: Mapping[Run, RunRecord], best_known: BestKnown
) -> list[Row]:
    """`value` is the least of the first objective. Bounds are the best of any run."""
    rows = []
    for problem in campaign.problems:
        names = campaign.objectives_of(problem)
        runs = (
            Run(problem, method, seed)
            for method in campaign.methods
            for seed in range(campaign.seeds)
        )
        own = {run: records[run] for run in runs if run in records}
        fronts = {
            run: np.array(record.points, float) for run, record in own.items() if record.points
        }
        yardstick = Yardstick(list(fronts.values())) if fronts and len(names) > 1 else None
        bound = max(
            (record.lower_bounds[0] for record in own.values() if record.lower_bounds), default=None
        )
        least = min((front[:, 0].min() for front in fronts.values()), default=0.0)
        reference = best_known.get((problem, names[0]), best_known.get((problem, None), least))
        for run, record in own.items():
            row: Row = dict.fromkeys(COLUMNS) | run._asdict()
            row |= {
                "objectives": ",".join(names),
                "status": record.status,
                "seconds": record.seconds,
            }
            row |= {"solutions": len(record.points), "lower_bound": bound}
            row["evaluations"] = record.evaluations
            row["error"] = record.error.strip().rpartition("\n")[2]
            if run in fronts:
                value = min(point[0] for point in record.points)
                rpd = 100 * (value - reference) / reference if reference else None if value else 0.0
                row |= {"value": value, "gap": relative_gap(value, bound or 0), "rpd": rpd}
                row |= yardstick.measure(fronts[run]) if yardstick else {}
            rows.append(row)
    return rows


def is_front(row: Row) -> bool:
    return "," in row["objectives"]


def loss(row: Row) -> float:
    """Lower is better, and a run without a schedule is the worst."""
    if row["value"] is None:
        return math.inf
    return float(-row["hypervolume"] if is_front(row) else row["value"])


class Pair(NamedTuple):
    """Wilcoxon's signed-rank test of two methods. `adjusted` is Holm's p over all pairs."""

    first: str
    second: str
    wins: int
    losses: int
    p: float
    adjusted: float


class Comparison(NamedTuple):
    blocks: str
    ranks: dict[str, float]
    friedman_p: float | None
    pairs: list[Pair]


def compare(rows: Sequence[Row]) -> Comparison:
    """Blocks are problems, by their mean; with few problems, single runs of equal seed."""
    from scipy import stats

    methods = list(dict.fromkeys(row["method"] for row in rows))
    by_problem = len({row["problem"] for row in rows}) >= _FEWEST_BLOCKS
    cells: dict[object, dict[str, list[float]]] = {}
    for row in rows:
        block = row["problem"] if by_problem else (row["problem"], row["seed"])
        cells.setdefault(block, {}).setdefault(row["method"], []).append(loss(row))
    whole = [cell for cell in cells.values() if len(cell) == len(methods)]
    table = np.array(
        [_on_one_scale([np.mean(cell[m]) for m in methods], is_front(rows[0])) for cell in whole]
    )
    blocks = f"{len(whole)} {'problems' if by_problem else 'pairs of problem and seed'}"
    if not whole:
        return Comparison(blocks, {}, None, [])
    ranks = dict(zip(methods, stats.rankdata(table, axis=1).mean(axis=0).tolist(), strict=True))
    can_test = len(methods) > 2 and len(whole) > 1 and np.ptp(table, axis=1).any()
    friedman_p = float(stats.friedmanchisquare(*table.T).pvalue) if can_test else None
    tests = []
    for (a, first), (b, second) in combinations(enumerate(methods), 2):
        gains = np.round(table[:, b] - table[:, a], 12)
        p = float(stats.wilcoxon(gains[gains != 0]).pvalue) if np.count_nonzero(gains) > 1 else 1.0
        tests.append(Pair(first, second, int((gains > 0).sum()), int((gains < 0).sum()), p, p))
    return Comparison(blocks, ranks, friedman_p, _holm(tests))


def _on_one_scale(losses: Sequence[Any], is_scaled: bool) -> Floats:
    """Values become shares of the block's best, and failures a number beyond them all."""
    values = np.array(losses, float)
    if not is_scaled and 0 < values.min() < math.inf:
        values /= values.min()
    return np.asarray(np.minimum(values, 1e15))


def _holm(pairs: list[Pair]) -> list[Pair]:
    adjusted, highest = list(pairs), 0.0
    for rank, index in enumerate(sorted(range(len(pairs)), key=lambda index: pairs[index].p)):
        highest = max(highest, min(1.0, pairs[index].p * (len(pairs) - rank)))
        adjusted[index] = pairs[index]._replace(adjusted=highest)
    return adjusted
