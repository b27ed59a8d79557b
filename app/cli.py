"""The command line. Commands import what they need when they run, so that help is quick."""

import gc
import sys
import threading
import warnings
from typing import Annotated, Any

import typer

import batchshop
from batchshop.commands.bench import bench
from batchshop.commands.bound import bound, export
from batchshop.commands.compiling import compile_kernels
from batchshop.commands.crashes import EXIT_CODE, report_crash, report_thread_crash
from batchshop.commands.describe import describe
from batchshop.commands.files import check, convert, report, template
from batchshop.commands.generate import generate
from batchshop.commands.methods import methods, validate
from batchshop.commands.questions import quote, what_if, why
from batchshop.commands.serve import serve
from batchshop.commands.solve import solve
from batchshop.commands.streams import Outlet, forgive_dead_streams
from batchshop.core.errors import InputError, printable
from batchshop.running.signals import end_commands_in_order

app = typer.Typer(
    help="Checked schedules with proven gaps for shops with batch machines.",
    epilog="Try: batchshop solve foundry -o plan.html",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    serve,
    solve,
    why,
    what_if,
    quote,
    template,
    describe,
    report,
    check,
    bound,
    convert,
    export,
    generate,
    validate,
    bench,
    methods,
):
    app.command()(command)
app.command("compile")(compile_kernels)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"batchshop {batchshop.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _print_notice(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"notice: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    output = forgive_dead_streams()
    end_commands_in_order()
    warnings.showwarning, threading.excepthook = _print_notice, report_thread_crash
    try:
        _run(output)
    except InputError as error:
        for line in str(error).split("\n"):
            print(f"error: {printable(line)}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        report_crash(error)
        sys.exit(EXIT_CODE)
    finally:
        # Collecting numba's and matplotlib's objects on the way out would take half a second.
        gc.freeze()


def _run(output: Outlet) -> None:
    try:
        app(prog_name="batchshop")
    except SystemExit:
        output.flush()
        if output.failure:
            raise InputError(
                f"the standard output cannot be written ({output.failure.strerror}). "
                "Send it elsewhere."
            ) from None
        raise
