"""`batchshop check` and `batchshop convert`."""

from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.options import ProblemArgument
from batchshop.core.numbers import show


def check(
    problem: ProblemArgument,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file (.json).")],
) -> None:
    """Check a result against its problem, and list every violation."""
    shop = batchshop.read(problem)
    answer = batchshop.read_result(result, shop)
    if violations := batchshop.check(shop, answer):
        print(f"invalid: {len(violations)} violation(s)", *violations, sep="\n- ")
        raise typer.Exit(1)
    least = (
        f"{name} {show(min(solution.values[name] for solution in answer.solutions))}"
        for name in answer.objectives
    )
    print(f"valid: {len(answer.solutions)} solution(s), best {', '.join(least)}")


def convert(
    problem: ProblemArgument,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help="A .json file, or .fjs for a plain job shop.")
    ],
) -> None:
    """Write a problem in another format."""
    batchshop.write(batchshop.read(problem), output)
    print(f"Wrote {output}")
