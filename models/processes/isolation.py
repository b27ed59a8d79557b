"""Runs work in a process of its own, because only a process can be stopped on time.

Building a model is plain Python, and HiGHS can overrun its limit. The child posts each schedule
and bound as it finds them, so killing it loses nothing.
"""

import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from typing import Any

from batchshop.core.budget import Budget
from batchshop.core.errors import Notice
from batchshop.core.processes.child import Child, ChildDied, Post, resolve

_GRACE_SECONDS = 0.15
SOLVER_DIED = "The solver's process ended early"


def messages_from(
    function: str, budget: Budget, *arguments: object, child: Child | None = None
) -> Iterator[Any]:
    """Run `module:function`(post, budget, *arguments) until the budget is spent.

    Without a child it runs in a new one. A child that is still busy afterwards is of no more use.
    """
    seconds = budget.remaining - budget.reserve
    settings = {"iterations": budget.iterations, "seed": budget.seed, "workers": budget.workers}
    order = function, time.time() + seconds, settings, arguments
    deadline = time.monotonic() + seconds + _GRACE_SECONDS
    with nullcontext(child) if child else closing(Child()) as process, _death_on_record(budget):
        yield from process.call(
            f"{__name__}:_with_budget",
            order,
            lambda: time.monotonic() < deadline and not budget.stop.is_set(),
        )


@contextmanager
def _death_on_record(budget: Budget) -> Iterator[None]:
    """What the solver had posted is still good."""
    try:
        yield
    except ChildDied as death:
        cause, *last_words = str(death).splitlines()
        story = f"{SOLVER_DIED}: {cause}" + "".join(f" It said: {w}" for w in last_words[-1:])
        budget.mishaps.append(story)
        warnings.warn(story, Notice, stacklevel=1)


def _with_budget(
    post: Post, function: str, deadline: float, settings: dict[str, Any], arguments: tuple[Any, ...]
) -> None:
    from batchshop.models.processes.threads import limit_highs

    limit_highs(settings["workers"])
    resolve(function)(post, Budget(seconds=deadline - time.time(), **settings), *arguments)
