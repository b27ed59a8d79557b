"""Shows a solve while it runs: its values and bounds, and each better plan."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from batchshop.board.pages import page_of
from batchshop.board.work.calls import Progress
from batchshop.core.checker.tasks import faults_of
from batchshop.core.numbers import tidy
from batchshop.core.objectives import wording_of
from batchshop.core.processes.child import Post
from batchshop.core.result import BY_LOT, BY_ORDER
from batchshop.core.task import Outcome, Task
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result
from batchshop.methods import Choice, require_fit
from batchshop.running.results import checked_front
from batchshop.running.salvage import bare_result
from batchshop.solving import answer

_PAUSE_SECONDS = 0.25
_SHARE_OF_THE_TIME = 0.08  # that looking at plans may take from the search


def run_watched(task: Task, choice: Choice, post: Post) -> Result:
    require_fit(choice, task)
    watcher, method = _Watcher(task, choice.label, post), choice.load()
    thread = threading.Thread(target=watcher.run, name="batchshop-watcher")
    thread.start()
    try:
        return answer(task, choice.label, lambda inner: watcher.beside(method, inner))
    finally:
        watcher.done.set()
        thread.join()


class _Watcher:
    def __init__(self, task: Task, label: str, post: Post) -> None:
        self._task, self._label, self._post = task, label, post
        self._inner: Task | None = None
        self._best: list[float] = [math.inf]
        self._text = "Looking for a first plan."
        self.done = threading.Event()

    def beside(self, method: Callable[[Task], Outcome], inner: Task) -> Outcome:
        self._inner = inner
        return method(inner)

    def run(self) -> None:
        next_look = 0.0
        while not self.done.wait(_PAUSE_SECONDS):
            if compiling := self._task.budget.compiling[:1]:
                self._post(Progress(f"Only this once: {compiling[0]}."))
            elif self._inner and time.monotonic() >= next_look:
                began = time.thread_time()
                # The search writes its plans meanwhile, so one may be torn. The checker sees that.
                with suppress(Exception):
                    self._look(self._inner)
                next_look = time.monotonic() + (time.thread_time() - began) / _SHARE_OF_THE_TIME

    def _look(self, inner: Task) -> None:
        assert inner.scale
        task, board = replace(self._task, waived=inner.waived), inner.scoreboard
        kept = dict.fromkeys([*inner.starts, *board.kept()])
        plans = [plan for plan in map(inner.scale.schedule_out, kept) if not faults_of(task, plan)]
        page = None
        for best in checked_front(task, plans, self._label)[:1]:
            if (rank := [*best.values.values(), *best.then.values()]) < self._best:
                bounds = {
                    name: min(value, tidy(board.axes[name].to_user(board.bounds[name])))
                    for name, value in best.values.items()
                }
                result = bare_result(task, inner, [best], self._label)
                page = page_of(result.replace(lower_bounds={**result.lower_bounds, **bounds}))
                words, values = Wording(task.problem), {**best.values, **best.then}
                values.pop(BY_LOT if BY_ORDER in values else "", None)
                self._best = rank
                self._text = "So far: " + ", ".join(
                    f"{wording_of(name)} {words.value(name, own)}" for name, own in values.items()
                )
        self._post(Progress(self._text, page))
