"""One run, in a child process that stays warm for the next, and is killed if it hangs."""

import os
import pickle
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from batchshop.core.errors import Notice
from batchshop.core.numbers import Number
from batchshop.core.objectives import parse_objectives
from batchshop.core.problem.shop import Problem
from batchshop.core.processes.child import Child, ChildDied, Post
from batchshop.core.task import Outcome, Task
from batchshop.experiments import functions
from batchshop.experiments.campaign import Settings
from batchshop.experiments.store import Gain, RunRecord
from batchshop.files.outputs import Result
from batchshop.heuristics.papers.parameters import Baseline
from batchshop.instances.json_files import result_to_json
from batchshop.running.signals import end_if_asked
from batchshop.running.starts import with_start
from batchshop.solving import answer, new_task, with_tie_breaks

Finished = tuple[RunRecord, bytes]
NOTICE = "Notice: "
"""Leads a note of a result that would have been a warning."""
_WARM_UP_SECONDS = 600


class Replan(NamedTuple):
    """The arguments of `solve` by these names."""

    start: Result
    freeze_until: float | None
    then: Sequence[str] | None


@dataclass(frozen=True)
class Order:
    """All that a run needs, so that workers share no disk."""

    problem: Problem
    label: str
    method: str | bytes  # a user's function is packed
    seed: int
    settings: Settings
    patience: float  # seconds after which the run counts as hung
    replan: Replan | None = None


class Runner:
    def __init__(self, cores: Sequence[int] = ()) -> None:
        self._cores = cores
        self._child: Child | None = None

    def run(self, order: Order, stop: threading.Event | None = None) -> Finished:
        if self._child is None:
            self._child = Child()
            if self._cores and self._child.process:
                os.sched_setaffinity(self._child.process.pid, self._cores)
        began = time.monotonic()
        deadline = began + _WARM_UP_SECONDS
        finished: Finished | None = None

        def goes_on() -> bool:
            return time.monotonic() < deadline and not (stop and stop.is_set())

        try:
            for message in self._child.call(f"{__name__}:_work", (order,), goes_on):
                if message is None:
                    began = time.monotonic()
                    deadline = began + order.patience
                finished = message
            failure = RunRecord("hung", error=f"no answer after {order.patience:g} s")
        except ChildDied as death:
            failure = RunRecord("crashed", error=str(death))
        if self._child.is_busy:
            self.close()
        return finished or (failure.replace(seconds=round(time.monotonic() - began, 3)), b"")

    def close(self) -> None:
        if self._child:
            self._child.close()
        self._child = None


def _work(post: Post, order: Order) -> None:
    """The child's side. It posts None when the clock starts, and then the outcome."""
    try:
        settings, (function, parameters) = order.settings, _loaded(order)
        post(None)
        budget = settings.budget(order.seed)
        task = new_task(order.problem, settings.objectives, budget, None, parameters)
        with warnings.catch_warnings(record=True) as notices:  # Nobody reads a child's.
            warnings.simplefilter("always", Notice)
            if replan := order.replan:
                task = with_start(task, replan.start, replan.freeze_until)
                task = with_tie_breaks(task, replan.then, settings.choice_of(order.label))
        result = answer(task, order.label, function)
        if notes := [NOTICE + str(own.message) for own in notices if own.category is Notice]:
            result = result.replace(notes=[*result.notes, *notes])
        end_if_asked()  # A run that was cut short must not pass for a whole one.
        repeats = result.is_counted or settings.evaluations
        post(
            (_record_of(result), result_to_json(result.replace(history=()) if repeats else result))
        )
    except Exception:
        post((RunRecord("crashed", error=traceback.format_exc(limit=-3)), b""))


def _loaded(order: Order) -> tuple[Callable[[Task], Outcome], object]:
    """Return the method and its parameters, with all that it needs loaded off the clock."""
    import moocore  # noqa: F401

    if not isinstance(order.method, str):
        return partial(functions.call, pickle.loads(order.method), order.settings.evaluations), None
    choice = order.settings.choice_of(order.method)
    if isinstance(choice.parameters, Baseline):
        from batchshop.experiments.baselines import load_kernels, paper_for

        objectives = parse_objectives(order.settings.objectives or order.problem.objectives)
        load_kernels(paper_for(choice.parameters, order.problem, objectives))
    return choice.load(warm=True), choice.parameters


def _record_of(result: Result) -> RunRecord:
    names = list(result.objectives)
    points = [[solution.values[name] for name in names] for solution in result.solutions]
    bounds = [result.lower_bounds[name] for name in names]
    firsts: dict[tuple[str, Number], Gain] = {}
    for seconds, name, value, _, spent in result.history:
        if value is not None:
            firsts.setdefault((name, value), Gain(seconds, names.index(name), value, spent))
    history, spent = list(firsts.values()), result.history[-1].evaluations
    return RunRecord(result.status, result.seconds, points, bounds, history, evaluations=spent)
