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
from batchshop.experiments.running import Order, Replan
from batchshop.experiments.store import FAILURES
from batchshop.files.outputs import Result
from batchshop.instances.json_files import parse_result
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
    with closing(endings), closing(Progress(len(orders), 0, effort.progress)) as meter:
        for run, (record, content) in endings:
            meter.advance(record.status in FAILURES)
            if record.status in FAILURES:
                cause = record.error.strip().rpartition("\n")[2]
                failure = cause.removeprefix(f"{InputError.__module__}.InputError: ")
                solved[run.problem] = solved[run.problem]._replace(failure=failure)
            else:
                data, _ = parse_result(content.decode())
                solved[run.problem].results.append(
                    Result(problem=problems[run.problem], **asdict(data))
                )
    for own in solved.values():
        own.results.sort(key=lambda result: result.seed)
    return solved
