"""Looks at a running solve's plans, and hands each better one to a callback."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from batchshop.core.checker.tasks import faults_of
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import tidy
from batchshop.core.pareto import Archive
from batchshop.core.result import Solution
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.files.outputs import Result
from batchshop.running.results import as_listed, checked_front
from batchshop.running.salvage import bare_result

OnBest = Callable[[Result], object]
_PAUSE_SECONDS = 0.05
_SHARE_OF_A_CORE = 0.08  # that looking at plans, and the callback, may take from the search


class Lookout:
    """Kernels cannot call Python, so it asks the scoreboard from a thread of its own."""

    def __init__(self, on_best: OnBest, tells_the_end: bool = True) -> None:
        if not callable(on_best):
            raise InputError(f"on_best is {brief(on_best)}. Give a function of one Result.")
        self._on_best, self._tells_the_end = on_best, tells_the_end
        self._front: Sequence[Solution] = ()
        self._originals: dict[Solution, Schedule] = {}  # of the front, in the method's numbers
        self._seen: set[Schedule] = set()
        self._error: BaseException | None = None
        self._has_stopped = False

    @contextmanager
    def beside(self, task: Task, inner: Task, label: str) -> Iterator[None]:
        done, task = threading.Event(), replace(task, waived=inner.waived)
        thread = threading.Thread(
            target=self._watch, args=(task, inner, label, done), name="batchshop-lookout"
        )
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def completed(self, inner: Task, outcome: Outcome) -> Outcome:
        """What was shown is not lost. But it depends on the clock, and iterations must repeat."""
        if inner.budget.iterations is not None and not inner.budget.stop.is_set():
            return outcome
        return replace(outcome, schedules=[*outcome.schedules, *self._originals.values()])

    def finish(self, result: Result) -> None:
        """Raise what the callback has raised, or else show it the end if that is better still."""
        if self._error:
            raise self._error
        names = result.objectives
        is_due = self._tells_the_end and not self._has_stopped
        if is_due and _merged(self._front, result.solutions, names) != list(self._front):
            self._on_best(result)

    def _watch(self, task: Task, inner: Task, label: str, done: threading.Event) -> None:
        pause = _PAUSE_SECONDS
        while not (self._has_stopped or done.wait(pause)):
            began, news = time.thread_time(), None
            # The search writes its plans meanwhile, so one may be torn. The checker sees that.
            with suppress(Exception):
                news = self._news(task, inner, label)
            if news:
                self._tell(news, inner)
            pause = max(_PAUSE_SECONDS, (time.thread_time() - began) / _SHARE_OF_A_CORE)

    def _tell(self, news: Result, inner: Task) -> None:
        try:
            answer = self._on_best(news)
            # Not whatever is true: `lambda best: best.write(path)` returns a path.
            self._has_stopped = answer is True or answer is np.True_
        except BaseException as error:
            self._error, self._has_stopped = error, True
        if self._has_stopped:
            inner.budget.stop.set()

    def _news(self, task: Task, inner: Task, label: str) -> Result | None:
        assert inner.scale
        board, found = inner.scoreboard, {}
        kept = dict.fromkeys([*inner.starts, *board.kept()])
        for original in (plan for plan in kept if plan not in self._seen):
            if not faults_of(task, plan := inner.scale.schedule_out(original)):
                found[checked_front(task, [plan], label)[0]] = original
        self._seen = set(kept)
        if (front := _merged(self._front, found, list(board.axes))) == list(self._front):
            return None
        result = bare_result(task, inner, [as_listed(task, own) for own in front], label)
        bounds = {
            name: min(tidy(axis.to_user(board.bounds[name])), *(s.values[name] for s in front))
            for name, axis in board.axes.items()
        }
        known = found | self._originals
        self._front, self._originals = front, {own: known[own] for own in front}
        return result.replace(lower_bounds={**result.lower_bounds, **bounds})


def _merged(
    old: Iterable[Solution], new: Iterable[Solution], names: Sequence[str]
) -> list[Solution]:
    """Of equal solutions the old one stays, unless the new one breaks the tie."""
    archive: Archive[Solution] = Archive(lambda own: [own.values[name] for name in names])
    archive.extend(sorted([*old, *new], key=lambda own: list(own.then.values())))
    return archive.items
