"""A user's function as a method: what it must be like, and how it is sent and called."""

import inspect
import math
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

import cloudpickle

from batchshop.core.errors import InputError, brief
from batchshop.core.flat.scale import Scale
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.experiments.counting import Evaluator, Spent
from batchshop.files.outputs import Result

Function = Callable[..., Any]
_SETTINGS = ("time_limit", "seed", "workers")


def packed(function: Function) -> bytes:
    """Unlike pickle, this also sends what a script or a notebook has defined."""
    return bytes(cloudpickle.dumps(function))


def require_callable(label: str, function: Function, must_count: bool) -> None:
    if not callable(function):
        raise InputError(f"method {label!r} is {brief(function)}. Give a name or a function.")
    keywords = _keywords_of(function)
    if must_count and "evaluate" not in keywords:
        raise InputError(
            f"the evaluations of method {label!r} cannot be counted. "
            "Have it take `evaluate`, without a default, or give a time limit instead."
        )
    try:
        with suppress(ValueError):  # Compiled functions have no signature.
            inspect.signature(function).bind(None, None, **dict.fromkeys(keywords))
    except TypeError as error:
        raise InputError(
            f"method {label!r} cannot be called ({error}). Have it take the problem and the "
            f"objectives, and by name any of {', '.join(_SETTINGS)} and evaluate."
        ) from None
    try:
        packed(function)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"method {label!r} cannot be sent to another process ({error}). "
            "Create such objects inside the function."
        ) from None


def _keywords_of(function: Function) -> list[str]:
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        return list(_SETTINGS)
    takes_all = any(own.kind is own.VAR_KEYWORD for own in parameters.values())
    # An `evaluate` that has a value already is the function's own affair.
    counts = "evaluate" in parameters and parameters["evaluate"].default is inspect.Parameter.empty
    return [name for name in _SETTINGS if takes_all or name in parameters] + ["evaluate"] * counts


def definition_of(method: Function) -> str:
    """One that no module holds is easily edited between two calls, so its text counts too."""
    function: Any = getattr(method, "func", method)
    bound = [getattr(method, "args", ()), getattr(method, "keywords", {})]
    name = getattr(function, "__qualname__", type(function).__name__)
    text = re.sub(r" at 0x\w+", "", f"{function.__module__}.{name} {bound}")
    if function.__module__ == "__main__" or function.__module__ not in sys.modules or "<" in name:
        with suppress(OSError, TypeError):
            text += f" {sha256(inspect.getsource(function).encode()).hexdigest()[:16]}"
    return text


def call(function: Function, evaluations: int | None, task: Task) -> Outcome:
    budget, names = task.budget, [objective.name for objective in task.objectives]
    scale, keywords = task.scale or Scale(task.problem), _keywords_of(function)
    evaluate = Evaluator(scale.original, task, evaluations) if "evaluate" in keywords else None
    offered = {
        "time_limit": budget.remaining if budget.seconds < math.inf else None,
        "seed": budget.seed,
        "workers": budget.workers,
        "evaluate": evaluate,
    }
    found = None
    with suppress(Spent):
        found = function(scale.original, names, **{name: offered[name] for name in keywords})
    if evaluations:  # What was not evaluated would have cost nothing.
        found = None
    found = found.solutions if isinstance(found, Result) else found
    plans = [found] if isinstance(found, Schedule) else list(found or ())
    if evaluate and not (plans := [*evaluate.front(), *plans]):
        if evaluate.last_fault:
            raise InputError(f"no schedule was valid. In the last, {evaluate.last_fault}. Mend it.")
        if not evaluate.count:
            raise InputError("the method evaluated nothing. Have it call `evaluate`.")
    return Outcome(list(map(scale.schedule_in, plans)))
