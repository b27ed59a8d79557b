"""The part of `batchshop solve` in which there is a plan to lose."""

import sys

import typer

from batchshop.commands.crashes import Crash
from batchshop.commands.saving import Outputs, keep_somewhere, write_each
from batchshop.commands.summary import summarise
from batchshop.core.errors import InputError
from batchshop.core.task import Task
from batchshop.files.outputs import Result
from batchshop.methods import Choice
from batchshop.running.salvage import best_in
from batchshop.running.signals import interruption, watching
from batchshop.solving import run


def solve_and_save(task: Task, choice: Choice, destinations: Outputs, pick: str | None) -> None:
    # One watch over both, so that no signal falls between the solve and its files.
    with watching() as watch:
        result, error = _best_of(task, choice)
        if watch.received and result.status == "unknown":
            raise interruption(watch.received[0])  # An earlier plan's file is worth more.
        if not result.solutions:
            destinations = {
                p: own for p, own in destinations.items() if p.suffix.lower() == ".json"
            }
        is_past_the_last = pick and pick.isdecimal() and 0 < len(result.solutions) < int(pick)
        pick = str(len(result.solutions)) if is_past_the_last else pick
        saved = write_each(result, destinations, pick, always=True)
        if isinstance(error, InputError):
            saved.failures.insert(0, str(error))
        else:
            saved.bug = error or saved.bug
        # Only now is anything printed, as a stream may block.
        summary = ""
        try:
            summary = "" if error else summarise(result, saved.written, bool(watch.received))
        except Exception as bug:
            saved.bug = saved.bug or bug
        keep_somewhere(result, destinations, saved)
    if task.budget.stop.is_set() and not error:
        print("Stopped early: this is the best so far.", file=sys.stderr)
    if is_past_the_last:
        print(f"notice: there are only {pick} plans, so the last is picked.", file=sys.stderr)
    if summary:
        print(summary)
    saved.raise_any()
    if not result.solutions:
        raise typer.Exit(1)


def _best_of(task: Task, choice: Choice) -> tuple[Result, Exception | None]:
    """Return the result, and any exception that cut it short."""
    try:
        return run(task, choice, progress=True), None
    except BaseException as error:
        if best := best_in(error):
            return best, error if isinstance(error, Exception) else None
        if isinstance(error, Exception) and not isinstance(error, InputError):
            raise Crash(error, "no valid plan had been found yet, so none was written.") from None
        raise
