"""`batchshop methods` and `batchshop validate`."""

from typing import Annotated

import typer
from msgspec.structs import asdict

import batchshop
from batchshop.commands.options import ProblemArgument, Seed
from batchshop.core.errors import UnsupportedProblem
from batchshop.core.parameters import as_text
from batchshop.methods import METHODS


def methods() -> None:
    """List the methods, with their parameters' defaults and their variants."""
    for name, method in METHODS.items():
        print(f"{name:10}{method.summary}")
        for key, value in asdict(method.parameters()).items():
            print(f"{'':12}{key}={as_text(round(value, 4) if type(value) is float else value)}")
        if method.parameters.variants:
            print(f"{'':12}variant={'|'.join(method.parameters.variants)}")
    print("\nSet parameters after the name: --method empga:population=50:vns=false")


def validate(
    problem: ProblemArgument,
    method: Annotated[
        str, typer.Option(metavar="M", help="amoead, empga, moabc, eda-de or mode-mpc.")
    ],
    samples: Annotated[int, typer.Option(metavar="N", help="Random chromosomes to decode.")] = 20,
    seed: Seed = 0,
    time_limit: Annotated[
        float,
        typer.Option(metavar="S", help="Seconds for proving a small problem's optima; 0 skips it."),
    ] = 20,
) -> None:
    """Have HiGHS confirm a decoder's schedules and values in the Pyomo model."""
    from batchshop.instances.files import blaming

    shop = batchshop.read(problem)
    with blaming(problem, only=UnsupportedProblem):
        report = batchshop.validate(shop, method, samples=samples, seed=seed, time_limit=time_limit)
    print(report)
    if not report.passed:
        raise typer.Exit(1)
