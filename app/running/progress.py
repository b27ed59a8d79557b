"""Tells the user how a solve is going, on standard error."""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from batchshop.core.result import relative_gap
from batchshop.core.task import Task
from batchshop.core.wording import Wording

_COMPILING = "Compiling the method. This happens once, and is not charged to the time limit."


@contextmanager
def reporting(task: Task, wanted: bool) -> Iterator[None]:
    """Announce compiling in any case, and keep a live line if wanted and on a terminal."""
    done = threading.Event()
    is_live = wanted and sys.stderr is not None and sys.stderr.isatty()
    reporter = threading.Thread(target=_report, args=(task, done, is_live))
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()


def status_line(task: Task, compiling: str = "") -> str:
    budget, board, words = task.budget, task.scoreboard, Wording(task.problem)
    limit = f" of {budget.seconds:g}" if budget.seconds < math.inf else ""
    parts = [compiling or f"{budget.elapsed:5.1f}{limit} s"]
    for name, best in board.best.items():
        best, bound = map(board.axes[name].to_user, (best, board.bounds[name]))
        if best == math.inf:
            parts.append(f"{name}: none yet, bound {words.value(name, bound)}")
        else:
            gap = relative_gap(best, bound)
            values = f"best {words.value(name, best)}, bound {words.value(name, bound)}"
            parts.append(f"{name}: {values}, gap {gap:.1%}")
    return "   ".join(parts)


def _report(task: Task, done: threading.Event, is_live: bool) -> None:
    with suppress(OSError):  # The terminal has closed.
        (_show_live if is_live else _announce)(task, done)


def _announce(task: Task, done: threading.Event) -> None:
    while not done.wait(0.1):
        if task.budget.compiling:
            print(_COMPILING, file=sys.stderr, flush=True)
            return


def _show_live(task: Task, done: threading.Event) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console, has_announced = Console(stderr=True), False
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        while not done.wait(0.1):
            compiling = task.budget.compiling[:1]
            if compiling and not has_announced:
                console.print(_COMPILING, highlight=False)
                has_announced = True
            live.update(Text(status_line(task, *compiling)), refresh=True)
