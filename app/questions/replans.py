"""Solves changed problems from the present plan, on this machine's cores or on a cluster."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from msgspec.structs import asdict

import batchshop
from batchshop.core.errors import InputError
from batchshop.core.problem.shop import Problem
from batchshop.experiments.campaign import Run, Settings
from batchshop.experiments.cluster import run_on_cluster
from batchshop.experiments.local import core_groups, run_locally
from batchshop.experiments.progress import Progress
from batchshop.experiments.running import Finished, Order, Replan
from batchshop.experiments.store import FAILURES
from batchshop.files.outputs import Result
from batchshop.instances.json_files import parse_result
from batchshop.instances.notices import notify
from batchshop.questions.present import Present

_METHOD = "auto"


class Effort(NamedTuple):
    """For each run. With `iterations`, the answers do not depend on the clock."""

    seconds: float | None
    iterations: int | None = None
    seeds: int = 1
    workers: int = 1
    scheduler: str | None = None
    progress: bool = False


class Solved(NamedTuple):
    results: list[Result]
    """By seed. Some may have no schedule."""
    failure: str = ""
    is_cut_short: bool = False
    """By Ctrl-C."""


def replanned(
    present: Present,
    problems: Mapping[str, Problem],
    objective: str,
    then: Sequence[str] | None,
    effort: Effort,
) -> dict[str, Solved]:
    settings = Settings(
        batchshop.__version__, effort.seconds, effort.iterations, effort.workers, (objective,)
    )
    replan = Replan(present.plan, present.frozen_until, then)
    patience = 600 if effort.seconds is None else 2 * effort.seconds + 30
    orders = {
        Run(name, _METHOD, seed): Order(problem, _METHOD, _METHOD, seed, settings, patience, replan)
        for seed in range(effort.seeds)
        for name, problem in problems.items()
    }
    if effort.scheduler:
        endings = run_on_cluster(orders, effort.scheduler)
    else:
        endings = run_locally(orders, core_groups(effort.workers, len(orders)))
    solved = {name: Solved([]) for name in problems}
    try:
        with closing(endings), closing(Progress(len(orders), 0, effort.progress)) as meter:
            for run, finished in endings:
                meter.advance(finished[0].status in FAILURES)
                solved[run.problem] = _with(solved[run.problem], problems[run.problem], finished)
    except KeyboardInterrupt:
        notify("stopped early: only the runs that had ended count.")
        for name, own in solved.items():
            solved[name] = own._replace(is_cut_short=True)
    return solved


def _with(solved: Solved, problem: Problem, finished: Finished) -> Solved:
    record, content = finished
    if record.status in FAILURES:
        cause = record.error.strip().rpartition("\n")[2]
        return solved._replace(failure=cause.removeprefix(f"{InputError.__module__}.InputError: "))
    result = Result(problem=problem, **asdict(parse_result(content.decode())[0]))
    return solved._replace(results=sorted([*solved.results, result], key=lambda own: own.seed))
