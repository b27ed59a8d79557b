"""The tables of a campaign as figures, for the report and for LaTeX alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from statistics import fmean, stdev
from typing import Any, Literal, NamedTuple

import numpy as np

from batchshop.experiments.analysis import Row, compare, is_front
from batchshop.experiments.campaign import Campaign, Run
from batchshop.experiments.indicators import coverage
from batchshop.experiments.store import RunRecord

Best = Callable[[Iterable[float]], float]


class Column(NamedTuple):
    head: str
    best: Best | None = None
    kind: Literal["figure", "name", "bound", "p"] = "figure"


class Table(NamedTuple):
    """Figures compete down a `column`, within the `group` of one first cell, or along a `row`."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    remark: str = ""
    contest: Literal["column", "group", "row"] = "column"


class Partial(float):
    """A mean that leaves out runs without a schedule, and so cannot be compared."""


_PROBLEM, _METHOD = Column("Problem", kind="name"), Column("Method", kind="name")
_VALUE_FIGURES = {"rpd": Column("RPD %", min), "gap": Column("Gap %", min)}
_FRONT_FIGURES = {
    "hypervolume": Column("Hypervolume", max),
    "igd": Column("IGD", min),
    "gd": Column("GD", min),
    "spread": Column("Spread", min),
    "non_dominated": Column("Non-dominated", max),
    "nr": Column("NR", max),
    "solutions": Column("Front size"),
}


def conditions(campaign: Campaign) -> str:
    settings = campaign.settings
    limits = [f"{settings.time_limit:g} s"] if settings.time_limit is not None else []
    limits += [f"{settings.iterations} iterations"] if settings.iterations is not None else []
    limits += [f"{settings.evaluations} evaluations"] if settings.evaluations else []
    return (
        f"batchshop {settings.version}; {len(campaign.problems)} problem(s), "
        f"{campaign.seeds} seed(s); {' or '.join(limits)} and {settings.workers} worker(s) per run."
    )


def kinds(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """Single objectives and fronts are judged apart. The tables below take one kind."""
    return filter(None, ([row for row in rows if is_front(row) == kind] for kind in (False, True)))


def judged(rows: Sequence[Row]) -> tuple[str, Best]:
    return ("hypervolume", max) if is_front(rows[0]) else ("value", min)


def summary(rows: Sequence[Row]) -> Table:
    ranks, figures, lines = compare(rows).ranks, _figures(rows), []
    for method, own in _by("method", rows).items():
        counts = len(own), len(own) - len(_values(own, "value"))
        averages = (_mean(own, name) for name in (*figures, "seconds"))
        lines.append([method, *counts, *averages, ranks.get(method)])
    columns = [_METHOD, Column("Runs"), Column("No schedule"), *figures.values()]
    columns += Column("Seconds"), Column("Rank", min)
    return Table("summary", "Means over all runs", columns, lines)


def means(rows: Sequence[Row]) -> Table:
    """The layout that papers use: a problem to a row, and a method to a column."""
    (name, best), methods = judged(rows), list(_by("method", rows))
    bounds = [] if is_front(rows[0]) else [Column("Bound", kind="bound")]
    lines = [
        [
            problem,
            *(own[0]["lower_bound"] for _ in bounds),
            *(_mean([row for row in own if row["method"] == method], name) for method in methods),
        ]
        for problem, own in _by("problem", rows).items()
    ]
    columns = [_PROBLEM, *bounds, *(Column(method, best) for method in methods)]
    return Table("means", f"The mean {name}", columns, lines, contest="row")


def details(records: Mapping[Run, RunRecord], rows: Sequence[Row]) -> Iterator[Table]:
    yield from _tests(rows)
    if is_front(rows[0]):
        yield _coverage(records, rows)
    yield _per_problem(rows)


def _by(column: str, rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def _values(rows: Iterable[Row], column: str) -> list[float]:
    return [float(row[column]) for row in rows if row[column] is not None]


def _mean(rows: Sequence[Row], column: str) -> float | None:
    if not (values := _values(rows, column)):
        return None
    mean = round((100 if column == "gap" else 1) * fmean(values), 4) + 0.0
    return Partial(mean) if len(values) < len(rows) else mean


def _figures(rows: Sequence[Row]) -> dict[str, Column]:
    return _FRONT_FIGURES if is_front(rows[0]) else _VALUE_FIGURES


def _tests(rows: Sequence[Row]) -> Iterator[Table]:
    comparison = compare(rows)
    friedman = (
        "needs three methods that differ"
        if comparison.friedman_p is None
        else f"gives p = {comparison.friedman_p:.3g}"
    )
    columns = [Column(head, kind="name") for head in ("First", "Second")]
    columns += Column("First wins"), Column("First loses")
    columns += (Column(head, kind="p") for head in ("p", "Holm's p"))
    remark = f"Over {comparison.blocks}. Friedman's test {friedman}. Wilcoxon's, two-sided:"
    if comparison.pairs:
        yield Table("tests", f"Tests on the {judged(rows)[0]}", columns, comparison.pairs, remark)


def _coverage(records: Mapping[Run, RunRecord], rows: Sequence[Row]) -> Table:
    runs = (Run(row["problem"], row["method"], row["seed"]) for row in rows)
    fronts = {run: np.array(records[run].points) for run in runs if records[run].points}

    def mean_coverage(first: str, second: str) -> float | None:
        rivals = (
            (run, run._replace(method=second)) for run in fronts if run.method == first != second
        )
        shares = [coverage(fronts[a], fronts[b]) for a, b in rivals if b in fronts]
        return round(fmean(shares), 3) if shares else None

    methods = list(_by("method", rows))
    return Table(
        "coverage",
        "C metric",
        [Column("", kind="name"), *map(Column, methods)],
        [[a, *(mean_coverage(a, b) for b in methods)] for a in methods],
        "The share of the column's points that the row dominates, seed for seed.",
        contest="row",
    )


def _per_problem(rows: Sequence[Row]) -> Table:
    (name, best), lines = judged(rows), []
    figures = {key: column for key, column in _figures(rows).items() if key != name}
    for names, group in groupby(rows, key=itemgetter("problem", "method")):
        values = _values(own := list(group), name)
        deviation = round(stdev(values), 4) if len(values) > 1 else None
        spread = best(values) if values else None, _mean(own, name), deviation
        lines.append([*names, *spread, *(_mean(own, key) for key in figures)])
    columns = [_PROBLEM, _METHOD, Column("Best", best), Column("Mean", best), Column("Deviation")]
    columns += figures.values()
    return Table("problems", f"The {name} per problem", columns, lines, contest="group")
