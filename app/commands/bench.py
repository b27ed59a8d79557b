"""`batchshop bench`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import batchshop
from batchshop.commands.crashes import Crash
from batchshop.commands.options import Objectives, joined
from batchshop.core.errors import InputError, listing
from batchshop.running.signals import Ended


def bench(
    problems: Annotated[
        list[str], typer.Argument(metavar="PROBLEM...", help="Files or bundled examples.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="For runs and the report.")
    ],
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Methods, with any parameters: empga,empga:vns=false. Default: auto.",
        ),
    ] = None,
    objective: Objectives = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Run seeds 0 to N - 1.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Per run. Default: 10.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Per run, as for solve.")
    ] = None,
    evaluations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Per run, for the papers' methods and their baselines."),
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Cores per run.")] = 1,
    parallel: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most runs at once. Default: as the cores allow."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="Columns problem, best_known and perhaps objective."),
    ] = None,
    hung_after: Annotated[
        float | None,
        typer.Option(metavar="S", help="Kill a run after this. Default: twice its limit plus 30."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat runs that crashed, hung or were lost.")
    ] = False,
    paper: Annotated[
        str | None,
        typer.Option(metavar="pdf|svg", help="Also write LaTeX tables, and plots in this format."),
    ] = None,
) -> None:
    """Run methods on problems and compare them. The same command again finishes what is missing."""
    try:
        report = batchshop.bench(
            problems,
            joined(method) or "auto",
            output,
            objectives=joined(objective),
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            evaluations=evaluations,
            workers=workers,
            parallel=parallel,
            scheduler=scheduler,
            best_known=best_known,
            hung_after=hung_after,
            retry_failed=retry_failed,
            progress=True,
            paper=paper,
        )
    except (KeyboardInterrupt, Ended) as ending:
        print("Stopped. Finished runs are saved: the same command does the rest.", file=sys.stderr)
        raise (ending if isinstance(ending, Ended) else typer.Exit(130)) from None
    except InputError:
        raise
    except Exception as error:
        raise Crash(error, f"the plans of any finished runs were written to {output}.") from None
    written = ["report.md", "runs.csv", *["paper"] * bool(paper)]
    print(f"{report}\n\nWrote {listing([str(output / name) for name in written])}")
    if failed := sum(bool(row["error"]) for row in report.rows):
        print(
            f"{failed} run(s) failed: the report says why. --retry-failed repeats them.",
            file=sys.stderr,
        )
        raise typer.Exit(1)
