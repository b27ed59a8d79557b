"""`batchshop solve`."""

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from batchshop.commands.options import Objectives, ProblemArgument, Seed, Workers, joined
from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, UnsupportedProblem
from batchshop.methods import METHODS, choose

if TYPE_CHECKING:
    from batchshop.results import Result


def solve(
    problem: ProblemArgument,
    objective: Objectives = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="M",
            help=", ".join(METHODS)
            + ". Parameters follow as M:NAME=VALUE; see the command methods.",
        ),
    ] = "auto",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds. Default: 10, or none with --iterations."),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Moves per worker, or a paper's generations. The result is then repeatable.",
        ),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    start: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="A saved result to improve on.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the result (.json) or a chart (.png, .svg). May be repeated.",
        ),
    ] = None,
) -> None:
    """Find a schedule, or a Pareto front of them. Ctrl-C returns the best so far."""
    budget = Budget.from_settings(time_limit, iterations, seed, workers)
    choice = choose(method)
    # A large problem is millions of objects, which the collector would keep visiting in vain.
    gc.set_threshold(200_000, 20, 100)
    from batchshop.commands.summary import summarise
    from batchshop.instances.files import blaming, require_distinct
    from batchshop.instances.formats import read
    from batchshop.results import prepare_output, read_result, seconds_to_write
    from batchshop.solving import new_task, run, valid_starts

    destinations = output or []
    for destination in destinations:
        require_distinct(Path(problem), destination)
        prepare_output(destination)
    shop = read(problem)
    saved = read_result(start, shop) if start else None
    with blaming(start):
        starts = valid_starts(shop, saved)
    budget.reserve = sum(seconds_to_write(shop, destination) for destination in destinations)
    with blaming(problem, only=UnsupportedProblem):
        result = run(
            new_task(shop, joined(objective), budget, starts, choice.parameters),
            choice,
            progress=True,
        )
    if budget.stop.is_set():
        print("Stopped early: this is the best so far.", file=sys.stderr)
    failures = _write_all(result, destinations)
    print(summarise(result, [path for path in destinations if path not in failures]))
    if failures:
        raise InputError("\n".join(failures.values()))
    if not result.solutions:
        raise typer.Exit(1)


def _write_all(result: "Result", destinations: list[Path]) -> dict[Path, str]:
    """Write what can be written, the result file first. Return what went wrong with the rest."""
    failures = {}
    for destination in sorted(destinations, key=lambda path: path.suffix.lower() != ".json"):
        try:
            result.write(destination)
        except InputError as error:
            failures[destination] = str(error)
    return failures
