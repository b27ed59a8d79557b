"""Runs the branch and bound below the best known value."""

import numpy as np

from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.columns import FlatProblem
from batchshop.core.flat.steps import objective_step
from batchshop.core.numbers import tidy
from batchshop.core.objectives import CLASSIC_MEASURES, MEASURES
from batchshop.core.problem.rules import CONTENTS, ROUTES, Support
from batchshop.core.schedule import Batch, Schedule, Stop
from batchshop.core.task import Outcome, Task
from batchshop.heuristics.runtime.compiling import prepare
from batchshop.heuristics.runtime.table import Table
from batchshop.hybrid.branch_and_bound.stages import Stages
from batchshop.hybrid.branch_and_bound.tree import EXHAUSTED, FOUND, Node, Path, Tree, descend
from batchshop.hybrid.time_indexed.grid import grain_of
from batchshop.models.bounds.bound import ROUNDING

_SUPPORT = Support.of(
    ROUTES | CONTENTS | {"release", "maintenance"},
    (name for name in CLASSIC_MEASURES if not MEASURES[name].rewards_waiting),
)
_NAME = "branch and bound"
_MOST_JOBS, _MOST_OPERATIONS, _MOST_TIMES = 10, 24, 100_000
_MOST_PAIRS = 20_000_000  # of a stage and a batch, at worst
_BRANCHES_PER_CALL = 500_000


def can_branch(task: Task) -> bool:
    flat, (objective, *others) = task.flat, task.objectives
    jobs, machines = flat.jobs, flat.machines
    if others or not _SUPPORT.covers(flat, [objective]):
        return False
    if len(jobs.first) > _MOST_JOBS or flat.operation_count > _MOST_OPERATIONS:
        return False
    stages = np.prod(jobs.last - jobs.first + 2)
    # A stop that draws less than idling would be worth taking for its own sake.
    stops_save = np.isfinite(machines.after) & (machines.stop_power < machines.idle_power)
    return bool(
        stages**2 * flat.machine_count <= _MOST_PAIRS
        and flat.options.time.all()
        and not (objective.factor("energy") and stops_save.any())
        and _horizon(flat) <= _MOST_TIMES * grain_of(flat)
        and objective_step(flat, objective) > ROUNDING * task.scoreboard.best[objective.name]
    )


def _horizon(flat: FlatProblem) -> float:
    """No batch of a schedule without needless waits ends later."""
    longest = -flat.least(-flat.options.time) + flat.machines.stop_duration.max()
    return float(flat.jobs.release.max() + longest.sum())


def branch_and_bound(task: Task) -> Outcome:
    """Return any schedules that beat the scoreboard's best. Once none can, that is the bound."""
    prepare([descend], task)
    flat, (objective,), board = task.flat, task.objectives, task.scoreboard
    grain, step = grain_of(flat), objective_step(flat, objective)
    stages = Stages(flat, grain)
    tree, path = stages.tree(objective, int(_horizon(flat) / grain)), _root(flat, grain)
    found: list[Schedule] = []
    while task.budget.remaining and not board.is_closed:
        path.ceiling[0] = board.best[objective.name] - step / 2
        status = descend(tree, path, _BRANCHES_PER_CALL)
        if status == FOUND:
            found = [_schedule(flat, stages, tree, path, grain)]
            value = objective.value(measure_schedule(flat.problem, found[0]))
            board.found({objective.name: value}, _NAME)
        elif status == EXHAUSTED:
            board.proved(objective.name, board.best[objective.name], _NAME)
            break
    return Outcome(found)


def _root(flat: FlatProblem, grain: float) -> Path:
    depths, jobs = flat.operation_count + 1, len(flat.jobs.release)
    free, age = (Table(int, depths * flat.machine_count) for _ in range(2))
    ready = Table(int, depths * jobs)
    ready.array[:jobs] = flat.jobs.release / grain
    return Path(Table(Node, depths), free, age, ready, Table(int, 1), Table(float, 1))


def _schedule(flat: FlatProblem, stages: Stages, tree: Tree, path: Path, grain: float) -> Schedule:
    problem, nodes, batches, stops = flat.problem, path.nodes.array, [], []
    for depth in range(path.depth[0] + 1):
        index, has_stop = divmod(nodes["branch"][depth] - 1, 2)
        move, start = tree.moves.array[index], nodes["start"][depth + 1]
        machine = problem.machines[move["machine"]]
        members = stages.members(nodes["stage"][depth], move["jobs"])
        steps = zip(
            flat.operations.job[members], flat.operations.step[members].tolist(), strict=True
        )
        times = tidy(grain * start), tidy(grain * (start + move["length"]))
        batches.append(
            Batch(machine.name, *times, [(problem.jobs[j].name, s + 1) for j, s in steps])
        )
        if has_stop:
            free = grain * path.free[depth * flat.machine_count + move["machine"]]
            end = free + flat.machines.stop_duration[move["machine"]]
            stops.append(Stop(machine.name, tidy(free), tidy(end)))
    return Schedule(batches, stops)
