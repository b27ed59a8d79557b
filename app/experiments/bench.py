"""Runs what is missing from a campaign's folder, and reports on all of it."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import batchshop
from batchshop.core.budget import Budget, whole_number
from batchshop.core.errors import InputError, Notice, brief, listing
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.shop import Problem
from batchshop.experiments import functions, report
from batchshop.experiments.analysis import rows_of
from batchshop.experiments.best_known import read_best_known
from batchshop.experiments.campaign import (
    Campaign,
    Contender,
    Run,
    Settings,
    named_methods,
    named_problems,
)
from batchshop.experiments.cluster import run_on_cluster
from batchshop.experiments.local import core_groups, run_locally
from batchshop.experiments.progress import Progress
from batchshop.experiments.running import Order
from batchshop.experiments.store import FAILURES, RunRecord, Store
from batchshop.instances.files import write_atomically
from batchshop.instances.formats import Location


@dataclass(frozen=True)
class BenchReport:
    """`rows` are those of runs.csv, and `summary` is the report's first table."""

    folder: Path
    rows: Sequence[Mapping[str, Any]]
    summary: str

    def __str__(self) -> str:
        return self.summary


def bench(
    problems: Iterable[Problem | Location] | Problem | Location,
    methods: str | Sequence[str] | Mapping[str, Contender],
    folder: Location,
    *,
    objectives: str | Sequence[str] | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    workers: int = 1,
    parallel: int | None = None,
    scheduler: str | None = None,
    best_known: Location | None = None,
    hung_after: float | None = None,
    retry_failed: bool = False,
    progress: bool = False,
    paper: str | None = None,
) -> BenchReport:
    """Run every method on every problem with seeds 0 to `seeds` − 1. See docs/bench.md.

    `methods` are names with any parameters, or a mapping from labels to such names or to
    functions `f(problem, objectives, *, time_limit, seed, workers)` that return schedules.
    One that takes `evaluate` calls it with each candidate, and so gets a convergence curve.
    `evaluations` ends each run of such a function, a paper's method or a baseline after so many.
    `paper`, "pdf" or "svg", also writes LaTeX tables and single plots into the folder's `paper`.
    Each run gets `workers` cores. The same call later finishes only what is missing.
    """
    budget = Budget.from_settings(time_limit, iterations, 0, workers)
    if workers is not None:
        budget.workers = int(workers)  # The cores that count are those of whoever does a run.
    if evaluations is not None:
        evaluations = whole_number("evaluations", evaluations, 1, 10**15)
        budget.seconds = math.inf if time_limit is None else budget.seconds
    names = None if objectives is None else tuple(o.name for o in parse_objectives(objectives))
    seconds = budget.seconds if budget.seconds < math.inf else None
    settings = Settings(
        batchshop.__version__, seconds, budget.iterations, budget.workers, names, evaluations
    )
    sources = (
        problems if isinstance(problems, Iterable) and not isinstance(problems, str) else [problems]
    )
    campaign = Campaign(
        settings,
        named_problems(sources),
        named_methods(methods),
        whole_number("seeds", seeds, 1, 10**5),
    )
    campaign.require_fitting_methods()
    groups = core_groups(
        budget.workers,
        parallel if parallel is None else whole_number("parallel", parallel, 1, 10**4),
    )
    if hung_after is not None and not hung_after > 0:
        raise InputError(f"hung_after is {hung_after}. Give more than 0 seconds.")
    if paper not in (None, "pdf", "svg"):
        raise InputError(f"paper is {brief(paper)}. Give pdf or svg, for the format of its plots.")
    known = read_best_known(Path(best_known)) if best_known else {}
    if best_known and (unlisted := campaign.problems.keys() - {name for name, _ in known}):
        message = (
            f"{best_known} lacks {listing(sorted(unlisted))}: there the best run is the reference."
        )
        warnings.warn(message, Notice, stacklevel=2)

    store = Store(Path(folder), campaign, retry_failed)
    campaign, records = replace(campaign, settings=store.settings), store.records
    patience = hung_after or 2 * budget.seconds + 30
    sent = {
        label: method if isinstance(method, str) else functions.packed(method)
        for label, method in campaign.methods.items()
    }
    orders = {
        run: Order(
            campaign.problems[run.problem],
            run.method,
            sent[run.method],
            run.seed,
            settings,
            patience,
        )
        for run in campaign.runs
        if run not in records
    }
    endings = (
        run_on_cluster(orders, scheduler) if scheduler and orders else run_locally(orders, groups)
    )
    try:
        with (
            closing(endings),
            closing(Progress(len(campaign.runs), len(records), progress)) as meter,
        ):
            for run, (record, result) in endings:
                store.save(run, record, result)
                meter.advance(record.status in FAILURES)
    finally:
        rows = rows_of(campaign, records, known)
        write_atomically(store.folder / "runs.csv", report.runs_csv(rows))
    _write_report(store.folder, campaign, records, rows)
    if paper:
        from batchshop.experiments.paper import write_paper

        write_paper(store.folder / "paper", campaign, records, rows, paper)
    return BenchReport(store.folder, rows, report.overview(rows))


def _write_report(
    folder: Path,
    campaign: Campaign,
    records: Mapping[Run, RunRecord],
    rows: Sequence[dict[str, Any]],
) -> None:
    names = []
    try:
        import_module("batchshop.charts")  # before anything else imports matplotlib
        from batchshop.experiments.plots import Plotter

        for name, picture in Plotter(campaign, records, rows).pictures():
            write_atomically(folder / name, picture)
            names.append(name)
    finally:
        write_atomically(folder / "report.md", report.markdown(campaign, records, rows, names))
