"""The methods `mip` and `cpsat`, as the parent process sees them."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module

from batchshop.core.budget import Budget
from batchshop.core.errors import Notice
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.objectives import Objective
from batchshop.core.pareto import Archive
from batchshop.core.processes.child import Post
from batchshop.core.schedule import Schedule
from batchshop.core.task import Outcome, Task
from batchshop.models.processes.isolation import messages_from
from batchshop.models.solving.driver import Checked, Driver, Finished, Proved
from batchshop.models.solving.size import require_buildable

_SOLVERS = {"mip": "HiGHS", "cpsat": "CP-SAT"}


def mip(task: Task) -> Outcome:
    return solve_exactly(task, "mip")


def cpsat(task: Task) -> Outcome:
    return solve_exactly(task, "cpsat")


def solve_exactly(task: Task, method: str) -> Outcome:
    require_buildable(task.flat, method, task.objectives)
    work = method, task.flat, task.objectives, dict(task.scoreboard.bounds), task.starts, task.then
    return gather(task, messages_from(f"{__name__}:drive", task.budget, *work), _SOLVERS[method])


def gather(task: Task, messages: Iterable[Checked | Proved | Finished], solver: str) -> Outcome:
    names = [objective.name for objective in task.objectives]
    archive: Archive[Checked] = Archive(lambda checked: checked.values)
    found: list[Checked] = []
    proven = False
    task.scoreboard.keep(lambda: [c.schedule for c in found[-task.most_solutions :]])
    for message in messages:
        if isinstance(message, Checked):
            found.append(message)
            task.scoreboard.found(dict(zip(names, message.values, strict=True)), solver)
        elif isinstance(message, Proved):
            task.scoreboard.proved(message.objective, message.bound, f"{solver}'s search")
        elif message.caveat:
            warnings.warn(
                f"the front is not called complete: {message.caveat}.", Notice, stacklevel=1
            )
        else:
            proven = True
        if task.scoreboard.gap and task.scoreboard.is_closed:
            break
    archive.extend(reversed(found))  # Of equal values, a later schedule has broken more ties.
    return Outcome([checked.schedule for checked in archive.items], proven)


def drive(
    post: Post,
    budget: Budget,
    method: str,
    flat: FlatProblem,
    objectives: Sequence[Objective],
    bounds: Mapping[str, float],
    starts: Sequence[Schedule],
    then: Sequence[Objective] = (),
) -> None:
    """The child's work."""
    solver_class = import_module(f"batchshop.models.{method}.solver").ModelSolver
    Driver(post, budget, flat, objectives, bounds, starts).run(solver_class, then)
