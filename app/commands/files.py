"""`batchshop check`, `report`, `convert` and `template`."""

import os
from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.options import (
    Columns,
    Outputs,
    PickOption,
    ProblemArgument,
    ProfileOption,
    StartsAt,
    WriteBack,
    column_meanings,
)
from batchshop.core.errors import InputError
from batchshop.core.numbers import show
from batchshop.running.signals import signals_wait

ResultArgument = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result (.json), or a plan (.xlsx, .csv).")
]


def check(
    problem: ProblemArgument,
    result: ResultArgument,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Check a result or an edited plan against its problem, and verify its certificates."""
    from batchshop.commands.reading import Source
    from batchshop.commands.summary import bound_verdicts

    reading, answer = Source(problem, column, starts_at, profile).read_with_plan(result)
    if violations := batchshop.check(reading.problem, answer):
        print(f"invalid: {len(violations)} violation(s)", *violations, sep="\n- ")
        raise typer.Exit(1)
    least = (
        f"{name} {show(min(solution.values[name] for solution in answer.solutions))}"
        for name in answer.objectives
    )
    print(f"valid: {len(answer.solutions)} solution(s), best {', '.join(least)}")
    for line in bound_verdicts(answer):
        print(line)


def report(
    problem: ProblemArgument,
    result: ResultArgument,
    output: Outputs = None,
    pick: PickOption = None,
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
    write_back: WriteBack = None,
) -> None:
    """Write a saved result as a page, a spreadsheet, a chart, or a table for the ERP system."""
    from batchshop.commands.reading import Source
    from batchshop.commands.saving import outputs_for, write_each
    from batchshop.files.outputs import prepare_output, require_valid
    from batchshop.instances.files import blaming, require_distinct

    if not (output or write_back):
        raise InputError("there is nothing to write. Add -o plan.html or -o plan.xlsx.")
    for destination in filter(None, [*(output or ()), write_back]):
        require_distinct(Path(problem), destination)
        require_distinct(result, destination, "the result")
    for destination in output or ():
        prepare_output(destination)
    reading, answer = Source(problem, column, starts_at, profile).read_with_plan(result)
    outputs = outputs_for(output or [], write_back, reading, problem)
    with blaming(result):
        require_valid(answer)
    with signals_wait():
        saved = write_each(answer, outputs, pick, always=False)
    for path in saved.written:
        print(f"Wrote {path}")
    saved.raise_any()


def convert(
    problem: ProblemArgument,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help=".xlsx or .json; .csv or .fjs for a plain shop.")
    ],
    column: Columns = None,
    starts_at: StartsAt = None,
    profile: ProfileOption = None,
) -> None:
    """Write a problem in another format."""
    from batchshop.instances.files import require_distinct

    require_distinct(Path(problem), output)
    batchshop.write(
        batchshop.read(problem, column_meanings(column), starts_at, profile=profile), output
    )
    print(f"Wrote {output}")


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx or .csv file.")],
    routings: Annotated[
        bool,
        typer.Option(
            "--routings",
            "--export",
            help="As an ERP system exports it: orders, parts, routings, recipes and shifts. "
            "OUT is then an .xlsx file, or a new folder for .csv files.",
        ),
    ] = False,
) -> None:
    """Write a filled-in, explained order list or export to start from."""
    from batchshop.instances.files import blaming, make_folder, write_atomically
    from batchshop.instances.formats import handler_for
    from batchshop.instances.tables.writing.template import (
        export_csvs,
        template_csv,
        template_workbook,
    )

    writers = {".xlsx": lambda: template_workbook(routings)} | (
        {} if routings else {".csv": template_csv}
    )
    is_folder = routings and not output.suffix
    with blaming(output):
        if os.path.lexists(output):
            raise InputError("the file exists, and may hold your orders. Choose another name.")
        if is_folder:
            files = {output / name: content for name, content in export_csvs().items()}
        else:
            files = {output: handler_for(output, writers)()}
    if is_folder:
        make_folder(output)
    for path, content in files.items():
        write_atomically(path, content)
    print(f"Wrote {output}. Fill it in, and run: batchshop solve {output} -o plan.html")
