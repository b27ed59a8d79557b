"""Arguments and options that several commands share."""

from typing import Annotated

import typer

ProblemArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROBLEM",
        help="A .json, .fjs or .txt file, or a bundled example: foundry, maintenance-example, "
        "hybrid-flow-20x3, arrivals-100x3 or deteriorating-30x3x2.",
    ),
]
Objectives = Annotated[
    list[str] | None,
    typer.Option(
        "--objective",
        metavar="A,B",
        help="makespan, energy, earliness_tardiness, tardiness, tardy_jobs, flow_time, busy_time, "
        "setup_cost, or a sum such as 'makespan+0.1*energy'. Two or three give a Pareto front. "
        "Default: the problem's.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the random choices.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: all cores.")]


def joined(objectives: list[str] | None) -> str | None:
    return ",".join(objectives) if objectives else None
