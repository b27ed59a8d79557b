"""`batchshop solve`."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from batchshop.commands.options import (
    Columns,
    ConfirmationsOption,
    Objectives,
    Outputs,
    PickOption,
    ProblemArgument,
    ProfileOption,
    Seed,
    StartsAt,
    Unbooked,
    Workers,
    WriteBack,
    joined,
)
from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, UnsupportedProblem, brief
from batchshop.core.memory import spare_the_collector
from batchshop.methods import METHODS, choose


def solve(
    problem: ProblemArgument,
    objective: Objectives = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="M",
            help=", ".join(METHODS)
            + ". Parameters follow as M:NAME=VALUE; see the command methods. "
            "A+B warm-starts mip or cpsat from a heuristic.",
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
        Path | None,
        typer.Option(metavar="RESULT", help="A plan to improve on. It is repaired if need be."),
    ] = None,
    freeze_until: Annotated[
        str | None,
        typer.Option(metavar="T", help="Keep what the start had begun before this time or date."),
    ] = None,
    gap: Annotated[
        str, typer.Option(metavar="G", help="Stop once proven this close to optimal: 0.02 or 2%.")
    ] = "0",
    then: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Objectives that break ties, in order, or none. Default: changes with a start, "
            "tardiness with due dates, then the energy or its cost.",
        ),
    ] = None,
    output: Outputs = None,
    pick: PickOption = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
    write_back: WriteBack = None,
    confirmations: ConfirmationsOption = None,
    unbooked: Unbooked = "open",
    certificate: Annotated[
        bool,
        typer.Option(
            "--certificate", help="Save what the bounds rest on in the .json, for check to verify."
        ),
    ] = False,
) -> None:
    """Find a schedule, or a Pareto front of them. Ctrl-C returns the best so far."""
    budget = Budget.from_settings(time_limit, iterations, seed, workers)
    choice = choose(method)
    spare_the_collector()
    from batchshop.commands.finishing import solve_and_save
    from batchshop.commands.reading import Source
    from batchshop.commands.saving import outputs_for
    from batchshop.commands.summary import seconds_to_summarise
    from batchshop.files.outputs import prepare_output, seconds_to_write
    from batchshop.instances.files import blaming, require_distinct
    from batchshop.running.starts import with_start
    from batchshop.solving import new_task, with_tie_breaks

    destinations = output or []
    for destination in destinations:
        require_distinct(Path(problem), destination)
        if confirmations:
            require_distinct(confirmations, destination, "the confirmations")
        prepare_output(destination)
    source = Source(problem, column, starts_at, profile, confirmations)
    with _spared_collection():
        reading, saved = source.read_for_replan(start, freeze_until)
    shop, outputs = reading.problem, outputs_for(destinations, write_back, reading, problem)
    task = new_task(shop, joined(objective), budget, None, choice.parameters, _share(gap))
    with blaming(start or confirmations or "--freeze-until"):
        task = with_start(task, saved, freeze_until, (), shop.paperwork.bookings, unbooked)
    task = replace(with_tie_breaks(task, then, choice), certifies=certificate)
    _require_pickable(pick, [objective.name for objective in task.objectives])
    budget.reserve = sum(seconds_to_write(shop, destination) for destination in outputs)
    budget.reserve += seconds_to_summarise(shop)
    with blaming(problem, only=UnsupportedProblem):
        solve_and_save(task, choice, outputs, pick)


@contextmanager
def _spared_collection() -> Iterator[None]:
    """What is built inside lasts as long as the command, so the collector need never visit it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _require_pickable(pick: str | None, objectives: list[str]) -> None:
    names, text = ["knee", *objectives], "knee" if pick is None else "".join(pick.split())
    if text not in names and not re.fullmatch(r"[1-9]\d{0,8}", text):
        raise InputError(
            f"the pick is {brief(pick)}. Give a number from 1, or {' or '.join(names)}."
        )


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"the gap is {brief(text)}. Write it as 0.02 or 2%.") from None
