"""`batchshop check`, `report`, `convert` and `template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.options import Outputs, PickOption, ProblemArgument
from batchshop.core.errors import InputError
from batchshop.core.numbers import show

ResultArgument = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result (.json), or a plan (.xlsx, .csv).")
]


def check(problem: ProblemArgument, result: ResultArgument) -> None:
    """Check a result or an edited plan against its problem, and list every violation."""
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


def report(
    problem: ProblemArgument,
    result: ResultArgument,
    output: Outputs = None,
    pick: PickOption = None,
) -> None:
    """Write a saved result as a page, a spreadsheet or a chart."""
    from batchshop.instances.files import blaming, require_distinct
    from batchshop.outputs import prepare_output, require_valid

    if not output:
        raise InputError("there is nothing to write. Add -o plan.html or -o plan.xlsx.")
    for destination in output:
        require_distinct(Path(problem), destination)
        require_distinct(result, destination, "the result")
        prepare_output(destination)
    answer = batchshop.read_result(result, batchshop.read(problem))
    with blaming(result):
        require_valid(answer)
    for destination in output:
        print(f"Wrote {answer.write(destination, pick)}")


def convert(
    problem: ProblemArgument,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help=".xlsx or .json; .csv or .fjs for a plain shop.")
    ],
) -> None:
    """Write a problem in another format."""
    from batchshop.instances.files import require_distinct

    require_distinct(Path(problem), output)
    batchshop.write(batchshop.read(problem), output)
    print(f"Wrote {output}")


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx or .csv file.")],
) -> None:
    """Write a filled-in, explained order list to start from."""
    from batchshop.instances.files import blaming, write_atomically
    from batchshop.instances.formats import handler_for
    from batchshop.instances.tables.template import template_csv, template_workbook

    with blaming(output):
        if os.path.lexists(output):
            raise InputError("the file exists, and may hold your orders. Choose another name.")
        content = handler_for(output, {".xlsx": template_workbook, ".csv": template_csv})()
    write_atomically(output, content)
    print(f"Wrote {output}. Fill it in, and run: batchshop solve {output} -o plan.html")
