"""`batchshop bound` and `batchshop export`."""

from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.options import (
    Columns,
    Objectives,
    ProblemArgument,
    ProfileOption,
    StartsAt,
    Workers,
    column_meanings,
    joined,
)
from batchshop.core.budget import Budget
from batchshop.core.errors import UnsupportedProblem, printable
from batchshop.core.numbers import show

_START_AND_EXIT_SECONDS = 0.7


def bound(
    problem: ProblemArgument,
    objective: Objectives = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds. Default: 10.")
    ] = None,
    workers: Workers = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Prove lower bounds, and name the argument behind each."""
    budget = Budget.from_settings(time_limit, None, 0, workers)
    budget.reserve = _START_AND_EXIT_SECONDS
    from batchshop.commands.summary import aligned, describe
    from batchshop.instances.files import blaming
    from batchshop.research.bounding import bounds_for
    from batchshop.solving import new_task

    shop = batchshop.read(problem, column_meanings(column), starts_at, profile=profile)
    with blaming(problem, only=UnsupportedProblem):
        bounds = bounds_for(new_task(shop, joined(objective), budget))
    print(describe(shop))
    for name, ranking in bounds.items():
        rows = [[show(bound.value, 8), printable(bound.argument)] for bound in ranking]
        print(f"\n{name} >= {rows[0][0]}", *aligned(rows, text_columns=[1]), sep="\n  ")


def export(
    problem: ProblemArgument,
    output: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="An .lp or .mps file, or for CP-SAT .pb or .pbtxt."),
    ],
    objective: Objectives = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Write an exact model, for another solver. It minimises the first objective."""
    from batchshop.instances.files import blaming

    with blaming(problem, only=UnsupportedProblem):
        batchshop.write_model(
            batchshop.read(problem, column_meanings(column), starts_at, profile=profile),
            output,
            joined(objective),
        )
    print(f"Wrote {output}")
