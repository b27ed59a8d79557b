"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from batchshop.core.errors import InputError, brief
from batchshop.core.objectives import MEASURES

ProblemArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROBLEM",
        help="An .xlsx, .csv, .json, .fjs or .dzn file, a folder of .csv files, or a bundled "
        "example: plant, autoclaves, dye-house, foundry, "
        "maintenance-example, hybrid-flow-20x3, arrivals-100x3 or deteriorating-30x3x2.",
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="TITLE=COLUMN",
        help='What a title in the tables means, as in "Menge=quantity"; "=detail" only shows it. '
        "May be repeated.",
    ),
]
StartsAt = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="When the plan starts, if the tables should not decide."),
]
ProfileOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="The plant's profile: what its export means. Default: the one beside the export.",
    ),
]
WriteBack = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Write the steps for the ERP system (.csv, .xlsx), in its own numbers and titles.",
    ),
]
ConfirmationsOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="What the floor has booked (.csv, .xlsx). Default: the export's sheet Confirmations. "
        "The freeze is then by default the last booking.",
    ),
]
Unbooked = Annotated[
    str,
    typer.Option(
        metavar="HOW",
        help="Steps that the start had begun and the floor has not booked are 'open' again, or "
        "went as 'planned'.",
    ),
]
Objectives = Annotated[
    list[str] | None,
    typer.Option(
        "--objective",
        metavar="A,B",
        help=f"{', '.join(MEASURES)}, or a sum such as 'makespan+0.1*energy'. "
        "Two or three give a Pareto front. "
        "Default: the problem's.",
    ),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write a page (.html), a plan (.xlsx, .csv), the result (.json) or a chart "
        "(.png, .svg). May be repeated.",
    ),
]
PickOption = Annotated[
    str | None,
    typer.Option(
        metavar="P",
        help="The plan of a front to write: its number, an objective to be best in, or knee.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the random choices.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Threads. Default: all cores.")]


def column_meanings(columns: list[str] | None) -> dict[str, str]:
    meanings = {}
    for text in columns or ():
        title, _, meaning = (part.strip() for part in text.rpartition("="))
        if not (title and meaning):
            raise InputError(f'the column is {brief(text)}. Write it as in "Menge=quantity".')
        meanings[title] = meaning
    return meanings


def joined(objectives: list[str] | None) -> str | None:
    return ",".join(objectives) if objectives else None
