"""Shows a solve while it runs: its values and bounds, and each better plan."""

import threading

from batchshop.board.pages import page_of
from batchshop.board.work.calls import Progress
from batchshop.core.objectives import wording_of
from batchshop.core.processes.child import Post
from batchshop.core.result import BY_LOT, BY_ORDER
from batchshop.core.task import Task
from batchshop.core.wording import Wording
from batchshop.files.outputs import Result
from batchshop.methods import Choice, require_fit
from batchshop.running.lookout import Lookout
from batchshop.solving import answer

_PAUSE_SECONDS = 0.25


def run_watched(task: Task, choice: Choice, post: Post) -> Result:
    require_fit(choice, task)
    method, done, text = choice.load(), threading.Event(), "Looking for a first plan."

    def show(best: Result) -> None:
        nonlocal text
        text = _so_far(best)
        post(Progress(text, page_of(best)))

    def narrate() -> None:
        while not done.wait(_PAUSE_SECONDS):
            compiling = task.budget.compiling[:1]
            post(Progress(f"Only this once: {compiling[0]}." if compiling else text))

    thread = threading.Thread(target=narrate, name="batchshop-narrator")
    thread.start()
    try:
        return answer(task, choice.label, method, lookout=Lookout(show, tells_the_end=False))
    finally:
        done.set()
        thread.join()


def _so_far(result: Result) -> str:
    words, best = Wording(result.problem), result.solutions[0]
    values = {**best.values, **best.then}
    values.pop(BY_LOT if BY_ORDER in values else "", None)
    return "So far: " + ", ".join(
        f"{wording_of(name)} {words.value(name, own)}" for name, own in values.items()
    )
