"""`batchshop generate`."""

from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.options import Seed
from batchshop.core.errors import InputError


def generate(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help="plant, autoclaves, dye-house, hybrid-flow, maintenance, deteriorating, "
            "arrivals, diffusion, fab, work-area, extended-mk or foundry.",
        ),
    ],
    jobs: Annotated[int | None, typer.Option(metavar="N")] = None,
    machines: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="hybrid-flow: the most per stage. deteriorating: at stage 1."
        ),
    ] = None,
    stages: Annotated[int | None, typer.Option(metavar="N", help="For hybrid-flow.")] = None,
    second_machines: Annotated[
        int | None, typer.Option(metavar="N", help="For deteriorating: at stage 2.")
    ] = None,
    steps: Annotated[int | None, typer.Option(metavar="N", help="For foundry: per job.")] = None,
    types: Annotated[
        int | None, typer.Option(metavar="N", help="For foundry: different routes.")
    ] = None,
    lines: Annotated[
        int | None, typer.Option(metavar="N", help="For a trade: sets of its machines.")
    ] = None,
    tightness: Annotated[
        int | None, typer.Option(metavar="PERCENT", help="For a trade: 200 halves the lead times.")
    ] = None,
    tariff: Annotated[
        bool, typer.Option("--tariff", help="For plant: power is cheaper at night.")
    ] = False,
    peak: Annotated[
        int | None, typer.Option(metavar="KW", help="For plant: a limit on the power drawn.")
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="For extended-mk: an MK file, or with --all a folder."),
    ] = None,
    seed: Seed = 0,
    whole_set: Annotated[
        bool, typer.Option("--all", help="Write the paper's whole set into a folder.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Default: named after the problem."),
    ] = None,
) -> None:
    """Write a seeded shop of a trade, or problems after a paper's experiment design."""
    from batchshop.instances.files import make_folder

    given = {
        "jobs": jobs,
        "machines": machines,
        "stages": stages,
        "second_machines": second_machines,
        "steps": steps,
        "types": types,
        "lines": lines,
        "tightness": tightness,
        "tariff": tariff or None,
        "peak": peak,
    }
    sizes = {name: size for name, size in given.items() if size is not None}
    if not whole_set:
        problem = batchshop.generate(family, seed=seed, source=source, **sizes)
        batchshop.write(problem, path := output or Path(f"{problem.name}.json"))
        print(f"Wrote {path}")
        return
    if sizes:
        raise InputError(
            "--all takes its sizes from the paper. Leave out either --all or the sizes."
        )
    problems = list(batchshop.generate_all(family, seed=seed, source=source))
    make_folder(folder := output or Path(family))
    for problem in problems:
        batchshop.write(problem, folder / f"{problem.name}.json")
    print(f"Wrote {len(problems)} problem(s) into {folder}")
