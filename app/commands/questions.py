"""`batchshop why`, `what-if` and `quote`."""

import gc
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from batchshop.commands.options import (
    Columns,
    Outputs,
    ProblemArgument,
    ProfileOption,
    Seed,
    StartsAt,
    Workers,
)
from batchshop.core.budget import Budget
from batchshop.core.errors import InputError

if TYPE_CHECKING:
    from batchshop.files.outputs import Result

_QUOTE_SECONDS = 2.3  # with loading and reading, but without writing
PlanArgument = Annotated[
    Path, typer.Argument(metavar="PLAN", help="The present plan (.xlsx, .csv) or result (.json).")
]
Freeze = Annotated[
    str | None,
    typer.Option(
        metavar="T", help="The present: what has begun by then stays. Default: the plan's freeze."
    ),
]
Folder = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FOLDER", help="Write each one's problem, result, plan and page."
    ),
]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Moves per search. The answer is then repeatable.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask scheduler's workers.")
]


def why(
    problem: ProblemArgument,
    plan: PlanArgument,
    order: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only trace this order's waits. May be repeated."),
    ] = None,
    freeze_until: Freeze = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="For all remedies; 0 tries none. Default: 25.")
    ] = None,
    iterations: Iterations = None,
    scheduler: Scheduler = None,
    output: Folder = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Name the bottleneck, what held up each late order, and what would help."""
    from batchshop.commands.reading import Source
    from batchshop.questions import explaining

    _prepare(output)
    explanation = explaining.why(
        *Source(problem, column, starts_at, profile).read_with_plan(plan),
        orders=order or (),
        freeze_until=freeze_until,
        time_limit=time_limit,
        iterations=iterations,
        scheduler=scheduler,
        progress=True,
    )
    print(explanation)
    _write(output, ((k, own.words, own.result) for k, own in enumerate(explanation.remedies, 1)))


def what_if(
    problem: ProblemArgument,
    plan: PlanArgument,
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...",
            help="Each is changes, joined by semicolons: 'down MACHINE from DATE to DATE', 'add "
            "machine like MACHINE', 'add shift MACHINE from DATE for 8 h', 'add 1 RESOURCE', 'add "
            "order 200 of PART due DATE', 'drop ORDER', 'due ORDER on DATE', 'release ORDER on "
            "DATE'. A work centre may stand for its machines.",
        ),
    ],
    objective: Annotated[
        str | None, typer.Option(metavar="A", help="What to minimise. Default: the plan's.")
    ] = None,
    freeze_until: Freeze = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each scenario.")] = 3,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Per run. Default: 5.")
    ] = None,
    iterations: Iterations = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Cores per run.")] = 1,
    scheduler: Scheduler = None,
    output: Folder = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Solve what-ifs from the present plan, and compare them. The export is not changed."""
    from batchshop.commands.reading import Source
    from batchshop.questions import comparing

    _prepare(output)
    comparison = comparing.what_if(
        *Source(problem, column, starts_at, profile).read_with_plan(plan),
        scenarios,
        objective=objective,
        freeze_until=freeze_until,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        workers=workers,
        scheduler=scheduler,
        progress=True,
    )
    print(comparison)
    planned = [(k, own.name, own.result) for k, own in enumerate(comparison.scenarios)]
    _write(output, ((k, name, result) for k, name, result in planned if result and result.best))
    if any(own.trouble and not own.result for own in comparison.scenarios):
        raise typer.Exit(1)


def quote(
    problem: ProblemArgument,
    plan: PlanArgument,
    part: Annotated[
        str, typer.Option(metavar="P", help="A part, a routing or a recipe; or an order to repeat.")
    ],
    quantity: Annotated[
        float | None,
        typer.Option(metavar="N", help="In the export's unit. Default: as in the last such order."),
    ] = None,
    release: Annotated[
        str | None, typer.Option(metavar="T", help="When its material is there. Default: at once.")
    ] = None,
    name: Annotated[
        str, typer.Option(metavar="ORDER", help="The number that it will be booked under.")
    ] = "QUOTE",
    move_nothing: Annotated[
        bool, typer.Option("--move-nothing", help="Write the plan for the date that moves nothing.")
    ] = False,
    freeze_until: Freeze = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help=f"Seconds. Default: {_QUOTE_SECONDS}.")
    ] = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Outputs = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Say when a new order can be promised, and write the plan that keeps the promise."""
    seconds = _QUOTE_SECONDS if time_limit is None and iterations is None else time_limit
    budget = Budget.from_settings(seconds, iterations, seed, workers)
    gc.disable()  # It would take a tenth of the time, and the command is soon over.
    from batchshop.commands.reading import Source
    from batchshop.commands.saving import outputs_for, write_each
    from batchshop.files.outputs import prepare_output
    from batchshop.instances.files import require_distinct
    from batchshop.questions.moments import typed
    from batchshop.questions.present import Present
    from batchshop.questions.quoting import quote_for

    for destination in output or ():
        require_distinct(Path(problem), destination)
        require_distinct(plan, destination, "the present plan")
        prepare_output(destination)
    reading, saved = Source(problem, column, starts_at, profile).read_with_plan(plan)
    outputs = outputs_for(output or [], None, reading, problem)
    found = quote_for(
        Present.of(reading, saved, freeze_until), part, quantity, release, name, budget
    )
    print(found)
    if not (promise := found.moving_nothing if move_nothing else found.earliest):
        raise typer.Exit(1)
    if outputs:
        written = write_each(promise.result, outputs, None, always=True)
        due = typed(promise.due, found.problem)
        print(f"\nWrote {', '.join(map(str, written.written))}")
        print(
            f"To book it, add the order {name} to the export, due {due}, and go on from this plan."
        )
        written.raise_any()


def _prepare(folder: Path | None) -> None:
    from batchshop.instances.files import make_folder

    if folder and folder.suffix.lower() in (".json", ".xlsx", ".csv", ".html", ".png", ".svg"):
        raise InputError(f"{folder}: there are several plans to write. Give a folder's name.")
    if folder:
        make_folder(folder)


def _write(folder: Path | None, plans: "Iterable[tuple[int, str, Result]]") -> None:
    from batchshop.instances.formats import write

    count = 0
    for number, name, result in plans if folder else ():
        words = re.sub(r"[\W_]+", "-", name.lower())[:50].strip("-")
        stem = str(Path(folder or "") / f"{number}-{words}")
        write(result.problem, f"{stem}.problem.json")
        for suffix in (".json", ".xlsx", ".html"):
            result.write(stem + suffix)
        count += 1
    if count:
        print(f"\nWrote {count} problem(s), with their plans, to {folder}")
