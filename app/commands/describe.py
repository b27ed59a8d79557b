"""`batchshop describe`."""

from pathlib import Path
from typing import Annotated

import typer

from batchshop.commands.options import (
    Columns,
    ProblemArgument,
    ProfileOption,
    StartsAt,
    column_meanings,
)
from batchshop.core.errors import printable
from batchshop.core.wording import counted


def describe(
    problem: ProblemArgument,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
    draft: Annotated[
        bool,
        typer.Option(
            "--draft",
            help="First draft the plant's profile from its titles and cells, and write it beside "
            "the export, or to the file of --profile.",
        ),
    ] = False,
) -> None:
    """Say how a problem is understood: its columns, units and lots, and each work centre's load."""
    from batchshop.commands.description import description
    from batchshop.commands.reading import Source

    if draft:
        from batchshop.files.drafts import write_draft

        profile, doubts = write_draft(Path(problem), profile, column_meanings(column), starts_at)
        check = f" Check the {counted(len(doubts), 'line')} that it is unsure of:" * bool(doubts)
        print(
            f"Wrote {profile}.{check}", *map(printable, doubts), sep="\n  ", end="\n\n", flush=True
        )
    print(description(Source(problem, column, starts_at, profile).read()))
